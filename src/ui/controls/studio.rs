//! What the built-in simulator looks at.

use egui::{ComboBox, Ui, WidgetInfo};

use crate::sensor::trim_number;
use crate::sim::{Flaw, Lighting, Scene};
use crate::ui::action::{Action, Asks};
use crate::ui::prompt::Purpose;
use crate::ui::state::Rig;
use crate::ui::theme::Palette;
use crate::ui::widgets::{LIST_WIDTH, Track, mains_choice, row, typed_row};

/// The slider runs this many stops each way from 1, in thirds. More can be typed.
const STOPS: usize = 10;

const THROTTLES: [(Option<u32>, &str); 4] = [
    (None, "Unlimited"),
    (Some(10_000_000), "Full-speed USB"),
    (Some(921_600), "921,600 baud"),
    (Some(115_200), "115,200 baud"),
];

pub fn show(ui: &mut Ui, Rig { throttle, flaws, .. }: &Rig, asks: &mut Asks) {
    let throttle = *throttle;
    row(ui, "Fault", "Plant one in the part, to see Measure find it", |ui| {
        let options = || [(None, "None")].into_iter().chain(Flaw::ALL.map(|(flaw, _, name)| (Some(flaw), name)));
        let planted = options().find(|(flaw, _)| flaw.as_ref() == flaws.first()).map_or("", |(_, name)| name);
        let entries = |ui: &mut Ui| {
            for (flaw, name) in options() {
                if ui.selectable_label(name == planted, name).clicked() {
                    asks.push(Action::Flaw(flaw));
                }
            }
        };
        ComboBox::from_id_salt("flaw").width(LIST_WIDTH).selected_text(planted).show_ui(ui, entries).response
    });
    row(ui, "Scene", "What is in front of the lens", |ui| {
        let name = asks.choices.studio.scene.name().to_owned();
        let list = ComboBox::from_id_salt("scene").width(LIST_WIDTH).truncate().selected_text(name);
        let entries = |ui: &mut Ui| {
            for scene in Scene::BUILT_IN {
                ui.selectable_value(&mut asks.choices.studio.scene, scene.clone(), scene.name());
            }
            if ui.selectable_label(false, "A picture…").clicked() {
                asks.push(Action::Ask(Purpose::Scene));
            }
        };
        ui.allocate_ui([LIST_WIDTH, 22.0].into(), |ui| list.show_ui(ui, entries).response).inner
    });

    let level = asks.choices.studio.lighting.level;
    let about = "At 1, the flat scene gives the sensor's standard output with a full-frame shutter";
    let decimals = if level > 0.0 { (2.0 - level.log10().floor()).clamp(0.0, 8.0) } else { 0.0 };
    match typed_row(ui, "Light level", &trim_number(level, decimals as usize), about)
        .as_deref()
        .map(Lighting::parse_level)
    {
        Some(Ok(level)) => asks.choices.studio.lighting.level = level,
        Some(Err(error)) => asks.complain(error),
        None => {}
    }
    let track = Track { positions: 6 * STOPS + 1, logarithmic: false };
    let position = ((3.0 * (level.log2() + STOPS as f64)).round() as usize).min(6 * STOPS);
    let response = track.show(ui, position, Palette::of(ui).weak).on_hover_text("The light level, in thirds of a stop");
    response.widget_info(|| WidgetInfo::slider(true, level, "Light"));
    if let Some(moved) = track.moved_to(ui, &response, position) {
        asks.choices.studio.lighting.level = (moved as f64 / 3.0 - STOPS as f64).exp2();
    }
    mains_choice(
        ui,
        "Flicker",
        "Run the light from the mains, so that it flickers",
        &mut asks.choices.studio.lighting.flicker,
    );
    row(ui, "Link speed", "Hold the simulated board back, as a slow link would", |ui| {
        let known = THROTTLES.iter().find(|(baud, _)| *baud == throttle).map(|(_, name)| (*name).to_owned());
        let list = ComboBox::from_id_salt("throttle")
            .width(LIST_WIDTH)
            .selected_text(known.unwrap_or(format!("{} baud", throttle.unwrap_or(0))));
        let entries = |ui: &mut Ui| {
            for (baud, name) in THROTTLES {
                if ui.selectable_label(baud == throttle, name).clicked() {
                    asks.push(Action::Throttle(baud));
                }
            }
        };
        list.show_ui(ui, entries).response
    });
}
