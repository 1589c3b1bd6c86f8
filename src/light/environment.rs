//! The same radiance from every direction, sampled uniformly.

use std::f32::consts::PI;

use super::{Emitter, Emitters, Incident, kind};
use crate::{
    scene::description::Color,
    simd::Simd,
    warp::{self, Draws},
};

pub(super) const DENSITY: f32 = 1.0 / (4.0 * PI);

pub(super) fn emitter(color: Color) -> Emitter {
    Emitter { kind: kind::ENVIRONMENT, color, ..Emitter::default() }
}

#[inline(always)]
pub(super) fn sample<S: Simd>(light: &Emitters<S>, draw: &Draws<S>) -> Incident<S> {
    Incident {
        direction: warp::spherical_cap(draw.u, draw.v, draw.u.constant(2.0)),
        reach: draw.u.constant(f32::INFINITY),
        weight: light.color * draw.u.constant(1.0 / DENSITY),
        density: draw.u.constant(DENSITY),
    }
}
