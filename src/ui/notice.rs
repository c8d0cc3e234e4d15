//! A message at the foot of the picture. News fades; an error stays until it is dealt with.

use std::fmt::Display;
use std::time::{Duration, Instant};

use egui::{Align2, Area, Frame, Id, Label, Order, Rect, Stroke, TextStyle, Ui, vec2};

use super::action::Action;
use super::theme::Palette;

const NEWS_LASTS: Duration = Duration::from_secs(6);

pub(super) struct Notice {
    text: String,
    pub(super) is_error: bool,
    since: Instant,
}

impl Notice {
    pub(super) fn done(text: String) -> Self {
        Self { text, is_error: false, since: Instant::now() }
    }

    pub(super) fn error(error: impl Display) -> Self {
        Self { text: sentence(&error.to_string()), is_error: true, since: Instant::now() }
    }
}

/// Errors are worded to follow "error:". Those that open with a name or a path keep its case.
pub(super) fn sentence(text: &str) -> String {
    let opens_with_a_word = ["the ", "there ", "every ", "a "].iter().any(|word| text.starts_with(word));
    if opens_with_a_word { text[..1].to_uppercase() + &text[1..] } else { text.to_owned() }
}

pub(super) fn show(ui: &Ui, notice: &Notice, stage: Rect, actions: &mut Vec<Action>) {
    if !notice.is_error {
        match NEWS_LASTS.checked_sub(notice.since.elapsed()) {
            Some(left) => ui.request_repaint_after(left),
            None => actions.push(Action::Dismiss),
        }
    }
    let palette = Palette::of(ui);
    let colour = if notice.is_error { palette.bad } else { palette.good };
    let text = ui.painter().layout(
        notice.text.clone(),
        TextStyle::Body.resolve(ui.style()),
        palette.text,
        stage.width() - 150.0,
    );
    let area = Area::new(Id::unique("notice")).order(Order::Middle).pivot(Align2::CENTER_BOTTOM);
    area.fixed_pos(stage.center_bottom() - vec2(0.0, 18.0)).show(ui.ctx(), |ui| {
        Frame::popup(ui.style()).stroke(Stroke::new(1.0, colour)).inner_margin(10).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.add(Label::new(text).selectable(true));
                if notice.is_error && ui.button("Dismiss").clicked() {
                    actions.push(Action::Dismiss);
                }
            });
        });
    });
}
