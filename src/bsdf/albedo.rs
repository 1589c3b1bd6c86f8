//! The share of light that survives one bounce among microfacets, tabulated on first use.
//!
//! Dividing by it gives back the light that bounces several times (Turquin 2019, "Practical multiple scattering
//! compensation for microfacet models"). That depends on `wo` alone, so such a BSDF is not quite reciprocal.

use std::sync::LazyLock;

use evenlight_simd::{Float, Int, Mask, Simd, Table, Vector, lane_count, record, with_baseline};

use super::{
    coat::{lattice_point, total},
    fresnel::{Boundary, schlick_weight},
    microfacet::{MIN_ALPHA, Microfacets},
};

/// The steps along the square root of the cosine, along a measure of the width, and along one of the index.
const COSINES: u32 = 24;
const WIDTHS: u32 = 24;
const INDICES: u32 = 24;
/// That measure of the widest lobe, whose alpha is 10.
const WIDEST: f32 = 0.76;

record! {
    struct Cell, Cells {
        /// The values at its corners.
        start: Float,
        steeper: Float,
        wider: Float,
        both: Float,
    }
}

/// Functions of a cosine and of a width, each in a layer of its own.
pub(super) struct AlbedoTable(Table<Cell>);

impl AlbedoTable {
    /// Tabulates `function(layer, alpha, cos)`.
    pub fn new(layers: u32, function: impl Fn(u32, f32, f32) -> f32) -> Self {
        let value = |at: u32| {
            let (cos, width) =
                ((at % COSINES) as f32 / (COSINES - 1) as f32, (at / COSINES % WIDTHS) as f32 / (WIDTHS - 1) as f32);
            let alpha = (width * WIDEST / (1.0 - width * WIDEST)).powi(2).max(MIN_ALPHA);
            function(at / (COSINES * WIDTHS), alpha, (cos * cos).max(1e-4))
        };
        let values = Vec::from_iter((0..layers * WIDTHS * COSINES).map(value));
        let cell = |at: usize| {
            let [start, steeper, wider, both] =
                [0, 1, COSINES, COSINES + 1].map(|step| values[(at + step as usize).min(values.len() - 1)]);
            Cell { start, steeper, wider, both }
        };
        Self(Vec::from_iter((0..values.len()).map(cell)).into())
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, layer: Int<S>, [alpha, cos]: [Float<S>; 2]) -> Float<S> {
        let root = alpha.sqrt();
        let ((column, across), (row, down)) =
            (step(cos.safe_sqrt(), COSINES), step(root / (root + 1.0) * (1.0 / WIDEST), WIDTHS));
        let cell = self.0.fetch((layer * WIDTHS + row) * COSINES + column);
        cell.start.lerp(cell.steeper, across).lerp(cell.wider.lerp(cell.both, across), down)
    }
}

/// Returns which of the spans between `count` even nodes from 0 to 1 holds `place`, and how far along.
#[inline(always)]
fn step<S: Simd>(place: Float<S>, count: u32) -> (Int<S>, Float<S>) {
    let place = place.clamp(0.0, 1.0) * (count - 1) as f32;
    let span = place.to_int().min(count - 2);
    (span, place - span.to_float())
}

/// Returns the mean of `weight(facets, wo, wm)` over the visible normals.
fn mean<S: Simd>(
    simd: S,
    (alpha, cos, beckmann): (f32, f32, bool),
    weight: impl Fn(&Microfacets<S>, Vector<S>, Vector<S>) -> Float<S>,
) -> f32 {
    const COUNT: u32 = 256;
    let constant = |value| Float::splat(simd, value);
    let facets = Microfacets::of_widths([constant(alpha); 2], Mask::splat(simd, beckmann));
    let wo = Vector::new(constant((1.0 - cos * cos).sqrt()), constant(0.0), constant(cos));
    let group = |first: u32| {
        let (u, v) = lattice_point::<S, COUNT, 99>(Int::lane_numbers(simd) + first);
        total(weight(&facets, wo, facets.sample_vndf(wo, u, v)))
    };
    ((0..COUNT).step_by(lane_count::<S>()).map(group).sum::<f64>() / f64::from(COUNT)) as f32
}

/// The albedo of GGX with correlated shadowing and no Fresnel term, and then with Schlick's weight.
pub(super) static CORRELATED: LazyLock<AlbedoTable> = LazyLock::new(|| {
    AlbedoTable::new(2, |layer, alpha, cos| {
        with_baseline!(simd => mean(simd, (alpha, cos, false), |facets, wo, wm| {
            let wi = wo.reflect(wm);
            let fresnel = if layer == 0 { wo.z.constant(1.0) } else { schlick_weight(wo.dot(wm)) };
            wi.z.gt(0.0).select(facets.smith_g1(wi) * facets.correlation(wo, wi) * fresnel, 0.0)
        }))
    })
});

/// The albedo of a perfect conductor, with GGX and then with Beckmann's distribution.
pub(super) static MIRROR: LazyLock<AlbedoTable> = LazyLock::new(|| {
    AlbedoTable::new(2, |layer, alpha, cos| {
        with_baseline!(simd => mean(simd, (alpha, cos, layer == 1), |facets, wo, wm| {
            let wi = wo.reflect(wm);
            wi.z.gt(0.0).select(facets.smith_g1(wi), 0.0)
        }))
    })
});

/// The share of the power that a rough dielectric reflects or refracts, for each distribution. A layer is for an index.
pub(super) static GLASS: [LazyLock<AlbedoTable>; 2] =
    [LazyLock::new(|| of_glass(false)), LazyLock::new(|| of_glass(true))];

fn of_glass(beckmann: bool) -> AlbedoTable {
    AlbedoTable::new(INDICES, |layer, alpha, cos| {
        let place = (layer as f32 * 2.0 / (INDICES - 1) as f32 - 1.0) * 0.99;
        let amplitude = place * place.abs();
        with_baseline!(simd => mean(simd, (alpha, cos, beckmann), |facets, wo, wm| {
            let boundary = Boundary::new(wo.dot(wm), wo.z.constant((1.0 + amplitude) / (1.0 - amplitude)));
            let (reflected, refracted) = (wo.reflect(wm), boundary.refract(wo, wm));
            let through = refracted.z.lt(0.0).select(facets.smith_g1(refracted), 0.0);
            through.lerp(reflected.z.gt(0.0).select(facets.smith_g1(reflected), 0.0), boundary.reflectance)
        }))
    })
}

/// Looks one of the tables of [`GLASS`] up.
#[inline(always)]
pub(super) fn glass<S: Simd>(table: &AlbedoTable, ior: Float<S>, at: [Float<S>; 2]) -> Float<S> {
    let amplitude = (ior - 1.0) / (ior + 1.0);
    let (layer, share) = step(amplitude.abs().sqrt().copysign(amplitude).mul_add(0.5 / 0.99, 0.5), INDICES);
    table.at(layer, at).lerp(table.at(layer + 1, at), share)
}

/// Returns the factor on a reflection that keeps the share `albedo` of white light. Each further bounce takes the
/// facets' `reflectance` again, which makes a geometric series.
#[inline(always)]
pub(super) fn compensation<S: Simd>(albedo: Float<S>, reflectance: Vector<S>) -> Vector<S> {
    reflectance.map(
        #[inline(always)]
        |channel| channel.min(1.0).mul_add(albedo - 1.0, 1.0).max(1e-3).recip(),
    )
}
