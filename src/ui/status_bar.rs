//! The bottom line: how the link is doing, and the pixel under the pointer.

use egui::{Align, Layout, RichText, Ui};

use super::stage::Pointed;
use super::state::Bench;
use super::theme::Palette;
use crate::camera::Progress;

pub fn show(ui: &mut Ui, bench: &Bench, pointed: Option<Pointed>) {
    let (palette, status) = (Palette::of(ui), &bench.rig.status);
    let item = |ui: &mut Ui, text: String, colour, about: &str| {
        ui.label(RichText::new(text).monospace().color(colour)).on_hover_text(about);
    };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 18.0;
        let rate = |per_second: Option<f64>| per_second.map_or("   –".to_owned(), |rate| format!("{rate:4.1}"));
        let frames = rate(status.rate.map(|rate| rate.frames_per_second));
        let fields = !bench.rig.is_file && bench.rig.settings().is_some_and(|settings| settings.mode().interlaced);
        let (unit, about) = if fields {
            ("fields/s", "Whole fields received each second")
        } else {
            ("fps", "Whole frames received each second")
        };
        item(ui, format!("{frames} {unit}"), palette.text, about);
        let megabytes = rate(status.rate.map(|rate| rate.bytes_per_second / 1e6));
        item(ui, format!("{megabytes} MB/s"), palette.text, "Bytes received each second");

        let counts = [
            (
                status.counters.dropped,
                "dropped",
                palette.bad,
                "Frames that arrived damaged or not at all. They are never shown or saved",
            ),
            (
                status.counters.bad_packets,
                "bad packets",
                palette.bad,
                "Packets with a wrong CRC, and runs of stray bytes",
            ),
            (
                status.counters.skipped,
                "skipped",
                palette.text,
                "Frames that the board did not send, because the link was busy",
            ),
        ];
        for (count, name, colour, about) in counts.into_iter().filter(|_| !bench.rig.is_file) {
            item(ui, format!("{count} {name}"), if count == 0 { palette.weak } else { colour }, about);
        }

        if let Some(percent) = status.arriving {
            item(
                ui,
                format!("frame arriving: {percent:2}%"),
                palette.accent,
                "The link is slow. Controls are still obeyed at once",
            );
        }
        if bench.rig.recording {
            let Progress { frames, lost, bytes } = bench.rig.progress;
            let text = format!("recording: {frames} frames, {} MB, {lost} lost", bytes / 1_000_000);
            item(ui, text, palette.bad, "Frames are lost if the link or the disk cannot keep up");
        }

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let Some(view) = &bench.view else { return };
            let image = view.frame.image();
            let digits = image.full_scale().ilog10() as usize + 1;
            let (text, colour) = match pointed {
                Some(Pointed { position: [x, y], channel, count, is_covered, is_dummy, is_copy, is_reference }) => {
                    let place = [
                        (is_reference, "reference  "),
                        (is_covered && !is_dummy, "optical black  "),
                        (is_dummy, "dummy  "),
                        (is_copy, "not sent, nearest  "),
                    ];
                    let place: String = place.into_iter().filter_map(|(is, name)| is.then_some(name)).collect();
                    (format!("{place}x {x:<4} y {y:<4} {:<2} {count:>digits$}", channel.label()), palette.text)
                }
                None => (format!("{} × {}", image.width(), image.height()), palette.weak),
            };
            item(
                ui,
                text,
                colour,
                "The picture's size, or the position, filter colour and raw count under the pointer",
            );
        });
    });
}
