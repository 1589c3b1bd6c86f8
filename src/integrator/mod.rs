//! The path tracer: a batch of paths goes through one stage after another, in lanes. Each stage has a file.
//!
//! `camera` starts the paths. Then each bounce runs `hit`, `escape`, `params`, `nee`, `shadow` and `scatter`.
//! Where a ray may pass a surface or meet a medium, `collide` comes before `hit` and `cross` after it, round after
//! round.

mod aov;
mod array;
mod batch;
mod camera;
mod collide;
mod control;
mod cross;
mod escape;
mod group;
mod hit;
mod mis;
mod mixing;
mod nee;
mod params;
mod passage;
mod radiance;
mod scatter;
mod shading;
mod shadow;
mod slots;
mod steer;
mod train;
mod wavefront;

use std::ops::Range;

use evenlight_image::Layer;
use evenlight_samplers::Sampler;
use evenlight_scene::Settings;
use evenlight_simd::{BATCH, Queue, Simd, field, with_simd};

pub(crate) use self::{array::ARRAY, control::Controls, radiance::Traced, wavefront::Wavefront};
use self::{
    batch::Batch,
    group::Group,
    mis::Mis,
    slots::Slots,
    steer::{Steering, Survey},
};
use crate::{
    bsdf::{Bsdf, BsdfKind, with_bsdf},
    camera::Camera,
    filter::Splat,
    guiding::Guide,
    light::LightSampler,
    material::Class,
    scene::Scene,
    warp::Sample4,
};

/// The most surfaces that one segment passes. Only a ray that rounding has trapped gets so far.
const MOST_CROSSINGS: u32 = 1 << 16;
/// A `path_id` has room to count this many crossings. No path gets so deep.
const MOST_COUNTED: u32 = 1 << 20;

/// The stretch of the paths from one vertex to the next.
#[derive(Clone, Copy)]
struct Segment {
    /// Its number, which counts from 1.
    depth: u32,
    /// Whether it ends in vertices. Otherwise it only looks for light, and leaves the vertices as they were.
    go_on: bool,
    /// Whether the rays are those that have crossed a surface, in `Wavefront::onward`.
    has_crossed: bool,
}

/// Everything that is the same for all the paths of a render.
#[derive(Clone, Copy)]
pub(crate) struct Integrator<'a> {
    scene: &'a Scene,
    pub sampler: &'a dyn Sampler,
    pub settings: &'a Settings,
    lights: LightSampler<'a>,
    camera: Camera,
    slots: Slots,
    /// Whether the scene has no triangles, no textures and no rare kinds. Stages that are compiled without the code
    /// for those keep their values in registers.
    plain: bool,
    /// Whether a ray may pass a surface, meet a blend or be inside something.
    crosses: bool,
    /// The most segments in a path, if each crossing counts as one.
    depth_with_crossings: Option<u32>,
    /// The randomisation, and its number of samples in each pixel.
    seed: u64,
    count: u32,
    /// This is set while arrays are traced.
    dealer: Option<array::Dealer>,
    /// If this is set, samples are drawn in its cells. Otherwise the filter of their pixel is sampled.
    splat: Option<Splat>,
    /// The layer to collect in place of radiance.
    layer: Option<Layer>,
    guide: Option<&'a Guide>,
    controls: Option<&'a Controls>,
}

impl<'a> Integrator<'a> {
    pub fn new(scene: &'a Scene, sampler: &'a dyn Sampler, settings: &'a Settings) -> Self {
        let camera = Camera::new(&scene.camera, settings.width, settings.height);
        let crosses =
            scene.materials.has_choices() || scene.crossings.needs_nests || scene.corrections.hides_lamps(settings);
        let counts = crosses && scene.conventions.crossings_count;
        Self {
            scene,
            sampler,
            settings,
            lights: LightSampler::new(&scene.lighting, &scene.geometry, settings, None),
            camera,
            slots: Slots::new(settings, scene.media.scatters),
            seed: settings.seed,
            count: settings.spp,
            dealer: None,
            splat: None,
            layer: None,
            guide: None,
            controls: None,
            plain: scene.geometry.is_plain() && !scene.materials.varies && scene.lighting.plain && !crosses,
            crosses,
            depth_with_crossings: counts.then(|| settings.max_depth.unwrap_or(u32::MAX).min(MOST_COUNTED)),
        }
    }

    /// Returns the integrator that collects a layer in place of radiance.
    pub fn of_layer(self, layer: Layer) -> Self {
        Self { layer: Some(layer), depth_with_crossings: None, ..self }
    }

    pub fn guided_by(self, guide: Option<&'a Guide>) -> Self {
        Self {
            guide,
            lights: LightSampler::new(&self.scene.lighting, &self.scene.geometry, self.settings, guide),
            ..self
        }
    }

    pub fn controlled_by(self, controls: Option<&'a Controls>) -> Self {
        Self { controls, ..self }
    }

    /// Returns the controls of the vertex at the end of segment number `depth`.
    fn controls_at(&self, depth: u32) -> Option<&'a Controls> {
        self.controls.filter(|_| depth == 1)
    }

    /// Returns whether the vertices at that depth can take the faster form of their stages.
    fn is_basic_at(&self, depth: u32) -> bool {
        self.is_basic() && self.guide.is_none() && self.controls_at(depth).is_none()
    }

    /// Returns whether no ray crosses anything and no normal is mended. Stages have a faster form for that.
    fn is_basic(&self) -> bool {
        !self.crosses && !self.scene.materials.mends_normals
    }

    /// Returns whether camera rays see the environment and the sun.
    fn shows_sky(&self) -> bool {
        !self.settings.hide_environment && !self.settings.hide_emitters
    }

    /// Returns whether thin glass and media dim a ray. The layers of surfaces stop at the first, and ignore the second.
    fn sees_through_panes(&self) -> bool {
        matches!(self.layer, None | Some(Layer::Alpha))
    }

    fn scatters_in_media(&self, segment: Segment) -> bool {
        self.scene.media.scatters && segment.go_on && self.layer.is_none()
    }

    /// Returns the seed of the random numbers that do not come from the sampler.
    fn hash_seed(&self) -> u32 {
        (self.seed ^ self.seed >> 32) as u32
    }

    pub fn randomised(&self, seed: u64, count: u32, splat: Option<Splat>) -> Self {
        Self { seed, count, splat, ..*self }
    }

    /// Returns how many of a pixel's samples depend on each other, and so must be traced at once.
    pub fn grain(sampler: &dyn Sampler) -> u32 {
        if sampler.array_rule().is_some() { ARRAY } else { 1 }
    }

    pub fn wavefront(&self) -> Wavefront {
        Wavefront {
            groups: self.groups(),
            spares: if self.guide.is_some() { self.groups() } else { Vec::new() },
            ..Wavefront::default()
        }
    }

    fn groups(&self) -> Vec<Group> {
        // A layer shows black surfaces too.
        let classes = self.scene.materials.classes.iter().copied().chain(self.layer.map(|_| Class::BLACK));
        classes.map(|class| Group::new(class, self.scene)).collect()
    }

    /// Traces the samples `indices` of each pixel, and gives them to `sink` in order. They do not depend on how pixels
    /// and samples are divided among calls, provided that no array is divided.
    pub fn trace_samples(
        &self,
        wave: &mut Wavefront,
        pixels: &[u32],
        indices: Range<u32>,
        sink: &mut dyn FnMut(Traced),
    ) {
        if let Some(rule) = self.sampler.array_rule() {
            return self.trace_in_arrays(rule, wave, pixels, indices, sink);
        }
        let paths = pixels.len() as u64 * indices.len() as u64;
        for first in (0..paths).step_by(BATCH) {
            let batch = Batch { pixels, indices: indices.clone(), paths: first..paths.min(first + BATCH as u64) };
            with_simd!(self.settings.simd, simd => self.trace(simd, wave, &batch));
            wave.radiance.hand_over(&batch, 0, sink);
        }
    }

    fn trace<S: Simd>(&self, simd: S, wave: &mut Wavefront, batch: &Batch) {
        if let Some(layer) = self.layer {
            camera::generate(simd, self, wave, batch);
            if layer != Layer::Alpha {
                self.extend(simd, wave, 1, true);
                return aov::collect(simd, layer, wave);
            }
            wave.radiance.reset(1.0);
            if !(self.scene.lighting.has_environment() && self.shows_sky()) {
                self.extend(simd, wave, 1, false);
            }
            return;
        }
        self.launch(simd, wave, batch);
        for depth in 1..self.max_depth() {
            if !group::has_vertices(&wave.groups) {
                break;
            }
            self.bounce(simd, wave, depth);
        }
    }

    /// Traces a path from each pixel, and counts the vertices at the first three depths. They must fit in a batch.
    pub fn count_vertices(&self, pixels: &[u32]) -> [usize; 3] {
        let (mut wave, batch) = (self.wavefront(), Batch { pixels, indices: 0..1, paths: 0..pixels.len() as u64 });
        with_simd!(self.settings.simd, simd => [0, 1, 2].map(|depth| {
            if depth == 0 { self.launch(simd, &mut wave, &batch) } else { self.bounce(simd, &mut wave, depth) }
            wave.groups.iter().map(|group| group.vertices.len()).sum()
        }))
    }

    fn max_depth(&self) -> u32 {
        self.settings.max_depth.unwrap_or(u32::MAX)
    }

    /// Takes a batch from the camera to its first vertices.
    fn launch<S: Simd>(&self, simd: S, wave: &mut Wavefront, batch: &Batch) {
        camera::generate(simd, self, wave, batch);
        if self.max_depth() > 0 {
            self.extend(simd, wave, 1, self.max_depth() > 1);
        }
        if self.controls.is_some_and(|it| it.are_probing) {
            wave.radiance.reset(0.0);
        }
    }

    /// Lights the vertices at the end of segment number `depth`, and goes on to the next ones.
    fn bounce<S: Simd>(&self, simd: S, wave: &mut Wavefront, depth: u32) {
        let mis = Mis::new(self.settings, depth);
        self.steer(simd, wave, depth, &mut |_, _, _| {});
        for sample in 0..mis.light_samples {
            self.sample_lights(simd, wave, depth, sample);
        }
        // Further BSDF samples only look for lights. The first, which comes last, carries the path on.
        for sample in (1..mis.bsdf_samples).chain([0]) {
            self.sample_bsdfs(simd, wave, depth, sample);
            self.extend(simd, wave, depth + 1, sample == 0 && depth + 1 < self.max_depth());
        }
    }

    /// Asks the guide, if there is one, about each vertex. `note` is given each group that has any.
    fn steer<S: Simd>(
        &self,
        simd: S,
        wave: &mut Wavefront,
        depth: u32,
        note: &mut dyn FnMut(&Group, &Survey, &mut Queue<Sample4>),
    ) {
        let (Some(guide), Wavefront { groups, survey, samples, radiance, .. }) = (self.guide, wave) else { return };
        if depth == 1 {
            radiance.pixel_weights[0].fill(0.0);
        }
        for group in groups.iter_mut().filter(|group| !group.vertices.is_empty()) {
            with_bsdf!(group.class.kind, B => if const { !B::LOBES.is_delta() } {
                steer::survey::<S, B>(simd, &self.scene.coats, depth, group, survey);
                steer::steer(simd, (self, guide), depth, (group, survey), samples, &mut radiance.pixel_weights);
            });
            note(group, survey, samples);
        }
    }

    /// Traces segment number `depth`, collects the light at its end and, with `go_on`, makes the next vertices.
    fn extend<S: Simd>(&self, simd: S, wave: &mut Wavefront, depth: u32, go_on: bool) {
        let (geometry, mut segment) = (&self.scene.geometry, Segment { depth, go_on, has_crossed: false });
        if go_on {
            wave.groups.iter_mut().for_each(Group::clear);
        }
        if self.crosses {
            cross::start(simd, self, segment, wave);
        }
        if depth == 1 {
            geometry.intersect_coherent(simd, &mut wave.paths.rays, &mut wave.traversal);
        } else {
            geometry.intersect(simd, &mut wave.paths.rays, &mut wave.traversal);
        }
        for _ in 0..MOST_CROSSINGS {
            self.arrive(simd, wave, segment);
            wave.onward.clear();
            if !wave.doubts.surfaces.is_empty() {
                cross::cross(simd, self, segment, wave);
            }
            if wave.onward.rays.is_empty() {
                break;
            }
            geometry.intersect(simd, &mut wave.onward.rays, &mut wave.traversal);
            segment.has_crossed = true;
        }
        if go_on {
            for group in &mut wave.groups {
                params::resolve(simd, self.scene, group, &mut wave.lookups);
            }
        }
    }

    /// Takes traced rays to their hits.
    fn arrive<S: Simd>(&self, simd: S, wave: &mut Wavefront, segment: Segment) {
        let Scene { geometry, crossings, media, .. } = self.scene;
        if crossings.has_twins {
            let rays = if segment.has_crossed { &mut wave.onward.rays } else { &mut wave.paths.rays };
            crossings.find_twins(simd, (geometry, &mut wave.traversal), rays, &mut wave.probes, false);
        }
        if !media.is_empty() && self.sees_through_panes() {
            collide::collide(simd, self, segment, wave);
        }
        if self.layer == Some(Layer::Alpha) {
            aov::uncover(simd, segment, wave);
        }
        let hit = match (self.plain, self.is_basic()) {
            (true, _) => hit::hit::<S, true, true>,
            (false, true) => hit::hit::<S, false, true>,
            (false, false) => hit::hit::<S, false, false>,
        };
        hit(simd, self, segment, wave);
        if self.scene.lighting.has_sun() {
            // A ray may see both the sun and the environment, and the queue has room for one.
            wave.radiance.settle();
        }
        escape::collect(simd, self, Some(segment.depth - 1), wave);
    }

    fn sample_lights<S: Simd>(&self, simd: S, wave: &mut Wavefront, depth: u32, sample: u32) {
        if self.lights.candidates() == 0 {
            return;
        }
        let Wavefront { groups, spares, samples, light_samples, shadows, .. } = wave;
        let slot = self.slots.light(depth, sample);
        let sample_lights =
            if self.lights.is_plain() { nee::sample_lights::<S, true> } else { nee::sample_lights::<S, false> };
        for (number, group) in groups.iter().enumerate().filter(|(_, group)| !group.vertices.is_empty()) {
            let group = survivors(simd, group, field!(Steering.light_survival), spares.get_mut(number));
            // The constant condition keeps this stage from being compiled for delta kinds at all.
            with_bsdf!(group.class.kind, B => if const { !B::LOBES.is_delta() } {
                sample_lights(simd, self, slot, group, samples, light_samples);
                if const { B::IS_COMMON } && self.is_basic_at(depth) {
                    nee::queue_shadow_rays::<S, B, true>(simd, self, depth, group, light_samples, shadows);
                } else {
                    nee::queue_shadow_rays::<S, B, false>(simd, self, depth, group, light_samples, shadows);
                }
            });
        }
        shadow::trace(simd, self, depth + 1, wave);
    }

    fn sample_bsdfs<S: Simd>(&self, simd: S, wave: &mut Wavefront, depth: u32, sample: u32) {
        let Wavefront { groups, spares, samples, paths, clues, radiance, .. } = wave;
        paths.clear();
        for (number, group) in groups.iter().enumerate().filter(|(_, group)| !group.vertices.is_empty()) {
            let (group, paths) = (
                survivors(simd, group, field!(Steering.survival), spares.get_mut(number)),
                (&mut *paths, clues.as_deref_mut(), &mut *radiance.notes),
            );
            with_bsdf!(group.class.kind, B => if const { !B::LOBES.is_empty() } {
                if const { B::IS_COMMON } && self.is_basic_at(depth) {
                    scatter::scatter::<S, B, true>(simd, self, depth, sample, group, samples, paths);
                } else {
                    scatter::scatter::<S, B, false>(simd, self, depth, sample, group, samples, paths);
                }
            });
        }
    }
}

/// Returns the vertices that a guide's roulette has left, or all if there is no guide and so no spare.
fn survivors<'a, S: Simd>(simd: S, group: &'a Group, survival: usize, spare: Option<&'a mut Group>) -> &'a Group {
    match spare {
        Some(spare) if !group.class.kind.lobes().is_delta() => steer::survivors(simd, group, survival, spare),
        _ => group,
    }
}
