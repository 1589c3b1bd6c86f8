//! A render that can be stopped, saved, continued and divided, with exactly the pixels of one that is not.
//!
//! This serves the `render` program, and is no part of the library's stable interface.

mod checkpoint;
mod identity;
mod merge;
mod shard;
mod sums;

pub use merge::merge;
use rayon::prelude::*;
pub use shard::Shard;

use self::{identity::Entries, sums::Sums};
use crate::{
    Error, Image, Layer, Progress, Result, Sampler, Scene, Settings,
    integrator::{ARRAY, Integrator},
    render::{MAX_LEVEL, Moments, Replicate, Tracer, adaptive, image_error},
};

/// Layers have little noise, so they take these few samples whatever the image takes.
const LAYER_SAMPLES: u32 = 32;

/// One render, or one shard of one.
pub struct Job<'a> {
    scene: &'a Scene,
    sampler: &'a dyn Sampler,
    settings: &'a Settings,
    shard: Option<Shard>,
    /// Empty for an adaptive render, which has an outcome once it has run.
    sums: Sums,
    outcome: Option<adaptive::Outcome>,
    paths_traced: u64,
}

impl<'a> Job<'a> {
    /// Only a `resumable` job may be saved and resumed.
    pub fn new(
        scene: &'a Scene,
        sampler: &'a dyn Sampler,
        settings: &'a Settings,
        shard: Option<Shard>,
        resumable: bool,
    ) -> Result<Self> {
        settings.validate()?;
        let (part, adaptive) = (shard.unwrap_or(Shard::WHOLE), settings.is_adaptive());
        if adaptive && (resumable || shard.is_some()) {
            return Err(Error::new(
                "adaptive sampling plans over the whole image at once, so it takes no shards and no checkpoint",
            ));
        }
        if adaptive && sampler.check_count(1 << MAX_LEVEL).is_err() {
            return Err(Error::new(format!("{} cannot sample adaptively, which may take any count", sampler.name())));
        }
        if part.count as usize > settings.pixels() {
            return Err(Error::new(format!("{} pixels cannot be split into {} shards", settings.pixels(), part.count)));
        }
        let replicates =
            if adaptive { Vec::new() } else { Replicate::split(settings.seed, settings.spp, settings.replicates) };
        replicates.iter().try_for_each(|replicate| sampler.check_count(replicate.count)).map_err(Error::new)?;
        let sums = Sums::new(part, part.len(settings.pixels()), replicates, resumable);
        let sums =
            sums.ok_or_else(|| Error::new("there is not enough memory for the sums of so many pixels and replicates"))?;
        Ok(Self { scene, sampler, settings, shard, sums, outcome: None, paths_traced: 0 })
    }

    /// Renders until all is done, which it tells, or until `stop` says so. Both callbacks come often, from any thread.
    pub fn run(&mut self, progress: &(dyn Fn(Progress) + Sync), stop: &(dyn Fn() -> bool + Sync)) -> bool {
        let (before, wanted) = (self.sums.paths_taken(), self.sums.paths_wanted());
        let report = |now: Progress| progress(Progress { done: before + now.done, total: before + now.total });
        let mut tracer =
            Tracer::new(Integrator::new(self.scene, self.sampler, self.settings), self.settings.width, &report, stop);
        if self.settings.is_adaptive() {
            self.outcome = Some(adaptive::render(&mut tracer, self.settings));
        } else {
            tracer.expect(wanted - before);
            self.sums.advance(&tracer, self.grain());
        }
        self.paths_traced += tracer.paths_done();
        self.is_complete()
    }

    /// How many of a pixel's samples depend on each other, and so must be traced at once.
    fn grain(&self) -> u32 {
        if self.sampler.array_rule().is_some() { ARRAY } else { 1 }
    }

    fn is_complete(&self) -> bool {
        match &self.outcome {
            Some(outcome) => outcome.error.is_some(),
            None => self.sums.paths_taken() == self.sums.paths_wanted(),
        }
    }

    /// By this process.
    pub fn paths_traced(&self) -> u64 {
        self.paths_traced
    }

    /// The image so far, or a shard's pixels packed into rows. Only a finished one has errors and layers.
    pub fn image(&self) -> Image {
        let (complete, pixels) = (self.is_complete(), self.sums.pixels);
        let estimate =
            |at: usize| self.outcome.as_ref().map_or_else(|| self.sums.moments(at).estimate(), |it| it.estimates[at]);
        let width = pixels.min(self.settings.width as usize);
        let (height, black) = (pixels.div_ceil(width), [0.0; 3]);
        let plane = |value: &(dyn Fn(usize) -> [f32; 3] + Sync)| -> Vec<[f32; 3]> {
            (0..width * height)
                .into_par_iter()
                .with_min_len(4096)
                .map(|at| if at < pixels { value(at) } else { black })
                .collect()
        };
        let mut image = Image::new(width as u32, height as u32, plane(&|at| estimate(at).mean));
        if complete && self.settings.replicates > 1 {
            image = image.with_standard_errors(plane(&|at| estimate(at).error));
        }
        for layer in self.layers().filter(|_| complete) {
            let mut values = self.trace_layer(layer);
            values.resize(width * height, black);
            image.add_layer(layer, values);
        }
        let metadata = self.metadata(&image, complete);
        image.with_metadata(metadata)
    }

    /// Each once, in a fixed order.
    fn layers(&self) -> impl Iterator<Item = Layer> {
        [Layer::Albedo, Layer::Normal, Layer::Depth].into_iter().filter(|layer| self.settings.layers.contains(layer))
    }

    fn layer_names(&self) -> (String, String) {
        ("layers".into(), Vec::from_iter(self.layers().map(|layer| layer.to_string())).join(" "))
    }

    fn trace_layer(&self, layer: Layer) -> Vec<[f32; 3]> {
        let mut integrator = Integrator::new(self.scene, &evenlight_samplers::Sobol, self.settings);
        integrator.layer = Some(layer);
        let (tracer, mut values) =
            (Tracer::new(integrator, self.settings.width, &|_| {}, &|| false), vec![[0.0; 3]; self.sums.pixels]);
        let replicates = Replicate::split(self.settings.seed, LAYER_SAMPLES, 1);
        tracer.trace(&replicates, |at| self.sums.shard.place(at), Moments::mean, &mut values);
        values
    }

    fn identity(&self) -> Entries {
        let (mut entries, count) =
            (identity::of(self.scene, self.sampler, self.settings), self.sums.replicates[0].count);
        entries.push(("spp".into(), self.settings.spp.to_string()));
        entries.push(("samples".into(), identity::sample_print(self.sampler, count, count)));
        entries.push(("shard".into(), self.sums.shard.to_string()));
        entries
    }

    fn metadata(&self, image: &Image, complete: bool) -> Entries {
        let settings = self.settings;
        let paths = if settings.is_adaptive() { self.paths_traced } else { self.sums.paths_taken() };
        let mut entries =
            vec![("version".into(), env!("CARGO_PKG_VERSION").into()), ("simd".into(), settings.simd.to_string())];
        entries.extend((!complete).then(|| ("complete".into(), "false".into())));
        if self.shard.is_some() {
            entries.extend(
                self.identity().into_iter().chain([self.layer_names(), ("checksum".into(), merge::checksum(image))]),
            );
            return entries;
        }
        let error = self.outcome.as_ref().map_or_else(|| image_error(image), |outcome| outcome.error);
        let spp = Some(paths as f64 / self.sums.pixels as f64);
        let numbers =
            [("spp", spp), ("error", error), ("target_error", settings.target_error), ("time", settings.time_limit)];
        entries.extend(numbers.into_iter().filter_map(|(key, number)| Some((key.to_owned(), number?.to_string()))));
        entries.extend(identity::estimator(self.sampler, settings));
        entries
    }
}
