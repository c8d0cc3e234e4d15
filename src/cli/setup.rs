//! From the flags that commands share to a device, a scene and settings.

use std::sync::Arc;

use super::Usage;
use super::args::{SceneArgs, SettingsArgs, Source, Window};
use crate::camera::Wanted;
use crate::files::{picture, preset};
use crate::link::SIMULATOR_ID;
use crate::sensor::{Catalog, Settings};
use crate::sim::{Lighting, Scene, Studio};
use crate::ui::Launch;

pub(super) fn wanted(arguments: &SettingsArgs, catalog: &Catalog) -> anyhow::Result<Wanted> {
    let sensor = arguments.sensor.as_ref().map(|id| catalog.find(id)).transpose()?;
    let base = match (&arguments.preset, sensor) {
        (Some(path), sensor) => {
            let preset = preset::load(path, catalog)?;
            if let Some(sensor) = sensor.filter(|sensor| sensor.id != preset.sensor().id) {
                let (path, theirs, ours) = (path.display(), &preset.sensor().id, &sensor.id);
                anyhow::bail!(
                    "{path}: this preset is for {theirs}, not {ours}. Use one for {ours}, or leave out --sensor."
                );
            }
            preset
        }
        (None, Some(sensor)) => Settings::defaults(sensor),
        (None, None) => return Ok(Wanted::OnFittedSensor(arguments.sets.clone())),
    };
    Ok(Wanted::Settings(base.with_all(&arguments.sets)?))
}

/// For commands with no board to ask.
pub(super) fn settings(arguments: &SettingsArgs, catalog: &Catalog) -> anyhow::Result<Settings> {
    match wanted(arguments, catalog)? {
        Wanted::Settings(settings) => Ok(settings),
        Wanted::OnFittedSensor(_) => {
            Err(Usage("no sensor is named. Add --sensor; `sensorbench sensors` lists them.".into()).into())
        }
    }
}

/// The simulator's sensor is known beforehand, so mistakes in its settings are found at once.
pub(super) fn wanted_on(device: &str, source: &Source, catalog: &Catalog) -> anyhow::Result<Wanted> {
    match wanted(&source.settings, catalog)? {
        Wanted::OnFittedSensor(sets) if device == SIMULATOR_ID => {
            Ok(Wanted::Settings(Settings::defaults(catalog.simulated_by_default()).with_all(&sets)?))
        }
        wanted => Ok(wanted),
    }
}

pub(super) fn studio(arguments: &SceneArgs) -> anyhow::Result<Studio> {
    let scene = match &arguments.scene {
        None => Scene::default(),
        Some(path) => {
            match Scene::BUILT_IN.into_iter().find(|scene| path.as_os_str().eq_ignore_ascii_case(scene.name())) {
                Some(scene) => scene,
                None if path.extension().is_none() && !path.exists() => {
                    let remedy = "Use chart, flat, dark, pattern, or the path of a picture.";
                    return Err(Usage(format!("there is no scene named {path:?}. {remedy}")).into());
                }
                None => Scene::Picture {
                    name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                    pixels: Arc::new(picture::load(path)?),
                },
            }
        }
    };
    Ok(Studio { scene, lighting: Lighting { level: arguments.light.unwrap_or(1.0), flicker: arguments.flicker } })
}

pub(super) fn launch(Window { device, snapshots, source }: Window, catalog: Catalog) -> anyhow::Result<Launch> {
    let device = device.unwrap_or_else(|| SIMULATOR_ID.into());
    Ok(Launch {
        wanted: wanted_on(&device, &source, &catalog)?,
        studio: studio(&source.scene)?,
        seed: source.scene.seed.unwrap_or_default(),
        baud: source.baud,
        device,
        snapshots,
        catalog,
    })
}
