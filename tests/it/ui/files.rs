use egui::Key;
use sensorbench::files::preset;

use super::driver::Window;
use crate::support::*;

fn answer(window: &mut Window, entry: &str, name: &str) {
    let path = window.sandbox.path(name);
    window.choose("Presets", entry);
    window.type_in("Path", path.to_str().unwrap(), Key::Enter);
}

#[test]
fn one_key_saves_a_frame_exposed_with_the_word_just_set() {
    let mut window = Window::live("lz0p3816", "");
    window.choose("Snapshot options", "PGM: the untouched samples");
    window.type_in("Shutter value", "100H", Key::Enter);
    window.press(Key::S);
    window.until_shown("Saved");

    let path = window.sandbox.path("shots").join(&window.sandbox.list("shots")[0]);
    assert_eq!(preset::load(&path, &catalog()).unwrap(), settings("lz0p3816", "shutter=100H"));
    // 100 of 525 lines of the standard 150 mV, at 3 dB and 255 counts to the volt, above a black of 15.3.
    let grey = image::open(path).unwrap().into_luma8();
    assert_near(mean((0..20).map(|step| grey.get_pixel(307 + 2 * step, 246)[0])), 15.3 + 10.3, 1.0);
}

#[test]
fn typing_an_s_in_a_field_takes_no_snapshot() {
    let mut window = Window::live("lz0p3816", "");
    window.type_in("Shutter value", "10m", Key::S);
    window.press(Key::Escape);
    window.click("Snapshot");
    window.until_shown("Saved");
    let Window { harness, sandbox, .. } = window;
    drop(harness);
    assert_eq!(sandbox.list("shots").len(), 1);
}

#[test]
fn a_preset_is_saved_and_loaded_and_replaced_only_with_consent() {
    let mut window = Window::live("lz0p3816", "agc=6");
    let stored = |window: &Window| preset::load(&window.sandbox.path("night.toml"), &catalog()).unwrap();
    answer(&mut window, "Save…", "night");
    window.until_shown("Saved");

    window.choose("Presets", "Restore defaults");
    assert_eq!(window.value("AGC value"), "0.00 dB");
    answer(&mut window, "Load…", "night.toml");
    window.until_shown("Loaded");
    assert_eq!(window.value("AGC value"), "6.00 dB");

    window.click("D29");
    answer(&mut window, "Save…", "night.toml");
    window.until_shown("Replace the file?");
    assert_eq!(stored(&window), settings("lz0p3816", "agc=6"));
    window.harness.run_steps(2);
    window.click("Replace");
    window.until_shown("Saved");
    assert_eq!(stored(&window), settings("lz0p3816", "agc=6 mirror_h=on"));
}

#[test]
fn a_faulty_preset_is_reported_and_changes_nothing() {
    let mut window = Window::live("lz0p3816", "agc=6");
    window.sandbox.write("bad.toml", "sensor = 'lz0p3816'\n[controls]\nagc = 1\noffset = 9");
    answer(&mut window, "Load…", "bad.toml");
    window.until_shown("bad.toml, line 4");
    assert_eq!(window.value("AGC value"), "6.00 dB");
}
