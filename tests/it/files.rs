//! Presets and snapshots on disk.

use std::fs;

use proptest::prelude::*;
use sensorbench::files::raw::RawFile;
use sensorbench::files::snapshot::{self, Destination, Format};
use sensorbench::files::{picture, preset};
use sensorbench::imaging::Frame;
use sensorbench::sensor::{Cfa, Settings};

use crate::support::program::Sandbox;
use crate::support::*;

fn load(bytes: impl AsRef<[u8]>) -> Result<Settings, String> {
    let sandbox = Sandbox::new();
    preset::load(&sandbox.write("night.toml", bytes), &catalog()).map_err(|error| error.to_string())
}

fn load_raw(bytes: impl AsRef<[u8]>) -> Result<RawFile, String> {
    let sandbox = Sandbox::new();
    RawFile::load(&sandbox.write("raw.pgm", bytes), Some(Cfa::Rggb)).map_err(|error| error.to_string())
}

fn frame() -> Frame {
    hand_made(&settings("lz0p3816", "agc=6 mode=monitoring mirror_v=on"), 17, |x, y| (x * 3 + y) as u16 % 256)
}

fn saved(format: Format) -> Vec<u8> {
    let (sandbox, frame) = (Sandbox::new(), frame());
    fs::read(snapshot::save(&frame, &nominal(&frame), format, &Destination::File(sandbox.path("a"))).unwrap()).unwrap()
}

#[test]
fn a_saved_preset_is_short_and_readable() {
    let sandbox = Sandbox::new();
    preset::save(&sandbox.path("a.toml"), &settings("lz0p3820", "agc=6 offset=1.2 shutter=100H mirror_v=on")).unwrap();
    let expected = "format = 1\nsensor = \"lz0p3820\"\n\n[controls]\nagc = \"6 dB\"\noffset = \"1.201 V\"\nshutter = \"100H\"\n\
                    mirror_h = \"off\"\nmirror_v = \"on\"\nfixed_gain = \"3 dB\"\npower = \"normal\"\n";
    assert_eq!(fs::read_to_string(sandbox.path("a.toml")).unwrap(), expected);
}

#[test]
fn a_preset_restores_even_an_unusual_code_for_a_value() {
    let (sandbox, unusual) = (Sandbox::new(), settings("lz0p3816", "mode=code:3 shutter=code:1000"));
    preset::save(&sandbox.path("a.toml"), &unusual).unwrap();
    assert_eq!(preset::load(&sandbox.path("a.toml"), &catalog()).unwrap(), unusual);
}

#[test]
fn a_preset_reads_the_same_however_it_was_saved() {
    let text = "Sensor = \"LZ34B1B\"\r\n[Controls]\r\nAGC = \"6,5 DB\"\r\nshutter = \" 500 µs\"\r\nmirror_h = true\r\noffset = 1.2\r\n";
    let utf16 = |bom: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{bom}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let files = [
        text.as_bytes().to_vec(),
        text.replace(' ', "\u{a0}").into_bytes(),
        format!("\u{feff}{text}").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ];
    for file in files {
        assert_eq!(load(file), Ok(settings("lz34b1b", "agc=code:41 shutter=4H mirror_h=on offset=code:128")));
    }
}

#[test]
fn a_faulty_preset_is_refused_with_file_line_and_remedy() {
    let cases: [(&str, &[&str]); 9] = [
        ("sensor = 'lz34b1b'\n\n[controls]\nagc = '26 dB'", &["night.toml, line 4", "26 dB", "0 dB to 20 dB"]),
        ("sensor = 'lz34b1b'\n[controls]\nshuter = 5", &["line 3", "Did you mean shutter?"]),
        ("sensor = 'lz34b1b'\n[controls]\nagc = 6 dB", &["line 3", "quotes"]),
        ("sensor = 'lz34b1b'\n[controls]\nagc = 6\nAGC = 7", &["line 4", "twice"]),
        ("sensor = 'lz34b1b'\nagc = 6", &["line 2", "under [controls]"]),
        ("sensor = 'imx219'", &["line 1", "lz34b1b, lz0p3816"]),
        ("format = 2\nnovelty = 1", &["line 1", "newer", "Upgrade"]),
        ("", &["names no sensor"]),
        (&"#".repeat(1 << 20 | 1), &["1 MiB"]),
    ];
    for (text, parts) in cases {
        assert_mentions(&load(text).unwrap_err(), parts);
    }
}

#[test]
fn a_pgm_snapshot_holds_the_untouched_image_area_for_any_reader() {
    let grey = image::load_from_memory(&saved(Format::Pgm)).unwrap().into_luma8();
    assert_eq!(grey.dimensions(), (655, 247));
    assert!(grey.enumerate_pixels().all(|(x, y, pixel)| u32::from(pixel[0]) == (x * 3 + y) % 256));
}

#[test]
fn a_snapshot_carries_its_frames_settings_and_circumstances() {
    for format in Format::ALL {
        let bytes = saved(format);
        assert_eq!(&load(&bytes).unwrap(), frame().settings());
        let parts = ["time = \"2023-11-14T22:13:20.000Z\"", "simulated = true", "sequence = 7", "black_level = 17.0"];
        assert_mentions(&String::from_utf8_lossy(&bytes), &parts);
    }
    let raw = load_raw(saved(Format::Pgm)).unwrap();
    assert_eq!((raw.recipe(), raw.metadata.unwrap().pixel_aspect), (nominal(&frame()), 0.5));
}

#[test]
fn snapshots_in_a_folder_never_overwrite() {
    let (sandbox, frame) = (Sandbox::new(), frame());
    for _ in 0..3 {
        snapshot::save(&frame, &nominal(&frame), Format::Pgm, &Destination::Folder(sandbox.path("new"))).unwrap();
    }
    let names = sandbox.list("new");
    assert!(names.len() == 3 && names.iter().all(|name| name.starts_with("lz0p3816-202311")), "{names:?}");
}

#[test]
fn a_failed_save_leaves_the_old_file_and_no_litter() {
    let sandbox = Sandbox::new();
    let path = sandbox.write("a.toml", "old");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert_mentions(
        &preset::save(&path, &settings("lz34b1b", "")).unwrap_err().to_string(),
        &["a.toml", "may not write"],
    );
    assert_eq!((fs::read_to_string(&path).unwrap(), sandbox.list("")), ("old".into(), vec!["a.toml".to_owned()]));
}

#[test]
fn bare_pgm_samples_are_read_exactly_in_both_forms() {
    let binary = b"P5 # from a scope\n2 2\n4095\n\x0f\xff\x00\x01\x08\x00\x00\x0a";
    for file in [&binary[..], b"P2\r\n2 2\r\n4095\r\n4095 1\r\n2048 10"] {
        let raw = load_raw(file).unwrap();
        assert_eq!((samples(&raw.mosaic()), raw.mosaic().full_scale()), (vec![4095, 1, 2048, 10], 4095));
    }
}

#[test]
fn faulty_pictures_are_refused_with_the_cause() {
    let cases: [(&[u8], &str); 6] = [
        (b"P5\n4 4\n255\nabc", "ends after 3 of its 16 samples"),
        (b"P5\n99999 99999\n255\n", "claims 99999×99999"),
        (b"P5\n1 1\n0\n\0", "maxval"),
        (b"P5\n1 1\n100\n\xff", "above its maxval"),
        (&saved(Format::Png), "colour picture"),
        (b"hello", "Use PNG"),
    ];
    for (bytes, cause) in cases {
        assert_mentions(&load_raw(bytes).err().unwrap(), &[cause]);
    }
    let sandbox = Sandbox::new();
    assert_mentions(&picture::load(&sandbox.path("")).unwrap_err().to_string(), &["not a regular file"]);
}

#[test]
fn a_mangled_snapshot_header_is_read_or_refused_but_never_panics() {
    let good = saved(Format::Pgm);
    proptest!(seeded(200), |(place in 0usize..700, byte in prop_oneof![b'0'..=b'9', any::<u8>()])| {
        let mut bytes = good.clone();
        bytes[place] = byte;
        match load_raw(&bytes) {
            Ok(raw) => prop_assert!(raw.recipe().levels.range() >= 1.0 && raw.mosaic().width() > 0),
            Err(message) => prop_assert!(message.contains("raw.pgm: ")),
        }
        prop_assert!(load(&bytes).err().is_none_or(|message| message.contains("night.toml")));
    });
}
