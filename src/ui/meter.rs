//! The exposure meter.

use egui::{Align2, FontId, Rect, RichText, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::bench::Bench;
use super::theme::{Palette, small_figures};
use super::widgets::{figure, heading_with};
use crate::exposure::MID_GREY;

/// The scale runs this many stops each way.
const STOPS: i8 = 2;
/// Within a third of a stop is well exposed.
const GOOD_EV: f64 = 1.0 / 3.0;

pub(super) fn show(ui: &mut Ui, bench: &Bench) {
    let palette = Palette::of(ui);
    let ev = bench.reading.map(|reading| reading.ev(MID_GREY).unwrap_or(f64::NEG_INFINITY));
    let fresh = bench.rig.is_streaming() && bench.view.as_ref().is_some_and(|view| view.reading.is_some());
    let colour = match ev {
        Some(ev) if fresh && ev.abs() <= GOOD_EV => palette.good,
        Some(_) if fresh => palette.warning,
        _ => palette.weak,
    };
    let text = match ev {
        None => "–".to_owned(),
        Some(..-9.95) => "no signal".to_owned(),
        Some(-0.05..0.05) => "0.0 EV".to_owned(),
        Some(ev) => format!("{ev:+.1} EV"),
    };

    ui.separator();
    heading_with(ui, "Meter", |ui| {
        let about =
            "The mean of the green pixels, in stops from 18% of the range above black. Unsettled frames are left out.";
        ui.label(RichText::new(text).font(FontId::monospace(17.0)).color(colour)).on_hover_text(about);
    });
    scale(ui, ev, colour);

    let percent =
        |share: Option<f64>| share.map_or("–".to_owned(), |share| format!("{:.1} %", 100.0 * share.max(0.0)));
    let mean = percent(bench.reading.map(|reading| reading.mean));
    figure(ui, "Mean", mean, "The mean of the green pixels, as a share of the range above black");
    figure(
        ui,
        "Clipped",
        percent(bench.reading.map(|reading| reading.clipped)),
        "The share of pixels that are saturated",
    );
    let black = match bench.view.as_ref().map(|view| view.frame.levels().black) {
        Some(black @ ..1.0) => RichText::new(format!("{black:.1}, cut off")).color(palette.warning),
        Some(black) => RichText::new(format!("{black:.1}")),
        None => RichText::new("–"),
    };
    figure(ui, "Black level", black, "In ADC counts. If it is cut off, raise the offset");
}

fn scale(ui: &mut Ui, ev: Option<f64>, colour: egui::Color32) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 42.0), Sense::hover());
    let (palette, painter) = (Palette::of(ui), ui.painter());
    let reach = f64::from(STOPS) + 0.25;
    let x_of = |ev: f64| rect.center().x + (ev.clamp(-reach, reach) / reach) as f32 * (rect.width() / 2.0 - 5.0);
    let (top, base) = (rect.top() + 9.0, rect.top() + 23.0);

    painter.rect_filled(
        Rect::from_x_y_ranges(x_of(-GOOD_EV)..=x_of(GOOD_EV), top..=base),
        2,
        palette.tint(palette.good, 0.22),
    );
    for third in -3 * STOPS..=3 * STOPS {
        let (x, whole) = (x_of(f64::from(third) / 3.0), third % 3 == 0);
        painter.vline(x, if whole { top } else { top + 7.0 }..=base, Stroke::new(1.0, palette.weak));
        if whole {
            let label = if third == 0 { "0".to_owned() } else { format!("{:+}", third / 3) };
            painter.text(pos2(x, base + 3.0), Align2::CENTER_TOP, label, small_figures(), palette.weak);
        }
    }
    if let Some(x) = ev.map(x_of) {
        painter.vline(x, top - 2.0..=base, Stroke::new(2.0, colour));
        let pointer = vec![pos2(x - 5.0, rect.top()), pos2(x + 5.0, rect.top()), pos2(x, top)];
        painter.add(Shape::convex_polygon(pointer, colour, Stroke::NONE));
    }
}
