//! Text files, in whatever encoding an editor saved them.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Problem;
use super::input::Input;

const MAX_BYTES: u64 = 1 << 20;

/// The file's text, with `\n` for every line end.
pub(super) fn read(input: Input) -> Result<String, Problem> {
    if input.len > MAX_BYTES {
        return Err(Problem::TooLarge("1 MiB"));
    }
    let mut bytes = Vec::new();
    input.reader.take(MAX_BYTES).read_to_end(&mut bytes).map_err(Problem::Read)?;
    // A byte-order mark overrides the guess.
    let text = guess_encoding(&bytes).decode(&bytes).0;
    if text.contains('\0') {
        return Err(Problem::NoSettings);
    }
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    // Text pasted from a web page or a word processor has no-break spaces that look like plain ones.
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{a0}', '\u{202f}'], " "))
}

/// The only signs outside ASCII that mean anything in a value are µ and °, and the Windows code pages
/// for Latin, Greek and Cyrillic agree on those. So one code page can stand for them all.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
