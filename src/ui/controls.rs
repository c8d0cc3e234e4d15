//! The left panel: all that changes the sensor's word.

use egui::{Align, ComboBox, Layout, Shape, Ui, vec2};

use super::action::Action;
use super::bench::Bench;
use super::slider;
use super::theme::{Palette, RADIUS};
use super::widgets::{Spotlight, dot, heading, toggle};
use crate::camera::Capabilities;
use crate::sensor::{Control, Law, Role, Settings};

const EXPOSURE: [Role; 4] = [Role::Shutter, Role::Agc, Role::FixedGain, Role::Offset];
/// A control with more values than this gets a slider.
const MOST_IN_A_LIST: usize = 6;

pub(super) fn show(ui: &mut Ui, bench: &Bench, spotlight: &mut Spotlight, actions: &mut Vec<Action>) {
    heading(ui, "Exposure");
    let Some(settings) = bench.rig.settings() else {
        ui.weak("The controls appear once the sensor is known.");
        return;
    };
    let sensor = settings.sensor();
    for control in EXPOSURE.into_iter().filter_map(|role| sensor.control(role)) {
        lit(ui, control, spotlight, |ui| slider::show(ui, settings, control, actions));
        ui.add_space(4.0);
    }

    ui.separator();
    heading(ui, "Readout");
    for control in sensor.controls().iter().filter(|control| !EXPOSURE.contains(&control.role)) {
        lit(ui, control, spotlight, |ui| match &control.law {
            law if law.is_switch() => switch(ui, settings, control, actions),
            law @ Law::Curve(_) if law.steps(settings.mode()).len() > MOST_IN_A_LIST => {
                slider::show(ui, settings, control, actions)
            }
            _ => list(ui, settings, control, actions),
        });
    }
    if sensor.interface.standby_pin {
        let mut standby = bench.rig.standby;
        let has_pin = bench.rig.board_can(Capabilities::STANDBY);
        let about = "Drives the STBY pin, which switches the whole sensor off. It is not part of the word.";
        let switch = ui.add_enabled_ui(has_pin, |ui| {
            row(ui, "Standby", None, about, |ui| toggle(ui, &mut standby, Palette::of(ui).warning))
                .on_disabled_hover_text("The board has no standby pin")
        });
        if switch.inner.changed() {
            actions.push(Action::Standby(standby));
        }
    }
}

/// Draws a control, on a tint of its colour while it or its bits are under the pointer.
fn lit(ui: &mut Ui, control: &Control, spotlight: &mut Spotlight, draw: impl FnOnce(&mut Ui)) {
    let background = ui.painter().add(Shape::Noop);
    let rect = ui.push_id(&control.name, draw).response.rect.expand2(vec2(7.0, 2.5));
    if ui.rect_contains_pointer(rect) {
        spotlight.point_at(control);
    }
    if spotlight.is_on(control) {
        let palette = Palette::of(ui);
        ui.painter().set(background, Shape::rect_filled(rect, RADIUS, palette.tint(palette.field(control.role), 0.1)));
    }
}

fn row(
    ui: &mut Ui,
    label: &str,
    role: Option<Role>,
    about: &str,
    widget: impl FnOnce(&mut Ui) -> egui::Response,
) -> egui::Response {
    let palette = Palette::of(ui);
    let line = ui.horizontal(|ui| {
        dot(ui, role.map_or(palette.line, |role| palette.field(role)));
        let label = ui.label(label).on_hover_text(about);
        ui.with_layout(Layout::right_to_left(Align::Center), widget).inner.labelled_by(label.id).on_hover_text(about)
    });
    line.inner
}

fn switch(ui: &mut Ui, settings: &Settings, control: &Control, actions: &mut Vec<Action>) {
    let mut on = settings.value(control).to_text() == "on";
    if row(ui, &control.label, Some(control.role), &control.about, |ui| {
        toggle(ui, &mut on, Palette::of(ui).field(control.role))
    })
    .changed()
    {
        actions.push(Action::try_apply(settings.with_text(control, if on { "on" } else { "off" })));
    }
}

fn list(ui: &mut Ui, settings: &Settings, control: &Control, actions: &mut Vec<Action>) {
    let current = settings.value(control);
    row(ui, &control.label, Some(control.role), &control.about, |ui| {
        let list = ComboBox::from_id_salt("list").width(116.0).selected_text(current.to_string()).show_ui(ui, |ui| {
            for code in control.law.steps(settings.mode()) {
                let Some(value) = control.law.value(code, settings.mode()) else { continue };
                if ui.selectable_label(value == current, value.to_string()).clicked() {
                    actions.push(Action::try_apply(settings.with_code(control, code)));
                }
            }
        });
        list.response
    });
}
