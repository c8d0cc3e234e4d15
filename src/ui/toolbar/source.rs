//! The device and sensor pickers, and the state of the link.

use std::path::Path;

use egui::{Button, ComboBox, RichText, TextWrapMode, Ui};

use crate::link::{SIMULATOR_ID, UsbPort};
use crate::sensor::Settings;
use crate::ui::action::{Action, Asks};
use crate::ui::prompt::Purpose;
use crate::ui::state::{Bench, Link, Rig};
use crate::ui::theme::Palette;
use crate::ui::widgets::{badge, dot};

/// In a narrower window the pickers do without their titles.
const TITLED_FROM: f32 = 1180.0;
const RELIST_SECONDS: f64 = 0.5;
const BAUD_RATES: [u32; 8] = [115_200, 230_400, 460_800, 921_600, 1_000_000, 2_000_000, 3_000_000, 12_000_000];

pub fn show(ui: &mut Ui, bench: &Bench, asks: &mut Asks) {
    let titled = ui.available_width() >= TITLED_FROM;
    let title = |ui: &mut Ui, text: &str| drop(titled.then(|| ui.weak(text)));
    // Another device or sensor would end a recording or a measurement.
    ui.add_enabled_ui(!bench.rig.recording && bench.measuring.running.is_none(), |ui| {
        title(ui, "Device");
        device_picker(ui, bench, asks);
        title(ui, "Sensor");
        ui.add_enabled_ui(!bench.rig.is_playing(), |ui| sensor_picker(ui, &bench.rig, asks));
    });
    ui.add_space(4.0);
    link_state(ui, &bench.rig);
}

fn device_picker(ui: &mut Ui, bench: &Bench, asks: &mut Asks) {
    let rig = &bench.rig;
    let file = Path::new(&rig.device).file_name().and_then(|name| name.to_str()).filter(|_| rig.is_file);
    let shown = if rig.is_built_in() { "Simulated board" } else { file.unwrap_or(&rig.device) };
    let picker = ui.allocate_ui([150.0, 22.0].into(), |ui| {
        ComboBox::from_id_salt("device").width(150.0).height(400.0).truncate().selected_text(shown).show_ui(ui, |ui| {
            // While the list is open, it follows plugging and unplugging.
            let (id, now) = (ui.scope_id().with("listed"), ui.time());
            if now - ui.data(|data| data.get_temp(id)).unwrap_or(f64::MIN) >= RELIST_SECONDS {
                ui.data_mut(|data| data.insert_temp(id, now));
                asks.push(Action::ListDevices);
            }
            ui.request_repaint_after_secs(RELIST_SECONDS as f32);
            for device in &bench.devices {
                let text = match device.id.as_str() {
                    SIMULATOR_ID => device.description.clone(),
                    id => format!("{id}  {}", device.description),
                };
                let text = match device.problem {
                    Some(_) => RichText::new(text + "  (no permission)").color(Palette::of(ui).warning),
                    None => RichText::new(text),
                };
                let mut entry =
                    ui.add(Button::selectable(device.id == rig.device, text).wrap_mode(TextWrapMode::Extend));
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
            let open = ui.button("Open a recording or snapshot…");
            if open.on_hover_text("A .ser, .pgm, .tif or .dng file. It can also be dropped on the window").clicked() {
                asks.push(Action::Ask(Purpose::Play));
            }
        })
    });
    picker.inner.response.accessible_name("Device").on_hover_text("Only the port that you choose is opened");
    if !rig.is_built_in() && !rig.is_file && !UsbPort::is_named_by(&rig.device) {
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

    let picker = ComboBox::from_id_salt("sensor")
        .width(112.0)
        .height(480.0)
        .truncate()
        .selected_text(current.map_or("Choose…", |sensor| &sensor.name));
    let entries = |ui: &mut Ui| {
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
        ui.separator();
        if ui.button("Open a description…").on_hover_text("A .toml file that describes another sensor").clicked() {
            asks.push(Action::Ask(Purpose::Description));
        }
    };
    let picker = ui.allocate_ui([112.0, 22.0].into(), |ui| picker.show_ui(ui, entries)).inner;
    picker.response.accessible_name("Sensor").on_hover_text("The sensor on the board");
}

fn link_state(ui: &mut Ui, rig: &Rig) {
    let palette = Palette::of(ui);
    let (text, colour) = match &rig.link {
        Link::Connecting if rig.is_file => ("Opening", palette.warning),
        Link::Connecting => ("Connecting", palette.warning),
        Link::Playing(opened) if opened.frames == 1 => ("Snapshot", palette.accent),
        Link::Playing(_) => (if rig.paused { "Paused" } else { "Playing" }, palette.accent),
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
    if rig.is_simulated() {
        badge(ui, "Simulated", palette.warning).on_hover_text("These pixels come from a model, not from a sensor");
    }
}
