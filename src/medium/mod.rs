//! Participating media: where rays collide in them, how much light gets through, and which one a ray is in.
//!
//! A homogeneous medium has closed forms, which are in this file. A grid is walked by null collisions.

mod grid;
mod interiors;
mod majorant;
mod nest;
#[cfg(test)]
mod tests;
mod tracking;

use std::sync::Arc;

use evenlight_scene::description::{Color, Medium};
use evenlight_simd::{Float, Int, Mask, Queue, Simd, Table, Vector, math, record, simd};
use glam::{DAffine3, DVec3, Vec3};

use self::{grid::VoxelGrid, tracking::Cloud};
pub(crate) use self::{
    interiors::{Interiors, NO_TWIN, SPURIOUS},
    nest::{Nest, Nests},
    tracking::Walks,
};
use crate::{
    geometry::{Bounds, NONE, safe_inverse, span},
    warp::reuse,
};

/// The distances at which rays enter something and leave it.
type Interval<S> = [Float<S>; 2];

/// Stands for an infinite length, whose product with 0 must be 0.
const FARTHEST: f32 = 1e30;

record! {
    /// A stretch of a ray within one medium.
    pub(crate) struct Span, Spans {
        origin: Vector,
        direction: Vector,
        /// The length of the stretch, which a collision lowers to its own distance.
        length: Float,
        /// The light or the throughput, which the medium dims.
        weight: Vector,
        /// An exponential variate, which decides how far the ray flies, and a uniform one. Both are as good as new
        /// where it does not collide.
        depth: Float,
        choice: Float,
        /// The number of the medium, or [`NONE`].
        medium: Int,
        /// This becomes 1 if the ray scatters.
        has_collided: Int,
    }
}

record! {
    struct Row, Rows {
        sigma_t: Vector,
        albedo: Vector,
        /// The box outside which the medium is empty.
        min: Vector,
        max: Vector,
        is_cloud: Int,
    }
}

pub(crate) struct Media {
    rows: Table<Row>,
    /// For each medium, its extinction if that varies, and what multiplies its albedo if that varies.
    clouds: Vec<Option<Cloud>>,
    albedos: Vec<Option<VoxelGrid>>,
    /// Whether any medium scatters, and does not only absorb.
    pub scatters: bool,
}

impl Media {
    /// `recenter` takes the description's space to the scene's.
    pub fn new(media: &[Arc<Medium>], recenter: DAffine3) -> Self {
        let bounds = |medium: &Medium| {
            let cube = recenter * medium.sigma_t.to_world * DAffine3::from_translation(DVec3::splat(0.5));
            let all = Bounds { min: Vec3::NEG_INFINITY, max: Vec3::INFINITY };
            if medium.is_bounded { Bounds::of_transformed(DVec3::splat(0.5), &cube) } else { all }
        };
        let row = |medium: &Arc<Medium>| {
            let (Bounds { min, max }, is_cloud) = (bounds(medium), medium.sigma_t.grid.is_some().into());
            Row { sigma_t: medium.sigma_t.constant, albedo: medium.albedo.constant, min, max, is_cloud }
        };
        let cloud = |it: &Arc<Medium>| {
            Some(Cloud::new(VoxelGrid::new(&it.sigma_t, recenter)?, it.sigma_t.constant, bounds(it)))
        };
        Self {
            rows: Vec::from_iter(media.iter().map(row)).into(),
            clouds: media.iter().map(cloud).collect(),
            albedos: media.iter().map(|it| VoxelGrid::new(&it.albedo, recenter)).collect(),
            scatters: Self::any_scatters(media),
        }
    }

    pub fn any_scatters(media: &[Arc<Medium>]) -> bool {
        media.iter().any(|it| it.sigma_t.constant * it.albedo.constant != Color::ZERO)
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Multiplies each weight by the transmittance of its span, or by an unbiased estimate of that.
    #[simd]
    pub fn attenuate<S: Simd>(&self, simd: S, spans: &mut Queue<Span>, walks: &mut Walks, seed: u32) {
        for start in spans.groups(simd) {
            let span = spans.load(simd, start);
            let Some((row, [entry, exit], is_even)) = self.enter(&span, start, spans.live(simd, start), walks) else {
                continue;
            };
            let weight = is_even.select(span.weight * transmittance(row.sigma_t, exit - entry), span.weight);
            spans.store(start, Spans { weight, ..span });
        }
        walks.attenuate(simd, &self.clouds, spans, seed);
    }

    /// Samples where each ray scatters, if it does. Its weight is multiplied by the transmittance and any scattering
    /// coefficient, over the probability.
    #[simd]
    pub fn fly<S: Simd>(&self, simd: S, spans: &mut Queue<Span>, walks: &mut Walks, seed: u32) {
        for start in spans.groups(simd) {
            let span = spans.load(simd, start);
            let Some((row, ends, is_even)) = self.enter(&span, start, spans.live(simd, start), walks) else { continue };
            spans.store(start, is_even.select(fly_evenly(&row, ends, &span), span));
        }
        walks.fly(simd, &self.clouds, spans, seed);
        for start in spans.groups(simd) {
            let mut span = spans.load(simd, start);
            let mut pending = spans.live(simd, start) & span.has_collided.eq(1);
            while let Some(medium) = span.medium.first_where(pending) {
                let (alike, albedo) = (pending & span.medium.eq(medium), self.rows[medium as usize].albedo);
                let mut weight = span.weight * evenlight_simd::Record::splat(&albedo, simd);
                if let Some(grid) = &self.albedos[medium as usize] {
                    weight = weight * grid.at(simd, grid.point(span.direction.mul_add(span.length, span.origin)));
                }
                (span.weight, pending) = (alike.select(weight, span.weight), pending & !alike);
            }
            spans.store(start, span);
        }
    }

    /// Queues the spans in clouds for their walks. Returns the media, the part of each span within its medium's box,
    /// and the lanes of the homogeneous ones, unless there are none.
    #[inline(always)]
    fn enter<S: Simd>(
        &self,
        it: &Spans<S>,
        start: usize,
        live: Mask<S>,
        walks: &mut Walks,
    ) -> Option<(Rows<S>, Interval<S>, Mask<S>)> {
        let live = live & !it.medium.eq(NONE);
        if !live.any() {
            return None;
        }
        let row = self.rows.fetch(live.select(it.medium, 0));
        let [entry, exit] = span([row.min, row.max], it.origin, safe_inverse(it.direction));
        let exit = exit.min(it.length).min(FARTHEST);
        let (live, is_cloud) = (live & entry.lt(exit), row.is_cloud.eq(1));
        walks.wait(live & is_cloud, Int::lane_numbers(live.simd()) + start as u32, it, [entry, exit]);
        (live & !is_cloud).any().then_some((row, [entry, exit], live & !is_cloud))
    }
}

#[inline(always)]
fn transmittance<S: Simd>(sigma: Vector<S>, length: Float<S>) -> Vector<S> {
    (sigma * -length).map(
        #[inline(always)]
        |depth| math::exp(depth),
    )
}

/// Flies through a homogeneous medium, but leaves out the albedo.
///
/// The distance follows the scattering coefficient of one channel, which is picked by its share of the weight, and the
/// pdf is the mix over the channels (Chiang et al. 2016). Absorption only dims the weight, so it adds no noise.
#[inline(always)]
fn fly_evenly<S: Simd>(row: &Rows<S>, [entry, exit]: [Float<S>; 2], span: &Spans<S>) -> Spans<S> {
    let (sigma_s, weight) = (row.sigma_t * row.albedo, span.weight);
    let pmfs = weight * weight.sum().max(1e-37).recip();
    let (is_red, rest) = reuse(span.choice, pmfs.x);
    let (is_green, last) = reuse(rest, weight.y / (weight.y + weight.z).max(1e-37));
    let rate = is_red.select(sigma_s.x, is_green.select(sigma_s.y, sigma_s.z));

    let whole = rate * (exit - entry);
    let collides = span.depth.lt(whole);
    let length = collides.select(span.depth / rate, exit - entry);
    let (one, survival) = (Vector::grey(length.constant(1.0)), transmittance(sigma_s, length));
    let pdf = (pmfs * survival).dot(collides.select(sigma_s, one));
    let factor = transmittance(row.sigma_t, length) * collides.select(row.sigma_t, one) * pdf.max(1e-37).recip();
    Spans {
        length: collides.select(entry + length, span.length),
        weight: weight * factor,
        depth: span.depth - whole,
        choice: is_red.select(rest, last),
        has_collided: collides.select(span.medium.constant(1), 0),
        ..*span
    }
}
