//! The device that the window is connected to, and the settings that it should have.

use std::sync::Arc;

use super::Choices;
use super::orders::{Orders, Sent};
use crate::camera::{
    AutoJob, AutoStatus, Camera, Capabilities, Command, Event, Identity, Options, StartError, Status, View, Waker,
    Wanted, WordState, WriteLog, may_drive,
};
use crate::exposure::Verdict;
use crate::files::preferences::LastDevice;
use crate::imaging::Frame;
use crate::link::{Listing, LiveStudio, Pace, Port, SIMULATOR_ID, SerialPort, SimPort};
use crate::sensor::{Catalog, Rejected, Sensor, Settings};
use crate::ui::Launch;
use crate::ui::notice::Notice;

#[derive(Clone, Copy, PartialEq)]
pub enum Auto {
    Off,
    Once,
    Continuous,
}

pub enum Link {
    Connecting,
    Connected(Identity),
    Failed(String),
}

pub struct Rig {
    pub catalog: Catalog,
    pub device: String,
    pub baud: u32,
    pub link: Link,
    pub status: Status,
    pub standby: bool,
    pub paused: bool,
    pub auto: Auto,
    pub log: WriteLog,
    studio: LiveStudio,
    seed: u64,
    wanted: Wanted,
    /// Whether the user has chosen the sensor for this very device. Until then, a board that does
    /// not name its sensor is sent nothing.
    sensor_confirmed: bool,
    camera: Option<Camera>,
    sent: Sent,
    wake: Waker,
}

impl Rig {
    pub fn new(Launch { catalog, device, baud, studio, seed, wanted, .. }: Launch, wake: Waker) -> Self {
        let mut rig = Self {
            catalog,
            device: device.clone(),
            baud,
            link: Link::Connecting,
            status: Status::default(),
            standby: false,
            paused: false,
            auto: Auto::Off,
            log: WriteLog::default(),
            studio: studio.into(),
            seed,
            sensor_confirmed: wanted.sensor().is_some(),
            wanted,
            camera: None,
            sent: Sent::default(),
            wake,
        };
        rig.connect(device);
        rig
    }

    pub fn settings(&self) -> Option<&Settings> {
        match &self.wanted {
            Wanted::Settings(settings) if self.sensor_confirmed => Some(settings),
            _ => None,
        }
    }

    pub fn board(&self) -> Option<&Identity> {
        if let Link::Connected(board) = &self.link { Some(board) } else { None }
    }

    pub fn is_built_in(&self) -> bool {
        self.device == SIMULATOR_ID
    }

    pub fn board_can(&self, capability: Capabilities) -> bool {
        self.board().is_some_and(|board| board.capabilities.contains(capability))
    }

    /// The simulator can be given any sensor. A board that names its own cannot.
    pub fn allows(&self, sensor: &Sensor) -> bool {
        self.is_built_in() || self.board().is_none_or(|board| may_drive(board, sensor))
    }

    pub fn verdict(&self) -> Option<Verdict> {
        (self.auto != Auto::Off).then(|| self.status.auto.unwrap_or(Verdict::Adjusting))
    }

    /// Whether frames are coming, or would be but for a pause.
    pub fn can_stream(&self) -> bool {
        self.board().is_some() && self.settings().is_some() && !self.standby && self.status.trouble.is_none()
    }

    pub fn word_state(&self) -> WordState {
        let current =
            |&(word, _): &_| self.board().is_some() && self.settings().is_some_and(|settings| settings.word() == word);
        self.status.word.filter(current).map_or(WordState::Pending, |(_, state)| state)
    }

    pub fn connect(&mut self, device: String) {
        self.sensor_confirmed &= device == self.device;
        self.device = device;
        let port: Box<dyn Port> = if self.is_built_in() {
            let sensor = Arc::clone(self.wanted.sensor().unwrap_or(self.catalog.simulated_by_default()));
            Box::new(SimPort { sensor, studio: self.studio.clone(), seed: self.seed, pace: Pace::RealTime })
        } else {
            Box::new(SerialPort { path: self.device.clone(), baud: self.baud })
        };
        (self.link, self.status, self.sent) = (Link::Connecting, Status::default(), Sent::default());
        (self.standby, self.paused) = (false, false);
        match Camera::start(
            port,
            Options { display: Some(Arc::clone(&self.wake)), replaces: self.camera.take(), log: self.log.clone() },
        ) {
            Ok(camera) => self.camera = Some(camera),
            Err(error) => self.link = Link::Failed(format!("A thread cannot be started: {error}")),
        }
    }

    /// Takes `settings`, and with them their sensor if this device allows it.
    pub fn apply(&mut self, settings: Settings) -> Result<(), StartError> {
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

    /// For a command that needs frames. Returns false if there are none to be had.
    pub fn order(&self, command: Command) -> bool {
        self.can_stream() && self.camera.as_ref().is_some_and(|camera| camera.send(command))
    }

    pub fn take_view(&self) -> Option<View> {
        self.camera.as_ref()?.take_view()
    }

    /// Takes in the camera's news, and returns whatever the user should be told.
    pub fn poll(&mut self) -> Option<Notice> {
        let camera = self.camera.as_ref()?;
        // The status is read second, so that it is no older than the events.
        let events: Vec<Event> = camera.events().try_iter().collect();
        self.status = camera.status();
        if let Wanted::Settings(settings) = &mut self.wanted
            && let Some(moved) = self.sent.moved_on(&self.status, settings)
        {
            *settings = moved;
        }
        let mut notice = None;
        for event in events {
            match event {
                Event::Connected(board) => notice = self.greet(board).or(notice),
                Event::Exposed(AutoStatus { verdict, .. }) => {
                    self.sent.exposed_once();
                    self.auto = if self.auto == Auto::Once { Auto::Off } else { self.auto };
                    notice = verdict.complaint().map(Notice::error).or(notice);
                }
                Event::BlackTrimmed(black @ 1.0..) => {
                    notice = Some(Notice::done(format!("Black is at {black:.1} counts.")))
                }
                Event::BlackTrimmed(_) => notice = Some(Notice::error("The offset cannot lift black above zero.")),
                Event::Saved(saved) => notice = Some(Notice::saved(&saved.path)),
                Event::SaveFailed(error) => notice = Some(Notice::error(error)),
                Event::Failed(error) => (self.link, self.status.rate) = (Link::Failed(error.to_string()), None),
                // The status has it for as long as it lasts.
                Event::Trouble(_) => {}
            }
        }
        notice
    }

    /// Tells the camera and the simulator of any change.
    pub fn flush(&mut self, choices: &Choices, reference: Option<&Arc<Frame>>) {
        self.studio.set(choices.studio.clone());
        let Some(camera) = &self.camera else { return };
        self.sent.show(camera, choices.look_in_use(), reference);
        let (Wanted::Settings(settings), true) = (&self.wanted, self.sensor_confirmed) else { return };
        let auto = (self.auto != Auto::Off).then(|| AutoJob { goal: choices.goal(), once: self.auto == Auto::Once });
        let calibration = choices.kept.calibration.get(&settings.sensor().id).copied();
        self.sent.flush(camera, &Orders { settings, calibration, standby: self.standby, paused: self.paused, auto });
    }

    /// Notes a device on which a board has answered, for the next run.
    pub fn note_device(&self, listed: &[Listing], last: &mut LastDevice) {
        if self.is_built_in() {
            last.simulated_sensor = self.wanted.sensor().map(|sensor| sensor.id.clone());
            // Falling back on the simulator while the board is unplugged does not forget the board.
            last.usb_serial.take_if(|serial| listed.iter().any(|device| device.usb_serial() == Some(serial)));
        } else if self.board().is_some() && !listed.is_empty() {
            let serial = listed.iter().find(|device| device.id == self.device).and_then(Listing::usb_serial);
            (last.port, last.baud) = (Some(self.device.clone()), Some(self.baud));
            last.usb_serial = serial.map(String::from);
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
    pub fn settings_for(&self, sensor: &Arc<Sensor>) -> Result<Settings, Rejected> {
        match &self.wanted {
            Wanted::Settings(settings) if settings.sensor().id == sensor.id => Ok(settings.clone()),
            Wanted::Settings(_) => Ok(Settings::defaults(sensor)),
            Wanted::OnFittedSensor(sets) => Settings::defaults(sensor).with_all(sets),
        }
    }
}
