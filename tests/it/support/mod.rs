use std::sync::Arc;

use sensorbench::sensor::{Assignment, Catalog, Rejected, Sensor, Settings};

pub fn catalog() -> Catalog {
    Catalog::built_in().unwrap()
}

pub fn sensor(id: &str) -> Arc<Sensor> {
    catalog().find(id).unwrap().clone()
}

/// `sets` is like `agc=6 shutter=1/100`.
pub fn try_settings(id: &str, sets: &str) -> Result<Settings, Rejected> {
    let assignments: Vec<Assignment> = sets.split_whitespace().map(|set| set.parse().unwrap()).collect();
    Settings::defaults(&sensor(id)).with_all(&assignments)
}

pub fn settings(id: &str, sets: &str) -> Settings {
    try_settings(id, sets).unwrap()
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}
