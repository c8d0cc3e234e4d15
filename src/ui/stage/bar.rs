//! Above the picture: pause, step and zoom.

use egui::{Align, Atom, Button, Layout, RichText, Ui, vec2};

use super::Zoom;
use crate::ui::action::{Action, Asks};
use crate::ui::state::Bench;
use crate::ui::theme::small_figures;

/// `percent` is the zoom, if there is a picture.
pub fn show(ui: &mut Ui, bench: &Bench, percent: Option<u32>, fitted: bool, asks: &mut Asks) {
    let rig = &bench.rig;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let label = (Atom::grow(), if rig.paused { "Resume" } else { "Pause" }, Atom::grow());
        let pause = Button::new(label).gap(0.0).selected(rig.paused).min_size(vec2(70.0, 0.0));
        let pause = ui.add_enabled(rig.can_stream() || rig.paused, pause);
        if pause.on_hover_text("Stop the stream and keep this frame, or go on (Space)").clicked() {
            asks.push(Action::Pause(!rig.paused));
        }
        let step = ui.add_enabled(rig.can_stream(), Button::new("Step"));
        if step.on_hover_text("Take one new, settled frame, and pause (N)").clicked() {
            asks.push(Action::Step);
        }
        if let Some(stamp) = bench.view.as_ref().map(|view| view.frame.stamp).filter(|_| rig.paused) {
            ui.add_space(4.0);
            let state = if stamp.settled { "" } else { ", unsettled" };
            ui.label(RichText::new(format!("frame {}{state}", stamp.sequence)).font(small_figures()).weak());
        }

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let Some(percent) = percent else { return };
            let zooms = [
                (Zoom::Values, "Values", false, "Zoom in until each pixel shows its raw value (2)"),
                (Zoom::OneToOne, "1:1", !fitted && percent == 100, "One screen pixel for each pixel (1)"),
                (Zoom::Fit, "Fit", fitted, "Show the whole picture (0)"),
            ];
            for (zoom, name, selected, about) in zooms {
                if ui.add(Button::new(name).selected(selected)).on_hover_text(about).clicked() {
                    asks.zoom = Some(zoom);
                }
            }
            ui.add_space(4.0);
            ui.label(RichText::new(format!("{percent}%")).font(small_figures()).weak())
                .on_hover_text("Zoom with the wheel, or + and -");
        });
    });
}
