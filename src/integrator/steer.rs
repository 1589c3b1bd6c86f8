//! The stage that starts a guided bounce: find each vertex's cell, and play roulette for its light sample and for its
//! further bounce. Each survives by what it is expected to be worth to the pixel, over its cost (Rath et al. 2022).

use evenlight_image::relmse::DARKNESS;
use evenlight_simd::{BATCH, Float, Int, Mask, Queue, Record, Simd, Vector, field, gather, record, simd};
use glam::Vec3;

use super::{Integrator, group::Group, scatter::best_survival};
use crate::{
    bsdf::{Bsdf, Coats, Lobes},
    guiding::{Guide, Key, Keys},
    warp::Sample4,
};

/// About what a coat reflects, whatever the colour under it.
const COAT_ALBEDO: f32 = 0.05;
/// A vertex whose cosine lobe is sampled less often than this counts as glossy, at the first depth and after. Its cell
/// then depends on `wo`, and so learns the product of the light and the BSDF. First vertices nearly share their `wo`.
const LEAST_MATTE: [f32; 2] = [0.6, 0.4];
/// Roulette never makes a path more than ten times as bright at one vertex, whatever its cell has failed to see.
const LEAST_SURVIVAL: f32 = 0.1;

record! {
    /// What the guide says of a vertex.
    pub(super) struct Steering, Steerings {
        cell: Int,
        /// The probabilities of a light sample and of a bounce. Each is taken if `u` is below it.
        light_survival: Float,
        survival: Float,
        u: Float,
        /// How much the light that arrives matters to the pixel's relative error.
        importance: Float,
        /// The probability with which the cell's lobes are sampled in place of the BSDF's cosine lobe.
        share: Float,
        /// The stretch of `u.choice` that picks that lobe. If its length is 0, the lobes stand in for the whole BSDF.
        cosine_start: Float,
        cosine_pmf: Float,
    }
}

impl<S: Simd> Steerings<S> {
    /// Returns the factor that makes the pdf of a bounce comparable with that of a light sample, for MIS.
    #[inline(always)]
    pub fn odds(&self) -> Float<S> {
        self.survival * self.light_survival.quick_recip()
    }
}

/// For each path and channel, one over the pixel's expected brightness, as relMSE divides by it. It is 0 until the
/// path's first vertex that is not delta.
pub(super) type PixelWeights = [[f32; BATCH]; 3];

/// What the two halves of the stage hand over.
#[derive(Default)]
pub(super) struct Survey {
    pub keys: Queue<Key>,
    /// The throughput times the albedo.
    reflected: Queue<Vec3>,
    cells: Queue<u32>,
}

/// Finds all that depends on the kind of BSDF.
#[simd]
pub(super) fn survey<S: Simd, B: Bsdf>(simd: S, coats: &Coats, depth: u32, group: &mut Group, survey: &mut Survey) {
    let coated = Lobes::GLOSSY_REFLECTION.union(Lobes::DELTA_REFLECTION);
    let coat =
        if B::LOBES.contains(Lobes::DIFFUSE_REFLECTION) && B::LOBES.intersects(coated) { COAT_ALBEDO } else { 0.0 };
    let is_whole = Mask::splat(simd, B::HAS_COAT_NORMAL || group.class.transmits);
    survey.keys.set_len(group.vertices.len());
    for start in group.vertices.groups(simd) {
        let (vertex, params) = (group.vertices.load(simd, start), group.params.load::<B, S>(simd, start));
        let (wo, normal, zero) = (vertex.wo, vertex.shading_normal, Int::splat(simd, 0));
        let [cosine_start, cosine_pmf] = B::cosine_lobe(&params, wo.dot(normal), coats);
        let is_glossy = cosine_pmf.lt(LEAST_MATTE[usize::from(depth > 1)]);
        let direction = is_glossy.select(wo.reflect(normal), normal);
        survey
            .keys
            .store(start, Keys { position: vertex.position, direction, is_glossy: is_glossy.select(zero + 1, 0) });
        survey.reflected.store(start, vertex.throughput * (B::albedo(simd, &params) + Vec3::splat(coat).splat(simd)));
        let is_kept = !(is_glossy | is_whole);
        group.steering.store_field(start, field!(Steering.cosine_start), is_kept.select(cosine_start, 0.0));
        group.steering.store_field(start, field!(Steering.cosine_pmf), is_kept.select(cosine_pmf, 0.0));
    }
}

/// Completes the steering of vertices that have been surveyed.
#[simd]
pub(super) fn steer<S: Simd>(
    simd: S,
    (integrator, guide): (&Integrator, &Guide),
    depth: u32,
    (group, survey): (&mut Group, &mut Survey),
    samples: &mut Queue<Sample4>,
    pixel_weights: &mut PixelWeights,
) {
    guide.wide_tree.locate(simd, &survey.keys, &mut survey.cells);
    if depth > 1 {
        integrator.fill_for(integrator.slots.bsdf(depth, 0), group, [false, false, false, true], samples);
    }
    for start in group.vertices.groups(simd) {
        let (cell, reflected) = (survey.cells.load(simd, start), survey.reflected.load(simd, start));
        let (policy, path) =
            (guide.policies.fetch(cell), group.vertices.load(simd, start).path_id & (BATCH as u32 - 1));
        let mut weights = load_weights(pixel_weights, path);
        let is_first = group.vertices.live(simd, start) & weights.x.eq(0.0);
        if is_first.any() {
            let guess = (reflected * policy.brightness).map(
                #[inline(always)]
                |it| it.mul_add(it, DARKNESS as f32).clamp(DARKNESS as f32, 1e30).inverse_sqrt(),
            );
            weights = is_first.select(guess, weights);
            store_weights(pixel_weights, path, is_first, guess);
        }
        let importance = ((reflected * weights).length_squared() * (1.0 / 3.0)).sqrt();
        // The first vertex always goes on, so that it keeps the strata of all its pixel's samples.
        let least = is_first.select(importance.constant(1.0), LEAST_SURVIVAL);
        let steering = Steerings {
            cell,
            light_survival: (importance * policy.light_rate).clamp(least, 1.0),
            survival: (importance * policy.bounce_rate).clamp(least, best_survival(depth)),
            u: if depth > 1 { samples.load(simd, start).roulette } else { importance.constant(0.0) },
            importance,
            share: is_first.select(policy.first_share, policy.share),
            ..group.steering.load(simd, start)
        };
        group.steering.store(start, steering);
    }
}

#[inline(always)]
pub(super) fn store_weights<S: Simd>(columns: &mut PixelWeights, path: Int<S>, live: Mask<S>, weights: Vector<S>) {
    for lane in live.lanes() {
        for (column, weight) in columns.iter_mut().zip([weights.x, weights.y, weights.z]) {
            column[path.as_slice()[lane] as usize % BATCH] = weight.as_slice()[lane];
        }
    }
}

#[inline(always)]
pub(super) fn load_weights<S: Simd>([red, green, blue]: &PixelWeights, path: Int<S>) -> Vector<S> {
    let [red, green, blue] = [red, green, blue].map(|column| bytemuck::cast_slice(column));
    Vector::new(gather(red, path).as_float(), gather(green, path).as_float(), gather(blue, path).as_float())
}

/// Returns the vertices of `group` whose `u` is below the field `survival` of their steering, which may be a copy in
/// `spare`. Later stages then have full lanes.
#[simd]
pub(super) fn survivors<'a, S: Simd>(simd: S, group: &'a Group, survival: usize, spare: &'a mut Group) -> &'a Group {
    let (u, survival) = (group.steering.whole_column(field!(Steering.u)), group.steering.whole_column(survival));
    let survives = {
        #[inline(always)]
        |start| {
            let (u, survival) =
                (Int::load(simd, &u[start..]).as_float(), Int::load(simd, &survival[start..]).as_float());
            group.vertices.live(simd, start) & u.lt(survival)
        }
    };
    let mut count = 0;
    for start in group.vertices.groups(simd) {
        count += survives(start).count();
    }
    if count == group.vertices.len() {
        return group;
    }
    spare.clear();
    spare.ranks.clear();
    for start in group.vertices.groups(simd) {
        spare.copy_from(group, start, survives(start));
    }
    spare
}
