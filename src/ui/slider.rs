//! A slider over a field's codes, with its physical value, which can be typed.

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Align2, EventFilter, Key, Layout, Rect, RectAlign, Response, Sense, Stroke, TextEdit, TextStyle, Tooltip,
    Ui, WidgetInfo, accesskit, pos2, vec2,
};

use super::action::Action;
use super::theme::{Palette, RADIUS, small_figures};
use super::widgets::dot;
use crate::sensor::{Control, Law, Settings, Value, format_seconds};

const HANDLE_RADIUS: f32 = 6.5;
/// Codes for each press of Page Up or Page Down.
const PAGE: isize = 10;
/// With no more positions than this, each gets a tick.
const MOST_TICKS: usize = 16;

pub(super) fn show(ui: &mut Ui, settings: &Settings, control: &Control, actions: &mut Vec<Action>) {
    let palette = Palette::of(ui);
    let value = settings.value(control);
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.horizontal(|ui| {
        dot(ui, palette.field(control.role));
        ui.label(&control.label).on_hover_text(&control.about);
        let shown = match value {
            Value::Exposure { seconds, .. } => format_seconds(seconds),
            other => other.to_string(),
        };
        let tooltip = format!("Type {}, or a raw code as code:38", control.law.allowed(settings.mode()));
        let field = |ui: &mut Ui| typed_value(ui, &format!("{} value", control.label), &shown, &tooltip);
        if let Some(text) = ui.with_layout(Layout::right_to_left(Align::Center), field).inner {
            actions.push(Action::try_apply(settings.with_text(control, &text)));
        }
    });

    let steps = control.law.steps(settings.mode());
    // A second code for a value, such as a shutter code past the frame, stands where the usual one does.
    let position = steps.iter().position(|&code| control.law.value(code, settings.mode()) == Some(value)).unwrap_or(0);
    let track = Track { positions: steps.len(), logarithmic: matches!(control.law, Law::Lines(_)) };
    let response = track.show(ui, position, palette.field(control.role));
    // Below the track, a tooltip would hide the code and the next slider.
    let mut tooltip = Tooltip::for_enabled(&response);
    tooltip.popup = tooltip.popup.align(RectAlign::RIGHT).gap(20.0);
    tooltip.show(|ui| ui.label(&control.about));
    response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), value.number().unwrap_or_default(), &control.label));
    if let Some(moved) = track.moved_to(ui, &response, position).filter(|&moved| moved != position) {
        actions.push(Action::try_apply(settings.with_code(control, steps[moved])));
    }

    let (line, _) = ui.allocate_exact_size(vec2(ui.available_width(), 13.0), Sense::hover());
    let code = format!("code {}", settings.code(control));
    let detail = match value {
        Value::Exposure { lines, seconds } => format!("{lines}H = 1/{:.0} s", 1.0 / seconds),
        _ => control.bits_label(),
    };
    ui.painter().text(line.left_center(), Align2::LEFT_CENTER, code, small_figures(), palette.weak);
    ui.painter().text(line.right_center(), Align2::RIGHT_CENTER, detail, small_figures(), palette.weak);
}

/// A field that shows `shown` until it is typed in. Returns the new text when that is entered.
pub(super) fn typed_value(ui: &mut Ui, name: &str, shown: &str, tooltip: &str) -> Option<String> {
    let id = ui.scope_id().with(name);
    let draft: Option<String> = ui.data(|data| data.get_temp(id));
    let mut text = draft.clone().unwrap_or_else(|| shown.to_owned());
    let edit = TextEdit::singleline(&mut text).id(id).font(TextStyle::Monospace).desired_width(80.0).char_limit(40);
    let mut output = edit.align(Align2::RIGHT_CENTER).show(ui);
    let response = Response::clone(&output.response).accessible_name(name).on_hover_text(tooltip);

    if response.gained_focus() || (response.clicked() && draft.is_none()) {
        output
            .state
            .cursor
            .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
        output.state.store(ui.ctx(), id);
    }
    let edited = draft.is_some() || response.changed();
    if response.has_focus() {
        if edited {
            ui.data_mut(|data| data.insert_temp(id, text));
        }
        return None;
    }
    ui.data_mut(|data| data.remove::<String>(id));
    (edited && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(text)
}

#[derive(Clone, Copy)]
struct Track {
    positions: usize,
    /// Equal distances are equal ratios of position + 1, which for a shutter is its lines.
    logarithmic: bool,
}

impl Track {
    fn fraction(self, position: usize) -> f32 {
        match (self.positions, self.logarithmic) {
            (..=1, _) => 0.0,
            (positions, true) => ((position + 1) as f32).ln() / (positions as f32).ln(),
            (positions, false) => position as f32 / (positions - 1) as f32,
        }
    }

    fn position(self, fraction: f32) -> usize {
        let (fraction, positions) = (fraction.clamp(0.0, 1.0), self.positions as f32);
        (if self.logarithmic { positions.powf(fraction) - 1.0 } else { fraction * (positions - 1.0) }).round() as usize
    }

    fn show(self, ui: &mut Ui, position: usize, colour: egui::Color32) -> Response {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 18.0), Sense::click_and_drag());
        let (palette, painter) = (Palette::of(ui), ui.painter());
        let travel = rect.x_range().shrink(HANDLE_RADIUS);
        let place = |position| pos2(egui::lerp(travel, self.fraction(position)), rect.center().y);
        let rail = Rect::from_center_size(rect.center(), vec2(rect.width(), 4.0));
        painter.rect_filled(rail, RADIUS, palette.line);
        painter.rect_filled(rail.with_max_x(place(position).x), RADIUS, colour);
        for tick in (0..self.positions).filter(|_| self.positions <= MOST_TICKS) {
            painter.circle_filled(place(tick), 1.2, palette.panel);
        }
        if response.has_focus() {
            painter.circle_stroke(place(position), HANDLE_RADIUS + 2.0, Stroke::new(1.5, palette.text));
        }
        painter.circle(place(position), HANDLE_RADIUS, colour, Stroke::new(1.5, palette.panel));
        response
    }

    /// Where the pointer, the keyboard or an assistive tool puts the handle.
    fn moved_to(self, ui: &Ui, response: &Response, position: usize) -> Option<usize> {
        if let Some(pointer) = response.interact_pointer_pos() {
            response.request_focus();
            let travel = response.rect.x_range().shrink(HANDLE_RADIUS);
            return Some(self.position((pointer.x - travel.min) / travel.span()));
        }
        let all = self.positions as isize;
        let keys = [(Key::ArrowLeft, -1), (Key::ArrowDown, -1), (Key::ArrowRight, 1), (Key::ArrowUp, 1)];
        let more_keys = [(Key::PageDown, -PAGE), (Key::PageUp, PAGE), (Key::Home, -all), (Key::End, all)];
        let mut change = ui.input(|input| {
            let requests = |action| input.num_accesskit_action_requests(response.id, action) as isize;
            requests(accesskit::Action::Increment) - requests(accesskit::Action::Decrement)
        });
        if response.has_focus() {
            let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
            change += ui.input(|input| {
                keys.iter().chain(&more_keys).map(|&(key, step)| input.num_presses(key) as isize * step).sum::<isize>()
            });
        }
        (change != 0).then(|| position.saturating_add_signed(change).min(self.positions - 1))
    }
}
