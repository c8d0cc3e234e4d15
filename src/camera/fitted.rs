//! Decides which sensor is on a board, and what it starts with.

use std::sync::Arc;

use firmware_protocol::Identity;
use thiserror::Error;

use crate::sensor::{Assignment, Catalog, Rejected, Sensor, Settings, UnknownSensor};

#[derive(Clone, Debug, Error)]
pub enum StartError {
    #[error("the board does not say which sensor it has. Choose one with --sensor.")]
    Unchosen,
    #[error("the board has {fitted} fitted, not {chosen}. Use settings for {fitted}.")]
    OtherSensor { fitted: String, chosen: String },
    #[error("the board reports a sensor that is not known here: {0}")]
    UnknownSensor(#[from] UnknownSensor),
    #[error(transparent)]
    Rejected(#[from] Rejected),
}

/// Whether `sensor`'s word may go to this board. One sensor's word can be another's inhibited state.
pub fn may_drive(board: &Identity, sensor: &Sensor) -> bool {
    let fitted = board.sensor.as_str();
    fitted.is_empty() || fitted.eq_ignore_ascii_case(&sensor.id)
}

/// The settings that the user asked to start with.
#[derive(Clone, Debug)]
pub enum Wanted {
    Settings(Settings),
    /// These, on whichever sensor the board reports.
    OnFittedSensor(Vec<Assignment>),
}

impl Wanted {
    pub fn sensor(&self) -> Option<&Arc<Sensor>> {
        match self {
            Self::Settings(settings) => Some(settings.sensor()),
            Self::OnFittedSensor(_) => None,
        }
    }

    pub fn resolve(&self, board: &Identity, catalog: &Catalog) -> Result<Settings, StartError> {
        match (self, board.sensor.as_str()) {
            (Self::Settings(settings), _) if may_drive(board, settings.sensor()) => Ok(settings.clone()),
            (Self::Settings(settings), fitted) => {
                Err(StartError::OtherSensor { fitted: fitted.into(), chosen: settings.sensor().id.clone() })
            }
            (Self::OnFittedSensor(_), "") => Err(StartError::Unchosen),
            (Self::OnFittedSensor(sets), fitted) => Ok(Settings::defaults(catalog.find(fitted)?).with_all(sets)?),
        }
    }
}
