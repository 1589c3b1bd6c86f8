//! A sheet of glass so thin that light leaves it in the direction in which it came, as Mitsuba's `thindielectric`.
//! The material's colour tints the transmission.

use evenlight_scene::description::{Material, ThinSheet};
use evenlight_simd::{Float, Simd, Vector, field, record};

use super::{Bsdf, BsdfSample, Coats, Compiled, Lobes, Pass, Source, fresnel::Boundary};
use crate::warp::{DELTA_PDF, Samples};

pub(super) fn compile(material: &Material, ThinSheet { ior, tint }: &ThinSheet) -> Compiled {
    Compiled::new(ThinDielectric { ior: *ior, ..ThinDielectric::default() })
        .bind_color(field!(ThinDielectric.transmittance), material)
        .bind(field!(ThinDielectric.reflectance), tint, Source::Color)
}

record! {
    pub(crate) struct ThinDielectric, ThinDielectricLanes {
        reflectance: Vector,
        transmittance: Vector,
        ior: Float,
    }
}

impl Bsdf for ThinDielectric {
    const LOBES: Lobes = Lobes::DELTA_REFLECTION.union(Lobes::NULL);
    #[cfg(test)]
    const SPECIMENS: &[&str] = &["type = 'thin_glass'", "type = 'thin_glass', ior = 2.4"];

    #[inline(always)]
    fn sample<S: Simd>(params: &Self::Lanes<S>, wo: Vector<S>, u: &Samples<S>, _: &Coats) -> BsdfSample<S> {
        let weight = params.reflectance * (1.0 - Self::pass(params, wo.z).pmf);
        BsdfSample { wi: wo.mirrored(), weight, pdf: u.u.constant(DELTA_PDF) }
    }

    #[inline(always)]
    fn pass<S: Simd>(params: &Self::Lanes<S>, cos: Float<S>) -> Pass<S> {
        // The bounces between the two faces reflect r + (1 − r)² r / (1 − r²), which is 2r / (1 + r).
        let once = Boundary::new(cos, params.ior).reflectance;
        Pass { pmf: (1.0 - once) / (1.0 + once), tint: params.transmittance }
    }

    #[inline(always)]
    fn albedo<S: Simd>(_: S, params: &Self::Lanes<S>) -> Vector<S> {
        params.transmittance
    }
}
