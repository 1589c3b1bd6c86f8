//! A render's guide, from the decision to have one until it is frozen.

use std::{sync::Arc, time::Instant};

use evenlight_scene::Settings;

use super::{payoff, pilot::Trained, training::Training};
use crate::{guiding::Guide, scene::Scene};

/// Training ends early once it has taken this share of a time limit.
const SHARE_OF_TIME: f64 = 0.25;

#[derive(Default)]
enum State<'a> {
    #[default]
    Undecided,
    Training(Box<Training<'a>>),
    Frozen(Option<Arc<Guide>>),
}

#[derive(Default)]
pub(crate) struct Guidance<'a> {
    state: State<'a>,
    /// What deciding and training have taken in this process.
    pub seconds: f64,
    pub paths: u64,
    /// What the training paths found in each pixel, if the render is adaptive.
    pub(super) pilot: Vec<Trained>,
}

impl<'a> Guidance<'a> {
    /// Decides and trains in one go.
    pub fn trained(scene: &'a Scene, settings: &Settings) -> Self {
        let mut guidance = Self::default();
        guidance.advance(scene, settings, &|_| {}, &|| false);
        guidance
    }

    pub fn frozen(guide: Option<Arc<Guide>>) -> Self {
        Self { state: State::Frozen(guide), ..Self::default() }
    }

    /// Returns the guide, once it is frozen.
    pub fn guide(&self) -> Option<&Arc<Guide>> {
        if let State::Frozen(guide) = &self.state { guide.as_ref() } else { None }
    }

    /// Goes on until the guide is frozen or `stop` says so, and returns whether it is frozen. `progress` is given the
    /// share of the training that is done.
    pub fn advance(
        &mut self,
        scene: &'a Scene,
        settings: &Settings,
        progress: &(dyn Fn(f64) + Sync),
        stop: &(dyn Fn() -> bool + Sync),
    ) -> bool {
        let start = Instant::now();
        if let State::Undecided = self.state {
            let training = payoff::budget(scene, settings).map(|budget| Training::new(scene, settings, budget));
            self.state = training.map_or(State::Frozen(None), |training| State::Training(training.into()));
        }
        while let State::Training(training) = &mut self.state {
            let has_ended = training.run_pass(progress, stop);
            let is_late =
                settings.time_limit.is_some_and(|limit| start.elapsed().as_secs_f64() > limit * SHARE_OF_TIME);
            self.paths = training.paths() as u64;
            if has_ended && (training.is_finished() || is_late) {
                self.pilot = std::mem::take(&mut training.pilot);
                self.state = State::Frozen(Some(training.guide().into()));
            } else if !has_ended || stop() {
                break;
            }
        }
        self.seconds += start.elapsed().as_secs_f64();
        matches!(self.state, State::Frozen(_))
    }
}
