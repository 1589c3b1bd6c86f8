//! Walls that coincide with another surface, as where glass touches glass or a box of smoke stands on a floor.
//!
//! Rounding decides which of two such twins a ray hits, and whether it then steps over the other. So a short probe
//! looks for the twin, and the two are crossed as one surface.

use evenlight_simd::{Int, Mask, Queue, Record, Simd, record, simd};

use super::Crossings;
use crate::{
    geometry::{Geometry, NONE, Ray, Rays, Traversal},
    medium::{NO_TWIN, SPURIOUS},
};

/// Surfaces coincide if they are within this many offsets of each other, and the cosine between them is over this.
const REACH: f32 = 4.0;
const PARALLEL: f32 = 0.999;

/// Of two twins, the one that is later in this list scatters the light.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Substance {
    Invisible,
    Sheet,
    Solid,
    Opaque,
}

#[derive(Clone, Copy)]
pub(super) struct Role {
    pub substance: Substance,
    pub is_wall: bool,
}

record! {
    /// The hit that a probe starts from.
    struct Origin, Origins {
        /// The place of its ray.
        ray: Int,
        /// It, written as a twin.
        face: Int,
        /// This is 1 if the ray has only just left a surface there.
        is_near: Int,
    }
}

/// A thread's working memory.
#[derive(Default)]
pub(crate) struct TwinProbes {
    rays: Queue<Ray>,
    origins: Queue<Origin>,
    /// The twin of each ray's hit.
    pub twins: Queue<u32>,
}

/// Writes a hit as a twin.
#[inline(always)]
fn face<S: Simd>(material: Int<S>, enters: Mask<S>) -> Int<S> {
    (material << 1) + enters.select(material.constant(1), 0)
}

impl Crossings {
    /// Fills `probes.twins`, and moves the hit of each traced ray to the twin that scatters. With `everywhere`, opaque
    /// surfaces are probed too. Returns whether there was any pair.
    #[simd]
    pub fn find_twins<S: Simd>(
        &self,
        simd: S,
        (geometry, traversal): (&Geometry, &mut Traversal),
        rays: &mut Queue<Ray>,
        probes: &mut TwinProbes,
        everywhere: bool,
    ) -> bool {
        probes.rays.clear();
        probes.origins.clear();
        for start in rays.groups(simd) {
            let ray = rays.load(simd, start);
            let found = rays.live(simd, start) & !ray.hit.eq(NONE);
            probes.twins.store(start, ray.hit.constant(NO_TWIN));
            if !found.any() {
                continue;
            }
            let surface = geometry.surfaces::<S, false>(&ray, found);
            let wanted = found & (self.is_probed.fetch(surface.material) | u32::from(everywhere)).eq(1);
            let (cos, reach) = (ray.direction.dot(surface.normal), surface.offset * REACH);
            let (inward, is_near) =
                (surface.normal.times_sign(cos), !ray.source.eq(NONE) & (ray.t_max * cos.abs()).lt(2.0 * reach));
            let probe = Rays::leaving([ray.hit, ray.instance], inward.mul_add(-reach, surface.position), inward);
            probes.rays.push(wanted, Rays { t_max: 2.0 * reach, ..probe });
            let (place, is_near) = (Int::lane_numbers(simd) + start as u32, is_near.select(ray.hit.constant(1), 0));
            probes.origins.push(wanted, Origins { ray: place, face: face(surface.material, cos.lt(0.0)), is_near });
        }
        geometry.intersect_others(simd, &mut probes.rays, traversal);
        let mut has_pair = false;
        for start in probes.rays.groups(simd) {
            let probe = probes.rays.load(simd, start);
            let found = probes.rays.live(simd, start) & !probe.hit.eq(NONE);
            if !found.any() {
                continue;
            }
            let surface = geometry.surfaces::<S, false>(&probe, found);
            let cos = probe.direction.dot(surface.normal);
            let faces = face(surface.material, cos.lt(0.0));
            for lane in (found & cos.abs().gt(PARALLEL)).lanes() {
                let Origin { ray, face, is_near } = probes.origins.get(start + lane);
                let Some((moves, twin)) = self.settle([face, faces.as_slice()[lane]], is_near == 1) else { continue };
                if moves {
                    let Ray { hit, instance, .. } = Ray::lane(&probe, lane);
                    rays.set(ray as usize, &Ray { hit, instance, ..rays.get(ray as usize) });
                }
                probes.twins.set(ray as usize, &twin);
                has_pair = true;
            }
        }
        has_pair
    }

    /// Returns whether the hit moves to the other face, and the twin that is then left, unless the two are no pair.
    fn settle(&self, [own, other]: [u32; 2], is_near: bool) -> Option<(bool, u32)> {
        let role = |face: u32| self.roles[face as usize >> 1];
        let has = |substance| [own, other].into_iter().any(|face| role(face).substance == substance);
        let has_loose_sheet =
            [own, other].into_iter().any(|face| role(face).substance == Substance::Sheet && !role(face).is_wall);
        // A ray would miss the solid's surface where it passes through the sheet.
        if !role(own).is_wall && !role(other).is_wall || has(Substance::Solid) && has_loose_sheet {
            return None;
        }
        if is_near {
            return role(own).is_wall.then_some((false, SPURIOUS));
        }
        let order = |face: u32| (role(face).substance, face & 1, face);
        let (moves, twin) = if order(other) > order(own) { (true, own) } else { (false, other) };
        (own != other).then_some((moves, if role(twin).is_wall { twin } else { NO_TWIN }))
    }
}
