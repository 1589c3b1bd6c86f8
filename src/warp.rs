//! Maps from the unit square to other domains. All are continuous, so they keep a sampler's stratification.

use std::f32::consts::FRAC_PI_4;

use evenlight_simd::{
    Float, Mask, Simd, Vector,
    math::{ln, sin_cos_small},
    record,
};

/// The pdf of a direction that is the only one possible.
pub(crate) const DELTA_PDF: f32 = f32::INFINITY;

record! {
    /// The four numbers of one slot of a sampler.
    pub(crate) struct Sample4, Samples {
        u: Float,
        v: Float,
        /// The number that picks a light or a lobe.
        choice: Float,
        roulette: Float,
    }
}

/// A point of the unit disk.
pub(crate) struct DiskPoint<S: Simd> {
    pub x: Float<S>,
    pub y: Float<S>,
    /// The squared radius is uniform in [0, 1], and free of the rounding in `x` and `y`.
    pub radius_squared: Float<S>,
}

/// Samples the unit disk uniformly, by Shirley and Chiu's (1997) concentric map.
#[inline(always)]
pub(crate) fn disk<S: Simd>(u: Float<S>, v: Float<S>) -> DiskPoint<S> {
    // Half a step of a 24-bit sample, so that 0 does not land on the rim.
    let (a, b) = (u.mul_add(2.0, -1.0 + f32::EPSILON / 2.0), v.mul_add(2.0, -1.0 + f32::EPSILON / 2.0));
    let sideways = a.abs().gt(b.abs());
    let (radius, other) = (sideways.select(a, b), sideways.select(b, a));
    let (sin, cos) = sin_cos_small((!radius.eq(0.0)).select(other * radius.quick_recip(), 0.0) * FRAC_PI_4);
    let (x, y) = (radius * sideways.select(cos, sin), radius * sideways.select(sin, cos));
    DiskPoint { x, y, radius_squared: radius.square() }
}

/// Samples the hemisphere about +z, with pdf cos θ / π.
#[inline(always)]
pub(crate) fn cosine_hemisphere<S: Simd>(u: Float<S>, v: Float<S>) -> Vector<S> {
    let point = disk(u, v);
    Vector::new(point.x, point.y, (1.0 - point.radius_squared).safe_sqrt())
}

/// Samples the part of the unit sphere where z ≥ 1 − `height` uniformly.
#[inline(always)]
pub(crate) fn spherical_cap<S: Simd>(u: Float<S>, v: Float<S>, height: Float<S>) -> Vector<S> {
    let point = disk(u, v);
    let drop = point.radius_squared * height;
    let stretch = (height * (2.0 - drop)).safe_sqrt();
    Vector::new(point.x * stretch, point.y * stretch, 1.0 - drop)
}

/// Samples a triangle uniformly, and returns two barycentric coordinates (Heitz 2019, "A low-distortion map between
/// triangle and square").
#[inline(always)]
pub(crate) fn triangle<S: Simd>(u: Float<S>, v: Float<S>) -> (Float<S>, Float<S>) {
    let shift = u.min(v) * 0.5;
    (u - shift, v - shift)
}

/// Returns the lanes in which `u` is below `probability`, and a number that is uniform whichever way that went.
#[inline(always)]
pub(crate) fn reuse<S: Simd>(u: Float<S>, probability: Float<S>) -> (Mask<S>, Float<S>) {
    let is_below = u.lt(probability);
    let rest = is_below.select(u, u - probability) / is_below.select(probability, 1.0 - probability);
    (is_below, rest.clamp(0.0, 1.0f32.next_down()))
}

/// Samples the exponential distribution of mean 1.
#[inline(always)]
pub(crate) fn exponential<S: Simd>(u: Float<S>) -> Float<S> {
    -ln(1.0 - u)
}
