use std::sync::mpsc;
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::{NodeT, Queryable, by};
use egui_kittest::{Harness, Node};
use sensorbench::camera::Wanted;
use sensorbench::sim::{Scene, Studio};
use sensorbench::ui::{App, Launch};

use crate::support::boards::lit;
use crate::support::program::Sandbox;
use crate::support::*;

pub struct Window {
    pub harness: Harness<'static, App>,
    pub sandbox: Sandbox,
    repaints: mpsc::Receiver<()>,
}

impl Window {
    /// On the flat scene, once the first word is in effect.
    pub fn live(id: &str, sets: &str) -> Self {
        Self::live_on(id, sets, lit(Scene::Flat, 1.0))
    }

    pub fn live_on(id: &str, sets: &str, studio: Studio) -> Self {
        let mut window = Self::open("sim", Wanted::Settings(settings(id, sets)), studio);
        window.settle();
        window
    }

    pub fn open(device: &str, wanted: Wanted, studio: Studio) -> Self {
        let (sandbox, (wake, repaints)) = (Sandbox::new(), mpsc::sync_channel(1));
        let snapshots = Some(sandbox.path("shots"));
        let launch =
            Launch { catalog: catalog(), device: device.into(), baud: 921_600, studio, seed: 1, wanted, snapshots };
        let builder = Harness::builder().with_size([1024.0, 700.0]).with_step_dt(1.0 / 60.0).with_max_steps(1000);
        let harness = builder.build_eframe(|creation| {
            creation.egui_ctx.set_request_repaint_callback(move |_| wake.try_send(()).unwrap_or_default());
            App::new(&creation.egui_ctx, launch)
        });
        Self { harness, sandbox, repaints }
    }

    /// Repaints whenever the window asks to, until `done`.
    #[track_caller]
    pub fn until(&mut self, what: &str, done: impl Fn(&Self) -> bool) {
        let limit = Instant::now() + Duration::from_secs(30);
        self.harness.step();
        while !done(self) {
            let woken = limit
                .checked_duration_since(Instant::now())
                .is_some_and(|left| self.repaints.recv_timeout(left).is_ok());
            assert!(woken, "waited in vain for {what}, seeing {:?}", self.texts());
            self.harness.step();
        }
    }

    pub fn texts(&self) -> Vec<String> {
        self.harness.query_all_by_role(Role::Label).filter_map(|label| label.value()).collect()
    }

    pub fn shows(&self, part: &str) -> bool {
        self.texts().iter().any(|text| text.contains(part))
    }

    #[track_caller]
    pub fn until_shown(&mut self, part: &str) {
        self.until(part, |window| window.shows(part));
    }

    /// Waits for the word to be in effect, and for the readings to be of a frame with it.
    #[track_caller]
    pub fn settle(&mut self) {
        self.until_shown("in effect");
    }

    /// The control with this label, not the text that labels it.
    #[track_caller]
    pub fn control<'a>(&'a self, label: &'a str) -> Node<'a> {
        self.harness.get(by().label(label).predicate(|node| node.role() != Role::Label))
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.control(label).click();
        self.harness.run_steps(3);
    }

    #[track_caller]
    pub fn choose(&mut self, list: &str, entry: &str) {
        self.click(list);
        self.click(entry);
    }

    pub fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(2);
    }

    /// Replaces a field's text, and presses `finish`.
    #[track_caller]
    pub fn type_in(&mut self, label: &str, text: &str, finish: Key) {
        self.control(label).focus();
        self.harness.step();
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.control(label).type_text(text);
        self.press(finish);
    }

    /// Drags between two places in a control, given as fractions of its size.
    #[track_caller]
    pub fn drag(&mut self, label: &str, from: [f32; 2], to: [f32; 2]) {
        let rect = self.control(label).rect();
        self.harness.hover_at(rect.lerp_inside(from));
        self.harness.drag_at(rect.lerp_inside(from));
        self.harness.hover_at(rect.lerp_inside(from).lerp(rect.lerp_inside(to), 0.5));
        self.harness.hover_at(rect.lerp_inside(to));
        self.harness.drop_at(rect.lerp_inside(to));
        self.harness.run_steps(2);
    }

    #[track_caller]
    pub fn value(&self, label: &str) -> String {
        self.control(label).value().unwrap()
    }

    /// The number in the text after the label `name`.
    #[track_caller]
    pub fn figure(&self, name: &str) -> f64 {
        let texts = self.texts();
        let text = &texts[texts.iter().position(|text| text == name).unwrap() + 1];
        text.split([' ', ',']).next().unwrap().parse().unwrap_or_else(|_| panic!("{name} is {text}"))
    }

    /// These bits of the register strip.
    pub fn bits(&self, range: std::ops::RangeInclusive<u8>) -> String {
        let high =
            |bit| self.control(&format!("D{bit}")).accesskit_node().toggled() == Some(egui::accesskit::Toggled::True);
        range.map(|bit| if high(bit) { '1' } else { '0' }).collect()
    }
}
