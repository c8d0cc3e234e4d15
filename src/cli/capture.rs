//! `capture`.

use anyhow::{Context, anyhow};
use serde::Serialize;

use super::args::{Capture, SceneArgs};
use super::output::{note, print, print_json, rounded};
use super::{Usage, setup};
use crate::camera::{AutoJob, AutoStatus, Camera, Command, Event, Options, SaveJob, Saved, Wanted};
use crate::exposure::{Metering, Verdict};
use crate::files::snapshot::{Destination, Format};

use crate::link::{DEFAULT_BAUD, Pace, Port, SIMULATOR_ID, SerialPort, SimPort};
use crate::sensor::Catalog;

#[derive(Default, Serialize)]
struct Summary {
    sensor: String,
    simulated: bool,
    dropped: u64,
    skipped: u64,
    bad_packets: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    auto_exposure: Option<AutoSummary>,
    frames: Vec<FrameSummary>,
}

#[derive(Serialize)]
struct AutoSummary {
    outcome: Verdict,
    corrections: u32,
    /// With no signal at all it is infinite, which JSON has as null.
    ev: f64,
}

#[derive(Serialize)]
struct FrameSummary {
    file: String,
    sequence: u32,
    word: String,
    width: usize,
    height: usize,
    black_level: f64,
    mean: f64,
    clipped: f64,
    clipped_low: f64,
}

impl FrameSummary {
    fn new(Saved { path, frame }: &Saved) -> Self {
        let image = frame.image();
        let reading = Metering::default().read(frame);
        Self {
            file: path.display().to_string(),
            sequence: frame.stamp.sequence,
            word: frame.settings().word().to_string(),
            width: image.width(),
            height: image.height(),
            black_level: rounded(frame.levels().black, 3),
            mean: rounded(reading.mean, 6),
            clipped: rounded(reading.clipped, 6),
            clipped_low: rounded(reading.clipped_low, 6),
        }
    }
}

pub(super) fn run(arguments: &Capture, catalog: &Catalog) -> anyhow::Result<()> {
    let format = Format::of(&arguments.output).map_err(|error| Usage(error.to_string()))?;
    let wanted = setup::wanted_on(&arguments.device, &arguments.source, catalog, catalog.simulated_by_default())?;
    let camera = Camera::start(port(arguments, &wanted)?, Options::default())?;
    camera.send(Command::Save(SaveJob {
        count: arguments.frames,
        balance: arguments.white_balance,
        format,
        destination: Destination::File(arguments.output.clone()),
    }));

    let (mut summary, mut saved, mut goal) = (Summary::default(), 0, None);
    while saved < arguments.frames {
        let kept =
            || if saved == 0 { String::new() } else { format!(" {saved} of {} frames were saved.", arguments.frames) };
        match camera.events().recv().context("the link stopped unexpectedly")? {
            // After a reset, the link restores the word by itself.
            Event::Connected(_) if !summary.sensor.is_empty() => {}
            Event::Connected(board) => {
                let settings = wanted.resolve(&board, catalog)?;
                if !settings.has_picture() {
                    note("warning: power save has the ADC off, so the frames will hold no picture.");
                }
                summary.sensor = settings.sensor().id.clone();
                goal = arguments.exposure.goal(&settings)?;
                camera.send(Command::Expose(goal.map(|goal| AutoJob { goal, once: true })));
                camera.send(Command::Apply(settings));
            }
            Event::Exposed(AutoStatus { verdict, corrections, ev }) => {
                if let Some(complaint) = verdict.complaint() {
                    note(format_args!("warning: auto exposure ended at {ev:+.1} EV: {complaint}"));
                }
                summary.auto_exposure = Some(AutoSummary { outcome: verdict, corrections, ev: rounded(ev, 3) });
            }
            Event::BlackTrimmed(_) => {}
            Event::Saved(file) => {
                if let Some(why) =
                    goal.filter(|_| saved == 0).and_then(|goal| goal.limits.banding(file.frame.settings()))
                {
                    note(format_args!("warning: {why}"));
                }
                saved += 1;
                summary.simulated = file.frame.stamp.simulated;
                match arguments.format.json {
                    true => summary.frames.push(FrameSummary::new(&file)),
                    false => print(file.path.display())?,
                }
            }
            Event::SaveFailed(error) => return Err(anyhow!("{error}{}", kept())),
            Event::Trouble(trouble) => return Err(anyhow!("{}: {trouble}{}", arguments.device, kept())),
            Event::Failed(error) => return Err(anyhow!("{error}{}", kept())),
        }
    }

    let counters = camera.status().counters;
    (summary.dropped, summary.skipped, summary.bad_packets) =
        (counters.dropped, counters.skipped, counters.bad_packets);
    if counters.dropped + counters.bad_packets > 0 {
        note(format_args!(
            "warning: dropped frames: {}, bad packets: {}. Check the cable.",
            counters.dropped, counters.bad_packets
        ));
    }
    if arguments.format.json {
        return print_json(&summary);
    }
    if summary.simulated {
        note("These frames are simulated.");
    }
    Ok(())
}

fn port(Capture { device, source, .. }: &Capture, wanted: &Wanted) -> anyhow::Result<Box<dyn Port>> {
    if let Some(sensor) = wanted.sensor().filter(|_| device == SIMULATOR_ID) {
        let (studio, seed) = (setup::studio(&source.scene)?, source.scene.seed.unwrap_or_default());
        return Ok(Box::new(SimPort { sensor: sensor.clone(), studio: studio.into(), seed, pace: Pace::Unpaced }));
    }
    if source.scene != SceneArgs::default() {
        note("warning: --scene, --light, --flicker and --seed apply only to --device sim.");
    }
    Ok(Box::new(SerialPort { path: device.clone(), baud: source.baud.unwrap_or(DEFAULT_BAUD) }))
}
