//! Normal maps and bump maps.

use evenlight_scene::description::NormalPerturbation;
use evenlight_simd::{Float, Frame, Mask, Record, Simd, Vector, simd};

use super::Site;
use crate::texture::{color_at, slopes_at};

/// What becomes of a perturbed normal that faces away from `wo`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Averted {
    /// The caller bends it.
    Mended,
    /// It is mirrored about the unperturbed one, as in Mitsuba.
    Mirrored,
    /// It is reversed, as in pbrt.
    Reversed,
}

/// Returns the perturbed shading normal. Both it and `normal` are on the side of `wo`. `facing` is negative on a back.
#[simd]
#[inline(never)]
pub(super) fn perturb<S: Simd>(
    _simd: S,
    map: &NormalPerturbation,
    site: &Site<S>,
    (normal, facing): (Vector<S>, Float<S>),
    averted: Averted,
    live: Mask<S>,
) -> Vector<S> {
    let tilted = tilt(map, site, normal.times_sign(facing), live).times_sign(facing);
    let tilted = tilted.length_squared().clamp(0.0, 2.0).gt(0.5).select(tilted, normal);
    match averted {
        Averted::Mended => tilted.dot(normal).gt(0.0).select(tilted, normal),
        Averted::Mirrored => tilted.dot(site.wo).gt(0.0).select(tilted, tilted.reflect(normal)),
        Averted::Reversed => tilted.times_sign(tilted.dot(site.wo)),
    }
}

/// Returns the perturbed normal of the front side. It is NaN where that has no direction.
#[inline(always)]
fn tilt<S: Simd>(map: &NormalPerturbation, site: &Site<S>, normal: Vector<S>, live: Mask<S>) -> Vector<S> {
    let Site { uv: at, point, .. } = site;
    match *map {
        NormalPerturbation::Normals { ref map, strength, follows_v } => {
            let mut local = color_at(map, point, live).mul_add(2.0, glam::Vec3::NEG_ONE.splat(at.u.simd()));
            // Eight bits cannot hold a zero, and the codes on either side of it stand for one.
            local.x = (local.x.abs() - 1.0 / 255.0).abs().gt(1e-6).select(local.x, 0.0) * strength;
            local.y = (local.y.abs() - 1.0 / 255.0).abs().gt(1e-6).select(local.y, 0.0) * strength;
            if follows_v {
                local.y = local.y.times_sign(normal.cross(at.dpdu).dot(at.dpdv));
            }
            Frame::along(normal, at.dpdu).to_world(local).normalize()
        }
        NormalPerturbation::Bumps { ref map, scale, follows_v } => {
            let along_v = if follows_v { at.dpdv } else { normal.cross(at.dpdu) };
            let [slope_u, slope_v] = slopes_at(live.simd(), map, point, &[at.dpdu, along_v], live);
            let dpdu = normal.mul_add(slope_u * scale - normal.dot(at.dpdu), at.dpdu).normalize();
            let dpdv = normal.mul_add(slope_v * scale - normal.dot(along_v), along_v).normalize();
            let tilted = dpdu.cross(dpdv).normalize();
            tilted.times_sign(tilted.dot(normal))
        }
    }
}

/// Returns the share of the light from `wi` that the bumps let reach a point. Mitsuba has this term, without which
/// bumps end in a hard edge where the unperturbed surface turns from the light (Estevez, Lecocq and Stein 2019).
#[inline(always)]
pub(crate) fn shadowing<S: Simd>(perturbed: Vector<S>, unperturbed: Vector<S>, wi: Vector<S>) -> Float<S> {
    let (cos_tilt, cos) = (perturbed.dot(unperturbed), wi.dot(unperturbed));
    let tan_2_tilt = perturbed.cross(unperturbed).length_squared() / cos_tilt.square().max(1e-12);
    let tan_2 = (1.0 - cos.square()).max(0.0) / cos.square().max(1e-12);
    let share = 2.0 / (1.0 + (tan_2_tilt * 0.125).min(1.0).mul_add(tan_2, 1.0).sqrt());
    (cos * wi.dot(perturbed)).ge(0.0).select(share, 0.0)
}
