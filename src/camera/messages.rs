//! What passes between a front end and the threads.

use std::path::PathBuf;
use std::sync::Arc;

use firmware_protocol::{Identity, Word};

use super::{LinkError, Rate, Trouble};
use crate::files::FileError;
use crate::files::snapshot::{Destination, Format};
use crate::imaging::Frame;
use crate::sensor::Settings;

#[derive(Debug)]
pub enum Command {
    /// Drives the sensor with these settings. The first one starts the stream.
    Apply(Settings),
    Standby(bool),
    Save(SaveJob),
}

/// Saves the next `count` frames that are settled with the settings last applied.
#[derive(Clone, Debug)]
pub struct SaveJob {
    pub count: u32,
    pub format: Format,
    pub destination: Destination,
}

#[derive(Debug)]
pub enum Event {
    /// The board has answered, for the first time or after a reset.
    Connected(Identity),
    Saved(Saved),
    SaveFailed(FileError),
    Trouble(Trouble),
    /// The connection has ended.
    Failed(LinkError),
}

#[derive(Debug)]
pub struct Saved {
    pub path: PathBuf,
    pub frame: Arc<Frame>,
}

/// How far a word has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WordState {
    #[default]
    Pending,
    /// The board has it.
    Acknowledged,
    /// A frame wholly exposed with it has arrived.
    InEffect,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Frames that arrived whole.
    pub frames: u64,
    /// Frames that the board sent, but that arrived damaged or not at all.
    pub dropped: u64,
    /// Frames that the board did not send, because the link was busy.
    pub skipped: u64,
    pub bad_packets: u64,
    pub bytes: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    pub counters: Counters,
    pub rate: Option<Rate>,
    pub trouble: Option<Trouble>,
    /// The word last applied, and how far it has got.
    pub word: Option<(Word, WordState)>,
}
