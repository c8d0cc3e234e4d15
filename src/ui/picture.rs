//! The live picture, and what stands in its place when there is none.

use egui::emath::GuiRounding;
use egui::{
    Align2, Area, Color32, ColorImage, Frame, Id, Mesh, Order, Rect, Sense, TextureHandle, TextureOptions, Ui,
    WidgetInfo, pos2, vec2,
};

use super::action::Action;
use super::bench::Bench;
use super::notice::sentence;
use super::rig::{Link, Rig};
use super::theme::Palette;
use crate::camera::View;
use crate::link::SIMULATOR_ID;

const MARGIN: f32 = 10.0;

#[derive(Default)]
pub(super) struct PictureView {
    texture: Option<TextureHandle>,
    stale: bool,
    pointed: Option<[usize; 2]>,
}

impl PictureView {
    pub(super) fn mark_stale(&mut self) {
        self.stale = true;
    }

    /// The pixel of the image area that is under the pointer.
    pub(super) fn pointed(&self) -> Option<[usize; 2]> {
        self.pointed
    }

    pub(super) fn show(&mut self, ui: &mut Ui, bench: &Bench, actions: &mut Vec<Action>) {
        let stage = ui.max_rect();
        self.pointed = None;
        let covered =
            bench.view.as_ref().map(|view| self.paint(ui, view, stage.shrink(MARGIN), bench.rig.is_streaming()));
        surround(ui, stage, covered.unwrap_or(Rect::from_pos(stage.center())));
        if let Some((title, text)) = explanation(&bench.rig) {
            card(ui, stage, &title, &text, &bench.rig, actions);
        }
    }

    fn paint(&mut self, ui: &mut Ui, view: &View, room: Rect, live: bool) -> Rect {
        let picture = &view.picture;
        let image = || {
            let pixels = picture.rgba.iter().map(|&[r, g, b, a]| Color32::from_rgba_premultiplied(r, g, b, a));
            ColorImage::new([picture.width, picture.height], pixels.collect())
        };
        let stale = std::mem::take(&mut self.stale);
        let texture = match &mut self.texture {
            Some(texture) if stale => {
                texture.set(image(), TextureOptions::LINEAR);
                texture
            }
            slot => slot.get_or_insert_with(|| ui.load_texture("picture", image(), TextureOptions::LINEAR)),
        };

        let pixels = vec2(picture.width as f32, picture.height as f32);
        let shape = pixels * vec2(view.frame.layout().pixel_aspect as f32, 1.0);
        let rect = Rect::from_center_size(room.center(), shape * (room.size() / shape).min_elem())
            .round_to_pixels(ui.pixels_per_point());
        // A picture that has stopped is dimmed, so that it is not taken for a live one.
        let tint = if live { Color32::WHITE } else { Color32::from_gray(90) };
        ui.painter().image(texture.id(), rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), tint);

        let response = ui.allocate_rect(rect, Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "Live picture"));
        self.pointed = response
            .hover_pos()
            .map(|pointer| (pointer - rect.min) / rect.size() * pixels)
            .map(|at| [at.x as usize, at.y as usize]);
        rect
    }
}

/// Paints the stage only where the picture does not cover it, which matters without a GPU.
fn surround(ui: &Ui, stage: Rect, picture: Rect) {
    let beside = stage.with_min_y(picture.top()).with_max_y(picture.bottom());
    let bands = [
        stage.with_max_y(picture.top()),
        stage.with_min_y(picture.bottom()),
        beside.with_max_x(picture.left()),
        beside.with_min_x(picture.right()),
    ];
    let mut mesh = Mesh::default();
    bands.into_iter().for_each(|band| mesh.add_colored_rect(band, Palette::of(ui).stage));
    ui.painter().add(mesh);
}

/// Why there is no live picture, and what to do about it.
fn explanation(rig: &Rig) -> Option<(String, String)> {
    let (title, text) = match (&rig.link, rig.settings(), rig.status.trouble) {
        (Link::Connecting, ..) if rig.is_built_in() => return None,
        (Link::Connecting, ..) => ("Connecting", format!("Waiting for a board on {}.", rig.device)),
        (Link::Failed(error), ..) => ("Not connected", error.clone()),
        (_, None, _) => ("Which sensor is fitted?", "The board does not say. Choose it under Sensor, above.".into()),
        _ if rig.standby => ("Standby", "The sensor is switched off. Clear Standby to wake it.".into()),
        (_, _, Some(trouble)) => ("No picture", sentence(&trouble.to_string())),
        (_, Some(settings), _) if !settings.has_picture() => {
            ("Power save", "The ADC is off, so the frames are empty. Set Power to normal.".into())
        }
        _ => return None,
    };
    Some((title.into(), text))
}

fn card(ui: &Ui, stage: Rect, title: &str, text: &str, rig: &Rig, actions: &mut Vec<Action>) {
    let area = Area::new(Id::unique("explanation"))
        .order(Order::Middle)
        .pivot(Align2::CENTER_CENTER)
        .fixed_pos(stage.center());
    area.show(ui.ctx(), |ui| {
        Frame::popup(ui.style()).inner_margin(18).show(ui, |ui| {
            ui.set_width(360.0);
            ui.heading(title);
            ui.label(text);
            if let Link::Failed(_) = rig.link {
                ui.add_space(6.0);
                ui.horizontal(|ui| {
                    if ui.button("Connect again").clicked() {
                        actions.push(Action::Connect(rig.device.clone()));
                    }
                    if ui.button("Use the simulator").clicked() {
                        actions.push(Action::Connect(SIMULATOR_ID.into()));
                    }
                });
            }
        });
    });
}
