use egui::Key;
use sensorbench::camera::Wanted;
use sensorbench::sim::Studio;

use super::driver::Window;

#[test]
fn the_sensor_picker_refits_the_simulator() {
    let mut window = Window::live("lz0p3816", "");
    assert!(window.shows("Simulated"));
    window.choose("Sensor", "Sharp LZ0P3820");
    window.until_shown("367 × 291");
    assert_eq!(window.bits(13..=20), "01000100");
}

#[test]
fn a_missing_port_is_explained_and_the_simulator_is_one_click_away() {
    let mut window = Window::open("/no/such/port", Wanted::OnFittedSensor(Vec::new()), Studio::default());
    window.until_shown("there is no such port");
    assert!(!window.shows("Simulated"));
    window.press(Key::S);
    assert!(window.shows("no live picture"));
    window.click("Use the simulator");
    window.settle();
}

#[cfg(unix)]
#[test]
fn a_typed_port_connects_takes_the_boards_sensor_and_reports_its_loss() {
    let mut window = Window::live("lz0p3816", "");
    let (board, port) = window.sandbox.simulate("--sensor lz0p3820");
    window.choose("Device", "Other port…");
    window.type_in("Path", &port, Key::Enter);
    window.until_shown("367 × 291");
    assert!(window.value("Sensor") == "LZ0P3820" && window.shows("Simulated"));

    // Opening the same port again has to wait for our own hold on it to end.
    window.choose("Baud rate", "115200");
    window.settle();
    drop(board);
    window.until_shown("disconnected");
}
