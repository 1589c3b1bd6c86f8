//! The sheen of cloth (Conty Estevez and Kulla 2017, "Production friendly microfacet sheen BRDF"), as glTF has it.

use std::{f32::consts::TAU, sync::LazyLock};

use evenlight_simd::{Float, Int, Simd, Vector, lane_count, math, with_baseline};

use super::{
    albedo::AlbedoTable,
    coat::{lattice_point, total},
};
use crate::warp;

/// The paper's fit holds down to about this width.
pub(super) const MIN_ALPHA: f32 = 0.01;

/// The albedo of white sheen, which the fit lets pass 1 at grazing angles.
pub(super) static ALBEDO: LazyLock<AlbedoTable> =
    LazyLock::new(|| AlbedoTable::new(1, |_, alpha, cos| with_baseline!(simd => integrate(simd, alpha, cos))));

fn integrate<S: Simd>(simd: S, alpha: f32, cos: f32) -> f32 {
    const COUNT: u32 = 1024;
    let constant = |value| Float::splat(simd, value);
    let wo = Vector::new(constant((1.0 - cos * cos).sqrt()), constant(0.0), constant(cos));
    let group = |first: u32| {
        let (u, v) = lattice_point::<S, COUNT, 633>(Int::lane_numbers(simd) + first);
        total(f_cos(constant(alpha.clamp(MIN_ALPHA, 1.0)), wo, warp::spherical_cap(u, v, constant(1.0))))
    };
    (0..COUNT).step_by(lane_count::<S>()).map(group).sum::<f64>() as f32 * TAU / COUNT as f32
}

/// Evaluates white sheen, for directions above the surface.
#[inline(always)]
pub(super) fn f_cos<S: Simd>(alpha: Float<S>, wo: Vector<S>, wi: Vector<S>) -> Float<S> {
    let (half, power) = (wo + wi, alpha.recip());
    let sin_2 = (half.x.mul_add(half.x, half.y.square()) / half.length_squared()).clamp(1e-20, 1.0);
    let ndf = (2.0 + power) * (1.0 / TAU) * math::exp((math::ln(sin_2) * power * 0.5).max(-46.0));
    let sharpness = (1.0 - alpha).square();
    let middle = 2.0 * fit(alpha.constant(0.5), sharpness);
    let mut hidden = alpha.constant(1.0);
    for cos in [wo.z, wi.z] {
        let near = fit(cos.min(1.0 - cos).clamp(1e-9, 0.5), sharpness);
        hidden = hidden + math::exp(cos.lt(0.5).select(near, middle - near));
    }
    ndf / (hidden * 4.0 * wo.z.max(1e-4))
}

/// Returns the paper's L, from which Smith's Λ follows.
#[inline(always)]
fn fit<S: Simd>(x: Float<S>, sharpness: Float<S>) -> Float<S> {
    let [a, b, c, d, e] =
        [(21.5473, 25.3245), (3.82987, 3.32435), (0.19823, 0.16801), (-1.9776, -1.27393), (-4.32054, -4.85967)].map(
            #[inline(always)]
            |(rough, sharp): (f32, f32)| sharpness.mul_add(sharp - rough, rough),
        );
    a / b.mul_add(math::exp(math::ln(x) * c), 1.0) + d.mul_add(x, e)
}
