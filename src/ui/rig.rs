//! The device that the window is connected to, and the settings that it should have.

use std::sync::Arc;

use super::Launch;
use super::notice::Notice;
use crate::camera::{
    Camera, Capabilities, Command, Event, Identity, Options, SaveJob, StartError, Status, View, Waker, Wanted,
    WordState, may_drive,
};
use crate::link::{Pace, Port, SIMULATOR_ID, SerialPort, SimPort};
use crate::sensor::{Catalog, Rejected, Sensor, Settings};
use crate::sim::Studio;

pub(super) enum Link {
    Connecting,
    Connected(Identity),
    Failed(String),
}

pub(super) struct Rig {
    pub(super) catalog: Catalog,
    pub(super) device: String,
    pub(super) baud: u32,
    pub(super) link: Link,
    pub(super) status: Status,
    pub(super) standby: bool,
    studio: Studio,
    seed: u64,
    wanted: Wanted,
    /// Whether the user has chosen the sensor for this very device. Until then, a board that does
    /// not name its sensor is sent nothing.
    sensor_confirmed: bool,
    camera: Option<Camera>,
    /// What the camera has been told.
    sent: Option<(Settings, bool)>,
    wake: Waker,
}

impl Rig {
    pub(super) fn new(Launch { catalog, device, baud, studio, seed, wanted, .. }: Launch, wake: Waker) -> Self {
        let mut rig = Self {
            catalog,
            device: device.clone(),
            baud,
            link: Link::Connecting,
            status: Status::default(),
            standby: false,
            studio,
            seed,
            sensor_confirmed: wanted.sensor().is_some(),
            wanted,
            camera: None,
            sent: None,
            wake,
        };
        rig.connect(device);
        rig
    }

    pub(super) fn settings(&self) -> Option<&Settings> {
        match &self.wanted {
            Wanted::Settings(settings) if self.sensor_confirmed => Some(settings),
            _ => None,
        }
    }

    pub(super) fn board(&self) -> Option<&Identity> {
        if let Link::Connected(board) = &self.link { Some(board) } else { None }
    }

    pub(super) fn is_built_in(&self) -> bool {
        self.device == SIMULATOR_ID
    }

    pub(super) fn board_can(&self, capability: Capabilities) -> bool {
        self.board().is_some_and(|board| board.capabilities.contains(capability))
    }

    /// The simulator can be given any sensor. A board that names its own cannot.
    pub(super) fn allows(&self, sensor: &Sensor) -> bool {
        self.is_built_in() || self.board().is_none_or(|board| may_drive(board, sensor))
    }

    pub(super) fn is_streaming(&self) -> bool {
        self.board().is_some() && self.settings().is_some() && !self.standby && self.status.trouble.is_none()
    }

    pub(super) fn word_state(&self) -> WordState {
        let current =
            |&(word, _): &_| self.board().is_some() && self.settings().is_some_and(|settings| settings.word() == word);
        self.status.word.filter(current).map_or(WordState::Pending, |(_, state)| state)
    }

    pub(super) fn connect(&mut self, device: String) {
        self.sensor_confirmed &= device == self.device;
        self.device = device;
        let port: Box<dyn Port> = if self.is_built_in() {
            let sensor = Arc::clone(self.wanted.sensor().unwrap_or(self.catalog.simulated_by_default()));
            Box::new(SimPort { sensor, studio: self.studio.clone(), seed: self.seed, pace: Pace::RealTime })
        } else {
            Box::new(SerialPort { path: self.device.clone(), baud: self.baud })
        };
        (self.link, self.status, self.sent, self.standby) = (Link::Connecting, Status::default(), None, false);
        match Camera::start(port, Options { display: Some(Arc::clone(&self.wake)), replaces: self.camera.take() }) {
            Ok(camera) => self.camera = Some(camera),
            Err(error) => self.link = Link::Failed(format!("A thread cannot be started: {error}")),
        }
    }

    /// Takes `settings`, and with them their sensor if this device allows it.
    pub(super) fn apply(&mut self, settings: Settings) -> Result<(), StartError> {
        let other_sensor = self.wanted.sensor().is_none_or(|sensor| sensor.id != settings.sensor().id);
        let wanted = Wanted::Settings(settings);
        if let Some(board) = self.board().filter(|_| !self.is_built_in()) {
            wanted.resolve(board, &self.catalog)?;
        }
        (self.wanted, self.sensor_confirmed) = (wanted, true);
        self.standby &= !other_sensor;
        if other_sensor && self.is_built_in() {
            self.connect(SIMULATOR_ID.into());
        }
        Ok(())
    }

    pub(super) fn save(&self, job: SaveJob) -> bool {
        self.is_streaming() && self.camera.as_ref().is_some_and(|camera| camera.send(Command::Save(job)))
    }

    pub(super) fn take_view(&self) -> Option<View> {
        self.camera.as_ref()?.take_view()
    }

    /// Takes in the camera's news, and returns whatever the user should be told.
    pub(super) fn poll(&mut self) -> Option<Notice> {
        let camera = self.camera.as_ref()?;
        self.status = camera.status();
        let mut notice = None;
        for event in camera.events().try_iter().collect::<Vec<_>>() {
            match event {
                Event::Connected(board) => notice = self.greet(board).or(notice),
                Event::Saved(saved) => notice = Some(Notice::done(format!("Saved {}", saved.path.display()))),
                Event::SaveFailed(error) => notice = Some(Notice::error(error)),
                Event::Failed(error) => (self.link, self.status.rate) = (Link::Failed(error.to_string()), None),
                // The status has it for as long as it lasts.
                Event::Trouble(_) => {}
            }
        }
        notice
    }

    /// Tells the camera of any change. One that finds its queue full is sent on the next call.
    pub(super) fn flush(&mut self) {
        let (Some(camera), Some(settings)) = (&self.camera, self.settings()) else { return };
        let state = (settings.clone(), self.standby);
        if self.sent.as_ref() != Some(&state)
            && camera.send(Command::Apply(state.0.clone()))
            && camera.send(Command::Standby(state.1))
        {
            self.sent = Some(state);
        }
    }

    /// A board that names its sensor has the last word on it.
    fn greet(&mut self, board: Identity) -> Option<Notice> {
        self.link = Link::Connected(board);
        let fitted = board.sensor.as_str();
        if fitted.is_empty() {
            return None;
        }
        let (settings, notice) = match (self.wanted.resolve(&board, &self.catalog), self.catalog.find(fitted)) {
            (Ok(settings), _) => (settings, None),
            (Err(_), Err(unknown)) => {
                self.link = Link::Failed(format!("{}: {}", self.device, StartError::from(unknown)));
                return None;
            }
            (Err(StartError::OtherSensor { .. }), Ok(sensor)) => {
                let text =
                    format!("This board has the {} fitted, so it starts with that sensor's defaults.", sensor.name);
                (Settings::defaults(sensor), Some(Notice::done(text)))
            }
            (Err(error), Ok(sensor)) => {
                (Settings::defaults(sensor), Some(Notice::error(format!("{error} The defaults are in use."))))
            }
        };
        (self.wanted, self.sensor_confirmed) = (Wanted::Settings(settings), true);
        notice
    }

    /// Keeps the settings if they are for `sensor` already.
    pub(super) fn settings_for(&self, sensor: &Arc<Sensor>) -> Result<Settings, Rejected> {
        match &self.wanted {
            Wanted::Settings(settings) if settings.sensor().id == sensor.id => Ok(settings.clone()),
            Wanted::Settings(_) => Ok(Settings::defaults(sensor)),
            Wanted::OnFittedSensor(sets) => Settings::defaults(sensor).with_all(sets),
        }
    }
}
