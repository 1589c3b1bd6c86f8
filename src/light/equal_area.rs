//! The octahedral map between the unit square and the sphere that keeps areas (Clarberg 2008, "Fast equal-area mapping
//! of the (hemi)sphere using SIMD"). The square's centre is +z, and its corners are −z.

use std::f32::consts::FRAC_2_PI;

use evenlight_simd::{Simd, Vector, math};

use crate::texture::Uv;

#[inline(always)]
pub(super) fn to_sphere<S: Simd>([u, v]: Uv<S>) -> Vector<S> {
    let (x, y) = (u.mul_add(2.0, -1.0), v.mul_add(2.0, -1.0));
    let inside = 1.0 - x.abs() - y.abs();
    let radius = 1.0 - inside.abs();
    let (sin, cos) = math::sin_cos_turns(((y.abs() - x.abs()) / radius.max(1e-20) + 1.0) * 0.125);
    let spread = radius * (2.0 - radius.square()).sqrt();
    Vector::new((cos * spread).copysign(x), (sin * spread).copysign(y), (1.0 - radius.square()).copysign(inside))
}

#[inline(always)]
pub(super) fn to_square<S: Simd>(Vector { x, y, z }: Vector<S>) -> Uv<S> {
    // This is √(1 − |z|), without the cancellation at the poles.
    let radius = (x.mul_add(x, y.square()) / (1.0 + z.abs())).sqrt();
    let down = math::atan2(y.abs(), x.abs()) * FRAC_2_PI * radius;
    let (across, is_below) = (radius - down, z.lt(0.0));
    let (across, down) = (is_below.select(1.0 - down, across), is_below.select(1.0 - across, down));
    [across.copysign(x).mul_add(0.5, 0.5).max(0.0), down.copysign(y).mul_add(0.5, 0.5).max(0.0)]
}

#[test]
fn the_maps_invert_each_other_and_keep_areas() {
    use evenlight_simd::{Record, with_baseline};
    use glam::Vec3;

    let direction = |u: f32, v: f32| with_baseline!(simd => Vec3::first(to_sphere([u.splat(simd), v.splat(simd)])));
    let known = [(0.5, 0.5, Vec3::Z), (1.0, 0.5, Vec3::X), (0.5, 0.0, -Vec3::Y), (0.0, 1.0, -Vec3::Z)];
    assert!(known.iter().all(|&(u, v, expected)| direction(u, v).abs_diff_eq(expected, 1e-6)));
    for (u, v) in [(0.6, 0.55), (0.1, 0.2), (0.3, 0.9), (0.95, 0.3), (0.45, 0.2)] {
        let back = with_baseline!(simd => to_square(direction(u, v).splat(simd)).map(|it| it.first()));
        assert!((back[0] - u).abs().max((back[1] - v).abs()) < 1e-5, "{u}, {v}: {back:?}");
        let area = (direction(u + 1e-3, v) - direction(u, v)).cross(direction(u, v + 1e-3) - direction(u, v)).length();
        assert!((area * 1e6 / (4.0 * std::f32::consts::PI) - 1.0).abs() < 0.01, "{u}, {v}: {area}");
    }
}
