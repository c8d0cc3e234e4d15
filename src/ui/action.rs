//! Everything that the user, or a finished chore, can ask for.

use std::path::PathBuf;
use std::sync::Arc;

use super::notice::Notice;
use super::prompt::Purpose;
use super::stage::Zoom;
use super::state::{Auto, Choices};
use crate::link::Listing;
use crate::sensor::{Sensor, Settings};
use crate::sim::Scene;

/// What one pass over the panels has asked for.
pub struct Asks {
    pub actions: Vec<Action>,
    /// A copy of the bench's, which the panels edit.
    pub choices: Choices,
    pub zoom: Option<Zoom>,
}

impl Asks {
    pub fn push(&mut self, action: Action) {
        self.actions.push(action);
    }

    pub fn complain(&mut self, error: impl std::fmt::Display) {
        self.push(Action::Notify(Notice::error(error)));
    }

    /// Applies the settings, or says why they were refused.
    pub fn adjust(&mut self, outcome: Result<Settings, impl std::fmt::Display>) {
        match outcome {
            Ok(settings) => self.push(Action::Adjust(settings)),
            Err(error) => self.complain(error),
        }
    }
}

#[derive(Clone)]
pub enum Action {
    ListDevices,
    Listed(Vec<Listing>),
    Connect(String),
    SetBaud(u32),
    ChooseSensor(Arc<Sensor>),
    /// One control has been moved. That ends auto exposure if it is one that auto exposure drives.
    Adjust(Settings),
    /// A whole word is wanted as it is, which always ends auto exposure.
    Replace(Settings),
    /// The pointer has been let go, so the next adjustment is a new step to undo.
    EndGesture,
    Undo,
    Redo,
    CopyWord,
    PasteWord(String),
    Standby(bool),
    Expose(Auto),
    TrimBlack,
    PickBalance,
    Pause(bool),
    Step,
    HoldReference,
    DropReference,
    ClearLog,
    Snapshot,
    Ask(Purpose),
    Answer(Purpose, String),
    CancelPrompt,
    Browse(Purpose),
    /// The system's file dialog has closed. `None` is a dialog that could not be shown.
    Browsed(Option<PathBuf>),
    PresetLoaded(PathBuf, Settings),
    SceneLoaded(Scene),
    Notify(Notice),
    Dismiss,
}
