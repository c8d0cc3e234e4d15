//! What passes between a front end and the threads.

use std::path::PathBuf;
use std::sync::Arc;

use firmware_protocol::{Identity, Word};

use super::{LinkError, Rate, Trouble};
use crate::exposure::{Goal, Verdict};
use crate::files::FileError;
use crate::files::snapshot::{Destination, Format};
use crate::imaging::{Frame, WhiteBalance};
use crate::sensor::Settings;

#[derive(Debug)]
pub enum Command {
    /// Drives the sensor with these settings. The first one starts the stream.
    Apply(Settings),
    Standby(bool),
    /// Stops the stream. Words are still written.
    Pause(bool),
    /// Shows one more frame while paused, settled with the settings last applied.
    Step,
    /// Starts auto exposure, or with `None` stops it.
    Expose(Option<AutoJob>),
    /// Sets the offset so that black sits just above zero.
    TrimBlack,
    Save(SaveJob),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AutoJob {
    pub goal: Goal,
    /// Whether it ends at its first verdict, with [`Event::Exposed`].
    pub once: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AutoStatus {
    pub verdict: Verdict,
    pub corrections: u32,
    /// The error that is left, in stops.
    pub ev: f64,
}

/// Saves the next `count` frames that are settled with the settings last applied. It waits for any
/// auto exposure that runs once, and for the black trim.
#[derive(Clone, Debug)]
pub struct SaveJob {
    pub count: u32,
    pub balance: WhiteBalance,
    pub format: Format,
    pub destination: Destination,
}

#[derive(Debug)]
pub enum Event {
    /// The board has answered, for the first time or after a reset.
    Connected(Identity),
    Exposed(AutoStatus),
    /// With the black level that was reached, in counts.
    BlackTrimmed(f64),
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
    /// The word that the board should have, and how far it has got.
    pub word: Option<(Word, WordState)>,
    /// How many [`Command::Apply`] have been obeyed. If that is all of them, and `word` is not the
    /// last one's, then auto exposure or the black trim has changed it since.
    pub applied: u64,
    pub auto: Option<Verdict>,
}
