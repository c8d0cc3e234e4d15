//! The window's state, and the one place where actions change it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::Launch;
use super::action::Action;
use super::chores::Chores;
use super::notice::Notice;
use super::prompt::{self, Prompt, Purpose};
use super::rig::Rig;
use crate::camera::{SaveJob, View, WordState};
use crate::exposure::Reading;
use crate::files::preset;
use crate::files::snapshot::{Destination, Format};
use crate::link::{Listing, list_devices};
use crate::sensor::Settings;

pub(super) struct Bench {
    pub(super) rig: Rig,
    pub(super) devices: Vec<Listing>,
    pub(super) view: Option<View>,
    /// From the last settled frame.
    pub(super) reading: Option<Reading>,
    pub(super) snapshot_folder: PathBuf,
    pub(super) snapshot_format: Format,
    pub(super) notice: Option<Notice>,
    pub(super) prompt: Option<Prompt>,
    last_preset: Option<PathBuf>,
    chores: Chores,
}

impl Bench {
    pub(super) fn new(context: &egui::Context, mut launch: Launch) -> Self {
        let pictures = || directories::UserDirs::new()?.picture_dir().map(|pictures| pictures.join("sensorbench"));
        let snapshot_folder = launch.snapshots.take().or_else(pictures).unwrap_or_else(|| ".".into());
        let repainter = context.clone();
        // egui paints twice for a request with no delay, and once for any other.
        let wake = Arc::new(move || repainter.request_repaint_after(Duration::from_nanos(1)));
        let mut bench = Self {
            rig: Rig::new(launch, wake),
            devices: Vec::new(),
            view: None,
            reading: None,
            snapshot_folder: std::path::absolute(&snapshot_folder).unwrap_or(snapshot_folder),
            snapshot_format: Format::default(),
            notice: None,
            prompt: None,
            last_preset: None,
            chores: Chores::new(context),
        };
        bench.act(Action::ListDevices);
        bench
    }

    /// Takes in what the threads have done. Returns whether there is a new picture.
    pub(super) fn poll(&mut self) -> bool {
        while let Some(action) = self.chores.finished() {
            self.act(action);
        }
        if let Some(notice) = self.rig.poll() {
            self.notice = Some(notice);
        }
        self.rig.flush();
        let Some(view) = self.rig.take_view() else { return false };
        self.reading = view.reading.or(self.reading);
        self.view = Some(view);
        true
    }

    /// The word is in effect only once the picture on screen was taken with it.
    pub(super) fn word_state(&self) -> WordState {
        let shown = |view: &View| view.frame.stamp.settled && Some(view.frame.settings()) == self.rig.settings();
        match self.rig.word_state() {
            WordState::InEffect if !self.view.as_ref().is_some_and(shown) => WordState::Acknowledged,
            state => state,
        }
    }

    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::ListDevices => self.chores.start(|| Some(Action::Listed(list_devices()))),
            Action::Listed(devices) => self.devices = devices,
            Action::Connect(device) => self.connect(device),
            Action::SetBaud(baud) => {
                self.rig.baud = baud;
                self.connect(self.rig.device.clone());
            }
            Action::ChooseSensor(sensor) => {
                let settings = self.rig.settings_for(&sensor);
                self.apply(settings.clone().unwrap_or_else(|_| Settings::defaults(&sensor)));
                self.notice = settings.err().map(|error| Notice::error(format!("{error} The defaults are in use.")));
            }
            Action::Apply(settings) => self.apply(settings),
            Action::Standby(standby) => self.rig.standby = standby,
            Action::Snapshot => self.snapshot(),
            Action::SnapshotFormat(format) => self.snapshot_format = format,
            Action::Ask(purpose) => self.prompt = Some(Prompt::new(purpose, self.suggestion(purpose))),
            Action::Answer(purpose, text) => self.answer(purpose, &text),
            Action::CancelPrompt => self.prompt = None,
            Action::Browse(purpose) => self.chores.start(move || prompt::browse(purpose)),
            Action::Browsed(path) => self.prompt.iter_mut().for_each(|prompt| prompt.browsed(path.as_deref())),
            Action::PresetLoaded(path, settings) => {
                self.notice = Some(match self.rig.apply(settings) {
                    Ok(()) => Notice::done(format!("Loaded {}", path.display())),
                    Err(error) => Notice::error(format!("{}: {error}", path.display())),
                });
            }
            Action::Notify(notice) => self.notice = Some(notice),
            Action::Dismiss => self.notice = None,
        }
        self.rig.flush();
    }

    fn connect(&mut self, device: String) {
        (self.view, self.reading, self.notice) = (None, None, None);
        self.rig.connect(device);
    }

    fn apply(&mut self, settings: Settings) {
        self.notice.take_if(|notice| notice.is_error);
        if let Err(error) = self.rig.apply(settings) {
            self.notice = Some(Notice::error(error));
        }
    }

    fn snapshot(&mut self) {
        let destination = Destination::Folder(self.snapshot_folder.clone());
        if !self.rig.save(SaveJob { count: 1, format: self.snapshot_format, destination }) {
            self.notice = Some(Notice::error("There is no live picture to save."));
        }
    }

    fn suggestion(&self, purpose: Purpose) -> String {
        let path = match (purpose, &self.last_preset, self.rig.settings()) {
            (Purpose::Port, ..) => return String::new(),
            (Purpose::SnapshotFolder, ..) => self.snapshot_folder.clone(),
            (_, Some(path), _) => path.clone(),
            (Purpose::SavePreset, None, Some(settings)) => {
                prompt::typed_path(&format!("{}.toml", settings.sensor().id))
            }
            _ => return String::new(),
        };
        path.display().to_string()
    }

    fn answer(&mut self, purpose: Purpose, text: &str) {
        self.prompt = None;
        let mut path = prompt::typed_path(text);
        match purpose {
            Purpose::Port => self.connect(text.trim().to_owned()),
            Purpose::SnapshotFolder => self.snapshot_folder = path,
            Purpose::LoadPreset => {
                self.last_preset = Some(path.clone());
                let catalog = self.rig.catalog.clone();
                self.chores.start(move || {
                    Some(match preset::load(&path, &catalog) {
                        Ok(settings) => Action::PresetLoaded(path, settings),
                        Err(error) => Action::Notify(Notice::error(error)),
                    })
                });
            }
            Purpose::SavePreset | Purpose::ReplacePreset => {
                let Some(settings) = self.rig.settings().cloned() else { return };
                if path.extension().is_none() {
                    path.set_extension("toml");
                }
                self.last_preset = Some(path.clone());
                self.chores.start(move || {
                    if purpose == Purpose::SavePreset && path.exists() {
                        return Some(Action::Ask(Purpose::ReplacePreset));
                    }
                    let saved = preset::save(&path, &settings);
                    Some(Action::Notify(
                        saved.map_or_else(Notice::error, |()| Notice::done(format!("Saved {}", path.display()))),
                    ))
                });
            }
        }
    }
}
