//! One harness for every kind of light, which takes its scenes from each kind's `SPECIMENS`.

use evenlight_scene::{LightChoice, Settings, Strategy};
use evenlight_simd::{Mask, Queue, Record, with_baseline};
use glam::Vec3;

use super::*;
use crate::{
    geometry::{Geometry, GeometryBuilder, NONE, Ray, Rays, Traversal},
    kinds::Listed,
    testing::{Random, SIGNIFICANCE, description, extreme_samples, fit},
    warp::{DELTA_PDF, Sample4},
};

const POSITION: Vec3 = Vec3::new(0.7, 0.9, 1.5);
const CONTEXT: LightContext = LightContext {
    position: POSITION,
    normal: Vec3::new(0.0, -0.6, -0.8),
    mirror: Vec3::NEG_Z,
    alpha_squared: 0.1,
    cell: 0,
};

type Case = (&'static str, Strategy, LightChoice);

/// Returns the cases of the delta lights, or of the others.
fn cases(delta: bool) -> Vec<Case> {
    let mut cases = Vec::new();
    with_light!(each L => {
        assert!(!L::SPECIMENS.is_empty(), "{:?} has no specimen", L::KIND);
        for &tables in L::SPECIMENS.iter().filter(|_| L::FLAGS.contains(LightFlags::DELTA) == delta) {
            let uniform = (tables, Strategy::Mis, LightChoice::Uniform);
            let lighting = Probe::new(uniform).lighting;
            assert!(lighting.lights.iter().all(|light| light.kind == L::KIND as u32), "{tables} has another kind");
            cases.push(uniform);
            // Only an environment depends on the strategy, and MIS leaves a constant one to BSDF sampling.
            cases.extend(lighting.has_environment().then_some((tables, Strategy::Light, LightChoice::Tree)));
            cases.extend((lighting.bvh(true).candidates > 0).then_some((tables, Strategy::Mis, LightChoice::Tree)));
        }
    });
    cases
}

struct Probe {
    geometry: Geometry,
    lighting: Lighting,
    settings: Settings,
    rays: Queue<Ray>,
    traversal: Traversal,
}

impl Probe {
    fn new((tables, strategy, light_choice): Case) -> Self {
        let scene = description(tables);
        let (mut geometry, mut lighting) =
            (GeometryBuilder::new(&scene.shapes, false).unwrap(), LightingBuilder::default());
        for shape in &scene.shapes {
            geometry.add(shape, |new| lighting.add_patch(shape, new)).unwrap();
            lighting.end_shape();
        }
        scene.lights.iter().for_each(|light| lighting.add_light(light, DVec3::ZERO));
        let (bounds, mut settings) = (geometry.bounds(), scene.settings);
        (settings.strategy, settings.light_choice) = (strategy, light_choice);
        let (geometry, lighting) = (geometry.finish(bounds, None, true), lighting.finish(bounds));
        Self { geometry, lighting, settings, rays: Queue::default(), traversal: Traversal::default() }
    }

    fn sample(&self, position: Vec3, u: Sample4) -> LightSample {
        let (lights, context) = (
            LightSampler::new(&self.lighting, &self.geometry, &self.settings, None),
            LightContext { position, ..CONTEXT },
        );
        with_baseline!(simd => {
            let at = Receivers { position: position.splat(simd), offset: 0.0.splat(simd) };
            let live = Mask::splat(simd, true);
            let sample = lights.sample::<_, false>(&at, &context.splat(simd), &u.splat(simd), live);
            let radiance = lights.environment().map(|(sky, _)| sky.radiance(&sky.locate(sample.wi, None), live));
            let whole = radiance.map_or(sample.weight, |radiance| sample.weight * radiance);
            let weight = sample.is_of_environment().select(whole, sample.weight);
            LightSample::first(LightSamples { weight, ..sample })
        })
    }

    /// Returns the radiance and the pdf that a ray from [`POSITION`] finds.
    fn trace(&mut self, wi: Vec3) -> (Vec3, f32) {
        let lights = LightSampler::new(&self.lighting, &self.geometry, &self.settings, None);
        with_baseline!(simd => {
            self.rays.set_len(1);
            self.rays.store(0, Rays::new(POSITION.splat(simd), wi.splat(simd)));
            self.geometry.intersect(simd, &mut self.rays, &mut self.traversal);
            let (ray, live, context) = (self.rays.load(simd, 0), self.rays.live(simd, 0), CONTEXT.splat(simd));
            let mut found = lights.environment().map_or(Emission::none(simd), |(sky, compensated)| {
                let at = sky.locate(ray.direction, None);
                let pdf = sky.pdf(&at, compensated) * lights.environment_pmf(&context, context.mirror, live)[0];
                Emission { radiance: sky.radiance(&at, live), pdf }
            });
            found = lights.at_sun(ray.direction, &context, live).map_or(found, |(_, sun)| sun);
            if ray.hit.first() != NONE {
                let mut surface = self.geometry.surfaces::<_, false>(&ray, live);
                let is_front = surface.normal.dot(ray.direction).lt(0.0);
                surface.light = self.lighting.on_side::<_, false>(surface.light, is_front);
                let emits = surface.light.first() != NONE;
                found = match emits {
                    true => lights.at_hit::<_, false>(&ray, &context, &surface, live, !live),
                    false => Emission::none(simd),
                };
            }
            (Vec3::first(found.radiance), found.pdf.first())
        })
    }
}

#[test]
fn samples_follow_their_pdf() {
    for case in cases(false) {
        let (source, mut eye) = (Probe::new(case), Probe::new(case));
        let sample = |u| Some(source.sample(POSITION, u)).filter(|it| it.weight != Vec3::ZERO).map(|it| it.wi);
        let p_value = fit(-POSITION, sample, |wi| eye.trace(wi).1);
        assert!(p_value > SIGNIFICANCE, "{case:?}: {p_value}");
    }
}

#[test]
fn a_ray_finds_what_was_sampled() {
    for case in cases(false) {
        let (mut probe, mut random) = (Probe::new(case), Random(1));
        let samples = (0..1000).map(|_| probe.sample(POSITION, random.sample4()));
        let samples = Vec::from_iter(samples.filter(|it| it.weight != Vec3::ZERO));
        assert!(samples.len() > 100, "{case:?}: only {} samples count", samples.len());
        let disagrees = |sample: &&LightSample| {
            let (radiance, pdf) = probe.trace(sample.wi);
            let same_radiance = (sample.weight * sample.pdf).abs_diff_eq(radiance, 1e-3 * radiance.max_element());
            !(same_radiance && (pdf / sample.pdf - 1.0).abs() < 1e-2)
        };
        // Rounding moves a few rays over an edge.
        assert!(samples.iter().filter(disagrees).count() <= 2, "{case:?}");
    }
}

#[test]
fn a_delta_light_has_a_delta_pdf() {
    for case in cases(true) {
        let sample = Probe::new(case).sample(POSITION, Random(1).sample4());
        assert!(sample.pdf == DELTA_PDF && sample.wi.is_normalized() && sample.weight.min_element() > 0.0, "{case:?}");
    }
}

#[test]
fn extreme_samples_stay_finite() {
    for case in [cases(false), cases(true)].concat() {
        let probe = Probe::new(case);
        for position in [POSITION, Vec3::ZERO, Vec3::X * 5.0, Vec3::Z, Vec3::Z * 1e9] {
            for u in extreme_samples() {
                let LightSample { wi, weight, pdf, .. } = probe.sample(position, u);
                let sound = weight == Vec3::ZERO || (wi.is_finite() && weight.is_finite() && pdf > 0.0);
                assert!(sound, "{case:?} from {position}, {u:?}: {wi}, {weight}, {pdf}");
            }
        }
    }
}
