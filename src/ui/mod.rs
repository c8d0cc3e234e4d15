//! The window. Panels read the [`Bench`](state::Bench) and fill in [`Asks`](action::Asks), which are
//! applied in one place after drawing.

mod action;
mod app;
mod controls;
mod help;
mod keys;
mod log;
mod measure;
mod notice;
mod prompt;
mod readings;
mod stage;
mod state;
mod status_bar;
mod strip;
mod theme;
mod toolbar;
mod widgets;

use std::path::PathBuf;

use thiserror::Error;

pub use app::App;
pub use state::Recalled;

use crate::camera::Wanted;
use crate::sensor::Catalog;
use crate::sim::{Flaw, Studio};

const LEAST_SIZE: [u16; 2] = [1024, 700];

/// What the window starts with.
pub struct Launch {
    pub catalog: Catalog,
    /// `sim`, or a serial port.
    pub device: String,
    pub baud: u32,
    pub studio: Studio,
    pub seed: u64,
    pub throttle: Option<u32>,
    pub flaws: Vec<Flaw>,
    pub wanted: Wanted,
    pub snapshots: Option<PathBuf>,
    pub recalled: Recalled,
}

#[derive(Debug, Error)]
pub enum WindowError {
    #[error(
        "the window cannot open, because there is no display to connect to. Run this on a desktop, or with `ssh -X`; \
         check DISPLAY or WAYLAND_DISPLAY. Without a display, use `sensorbench capture`."
    )]
    NoDisplay,
    #[error(
        "the window cannot open ({0}). It needs OpenGL 2 or later: on Debian, install libgl1, libegl1 and libgl1-mesa-dri."
    )]
    Graphics(String),
}

/// Opens the window, and returns when it is closed.
pub fn run(launch: Launch) -> Result<(), WindowError> {
    let kept = &launch.recalled.preferences.window;
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("sensorbench")
        .with_inner_size([0, 1].map(|axis| f32::from(kept.size[axis].clamp(LEAST_SIZE[axis], 8192))))
        .with_maximized(kept.maximised)
        .with_min_inner_size(LEAST_SIZE.map(f32::from));
    // Dithering would add noise to a picture whose noise is being judged.
    let options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let create: eframe::AppCreator<'_> = Box::new(|creation| Ok(Box::new(App::new(&creation.egui_ctx, launch))));
    eframe::run_native("sensorbench", options, create).map_err(|error| match error {
        eframe::Error::WinitEventLoop(_) => WindowError::NoDisplay,
        other => WindowError::Graphics(other.to_string()),
    })
}
