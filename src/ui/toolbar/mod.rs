//! The top bar: where the frames come from, and where they and the settings go.

mod capture;
mod presets;
mod source;

use egui::{Align, Button, Layout, Ui};

use super::action::Asks;
use super::state::Bench;

pub fn show(ui: &mut Ui, bench: &Bench, asks: &mut Asks) {
    ui.horizontal(|ui| {
        source::show(ui, bench, asks);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            if ui.button("Help").on_hover_text("List the keys and gestures (F1)").clicked() {
                asks.choices.help = true;
            }
            let measure = ui.add(Button::new("Measure").selected(asks.choices.measure.open));
            asks.choices.measure.open ^=
                measure.on_hover_text("Datasheet tests, resolution, sweeps and EMVA 1288 (T)").clicked();
            presets::menu(ui, bench, asks);
            ui.separator();
            capture::show(ui, bench, asks);
        });
    });
}
