//! Asks for a path. It can always be typed, since not every desktop has a file dialog.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::text::{CCursor, CCursorRange};
use egui::{Align, Button, Id, Key, Layout, Modal, TextEdit, Ui};

use super::action::{Action, Asks};

/// A dialog that closes sooner than this was never shown.
const HUMAN_DELAY: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Port,
    LoadPreset,
    SavePreset,
    ReplacePreset,
    SaveLog,
    ReplaceLog,
    SnapshotFolder,
    Scene,
}

/// Each kind of save, and the question that follows it if the file exists.
const CONSENTS: [(Purpose, Purpose); 2] =
    [(Purpose::SavePreset, Purpose::ReplacePreset), (Purpose::SaveLog, Purpose::ReplaceLog)];

impl Purpose {
    pub fn replacing(self) -> Option<Self> {
        CONSENTS.into_iter().find(|(save, _)| *save == self).map(|(_, replace)| replace)
    }

    /// The title, the explanation and the button.
    fn wording(self) -> [&'static str; 3] {
        match self {
            Self::Port => ["Connect to a port", "The path of a serial port, such as /dev/ttyACM0 or COM3.", "Connect"],
            Self::LoadPreset => ["Load a preset", "The path of a preset or a snapshot.", "Load"],
            Self::SavePreset => ["Save a preset", "The path of the file to write.", "Save"],
            Self::SaveLog => ["Export the log", "The path of the CSV file to write.", "Export"],
            Self::Scene => ["Use a picture as the scene", "The path of a PNG, JPEG or TIFF file.", "Use"],
            Self::ReplacePreset | Self::ReplaceLog => ["Replace the file?", "A file with this name exists.", "Replace"],
            Self::SnapshotFolder => ["Snapshot folder", "It is created with the first snapshot.", "Use this folder"],
        }
    }
}

pub struct Prompt {
    purpose: Purpose,
    text: String,
    needs_focus: bool,
    no_dialog: bool,
}

impl Prompt {
    pub fn new(purpose: Purpose, text: String) -> Self {
        Self { purpose, text, needs_focus: true, no_dialog: false }
    }

    pub fn browsed(&mut self, path: Option<&Path>) {
        (self.no_dialog, self.needs_focus) = (path.is_none(), true);
        if let Some(path) = path {
            self.text = path.display().to_string();
        }
    }

    pub fn show(&mut self, ui: &Ui, asks: &mut Asks) {
        let [title, explanation, verb] = self.purpose.wording();
        let modal = Modal::new(Id::unique("prompt")).frame(egui::Frame::popup(ui.style()).inner_margin(18)).show(
            ui.ctx(),
            |ui| {
                ui.set_width(480.0);
                ui.heading(title);
                ui.weak(if self.no_dialog {
                    "This desktop has no file dialog, so type the path."
                } else {
                    explanation
                });
                let entered = self.field(ui);
                ui.add_space(6.0);
                ui.horizontal(|ui| {
                    if self.purpose != Purpose::Port && ui.button("Browse…").clicked() {
                        asks.push(Action::Browse(self.purpose));
                    }
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        let filled = !self.text.trim().is_empty();
                        if ui.add_enabled(filled, Button::new(verb).selected(true)).clicked() || (entered && filled) {
                            asks.push(Action::Answer(self.purpose, self.text.clone()));
                        }
                        if ui.button("Cancel").clicked() {
                            ui.close();
                        }
                    });
                });
            },
        );
        if modal.should_close() {
            asks.push(Action::CancelPrompt);
        }
    }

    /// Returns whether Enter was pressed in it.
    fn field(&mut self, ui: &mut Ui) -> bool {
        let mut output =
            TextEdit::singleline(&mut self.text).desired_width(f32::INFINITY).char_limit(4096).margin(5).show(ui);
        let response = egui::Response::clone(&output.response).accessible_name("Path");
        if !ui.is_sizing_pass() && std::mem::take(&mut self.needs_focus) {
            response.request_focus();
            output
                .state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(self.text.chars().count()))));
            output.state.store(ui.ctx(), response.id);
        }
        // Consent to replace was for the name as it stood.
        if let Some((save, _)) =
            CONSENTS.into_iter().find(|(_, replace)| response.changed() && *replace == self.purpose)
        {
            self.purpose = save;
        }
        response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }
}

/// Shows the system's file dialog, and waits for it.
pub fn browse(purpose: Purpose) -> Option<Action> {
    let (dialog, opened) = (rfd::FileDialog::new().set_title(purpose.wording()[0]), Instant::now());
    let path = match purpose {
        Purpose::Port | Purpose::LoadPreset | Purpose::Scene => dialog.pick_file(),
        Purpose::SaveLog | Purpose::ReplaceLog => dialog.add_filter("CSV", &["csv"]).save_file(),
        Purpose::SavePreset | Purpose::ReplacePreset => dialog.add_filter("Presets", &["toml"]).save_file(),
        Purpose::SnapshotFolder => dialog.pick_folder(),
    };
    (path.is_some() || opened.elapsed() < HUMAN_DELAY).then_some(Action::Browsed(path))
}

/// A path as people type or paste it: perhaps in quotes, perhaps starting with `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let path = Path::new(text.trim().trim_matches(['"', '\'']));
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
    }
}
