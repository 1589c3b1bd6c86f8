//! Lights: sampling directions towards them, and the density of doing so.

mod build;
mod choice;
mod environment;
mod flat;
mod glow;
mod punctual;
mod round;
mod rows;
mod sphere;
#[cfg(test)]
mod tests;

pub(crate) use build::LightingBuilder;

use self::{choice::Choice, environment::Environment, glow::Glows};
use crate::{
    Strategy,
    geometry::{Rays, Surfaces},
    simd::{Float, Int, Mask, Simd, Table, Vector, record},
    warp::Draws,
};

mod kind {
    pub const PARALLELOGRAM: u32 = 0;
    pub const TRIANGLE: u32 = 1;
    pub const DISK: u32 = 2;
    pub const CYLINDER: u32 = 3;
    /// A sphere that emits inwards.
    pub const HOLLOW: u32 = 4;
    pub const SPHERE: u32 = 5;
    pub const ENVIRONMENT: u32 = 6;
    /// This and later kinds cannot be hit by a ray. A point light is a spot with a full cone.
    pub const SPOT: u32 = 7;
    pub const DIRECTIONAL: u32 = 8;
}

record! {
    /// One light, or one patch of an emitting shape. Each kind's file says what the fields are to it.
    struct Emitter, Emitters {
        kind: Int,
        color: Vector,
        position: Vector,
        axis: Vector,
        edge_u: Vector,
        edge_v: Vector,
        size: Float,
        /// Bounds the rounding in the place of its surface.
        error: Float,
    }
}

record! {
    /// Points that look for light.
    struct Receivers {
        position: Vector,
        /// How far from `position` their shadow rays start.
        offset: Float,
    }
}

record! {
    /// Light that arrives unless something is in the way.
    struct Arrival, Incident {
        /// Towards the light.
        direction: Vector,
        /// For the shadow ray, which must stop short of the light.
        reach: Float,
        /// Radiance over density. Zero for a rejected sample.
        weight: Vector,
        /// Per unit solid angle: infinite for a light that no ray can hit.
        density: Float,
    }
}

/// Above any real density, and finite, so that the weights of a light seen edge on are defined.
const MAX_DENSITY: f32 = 1e30;

/// The lights of a scene.
pub(crate) struct Lighting {
    emitters: Table<Emitter>,
    glows: Glows,
    /// With its place among the emitters.
    environment: Option<(u32, Environment)>,
    any: Choice,
    /// Among the lights that no ray can hit.
    punctual: Choice,
}

impl Lighting {
    fn choice(&self, strategy: Strategy) -> &Choice {
        if strategy == Strategy::Bsdf { &self.punctual } else { &self.any }
    }

    /// How many lights `strategy` samples.
    pub fn candidates(&self, strategy: Strategy) -> usize {
        self.choice(strategy).len()
    }

    /// Picks a light and a direction towards it. There must be a candidate.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        strategy: Strategy,
        at: &Receivers<S>,
        draw: &Draws<S>,
        live: Mask<S>,
    ) -> Incident<S> {
        let (index, chance) = self.choice(strategy).pick(draw.choice);
        let light = self.emitters.fetch(index);
        let (zero, nothing) = (chance.constant(0.0), Vector::zero(live.simd()));
        let mut incident = Incident { direction: nothing, reach: zero, weight: nothing, density: zero };
        macro_rules! sample_where {
            ($chosen:expr, $sample:expr) => {
                let chosen = live & $chosen;
                if chosen.any() {
                    incident = chosen.select($sample, incident);
                }
            };
        }
        sample_where!(light.kind.lt(kind::CYLINDER), flat::sample(&light, at, draw));
        sample_where!(light.kind.eq(kind::CYLINDER) | light.kind.eq(kind::HOLLOW), round::sample(&light, at, draw));
        sample_where!(light.kind.eq(kind::SPHERE), sphere::sample(&light, at, draw));
        if let Some((_, environment)) = &self.environment {
            sample_where!(light.kind.eq(kind::ENVIRONMENT), environment.sample(draw));
        }
        sample_where!(light.kind.eq(kind::SPOT), punctual::sample_spot(&light, at));
        sample_where!(light.kind.eq(kind::DIRECTIONAL), punctual::sample_directional(&light));
        if !self.glows.paints.is_empty() {
            let position = incident.direction.mul_add(incident.reach, at.position);
            incident.weight = incident.weight * self.glows.factor(live.simd(), index, position, live);
        }
        Incident { weight: incident.weight * chance.recip(), density: incident.density * chance, ..incident }
    }

    /// The radiance of the lights whose fronts the rays of `emits` have hit, and the density with which
    /// [`sample`](Self::sample) gives their directions.
    #[inline(always)]
    pub fn at_hit<S: Simd>(&self, rays: &Rays<S>, surface: &Surfaces<S>, emits: Mask<S>) -> (Vector<S>, Float<S>) {
        let index = surface.light.or_else(emits, 0);
        let light = self.emitters.fetch(index);
        let (mut area, is_round) = (light.size, light.kind.eq(kind::CYLINDER) | light.kind.eq(kind::HOLLOW));
        if is_round.any() {
            area = is_round.select(round::area(&light, surface.normal), area);
        }
        let by_area = flat::density(area, rays.direction.dot(surface.normal), rays.reach);
        let density = light.kind.eq(kind::SPHERE).select(sphere::density(&light, rays.origin), by_area);
        let mut color = light.color;
        if !self.glows.paints.is_empty() {
            color = color * self.glows.factor(emits.simd(), index, surface.position, emits);
        }
        (color, density * self.any.chance(index))
    }

    /// As [`at_hit`](Self::at_hit), for rays that leave the scene. `None` if it has no environment.
    #[inline(always)]
    pub fn at_infinity<S: Simd>(&self, direction: Vector<S>) -> Option<(Vector<S>, Float<S>)> {
        let (index, environment) = self.environment.as_ref()?;
        let (radiance, density) = environment.look(direction);
        Some((radiance, self.any.chance(Int::splat(density.simd(), *index)) * density))
    }
}
