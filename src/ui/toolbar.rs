//! The top bar: device, sensor, snapshot and presets.

use egui::{Align, Button, ComboBox, Layout, Ui};

use super::action::{Action, Asks};
use super::prompt::Purpose;
use super::state::Bench;
use super::state::{Link, Rig};
use super::theme::Palette;
use super::widgets::{badge, dot};
use crate::camera::Capabilities;
use crate::files::snapshot::Format;
use crate::link::SIMULATOR_ID;
use crate::sensor::Settings;

const BAUD_RATES: [u32; 8] = [115_200, 230_400, 460_800, 921_600, 1_000_000, 2_000_000, 3_000_000, 12_000_000];

pub fn show(ui: &mut Ui, bench: &Bench, asks: &mut Asks) {
    ui.horizontal(|ui| {
        device_picker(ui, bench, asks);
        sensor_picker(ui, &bench.rig, asks);
        ui.add_space(4.0);
        link_state(ui, &bench.rig);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.button("Help").on_hover_text("List the keys and gestures (F1)").clicked() {
                asks.choices.help = true;
            }
            presets_menu(ui, &bench.rig, asks);
            ui.separator();
            snapshot_menu(ui, bench, asks);
            let button = ui.add_enabled(bench.rig.can_stream(), Button::new("Snapshot"));
            if button
                .on_hover_text(format!(
                    "Save the next settled frame, or the paused one, in {} (S)",
                    bench.snapshot_folder.display()
                ))
                .clicked()
            {
                asks.push(Action::Snapshot);
            }
        });
    });
}

fn device_picker(ui: &mut Ui, bench: &Bench, asks: &mut Asks) {
    let rig = &bench.rig;
    let shown = if rig.is_built_in() { "Simulated board" } else { &rig.device };
    let label = ui.weak("Device");
    let picker = ui.allocate_ui([150.0, 22.0].into(), |ui| {
        ComboBox::from_id_salt("device").width(150.0).height(400.0).truncate().selected_text(shown).show_ui(ui, |ui| {
            for device in &bench.devices {
                let text = match device.id.as_str() {
                    SIMULATOR_ID => device.description.clone(),
                    id => format!("{id}  {}", device.description),
                };
                let mut entry = ui.selectable_label(device.id == rig.device, text);
                if let Some(problem) = &device.problem {
                    entry = entry.on_hover_text(format!("{}: {problem}", device.id));
                }
                if entry.clicked() {
                    asks.push(Action::Connect(device.id.clone()));
                }
            }
            let unlisted = |port: &&String| bench.devices.iter().all(|device| device.id != **port);
            if let Some(port) = bench.choices.kept.device.port.as_ref().filter(unlisted)
                && ui.selectable_label(*port == rig.device, format!("{port}  Last used")).clicked()
            {
                asks.push(Action::Connect(port.clone()));
            }
            ui.separator();
            if ui.button("Other port…").on_hover_text("Type the path of a port that is not listed").clicked() {
                asks.push(Action::Ask(Purpose::Port));
            }
        })
    });
    if picker.inner.response.labelled_by(label.id).on_hover_text("Only the port that you choose is opened").clicked() {
        asks.push(Action::ListDevices);
    }
    if !rig.is_built_in() {
        let picker = ComboBox::from_id_salt("baud")
            .width(84.0)
            .height(400.0)
            .selected_text(rig.baud.to_string())
            .show_ui(ui, |ui| {
                for baud in BAUD_RATES {
                    if ui.selectable_label(baud == rig.baud, baud.to_string()).clicked() {
                        asks.push(Action::SetBaud(baud));
                    }
                }
            });
        picker
            .response
            .accessible_name("Baud rate")
            .on_hover_text("Baud rate. USB ports and pseudo-terminals ignore it");
    }
}

fn sensor_picker(ui: &mut Ui, rig: &Rig, asks: &mut Asks) {
    let current = rig.settings().map(Settings::sensor);
    let label = ui.weak("Sensor");
    let picker =
        ComboBox::from_id_salt("sensor").width(104.0).selected_text(current.map_or("Choose…", |sensor| &sensor.name));
    let picker = picker.show_ui(ui, |ui| {
        for sensor in rig.catalog.sensors() {
            let chosen = current.is_some_and(|current| current.id == sensor.id);
            let entry = ui.add_enabled(
                rig.allows(sensor),
                Button::selectable(chosen, format!("{} {}", sensor.maker, sensor.name)),
            );
            if entry.on_hover_text(&sensor.summary).on_disabled_hover_text("The board reports another sensor").clicked()
            {
                asks.push(Action::ChooseSensor(sensor.clone()));
            }
        }
    });
    picker.response.labelled_by(label.id).on_hover_text("The sensor on the board");
}

fn link_state(ui: &mut Ui, rig: &Rig) {
    let palette = Palette::of(ui);
    let (text, colour) = match &rig.link {
        Link::Connecting => ("Connecting", palette.warning),
        Link::Failed(_) => ("Not connected", palette.bad),
        Link::Connected(_) if rig.can_stream() && rig.paused => ("Paused", palette.accent),
        Link::Connected(_) if rig.can_stream() => ("Live", palette.good),
        Link::Connected(_) if rig.standby => ("Standby", palette.warning),
        Link::Connected(_) => ("No picture", palette.warning),
    };
    dot(ui, colour);
    let state = ui.label(text);
    if let Some(board) = rig.board() {
        state.on_hover_text(format!("{} {}", board.name.as_str(), board.serial.as_str()));
    }
    if rig.is_built_in() || rig.board_can(Capabilities::SIMULATED) {
        badge(ui, "Simulated", palette.warning).on_hover_text("These pixels come from a model, not from a sensor");
    }
}

fn snapshot_menu(ui: &mut Ui, bench: &Bench, asks: &mut Asks) {
    let chosen = bench.choices.kept.snapshots.format;
    let menu = ui.menu_button(chosen.extension().to_uppercase(), |ui| {
        for format in Format::ALL {
            let text = match format {
                Format::Png => "PNG: the developed picture",
                Format::Pgm => "PGM: the untouched samples",
            };
            if ui.radio(format == chosen, text).clicked() {
                asks.choices.kept.snapshots.format = format;
            }
        }
        ui.separator();
        if ui.button("Folder…").on_hover_text(bench.snapshot_folder.display().to_string()).clicked() {
            asks.push(Action::Ask(Purpose::SnapshotFolder));
        }
    });
    menu.response.accessible_name("Snapshot options").on_hover_text("The format and folder of snapshots");
}

fn presets_menu(ui: &mut Ui, rig: &Rig, asks: &mut Asks) {
    let menu = ui.menu_button("Presets", |ui| {
        if ui.button("Load…").on_hover_text("Take the settings from a preset or a snapshot").clicked() {
            asks.push(Action::Ask(Purpose::LoadPreset));
        }
        let Some(settings) = rig.settings() else { return };
        if ui.button("Save…").on_hover_text("Write the settings to a preset").clicked() {
            asks.push(Action::Ask(Purpose::SavePreset));
        }
        ui.separator();
        if ui.button("Restore defaults").on_hover_text("Set every control to its default").clicked() {
            asks.push(Action::Replace(Settings::defaults(settings.sensor())));
        }
    });
    menu.response.on_hover_text("Load and save the sensor's settings");
}
