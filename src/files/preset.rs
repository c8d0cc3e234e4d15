//! Presets: a sensor and its controls, as TOML that a person can read and type.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use toml_edit::{Document, Item, Key, TableLike, Value};

use super::input::{Input, Kind};
use super::{FileError, Problem, atomic, pgm, png, text};
use crate::sensor::{Assignment, Catalog, Settings, line_at};

const FORMAT: i64 = 1;

/// Reads a preset, or the settings in a snapshot. Controls that it leaves out take their defaults.
pub fn load(path: &Path, catalog: &Catalog) -> Result<Settings, FileError> {
    let (text, embedded) = read_text(path).map_err(|problem| problem.at(path))?;
    parse(&text, catalog).map_err(|Fault(span, problem)| {
        problem.at_line(path, span.filter(|_| !embedded).map(|span| line_at(&text, span.start)))
    })
}

pub fn save(path: &Path, settings: &Settings) -> Result<(), FileError> {
    atomic::replace(path, to_toml(settings).as_bytes())
}

/// Ids and choices are plain identifiers, and a unit's quotes are escaped, so this is always valid TOML.
pub(super) fn to_toml(settings: &Settings) -> String {
    let mut text = format!("format = {FORMAT}\nsensor = \"{}\"\n\n[controls]\n", settings.sensor().id);
    for control in settings.sensor().controls() {
        let _ = writeln!(text, "{} = {}", control.name, Value::from(settings.exact_text(control)));
    }
    text
}

/// The preset's text, and whether it came from inside a snapshot.
fn read_text(path: &Path) -> Result<(String, bool), Problem> {
    let mut input = Input::open(path)?;
    let embedded = match input.kind {
        Kind::Pgm => pgm::Header::read(&mut input.reader)?.metadata,
        Kind::Png => png::read_metadata(&mut input.reader)?,
        Kind::Other => return Ok((text::read(input)?, false)),
    };
    Ok((embedded.ok_or(Problem::NoSettings)?, true))
}

/// A problem, and where in the text it is.
struct Fault(Option<Range<usize>>, Problem);

fn complaint(span: Option<Range<usize>>, text: impl Into<String>) -> Fault {
    Fault(span, Problem::Preset(text.into()))
}

pub(super) fn check_format(format: i64) -> Result<(), Problem> {
    match format {
        FORMAT => Ok(()),
        ..FORMAT => Err(Problem::Preset(format!("the format must be the number {FORMAT}."))),
        newer => Err(Problem::Newer(newer)),
    }
}

fn entries(table: &dyn TableLike) -> impl Iterator<Item = (&Key, &Item)> {
    table.iter().filter_map(|(name, _)| table.get_key_value(name))
}

fn parse(text: &str, catalog: &Catalog) -> Result<Settings, Fault> {
    let document = Document::parse(text).map_err(|error| {
        let remedy = "Write each setting once, as name = \"value\" with plain quotes, such as agc = \"6 dB\".";
        complaint(error.span(), format!("this is not valid TOML ({}). {remedy}", error.message().trim()))
    })?;
    let top = || entries(document.as_table());
    let find = |name: &str| {
        let mut found = top().filter(|(key, _)| key.get().trim().eq_ignore_ascii_case(name));
        match (found.next(), found.next()) {
            (_, Some((again, _))) => Err(complaint(again.span(), format!("{name} is given twice. Keep one."))),
            (first, None) => Ok(first),
        }
    };

    // The format comes first: a newer one may have keys that mean nothing here.
    if let Some((key, format)) = find("format")? {
        let number = scalar(format).and_then(|text| text.trim().parse().ok()).unwrap_or(0);
        check_format(number).map_err(|problem| Fault(key.span(), problem))?;
    }
    let known =
        |key: &Key| ["format", "sensor", "controls", "frame"].contains(&key.get().trim().to_lowercase().as_str());
    if let Some((key, _)) = top().find(|(key, _)| !known(key)) {
        let remedy = "A preset has format and sensor, and then its settings under [controls].";
        return Err(complaint(key.span(), format!("{:.40?} does not belong here. {remedy}", key.get())));
    }

    let no_sensor = || complaint(None, "it names no sensor. Put a line such as sensor = \"lz34b1b\" at the top.");
    let (key, id) = find("sensor")?.ok_or_else(no_sensor)?;
    let sensor = catalog.find(&scalar(id).ok_or_else(no_sensor)?).map_err(|error| Fault(key.span(), error.into()))?;

    let (mut assignments, mut spans) = (Vec::new(), Vec::new());
    if let Some((key, controls)) = find("controls")? {
        let not_a_table =
            || complaint(key.span(), "write [controls] on a line of its own, with the settings below it.");
        for (key, item) in entries(controls.as_table_like().ok_or_else(not_a_table)?) {
            let not_one = || complaint(key.span(), format!("{:?} needs a single value, such as \"6 dB\".", key.get()));
            assignments.push(Assignment::new(key.get(), &scalar(item).ok_or_else(not_one)?));
            spans.push(key.span());
        }
    }
    Settings::defaults(sensor)
        .with_all(&assignments)
        .map_err(|rejected| Fault(spans[rejected.index].clone(), rejected.error.into()))
}

fn scalar(item: &Item) -> Option<String> {
    match item.as_value()? {
        Value::String(text) => Some(text.value().clone()),
        Value::Integer(number) => Some(number.value().to_string()),
        Value::Float(number) => Some(number.value().to_string()),
        Value::Boolean(level) => Some(level.value().to_string()),
        Value::Datetime(_) | Value::Array(_) | Value::InlineTable(_) => None,
    }
}
