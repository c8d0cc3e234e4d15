//! Lays the panels out.

use egui::{CentralPanel, Frame, Key, Margin, Panel, ScrollArea, Ui};

use super::action::Action;
use super::bench::Bench;
use super::picture::PictureView;
use super::theme;
use super::widgets::Spotlight;
use super::{Launch, controls, histogram, meter, notice, status_bar, strip, toolbar};

const CONTROLS_WIDTH: f32 = 268.0;
const READINGS_WIDTH: f32 = 268.0;

pub struct App {
    bench: Bench,
    picture: PictureView,
    spotlight: Spotlight,
}

impl App {
    pub fn new(context: &egui::Context, launch: Launch) -> Self {
        theme::install(context);
        Self { bench: Bench::new(context, launch), picture: PictureView::default(), spotlight: Spotlight::default() }
    }

    fn draw(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let bench = &self.bench;
        let frame = |x, y| Frame::new().inner_margin(Margin::symmetric(x, y));

        Panel::top("toolbar").frame(frame(14, 8)).show(ui, |ui| toolbar::show(ui, bench, actions));
        Panel::bottom("status").frame(frame(14, 4)).show(ui, |ui| status_bar::show(ui, bench, self.picture.pointed()));
        Panel::bottom("strip").frame(frame(14, 8)).show(ui, |ui| strip::show(ui, bench, &mut self.spotlight, actions));
        Panel::left("controls").resizable(false).exact_size(CONTROLS_WIDTH).frame(frame(0, 0)).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                frame(14, 10).show(ui, |ui| controls::show(ui, bench, &mut self.spotlight, actions));
            });
        });
        Panel::right("readings").resizable(false).exact_size(READINGS_WIDTH).frame(frame(14, 10)).show(ui, |ui| {
            histogram::show(ui, bench);
            meter::show(ui, bench);
        });
        let stage = CentralPanel::default().frame(Frame::new());
        let stage = stage.show(ui, |ui| self.picture.show(ui, bench, actions)).response.rect;

        if let Some(shown) = &bench.notice {
            notice::show(ui, shown, stage, actions);
        }
        if let Some(prompt) = &mut self.bench.prompt {
            prompt.show(ui, actions);
        } else if !ui.text_edit_focused() && ui.input(|input| input.modifiers.is_none() && input.key_pressed(Key::S)) {
            actions.push(Action::Snapshot);
        }
        self.spotlight.next_pass(ui);
    }
}

impl eframe::App for App {
    /// The panels have no fill of their own. Without a GPU, clearing is far cheaper than painting.
    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }

    fn logic(&mut self, _: &egui::Context, _: &mut eframe::Frame) {
        if self.bench.poll() {
            self.picture.mark_stale();
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        let mut actions = Vec::new();
        self.draw(ui, &mut actions);
        for action in actions {
            self.bench.act(action);
            ui.request_repaint();
        }
    }
}
