//! What follows from the paths that the user is asked for. Disks are left to chores.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Bench;
use crate::camera::{Command, SaveJob};
use crate::files::snapshot::{self, Destination};
use crate::files::{FileError, preset};
use crate::sim::Scene;
use crate::ui::action::Action;
use crate::ui::notice::Notice;
use crate::ui::prompt::{Prompt, Purpose, typed_path};

fn report(saved: Result<PathBuf, FileError>) -> Option<Action> {
    Some(Action::Notify(saved.map_or_else(Notice::error, |path| Notice::saved(&path))))
}

impl Bench {
    pub(super) fn ask(&mut self, purpose: Purpose) {
        let sensor = self.rig.settings().map_or("sensor", |settings| &settings.sensor().id);
        let path = match purpose {
            Purpose::Port => self.choices.kept.device.port.as_ref().map(PathBuf::from),
            Purpose::Scene => None,
            Purpose::SnapshotFolder => Some(self.snapshot_folder.clone()),
            Purpose::LoadPreset => self.last_preset.clone(),
            Purpose::SavePreset | Purpose::ReplacePreset => {
                self.last_preset.clone().or_else(|| Some(typed_path(&format!("{sensor}.toml"))))
            }
            Purpose::SaveLog | Purpose::ReplaceLog => self.last_log.clone().or_else(|| Some(typed_path("writes.csv"))),
        };
        self.prompt = Some(Prompt::new(purpose, path.unwrap_or_default().display().to_string()));
    }

    pub(super) fn answer(&mut self, purpose: Purpose, text: &str) {
        self.prompt = None;
        let path = typed_path(text);
        let failed = |error| Action::Notify(Notice::error(error));
        match purpose {
            Purpose::Port => self.connect(text.trim().to_owned()),
            Purpose::SnapshotFolder => {
                self.choices.kept.snapshots.folder = path.to_str().map(String::from);
                self.snapshot_folder = path;
            }
            Purpose::Scene => {
                self.chores.start(move || Some(Scene::load(&path).map_or_else(failed, Action::SceneLoaded)))
            }
            Purpose::LoadPreset => {
                self.last_preset = Some(path.clone());
                let catalog = self.rig.catalog.clone();
                self.chores.start(move || {
                    Some(
                        preset::load(&path, &catalog)
                            .map_or_else(failed, |settings| Action::PresetLoaded(path, settings)),
                    )
                });
            }
            Purpose::SavePreset | Purpose::ReplacePreset => {
                let Some(settings) = self.rig.settings().cloned() else { return };
                self.last_preset = Some(self.write(purpose, path, "toml", move |path| preset::save(path, &settings)));
            }
            Purpose::SaveLog | Purpose::ReplaceLog => {
                let log = self.rig.log.clone();
                self.last_log = Some(self.write(purpose, path, "csv", move |path| log.save_csv(path)));
            }
        }
    }

    /// Asks before it replaces a file. Returns the path, with `extension` if it had none.
    fn write(
        &self,
        purpose: Purpose,
        mut path: PathBuf,
        extension: &str,
        save: impl FnOnce(&Path) -> Result<(), FileError> + Send + 'static,
    ) -> PathBuf {
        if path.extension().is_none() {
            path.set_extension(extension);
        }
        let target = path.clone();
        self.chores.start(move || match purpose.replacing() {
            Some(consent) if target.exists() => Some(Action::Ask(consent)),
            _ => report(save(&target).map(|()| target)),
        });
        path
    }

    /// While paused, it is the frame on screen that is saved.
    pub(super) fn snapshot(&mut self) {
        let (balance, format) = (self.choices.look.balance, self.choices.kept.snapshots.format);
        let destination = Destination::Folder(self.snapshot_folder.clone());
        if !self.rig.paused {
            if !self.rig.order(Command::Save(SaveJob { count: 1, balance, format, destination })) {
                self.notice = Some(Notice::error("There is no live picture to save."));
            }
        } else if let Some(frame) = self.settled_frame().map(Arc::clone) {
            self.chores.start(move || report(snapshot::save(&frame, &balance.recipe(&frame), format, &destination)));
        } else {
            self.notice =
                Some(Notice::error("This frame was exposed across a change. Step to the next, and save that."));
        }
    }
}
