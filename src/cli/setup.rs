//! From the flags that commands share to a device, a scene and settings.

use std::sync::Arc;

use super::Usage;
use super::args::{SceneArgs, SettingsArgs, Source, Window};
use crate::camera::Wanted;
use crate::files::preferences::Preferences;
use crate::files::preset;
use crate::link::{DEFAULT_BAUD, SIMULATOR_ID, list_devices, port_with_usb_serial};
use crate::sensor::{Catalog, Sensor, Settings};
use crate::sim::{Lighting, Scene, Studio};
use crate::ui::{Launch, Recalled};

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

/// The simulator's sensor is known beforehand, so mistakes in its settings are found at once. Unless
/// the flags name one, it is `simulated`.
pub(super) fn wanted_on(
    device: &str,
    source: &Source,
    catalog: &Catalog,
    simulated: &Arc<Sensor>,
) -> anyhow::Result<Wanted> {
    match wanted(&source.settings, catalog)? {
        Wanted::OnFittedSensor(sets) if device == SIMULATOR_ID => {
            Ok(Wanted::Settings(Settings::defaults(simulated).with_all(&sets)?))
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
                None => Scene::load(path)?,
            }
        }
    };
    Ok(Studio { scene, lighting: Lighting { level: arguments.light.unwrap_or(1.0), flicker: arguments.flicker } })
}

pub(super) fn launch(Window { device, snapshots, source }: Window, catalog: Catalog) -> anyhow::Result<Launch> {
    let recalled = Recalled::from(Preferences::usual_path());
    let last = &recalled.preferences.device;
    // Flags for the simulator say which device is meant.
    let serial = last.usb_serial.as_ref().filter(|_| device.is_none() && source.scene == SceneArgs::default());
    let returned = serial.and_then(|serial| port_with_usb_serial(&list_devices(), serial));
    let last_baud = last.baud.filter(|_| device.is_none() || device == last.port);
    let device = device.or(returned).unwrap_or_else(|| SIMULATOR_ID.into());
    let simulated = last.simulated_sensor.as_ref().and_then(|id| catalog.find(id).ok());
    Ok(Launch {
        wanted: wanted_on(&device, &source, &catalog, simulated.unwrap_or(catalog.simulated_by_default()))?,
        studio: studio(&source.scene)?,
        seed: source.scene.seed.unwrap_or_default(),
        baud: source.baud.or(last_baud).unwrap_or(DEFAULT_BAUD),
        device,
        snapshots,
        catalog,
        recalled,
    })
}
