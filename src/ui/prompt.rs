//! Asks for a name or a path. A path can always be typed, since not every desktop has a file dialog.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::text::{CCursor, CCursorRange};
use egui::{Align, Button, Id, Key, Layout, Modal, TextEdit, Ui};

use super::action::{Action, Asks};
use crate::files::export::Language;

/// A dialog that closes sooner than this was never shown.
const HUMAN_DELAY: Duration = Duration::from_millis(400);

#[derive(Clone, PartialEq)]
pub enum Purpose {
    Port,
    Play,
    Scene,
    Description,
    SnapshotFolder,
    LoadPreset,
    SavePreset,
    NamePreset,
    RenamePreset(PathBuf),
    DeletePreset(PathBuf),
    Export(Language),
    SaveLog,
    SaveReport,
    TakeDataSet,
    AnalyseDataSet,
}

impl Purpose {
    /// The title, the explanation and the button.
    fn wording(&self) -> [&'static str; 3] {
        match self {
            Self::Port => ["Connect to a port", "The path of a serial port, such as /dev/ttyACM0 or COM3.", "Connect"],
            Self::Play => ["Open a recording or snapshot", "The path of a .ser, .pgm, .tif or .dng file.", "Open"],
            Self::Scene => ["Use a picture as the scene", "The path of a PNG, JPEG or TIFF file.", "Use"],
            Self::Description => [
                "Open a sensor description",
                "The path of its .toml file. To have it every time, put it in your sensors folder.",
                "Open",
            ],
            Self::SnapshotFolder => ["Snapshot folder", "It is created with the first snapshot.", "Use this folder"],
            Self::LoadPreset => ["Load a preset", "The path of a preset, a snapshot or a recording.", "Load"],
            Self::SavePreset => ["Save a preset", "The path of the file to write.", "Save"],
            Self::NamePreset => ["Save as a new preset", "A name for your list.", "Save"],
            Self::RenamePreset(_) => ["Rename the preset", "Its new name.", "Rename"],
            Self::DeletePreset(_) => ["Delete the preset?", "Its file is deleted. That cannot be undone.", "Delete"],
            Self::Export(Language::C) => ["Export as a C header", "The path of the .h file to write.", "Export"],
            Self::Export(Language::Verilog) => ["Export as Verilog", "The path of the .vh file to write.", "Export"],
            Self::SaveLog => ["Export the log", "The path of the CSV file to write.", "Export"],
            Self::SaveReport => ["Save the report", "The path of the .html or .json file to write.", "Save"],
            Self::TakeDataSet => ["Take an EMVA 1288 data set", "A new folder for its 400 or so images.", "Start"],
            Self::AnalyseDataSet => ["Analyse an EMVA 1288 data set", "The path of its descriptor file.", "Analyse"],
        }
    }

    /// Of the file that is written at a path of the user's choice.
    pub fn extension(&self) -> Option<&'static str> {
        match self {
            Self::SavePreset => Some("toml"),
            Self::Export(language) => Some(language.extension()),
            Self::SaveLog => Some("csv"),
            Self::SaveReport => Some("html"),
            _ => None,
        }
    }

    fn is_about_a_name(&self) -> bool {
        matches!(self, Self::NamePreset | Self::RenamePreset(_) | Self::DeletePreset(_))
    }
}

#[derive(Clone)]
pub struct Answer {
    pub purpose: Purpose,
    pub text: String,
    /// Whether the user has been told that the file exists.
    pub may_replace: bool,
}

pub struct Prompt {
    answer: Answer,
    needs_focus: bool,
    no_dialog: bool,
}

impl Prompt {
    pub fn new(answer: Answer) -> Self {
        Self { answer, needs_focus: true, no_dialog: false }
    }

    pub fn browsed(&mut self, path: Option<&Path>) {
        (self.no_dialog, self.needs_focus) = (path.is_none(), true);
        if let Some(path) = path {
            (self.answer.text, self.answer.may_replace) = (path.display().to_string(), false);
        }
    }

    pub fn show(&mut self, ui: &Ui, asks: &mut Asks) {
        let purpose = self.answer.purpose.clone();
        let [title, explanation, verb] = match self.answer.may_replace {
            true if purpose.is_about_a_name() => {
                ["Replace the preset?", "You have one with this name. Its comments are kept.", "Replace"]
            }
            true => ["Replace the file?", "A file with this name exists.", "Replace"],
            false => purpose.wording(),
        };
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
                let entered = match purpose {
                    Purpose::DeletePreset(_) => {
                        ui.label(&self.answer.text);
                        false
                    }
                    _ => self.field(ui),
                };
                ui.add_space(6.0);
                ui.horizontal(|ui| {
                    if purpose != Purpose::Port && !purpose.is_about_a_name() && ui.button("Browse…").clicked() {
                        asks.push(Action::Browse(purpose.clone()));
                    }
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        let filled = !self.answer.text.trim().is_empty();
                        if ui.add_enabled(filled, Button::new(verb).selected(true)).clicked() || (entered && filled) {
                            asks.push(Action::Answer(self.answer.clone()));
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
        let mut output = TextEdit::singleline(&mut self.answer.text)
            .desired_width(f32::INFINITY)
            .char_limit(4096)
            .margin(5)
            .show(ui);
        let response = egui::Response::clone(&output.response)
            .accessible_name(if self.answer.purpose.is_about_a_name() { "Name" } else { "Path" });
        if !ui.is_sizing_pass() && std::mem::take(&mut self.needs_focus) {
            response.request_focus();
            output.state.cursor.set_char_range(Some(CCursorRange::two(
                CCursor::new(0),
                CCursor::new(self.answer.text.chars().count()),
            )));
            output.state.store(ui.ctx(), response.id);
        }
        // Consent to replace was for the name as it stood.
        self.answer.may_replace &= !response.changed();
        response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }
}

/// Shows the system's file dialog, and waits for it.
pub fn browse(purpose: &Purpose) -> Option<Action> {
    let (dialog, opened) = (rfd::FileDialog::new().set_title(purpose.wording()[0]), Instant::now());
    let path = match purpose.extension() {
        Some(extension) => dialog.add_filter(extension, &[extension]).save_file(),
        None if matches!(purpose, Purpose::SnapshotFolder | Purpose::TakeDataSet) => dialog.pick_folder(),
        None => dialog.pick_file(),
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
