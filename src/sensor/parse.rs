//! Reads a sensor description from TOML, and checks all that the rest of the program relies on.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;
use thiserror::Error;
use toml::Spanned;

use super::description::{Interface, Output, Pixels};
use super::law::{Curve, PastFrame};
use super::{Adc, Assignment, Colour, Control, Law, Layout, Mode, Role, Sensor, Settings, Simulation, Starter, Word};

const FORMAT: u32 = 1;
const MAX_SIDE: u16 = 8192;
const MAX_FIELD_BITS: usize = 16;

#[derive(Clone, Debug, Error)]
#[error("line {line}: {problem}")]
pub struct DescriptionError {
    pub line: usize,
    pub problem: String,
}

/// The number, from 1, of the line that holds byte `offset` of `text`.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A problem, and where in the text it is.
struct Fault(Range<usize>, String);

fn require<T>(place: &Spanned<T>, holds: bool, problem: impl Into<String>) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault(place.span(), problem.into())) }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: Spanned<u32>,
    id: Spanned<String>,
    maker: String,
    name: String,
    summary: String,
    pixels: Spanned<Pixels>,
    adc: Spanned<Adc>,
    interface: Spanned<Interface>,
    colour: Option<Spanned<Colour>>,
    output: Spanned<Output>,
    #[serde(default)]
    simulation: Simulation,
    mode: Spanned<Vec<Spanned<Mode>>>,
    control: Vec<Spanned<ControlEntry>>,
    #[serde(default)]
    starter: Vec<StarterEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StarterEntry {
    name: String,
    #[serde(default)]
    about: String,
    controls: Spanned<BTreeMap<String, String>>,
}

impl StarterEntry {
    fn build(self, defaults: &Settings) -> Result<Starter, Fault> {
        let sets: Vec<_> = self.controls.get_ref().iter().map(|(name, value)| Assignment::new(name, value)).collect();
        let settings =
            defaults.with_all(&sets).map_err(|rejected| Fault(self.controls.span(), rejected.to_string()))?;
        Ok(Starter { name: self.name, about: self.about, word: settings.word() })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ControlEntry {
    name: Spanned<String>,
    label: String,
    short_label: Option<String>,
    #[serde(default)]
    about: String,
    bits: Spanned<String>,
    #[serde(default)]
    unit: String,
    linear: Option<Spanned<Linear>>,
    table: Option<Spanned<Vec<(u32, f64)>>>,
    lines: Option<Lines>,
    choices: Option<Spanned<Vec<String>>>,
    default: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Linear {
    from: f64,
    to: f64,
    last_code: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Lines {
    past_frame: PastFrame,
}

impl Sensor {
    pub fn from_toml(text: &str) -> Result<Arc<Self>, DescriptionError> {
        toml::from_str::<File>(text)
            .map_err(|error| Fault(error.span().unwrap_or_default(), error.message().to_owned()))
            .and_then(File::into_sensor)
            .map_err(|Fault(span, problem)| DescriptionError { line: line_at(text, span.start), problem })
    }
}

fn is_identifier(text: &str) -> bool {
    (1..=32).contains(&text.len()) && text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
}

impl File {
    fn into_sensor(self) -> Result<Arc<Sensor>, Fault> {
        self.check_facts()?;
        let word_bits = self.interface.get_ref().word_bits;
        let blank_word = Word::new(0, word_bits).filter(|_| word_bits > 0);
        let blank_word = blank_word.ok_or_else(|| Fault(self.interface.span(), "word_bits must be 1 to 128".into()))?;

        let mut controls: Vec<Control> = Vec::new();
        for entry in &self.control {
            let control = self.build_control(entry, &controls)?;
            controls.push(control);
        }
        let modes: Vec<Mode> = self.mode.into_inner().into_iter().map(Spanned::into_inner).collect();
        // Any allowed word will do as the base that the defaults are applied to.
        let base = controls.iter().fold(blank_word, |word, control| control.put(first_code(control, &modes[0]), word));

        let mut sensor = Arc::new(Sensor {
            id: self.id.into_inner(),
            maker: self.maker,
            name: self.name,
            summary: self.summary,
            pixels: self.pixels.into_inner(),
            adc: self.adc.into_inner(),
            interface: self.interface.into_inner(),
            colour: self.colour.map(Spanned::into_inner).unwrap_or_default(),
            output: self.output.into_inner(),
            simulation: self.simulation,
            starters: Vec::new(),
            modes,
            controls,
            default_word: base,
        });
        let entries = || self.control.iter().map(Spanned::get_ref);
        let defaults: Vec<_> =
            entries().map(|entry| Assignment::new(entry.name.get_ref(), entry.default.get_ref())).collect();
        let defaults = Settings::defaults(&sensor)
            .with_all(&defaults)
            .map_err(|rejected| Fault(self.control[rejected.index].get_ref().default.span(), rejected.to_string()))?;
        let starters = self.starter.into_iter().map(|entry| entry.build(&defaults)).collect::<Result<_, _>>()?;
        let whole = Arc::make_mut(&mut sensor);
        (whole.default_word, whole.starters) = (defaults.word(), starters);
        Ok(sensor)
    }

    fn check_facts(&self) -> Result<(), Fault> {
        require(&self.format, *self.format.get_ref() == FORMAT, format!("this program reads format {FORMAT}"))?;
        require(&self.id, is_identifier(self.id.get_ref()), "the id must be 1 to 32 of a-z, 0-9 and _")?;

        let pixels = self.pixels.get_ref();
        let sized = [pixels.width, pixels.height].iter().all(|side| (2..=MAX_SIDE).contains(side));
        require(&self.pixels, sized, format!("width and height must be 2 to {MAX_SIDE}"))?;
        require(
            &self.pixels,
            pixels.pitch_um.iter().all(|um| (0.1..=1000.0).contains(um)),
            "pitch_um must be 0.1 to 1000",
        )?;

        let Adc { bits, references_v: [low, high] } = *self.adc.get_ref();
        require(&self.adc, (8..=16).contains(&bits), "bits must be 8 to 16")?;
        require(&self.adc, (0.001..=100.0).contains(&(high - low)), "references_v must rise, by 1 mV to 100 V")?;
        require(
            &self.interface,
            (1..=8).contains(&self.interface.get_ref().delay_frames),
            "delay_frames must be 1 to 8",
        )?;
        if let Some(colour) = &self.colour {
            require(colour, colour.get_ref().is_usable(), "the gains must be 0.01 to 100, and the matrix invertible")?;
        }
        let Output { standard_mv, saturation_mv } = *self.output.get_ref();
        let ordered = 0.0 < standard_mv && standard_mv < saturation_mv && saturation_mv <= 1e5;
        require(&self.output, ordered, "standard_mv must be above 0 and below saturation_mv")?;

        require(&self.mode, !self.mode.get_ref().is_empty(), "there must be a [[mode]]")?;
        self.mode.get_ref().iter().try_for_each(|mode| check_mode(mode, pixels))
    }

    fn build_control(&self, place: &Spanned<ControlEntry>, earlier: &[Control]) -> Result<Control, Fault> {
        let entry = place.get_ref();
        let name = entry.name.get_ref();
        require(&entry.name, is_identifier(name), "a name must be 1 to 32 of a-z, 0-9 and _")?;
        require(&entry.name, earlier.iter().all(|other| other.name != *name), format!("{name} is described twice"))?;

        let bits = parse_bits(entry.bits.get_ref()).ok_or_else(|| {
            let form = "list 1 to 16 different bits from the most significant, such as \"0-6\", \"6-0\" or \"37, 31\"";
            Fault(entry.bits.span(), form.into())
        })?;
        let word_bits = self.interface.get_ref().word_bits;
        for &bit in &bits {
            require(&entry.bits, bit < word_bits, format!("D{bit} is outside the word of {word_bits} bits"))?;
            if let Some(owner) = earlier.iter().find(|other| other.bits.contains(&bit)) {
                return Err(Fault(entry.bits.span(), format!("D{bit} already belongs to {}", owner.name)));
            }
        }

        let law = build_law(place, (1 << bits.len()) - 1)?;
        let control = Control {
            name: name.clone(),
            label: entry.label.clone(),
            short_label: entry.short_label.as_ref().unwrap_or(&entry.label).clone(),
            about: entry.about.clone(),
            role: Role::of(name),
            law,
            bits,
        };
        self.check_role(place, &control)?;
        Ok(control)
    }

    /// A control whose name the program acts on must be of the kind that the name promises.
    fn check_role(&self, place: &Spanned<ControlEntry>, control: &Control) -> Result<(), Fault> {
        let mut modes = self.mode.get_ref().iter().map(Spanned::get_ref);
        let in_unit = |unit: &str| matches!(&control.law, Law::Curve(curve) if curve.unit == unit);
        let (holds, needs) = match (control.role, &control.law) {
            (Role::Shutter, Law::Lines(_)) => {
                (modes.all(|mode| u32::from(mode.frame_lines) <= control.max_code() + 1), "enough bits for every line")
            }
            (Role::Shutter, _) => (false, "the lines law"),
            (_, Law::Lines(_)) => (false, "another law: lines is for the shutter"),
            (Role::Agc | Role::FixedGain, _) => (in_unit("dB"), "a linear or table law with unit = \"dB\""),
            (Role::Offset, _) => (in_unit("V"), "a linear or table law with unit = \"V\""),
            (Role::MirrorH | Role::MirrorV, law) => (law.is_switch(), "the choices \"off\" and \"on\""),
            (Role::Mode, law) => {
                let described = |name: &String| modes.clone().any(|mode| mode.name == *name);
                (matches!(law, Law::Choices(names) if names.iter().all(described)), "choices that each name a [[mode]]")
            }
            (Role::AdcPhase | Role::Power | Role::Other, _) => return Ok(()),
        };
        require(place, holds, format!("{} needs {needs}", control.name))
    }
}

/// A code that is allowed in every mode.
fn first_code(control: &Control, mode: &Mode) -> u32 {
    control.law.steps(mode).into_iter().min().unwrap_or_default()
}

fn check_mode(place: &Spanned<Mode>, pixels: &Pixels) -> Result<(), Fault> {
    let mode = place.get_ref();
    require(place, mode.row_pair_step > 0, "row_pair_step must be at least 1")?;
    require(place, (1e-4..=60.0).contains(&mode.frame_seconds()), "a frame must take 0.1 ms to 60 s")?;
    require(place, mode.quiet_lines[0] <= mode.quiet_lines[1], "quiet_lines must be the first and then the last")?;
    let layout = Layout::new(pixels, mode, false, false);
    let fits = usize::from(mode.first_pixel[0]) + layout.width <= usize::from(mode.line_clocks)
        && usize::from(mode.first_pixel[1]) + layout.height <= usize::from(mode.frame_lines);
    let problem =
        format!("{}×{} pixels from first_pixel do not fit in line_clocks and frame_lines", layout.width, layout.height);
    require(place, fits, problem)
}

fn parse_bits(text: &str) -> Option<Vec<u8>> {
    let mut bits = Vec::new();
    for run in text.split(',') {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        let (first, last): (u8, u8) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
        for step in 0..=first.abs_diff(last) {
            let bit = if first <= last { first + step } else { first - step };
            if bits.contains(&bit) || bits.len() == MAX_FIELD_BITS {
                return None;
            }
            bits.push(bit);
        }
    }
    Some(bits)
}

fn build_law(place: &Spanned<ControlEntry>, max_code: u32) -> Result<Law, Fault> {
    let entry = place.get_ref();
    let curve = |span: Range<usize>, rows: Vec<(u32, f64)>| {
        if rows.iter().any(|&(code, _)| code > max_code) {
            return Err(Fault(span, format!("the bits hold no code above {max_code}")));
        }
        let problem = "there must be two or more rows, with codes that rise and values that all rise or all fall";
        Curve::new(rows, entry.unit.clone()).map(Law::Curve).ok_or_else(|| Fault(span, problem.into()))
    };
    match (&entry.linear, &entry.table, &entry.lines, &entry.choices) {
        (Some(linear), None, None, None) => {
            let Linear { from, to, last_code } = *linear.get_ref();
            curve(linear.span(), vec![(0, from), (last_code.unwrap_or(max_code), to)])
        }
        (None, Some(table), None, None) => curve(table.span(), table.get_ref().clone()),
        (None, None, Some(lines), None) => Ok(Law::Lines(lines.past_frame)),
        (None, None, None, Some(choices)) => {
            let names = choices.get_ref();
            let most = (max_code as usize + 1).min(256);
            require(choices, (1..=most).contains(&names.len()), format!("there must be 1 to {most} choices"))?;
            require(
                choices,
                names.iter().all(|name| is_identifier(name)),
                "a choice must be 1 to 32 of a-z, 0-9 and _",
            )?;
            Ok(Law::Choices(names.clone()))
        }
        _ => Err(Fault(place.span(), "a control needs exactly one of linear, table, lines and choices".into())),
    }
}
