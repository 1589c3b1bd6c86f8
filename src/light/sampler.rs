//! Light sampling as one render does it: which light, then which direction, and the pdf of both.

use evenlight_scene::{LightChoice, LightChoiceCase, Settings, Strategy, StrategyCase};
use evenlight_simd::{Float, Int, Mask, Record, Simd, Vector, field};

use super::{
    Emission, Environment, GuidedSky, Light, LightContexts, LightFlags, LightKind, LightRow, LightSamples, Lighting,
    Receivers, Shared,
    bvh::{Factors, LightBvh},
    lighting::FixedChoice,
    smooth,
    sun::SunLight,
    with_light,
};
use crate::{
    geometry::{Geometry, NONE, Rays, Surfaces},
    guiding::Guide,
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
    factors: Factors<'a>,
    sky: Option<GuidedSky<'a>>,
}

impl<'a> LightSampler<'a> {
    pub fn new(lighting: &'a Lighting, geometry: &'a Geometry, settings: &Settings, guide: Option<&'a Guide>) -> Self {
        let environment = lighting.environment.as_ref().map(|(_, environment)| environment);
        // The textbook estimator stays as it is.
        let guide = guide.filter(|_| settings.light_choice == LightChoice::Tree && settings.strategy != Strategy::Bsdf);
        // Compensation leaves nothing of an even sky, whose openings a guide could find.
        let compensates = guide.is_none() || environment.is_none_or(|it| it.brightness(true) > 0.0);
        let by_importance = |compensated| match lighting.bvh(compensated) {
            bvh if bvh.candidates > 1 => (Chooser::Bvh(bvh), compensated),
            bvh => (Chooser::Only(bvh.only_light().unwrap_or(NONE)), compensated),
        };
        let (chooser, compensated) = match (settings.strategy.case(), settings.light_choice.case()) {
            (StrategyCase::Bsdf, _) => (Chooser::Fixed(&lighting.delta_only), false),
            (StrategyCase::Mis | StrategyCase::Light, LightChoiceCase::Uniform) => {
                (Chooser::Fixed(&lighting.uniform), false)
            }
            (StrategyCase::Mis, LightChoiceCase::Tree) => by_importance(compensates),
            (StrategyCase::Light, LightChoiceCase::Tree) => by_importance(false),
        };
        let sky = guide.and_then(|it| it.sky.as_ref()).zip(environment).map(|(sky, environment)| GuidedSky {
            sky,
            environment,
            compensated,
        });
        let (shared, factors) =
            (Shared { environment, slides: &lighting.slides, compensated }, guide.map(|it| &it.light_factors[..]));
        Self { lighting, geometry, chooser, shared, factors: factors.unwrap_or_default(), sky }
    }

    /// Returns the environment, if a guide helps to sample it.
    pub fn sky(&self) -> Option<GuidedSky<'a>> {
        self.sky
    }

    /// Returns whether it picks among clusters of lights, whose pmfs a guide can change.
    pub fn has_clusters(&self) -> bool {
        matches!(self.chooser, Chooser::Bvh(_))
    }

    /// Returns the cluster of the light that `u` picks, and how many times as likely the guide has made that.
    #[inline(always)]
    pub fn cluster<S: Simd>(&self, context: &LightContexts<S>, u: Float<S>) -> (Int<S>, Float<S>) {
        match self.chooser {
            Chooser::Bvh(bvh) => bvh.cluster(u.simd(), (context, self.factors), u),
            Chooser::Only(_) | Chooser::Fixed(_) => (context.cell.constant(0), u.constant(1.0)),
        }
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
        self.has_clusters() || self.sky.is_some()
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
        let (index, pmf, rest) = match self.chooser {
            Chooser::Only(index) => (Int::splat(simd, index), Float::splat(simd, 1.0), u.choice),
            Chooser::Fixed(choice) => {
                let picked = choice.distribution.sample(Int::splat(simd, 0), u.choice);
                (picked.index, picked.pmf, picked.remapped)
            }
            Chooser::Bvh(bvh) => bvh.sample(simd, (context, self.factors), u.choice, live),
        };
        let (kind, live) = (lights.fetch_part::<u32, S>(index, field!(LightRow.kind)), live & pmf.gt(0.0));
        let zero = Vector::zero(simd);
        let mut sample = LightSamples { wi: zero, t_max: zero.x, weight: zero, pdf: zero.x };
        with_light!(each L => {
            let chosen = live & kind.eq(L::KIND as u32);
            if const { !(PLAIN && L::FLAGS.contains(LightFlags::RARE)) } && chosen.any() {
                let light = lights.fetch_part::<L, S>(index, field!(LightRow.params));
                let own = match self.sky.filter(|_| const { L::KIND as u32 == LightKind::EnvironmentLight as u32 }) {
                    Some(sky) => sky.sample(context, &Samples { choice: rest, ..*u }, chosen),
                    None => L::sample(&light, at, u, chosen, self.shared),
                };
                sample = chosen.select(own, sample);
            }
        });
        if !PLAIN && let Some(portal) = self.lighting.portal() {
            let is_shut_out = sample.is_of_environment() & !portal.lets_out(simd, at.position, sample.wi);
            sample.weight = is_shut_out.select(zero, sample.weight);
        }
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
        if !PLAIN && !self.lighting.unseen.is_empty() {
            let is_unseen = is_specular & self.lighting.unseen.fetch(index).eq(1);
            found.radiance = is_unseen.select(Vector::zero(emits.simd()), found.radiance);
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

    /// Returns the pmf of sampling the environment's map at the points that the rays of `escaped` left, and the pdf of
    /// sampling `wi` from a guide's lobes in its place.
    #[inline(always)]
    pub fn environment_pmf<S: Simd>(
        &self,
        previous: &LightContexts<S>,
        wi: Vector<S>,
        escaped: Mask<S>,
    ) -> [Float<S>; 2] {
        let zero = wi.x.constant(0.0);
        let pmf = match &self.lighting.environment {
            Some((index, environment)) if environment.brightness(self.shared.compensated) > 0.0 => {
                self.pmf(Int::splat(escaped.simd(), *index), previous, escaped)
            }
            _ => zero,
        };
        let Some(sky) = self.sky else { return [pmf, zero] };
        let [share, lobes_pdf] = sky.lobes(previous, wi);
        [pmf * (1.0 - share), pmf * share * lobes_pdf]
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
            Chooser::Bvh(bvh) => bvh.pmf(live.simd(), (context, self.factors), index, live),
        }
    }
}
