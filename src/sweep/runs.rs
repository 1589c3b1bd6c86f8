//! The raw results of one curve.

use evenlight_image::Image;
use evenlight_samplers::Sampler;
use evenlight_scene::{Heuristic, Settings, Strategy};

use super::{Curve, Point, Subject, Sweep, derived_seed, spectrum::Spectrum};

/// A way to sample direct light. Without a heuristic of its own it takes the subject's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Estimator {
    pub strategy: Strategy,
    pub heuristic: Option<Heuristic>,
}

/// For each sample count, a value from each run.
#[derive(Clone)]
pub(super) struct Readings {
    pub errors: Vec<Vec<f64>>,
    pub times: Vec<Vec<f64>>,
    /// The sum over the runs at the pictured count.
    pub spectrum: Spectrum,
}

pub(super) struct Runs<'a> {
    pub sampler: &'a dyn Sampler,
    pub estimator: Estimator,
    pub readings: Readings,
    pub pictured: Option<Image>,
}

impl<'a> Runs<'a> {
    pub fn new(sampler: &'a dyn Sampler, estimator: Estimator, sweep: &Sweep) -> Self {
        let empty = vec![Vec::new(); sweep.spp.len()];
        let readings = Readings { errors: empty.clone(), times: empty, spectrum: Spectrum::default() };
        Self { sampler, estimator, readings, pictured: None }
    }

    /// The heuristics of one sampler share their seeds, so that they are compared on the same paths.
    pub fn settings(&self, subject: &Subject, spp: u32, run: u32) -> Settings {
        let Estimator { strategy, heuristic } = self.estimator;
        let seed = derived_seed(subject, &format!("{} {strategy} {spp} {run}", self.sampler.name()));
        let mut settings = subject.settings.clone();
        (settings.spp, settings.seed, settings.strategy, settings.replicates) = (spp, seed, strategy, 1);
        settings.heuristic = heuristic.unwrap_or(settings.heuristic);
        settings
    }

    pub fn curve(&self, sweep: &Sweep, subject: &Subject) -> Curve {
        let Readings { errors, times, spectrum } = &self.readings;
        let point = |(index, &spp): (usize, _)| Point::new(spp, &errors[index], times[index].clone());
        Curve {
            scene: subject.name.clone(),
            sampler: self.sampler.name().to_owned(),
            strategy: self.estimator.strategy,
            heuristic: self.estimator.heuristic.unwrap_or(subject.settings.heuristic),
            points: sweep.spp.iter().enumerate().map(point).collect(),
            gain_at_equal_samples: None,
            gain_at_equal_time: None,
            low_frequency_power: spectrum.low_frequency_power(),
        }
    }
}
