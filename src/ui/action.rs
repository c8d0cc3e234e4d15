//! Everything that the user, or a finished chore, can ask for.

use std::path::PathBuf;
use std::sync::Arc;

use super::notice::Notice;
use super::prompt::Purpose;
use crate::files::snapshot::Format;
use crate::link::Listing;
use crate::sensor::{Sensor, Settings};

pub(super) enum Action {
    ListDevices,
    Listed(Vec<Listing>),
    Connect(String),
    SetBaud(u32),
    ChooseSensor(Arc<Sensor>),
    Apply(Settings),
    Standby(bool),
    Snapshot,
    SnapshotFormat(Format),
    Ask(Purpose),
    Answer(Purpose, String),
    CancelPrompt,
    Browse(Purpose),
    /// The system's file dialog has closed. `None` is a dialog that could not be shown.
    Browsed(Option<PathBuf>),
    PresetLoaded(PathBuf, Settings),
    Notify(Notice),
    Dismiss,
}

impl Action {
    /// Applies the settings, or says why they were refused.
    pub(super) fn try_apply(outcome: Result<Settings, impl std::fmt::Display>) -> Self {
        outcome.map_or_else(|error| Self::Notify(Notice::error(error)), Self::Apply)
    }
}
