//! Slow work, such as a disk or a file dialog, done away from the window's thread.

use crossbeam_channel::{Receiver, Sender, bounded};

use super::action::Action;
use super::notice::Notice;

pub(super) struct Chores {
    context: egui::Context,
    report: Sender<Action>,
    reports: Receiver<Action>,
}

impl Chores {
    pub(super) fn new(context: &egui::Context) -> Self {
        let (report, reports) = bounded(64);
        Self { context: context.clone(), report, reports }
    }

    /// Runs `chore` on a thread of its own. The action that it returns comes out of [`Self::finished`].
    pub(super) fn start(&self, chore: impl FnOnce() -> Option<Action> + Send + 'static) {
        let (context, report) = (self.context.clone(), self.report.clone());
        let started = std::thread::Builder::new().name("chore".into()).spawn(move || {
            drop(chore().map(|action| report.send(action)));
            context.request_repaint();
        });
        if let Err(error) = started {
            drop(self.report.try_send(Action::Notify(Notice::error(format!("a thread cannot be started: {error}")))));
        }
    }

    pub(super) fn finished(&self) -> Option<Action> {
        self.reports.try_recv().ok()
    }
}
