//! Light sampling as one render does it: which light, then which direction, and the pdf of both.

use evenlight_scene::{LightChoiceCase, Settings, StrategyCase};
use evenlight_simd::{Float, Int, Mask, Record, Simd, Vector, field};

use super::{
    Emission, Environment, Light, LightContexts, LightFlags, LightKind, LightRow, LightSamples, Lighting, Receivers,
    Shared, bvh::LightBvh, lighting::FixedChoice, smooth, sun::SunLight, with_light,
};
use crate::{
    geometry::{Geometry, NONE, Rays, Surfaces},
    kinds::Listed,
    warp::Samples,
};

#[derive(Clone, Copy)]
enum Chooser<'a> {
    /// Always this light, or [`NONE`].
    Only(u32),
    Fixed(&'a FixedChoice),
    Bvh(&'a LightBvh),
}

#[derive(Clone, Copy)]
pub(crate) struct LightSampler<'a> {
    lighting: &'a Lighting,
    geometry: &'a Geometry,
    chooser: Chooser<'a>,
    shared: Shared<'a>,
}

impl<'a> LightSampler<'a> {
    pub fn new(lighting: &'a Lighting, geometry: &'a Geometry, settings: &Settings) -> Self {
        let by_importance = |compensated| match lighting.bvh(compensated) {
            bvh if bvh.candidates > 1 => (Chooser::Bvh(bvh), compensated),
            bvh => (Chooser::Only(bvh.only_light().unwrap_or(NONE)), compensated),
        };
        let (chooser, compensated) = match (settings.strategy.case(), settings.light_choice.case()) {
            (StrategyCase::Bsdf, _) => (Chooser::Fixed(&lighting.delta_only), false),
            (StrategyCase::Mis | StrategyCase::Light, LightChoiceCase::Uniform) => {
                (Chooser::Fixed(&lighting.uniform), false)
            }
            (StrategyCase::Mis, LightChoiceCase::Tree) => by_importance(true),
            (StrategyCase::Light, LightChoiceCase::Tree) => by_importance(false),
        };
        let environment = lighting.environment.as_ref().map(|(_, environment)| environment);
        Self { lighting, geometry, chooser, shared: Shared { environment, slides: &lighting.slides, compensated } }
    }

    /// Returns how many lights it samples.
    pub fn candidates(&self) -> usize {
        match self.chooser {
            Chooser::Only(index) => usize::from(index != NONE),
            Chooser::Fixed(choice) => choice.candidates,
            Chooser::Bvh(bvh) => bvh.candidates,
        }
    }

    /// Returns whether the choice of a light depends on the [`LightContexts`].
    pub fn needs_contexts(&self) -> bool {
        matches!(self.chooser, Chooser::Bvh(_))
    }

    /// Returns whether methods may be given `PLAIN`, which leaves out the code for rare lights and for textures.
    pub fn is_plain(&self) -> bool {
        self.lighting.plain
    }

    /// Picks a light and samples a direction towards it. There must be a candidate.
    #[inline(always)]
    pub fn sample<S: Simd, const PLAIN: bool>(
        &self,
        at: &Receivers<S>,
        context: &LightContexts<S>,
        u: &Samples<S>,
        live: Mask<S>,
    ) -> LightSamples<S> {
        let (Lighting { lights, textures, normals, .. }, simd) = (self.lighting, live.simd());
        let (index, pmf) = match self.chooser {
            Chooser::Only(index) => (Int::splat(simd, index), Float::splat(simd, 1.0)),
            Chooser::Fixed(choice) => {
                let picked = choice.distribution.sample(Int::splat(simd, 0), u.choice);
                (picked.index, picked.pmf)
            }
            Chooser::Bvh(bvh) => bvh.sample(simd, context, u.choice, live),
        };
        let (kind, live) = (lights.fetch_part::<u32, S>(index, field!(LightRow.kind)), live & pmf.gt(0.0));
        let zero = Vector::zero(simd);
        let mut sample = LightSamples { wi: zero, t_max: zero.x, weight: zero, pdf: zero.x };
        with_light!(each L => {
            let chosen = live & kind.eq(L::KIND as u32);
            if const { !(PLAIN && L::FLAGS.contains(LightFlags::RARE)) } && chosen.any() {
                let light = lights.fetch_part::<L, S>(index, field!(LightRow.params));
                sample = chosen.select(L::sample(&light, at, u, chosen, self.shared), sample);
            }
        });
        if !PLAIN && !textures.is_empty() {
            let position = sample.wi.mul_add(sample.t_max, at.position);
            sample.weight = sample.weight * textures.factor(simd, self.geometry, index, position, live);
        }
        if !PLAIN && !normals.is_empty() {
            let ray = [sample.wi.mul_add(sample.t_max, at.position), -sample.wi];
            sample.weight = sample.weight * smooth::factor(simd, normals, index, ray, Mask::splat(simd, false));
        }
        LightSamples { weight: sample.weight * pmf.max(1e-30).quick_recip(), pdf: sample.pdf * pmf, ..sample }
    }

    /// Evaluates the lights `surface.light` that the rays of `emits` have hit. The pdf is that of
    /// [`sample`](Self::sample) at the points that the rays left, whose contexts are `previous`. The rays of
    /// `is_specular` come from a delta lobe or from the camera.
    #[inline(always)]
    pub fn at_hit<S: Simd, const PLAIN: bool>(
        &self,
        rays: &Rays<S>,
        previous: &LightContexts<S>,
        surface: &Surfaces<S>,
        emits: Mask<S>,
        is_specular: Mask<S>,
    ) -> Emission<S> {
        let (Lighting { lights, textures, normals, .. }, index) = (self.lighting, emits.select(surface.light, 0));
        let kind = lights.fetch_part::<u32, S>(index, field!(LightRow.kind));
        let mut found = Emission::none(emits.simd());
        with_light!(each L => {
            let chosen = emits & kind.eq(L::KIND as u32);
            if const { L::FLAGS.is_area() && !(PLAIN && L::FLAGS.contains(LightFlags::RARE)) } && chosen.any() {
                let light = lights.fetch_part::<L, S>(index, field!(LightRow.params));
                found = chosen.select(L::hit(&light, rays, surface.normal, chosen), found);
            }
        });
        if !PLAIN && !textures.is_empty() {
            found.radiance =
                found.radiance * textures.factor(emits.simd(), self.geometry, index, surface.position, emits);
        }
        if !PLAIN && !normals.is_empty() {
            let ray = [surface.position, -rays.direction];
            found.radiance = found.radiance * smooth::factor(emits.simd(), normals, index, ray, is_specular);
        }
        Emission { pdf: found.pdf * self.pmf(index, previous, emits), ..found }
    }

    /// Returns the lanes of `escaped` in which `wi` points at the sun, and its light, unless there are none.
    #[inline(always)]
    pub fn at_sun<S: Simd>(
        &self,
        wi: Vector<S>,
        previous: &LightContexts<S>,
        escaped: Mask<S>,
    ) -> Option<(Mask<S>, Emission<S>)> {
        let (index, simd) = (self.lighting.sun?, escaped.simd());
        let (is_seen, found) = self.lighting.lights[index as usize].params.get::<SunLight>().splat(simd).seen_along(wi);
        if !(escaped & is_seen).any() {
            return None;
        }
        let pdf = found.pdf * self.pmf(Int::splat(simd, index), previous, escaped & is_seen);
        Some((escaped & is_seen, Emission { pdf, ..found }))
    }

    /// Returns the pmf of picking the environment at the points that the rays of `escaped` left.
    #[inline(always)]
    pub fn environment_pmf<S: Simd>(&self, previous: &LightContexts<S>, escaped: Mask<S>) -> Float<S> {
        match &self.lighting.environment {
            Some((index, environment)) if environment.brightness(self.shared.compensated) > 0.0 => {
                self.pmf(Int::splat(escaped.simd(), *index), previous, escaped)
            }
            _ => Float::splat(escaped.simd(), 0.0),
        }
    }

    /// Returns the environment, and whether its sampling is compensated.
    pub fn environment(&self) -> Option<(&'a Environment, bool)> {
        Some((self.shared.environment?, self.shared.compensated))
    }

    #[inline(always)]
    fn pmf<S: Simd>(&self, index: Int<S>, context: &LightContexts<S>, live: Mask<S>) -> Float<S> {
        match self.chooser {
            Chooser::Only(only) => index.eq(only).select(Float::splat(live.simd(), 1.0), 0.0),
            Chooser::Fixed(choice) => choice.distribution.pmf(index.constant(0), index),
            Chooser::Bvh(bvh) => bvh.pmf(live.simd(), context, index, live),
        }
    }
}
