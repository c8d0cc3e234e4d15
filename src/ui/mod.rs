//! The window. Panels read the [`Bench`](bench::Bench) and queue [`Action`](action::Action)s, which
//! are applied in one place after drawing.

mod action;
mod app;
mod bench;
mod chores;
mod controls;
mod histogram;
mod meter;
mod notice;
mod picture;
mod prompt;
mod rig;
mod slider;
mod status_bar;
mod strip;
mod theme;
mod toolbar;
mod widgets;

use std::path::PathBuf;

use thiserror::Error;

pub use app::App;

use crate::camera::Wanted;
use crate::sensor::Catalog;
use crate::sim::Studio;

/// What the window starts with.
pub struct Launch {
    pub catalog: Catalog,
    /// `sim`, or a serial port.
    pub device: String,
    pub baud: u32,
    pub studio: Studio,
    pub seed: u64,
    pub wanted: Wanted,
    pub snapshots: Option<PathBuf>,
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
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("sensorbench")
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([1024.0, 700.0]);
    // Dithering would add noise to a picture whose noise is being judged.
    let options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let create: eframe::AppCreator<'_> = Box::new(|creation| Ok(Box::new(App::new(&creation.egui_ctx, launch))));
    eframe::run_native("sensorbench", options, create).map_err(|error| match error {
        eframe::Error::WinitEventLoop(_) => WindowError::NoDisplay,
        other => WindowError::Graphics(other.to_string()),
    })
}
