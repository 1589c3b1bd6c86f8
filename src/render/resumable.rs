//! A render that can be stopped, saved, continued and divided, with exactly the pixels of one that is not.
//!
//! This serves the `render` program, and is no part of the library's stable interface.

use std::{path::Path, sync::Arc, time::Instant};

use evenlight_image::{Image, Layer, Sharing};
use evenlight_io::{Error, Result};
use evenlight_samplers::Sampler;
use evenlight_scene::{Guiding, Settings};
use rayon::prelude::*;

use super::{
    adaptive,
    checkpoint::{self, Checkpoint, Resumed},
    estimate::{Estimate, Replicate, image_error},
    film::{Film, Layout},
    guidance::Guidance,
    identity::{self, Entries},
    levels::MAX_LEVEL,
    merge,
    optimal::{self, Fit},
    schedule::{Progress, Scheduler},
};
pub use super::{merge::merge, shard::Shard};
use crate::{
    filter::Splat,
    guiding::Guide,
    integrator::{Controls, Integrator},
    scene::Scene,
};

/// Layers have little noise, so they take these few samples whatever the image takes.
const LAYER_SAMPLES: u32 = 32;
/// An edge shows in the alpha of a composite, so that takes as many as the image, up to this.
const MOST_ALPHA_SAMPLES: u32 = 256;

/// Returns the name of the sampler of a checkpoint or of a shard's part, if `path` is either.
pub fn sampler_of(path: &Path) -> Option<String> {
    let of_part = || merge::open_part(path).ok().map(|(part, _)| part.metadata().to_vec());
    identity::value(&checkpoint::header(path).or_else(of_part)?, "sampler").map(str::to_owned)
}

/// One render, or one shard of one.
pub struct Job<'a> {
    scene: &'a Scene,
    sampler: &'a dyn Sampler,
    settings: &'a Settings,
    shard: Option<Shard>,
    /// This is `None` if the filter is sampled.
    splat: Option<Splat>,
    /// The film is empty for an adaptive render, which has an outcome once it has run.
    film: Film,
    outcome: Option<adaptive::Outcome>,
    guidance: Guidance<'a>,
    /// The coefficients of optimal MIS: while they are fitted, and then for use.
    fit: Option<Fit>,
    controls: Option<Controls>,
    paths_traced: u64,
}

impl<'a> Job<'a> {
    /// Plans a render. Only a `resumable` job may be saved and resumed.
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
        let splat = Splat::new(settings, sampler);
        let film = Film::new(Layout::new(part, settings, splat), replicates, resumable)?;
        Ok(Self {
            scene,
            sampler,
            settings,
            shard,
            splat,
            film,
            outcome: None,
            guidance: Guidance::default(),
            fit: None,
            controls: None,
            paths_traced: 0,
        })
    }

    /// Makes the job use this guide, or none, whatever its settings say.
    pub(crate) fn guided_by(self, guide: Option<Arc<Guide>>) -> Self {
        Self { guidance: Guidance::frozen(guide), ..self }
    }

    /// Renders until all is done or `stop` says so, and returns whether all is done. Both callbacks come often, from
    /// any thread.
    pub fn run(&mut self, progress: &(dyn Fn(Progress) + Sync), stop: &(dyn Fn() -> bool + Sync)) -> bool {
        let (before, wanted) = (self.film.paths_taken(), self.film.paths_wanted());
        let training = |share| progress(Progress { done: before, total: wanted.max(1), training: Some(share) });
        if !self.guidance.advance(self.scene, self.settings, &training, stop) {
            return false;
        }
        let (guide, start) = (self.guidance.guide().map(Arc::as_ref), Instant::now());
        if optimal::is_wanted(self.settings) && self.controls.is_none() {
            let fit = self.fit.get_or_insert_with(|| Fit::new(self.settings, self.splat, &self.film.layout.region));
            self.controls = fit.advance((self.scene, guide), self.settings, stop);
            if self.controls.is_none() {
                return false;
            }
        }
        let report = |now: Progress| progress(Progress { done: before + now.done, total: before + now.total, ..now });
        let integrator = Integrator::new(self.scene, self.sampler, self.settings)
            .guided_by(guide)
            .controlled_by(self.controls.as_ref());
        let mut scheduler = Scheduler::new(integrator, self.settings.window()[2], &report, stop);
        if self.settings.is_adaptive() {
            self.outcome = Some(adaptive::render(
                &mut scheduler,
                self.settings,
                &self.film.layout,
                (self.guidance.seconds + start.elapsed().as_secs_f64(), &self.guidance.pilot),
            ));
        } else {
            scheduler.expect(wanted - before);
            self.film.advance(&scheduler);
        }
        self.paths_traced += scheduler.paths_done();
        self.is_complete()
    }

    /// Writes the sums so far to a checkpoint, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<()> {
        self.checkpoint().save(&self.film, self.guidance.guide().map(Arc::as_ref), path)
    }

    /// Takes up the sums in the checkpoint `path`, if it exists, and checks that it can be replaced. Returns any note
    /// on them for the user.
    pub fn resume(&mut self, path: &Path) -> Result<Option<String>> {
        let mut notes = Vec::new();
        if self.splat.is_some() && checkpoint::samples_filter(path) {
            let layout = Layout::new(self.film.layout.region.shard, self.settings, None);
            (self.splat, self.film) = (None, Film::new(layout, self.film.replicates.clone(), true)?);
            notes
                .push("the checkpoint samples the pixel filter, so this render goes on as with --sample-filter".into());
        }
        let Resumed { guide, note } = self.checkpoint().resume(&mut self.film, path)?;
        notes.extend(note);
        // One that was saved while its guide was trained holds nothing, and the training starts again.
        if guide.is_some() || self.film.paths_taken() > 0 {
            let (contrary, kind) = if guide.is_some() { (Guiding::Off, "guided") } else { (Guiding::On, "unguided") };
            notes.extend(
                (self.settings.guiding == contrary).then(|| format!("the checkpoint is {kind}, so this render is too")),
            );
            self.guidance = Guidance::frozen(guide.map(Arc::new));
        }
        Ok((!notes.is_empty()).then(|| notes.join("; ")))
    }

    fn checkpoint(&self) -> Checkpoint<'a> {
        Checkpoint {
            identity: self.identity(),
            sampler: self.sampler,
            settings: self.settings,
            grain: Integrator::grain(self.sampler),
        }
    }

    /// Returns whether `path` holds the finished shard number `index` of the render that this job is a shard of.
    pub fn has_part(&self, path: &Path, index: u32) -> bool {
        let mut expected = self.identity();
        expected.retain(|(key, _)| key != "shard");
        expected.push(self.layer_names());
        let wanted = Shard { index, ..self.film.layout.region.shard };
        merge::open_part(path)
            .is_ok_and(|(part, shard)| shard == wanted && identity::difference(part.metadata(), &expected).is_none())
    }

    fn is_complete(&self) -> bool {
        match &self.outcome {
            Some(outcome) => outcome.error.is_some(),
            None => !self.settings.is_adaptive() && self.film.paths_taken() == self.film.paths_wanted(),
        }
    }

    /// Returns the share of the samples that are taken, which is above 0 once a checkpoint is resumed.
    pub fn share_done(&self) -> f64 {
        self.film.paths_taken() as f64 / self.film.paths_wanted().max(1) as f64
    }

    /// Returns any warning that the sampler is not at its best with this render's sample counts.
    pub fn caveat(&self) -> Option<String> {
        self.film.replicates.iter().find_map(|replicate| self.sampler.caveat(replicate.count))
    }

    /// Returns the number of paths that this process has traced.
    pub fn paths_traced(&self) -> u64 {
        self.paths_traced
    }

    /// Returns the seconds and the paths that this process has spent on deciding about a guide and on training it.
    pub fn training(&self) -> (f64, u64) {
        (self.guidance.seconds, self.guidance.paths)
    }

    /// Returns the image so far, or a shard's pixels packed into rows. Only a finished one has errors and layers.
    pub fn image(&self) -> Image {
        self.image_unless(&|| false)
    }

    /// Returns the same, but leaves the layers unfinished once `stop` says so.
    pub(super) fn image_unless(&self, stop: &(dyn Fn() -> bool + Sync)) -> Image {
        let (complete, pixels) = (self.is_complete(), self.film.layout.region.pixels);
        let estimate =
            |at: usize| self.outcome.as_ref().map_or_else(|| self.film.moments(at).estimate(), |it| it.estimates[at]);
        let width = pixels.min(self.settings.size()[0]);
        let (height, black) = (pixels.div_ceil(width), [0.0; 3]);
        let (mut means, mut errors) = (vec![black; width * height], Vec::new());
        if complete && self.settings.replicates > 1 {
            errors = vec![black; width * height];
            let both = means[..pixels].par_iter_mut().zip(&mut errors).with_min_len(1024).enumerate();
            both.for_each(|(at, (mean, error))| Estimate { mean: *mean, error: *error } = estimate(at));
        } else {
            means[..pixels].par_iter_mut().with_min_len(1024).enumerate().for_each(|(at, it)| *it = estimate(at).mean);
        }
        let mut image = Image::new(width as u32, height as u32, means);
        if !errors.is_empty() {
            image = image.with_standard_errors(errors);
        }
        for layer in self.layers().filter(|_| complete) {
            let mut values = self.trace_layer(layer, stop);
            values.resize(width * height, black);
            image.add_layer(layer, values);
        }
        let metadata = self.metadata(&image, complete);
        image.with_metadata(metadata)
    }

    /// Returns each wanted layer once, in a fixed order.
    fn layers(&self) -> impl Iterator<Item = Layer> {
        [Layer::Albedo, Layer::Normal, Layer::Depth, Layer::Alpha]
            .into_iter()
            .filter(|layer| self.settings.layers.contains(layer))
    }

    fn layer_names(&self) -> (String, String) {
        ("layers".into(), Vec::from_iter(self.layers().map(|layer| layer.to_string())).join(" "))
    }

    fn trace_layer(&self, layer: Layer, stop: &(dyn Fn() -> bool + Sync)) -> Vec<[f32; 3]> {
        let integrator = Integrator::new(self.scene, &evenlight_samplers::Sobol, self.settings).of_layer(layer);
        let region = &self.film.layout.region;
        let (scheduler, mut values) =
            (Scheduler::new(integrator, self.settings.window()[2], &|_| {}, stop), vec![[0.0; 3]; region.pixels]);
        let most = if layer == Layer::Alpha { MOST_ALPHA_SAMPLES } else { LAYER_SAMPLES };
        let replicate = Replicate { seed: self.settings.seed, count: self.settings.spp.clamp(LAYER_SAMPLES, most) };
        scheduler.trace_means(replicate, |at| region.place(at), &mut values);
        values
    }

    fn identity(&self) -> Entries {
        let (mut entries, count) =
            (identity::of(self.scene, self.sampler, self.settings), self.film.replicates[0].count);
        entries.push(("spp".into(), self.settings.spp.to_string()));
        entries.push(("samples".into(), identity::sample_print(self.sampler, count, count)));
        let region = &self.film.layout.region;
        entries.push(("shard".into(), region.shard.to_string()));
        entries.push(("splat".into(), self.splat.is_some().to_string()));
        entries.extend(region.block_side.map(|side| ("block".into(), side.to_string())));
        entries
    }

    fn metadata(&self, image: &Image, complete: bool) -> Entries {
        let settings = self.settings;
        let paths = if settings.is_adaptive() { self.paths_traced } else { self.film.paths_taken() };
        let mut entries =
            vec![("version".into(), env!("CARGO_PKG_VERSION").into()), ("simd".into(), settings.simd.to_string())];
        entries.extend(self.guidance.guide().map(|guide| ("guide".into(), guide.name())));
        entries.extend((!complete).then(|| ("complete".into(), "false".into())));
        entries.extend(
            self.splat
                .iter()
                .flat_map(|splat| Sharing { radius: splat.taps() - 1, correlation: splat.gain() }.entries()),
        );
        if self.shard.is_some() {
            entries.extend(
                self.identity().into_iter().chain([self.layer_names(), ("checksum".into(), merge::checksum(image))]),
            );
            return entries;
        }
        let error = self.outcome.as_ref().map_or_else(|| image_error(image), |outcome| outcome.error);
        let spp = Some(paths as f64 / self.film.layout.sources() as f64);
        let numbers = [
            ("spp", spp),
            ("error", error),
            ("error_uncertainty", error.and(self.outcome.as_ref()).map(|outcome| outcome.uncertainty)),
            ("target_error", settings.target_error),
            ("time", settings.time_limit),
        ];
        entries.extend(numbers.into_iter().filter_map(|(key, number)| Some((key.to_owned(), number?.to_string()))));
        entries.extend(identity::estimator(self.sampler, settings));
        entries.push(("splat".into(), self.splat.is_some().to_string()));
        entries
    }
}
