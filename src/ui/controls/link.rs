//! How much of each frame is sent, for a link that cannot carry it all.

use egui::{Button, ComboBox, RichText, Ui};

use crate::camera::Capabilities;
use crate::ui::action::Asks;
use crate::ui::state::Bench;
use crate::ui::theme::Palette;
use crate::ui::widgets::{LIST_WIDTH, note, row};

const DECIMATIONS: [u8; 7] = [1, 2, 3, 4, 6, 8, 16];

pub fn summary(ui: &mut Ui, bench: &Bench) {
    if bench.view.as_ref().is_some_and(|view| view.frame.coverage().is_some()) {
        ui.label(RichText::new("preview").small().color(Palette::of(ui).accent));
    }
}

pub fn show(ui: &mut Ui, bench: &Bench, asks: &mut Asks) {
    let (region, preview) = (asks.choices.look.metering.region, &mut asks.choices.preview);
    let name = |decimation: Option<u8>| match decimation {
        None => "Automatic".to_owned(),
        Some(1) => "All pixels".to_owned(),
        Some(step) => format!("1 in {step} each way"),
    };
    ui.add_enabled_ui(bench.rig.board_can(Capabilities::DECIMATION), |ui| {
        let list = ComboBox::from_id_salt("decimation").width(LIST_WIDTH).selected_text(name(preview.decimation));
        let entries = |ui: &mut Ui| {
            for choice in [None].into_iter().chain(DECIMATIONS.map(Some)) {
                ui.selectable_value(&mut preview.decimation, choice, name(choice));
            }
        };
        let about = "Automatic sends as many pixels as keep the picture live";
        row(ui, "Decimation", about, |ui| list.show_ui(ui, entries).response)
            .on_disabled_hover_text("The board cannot decimate");
    });
    let (text, window) =
        if preview.window.is_some() { ("Send the whole frame", None) } else { ("Send only the region", region) };
    let possible = preview.window.is_some() || (region.is_some() && bench.rig.board_can(Capabilities::WINDOW));
    let button = ui.add_enabled_ui(possible, |ui| ui.add_sized([ui.available_width(), 22.0], Button::new(text))).inner;
    let button =
        button.on_disabled_hover_text("Drag a region on the picture first. The board must be able to send a window");
    if button.on_hover_text("A small window keeps every pixel and still comes quickly, as for focusing").clicked() {
        preview.window = window;
    }
    note(ui, "Snapshots, recordings and steps are always whole.");
}
