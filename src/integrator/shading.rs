//! Evaluates and samples the BSDF of some vertices, with directions in the world.

use evenlight_simd::{Float, Frame, Mask, Record, Simd, Vector};
use glam::Vec3;

use super::{group::Group, wavefront::Vertices};
use crate::{
    bsdf::{Bsdf, BsdfEval, BsdfKind, BsdfSample, Coats, horizon::Horizon},
    material::{self, MaterialTable},
    warp::Samples,
};

pub(super) struct Shading<S: Simd, B: Bsdf> {
    frame: Frame<S>,
    params: B::Lanes<S>,
    /// The direction back along the path, in that frame.
    wo: Vector<S>,
    normal: Vector<S>,
    /// The normal of the plane that reflected light stays above.
    pub up: Vector<S>,
    /// This is set if the shading normal of any lane is tilted from that, and mended.
    horizon: Option<Horizon<S>>,
    /// The lanes that have a normal or bump map as in Mitsuba, if any, and their normals without it.
    perturbed: Option<(Mask<S>, Vector<S>)>,
}

impl<S: Simd, B: Bsdf> Shading<S, B> {
    /// `vertex` is the group of lanes at `start`. `BASIC` promises that normals are not mended.
    #[inline(always)]
    pub fn new<const BASIC: bool>(
        materials: &MaterialTable,
        group: &Group,
        start: usize,
        vertex: &Vertices<S>,
    ) -> Self {
        let (simd, normal, mends) = (vertex.offset.simd(), vertex.shading_normal, !BASIC && materials.mends_normals);
        let up = if BASIC { vertex.normal } else { group.up(materials, start, vertex) };
        let (mut frame, mut params) = (Frame::around(normal), group.params.load::<B, S>(simd, start));
        if const { B::LOBES.is_glossy() }
            && let Some(tangents) = &group.shading.tangents
        {
            // A lane without a tangent keeps its frame, so no path depends on which others it is traced with.
            let tangent = tangents.load(simd, start);
            if !tangent.abs().sum().eq(0.0).all() {
                frame = Frame::along(normal, tangent);
            }
        }
        if B::HAS_COAT_NORMAL {
            let (mut coat, zero) = (Vec3::Z.splat(simd), Vector::zero(simd));
            if let Some(normals) = &group.shading.coat_normals {
                let own = normals.load(simd, start);
                coat = own.length_squared().gt(0.0).select(frame.to_local(own), coat);
            }
            B::set_normals(&mut params, coat, if mends { frame.to_local(up) } else { zero });
        }
        let (mut horizon, mut perturbed) = (None, None);
        if mends {
            horizon = if B::KIND == BsdfKind::Phase || B::HAS_COAT_NORMAL { None } else { Horizon::new(up, normal) };
        } else if let Some(normals) = &group.shading.unperturbed_normals {
            let unperturbed = normals.load(simd, start);
            let differs = !(normal - unperturbed).length_squared().eq(0.0);
            perturbed = differs.any().then_some((differs, unperturbed));
        }
        Self { frame, params, wo: frame.to_local(vertex.wo), normal, up, horizon, perturbed }
    }

    /// Returns the BSDF towards `wi`, and a further factor on its value.
    #[inline(always)]
    pub fn eval(&self, wi: Vector<S>, coats: &Coats) -> (BsdfEval<S>, Float<S>) {
        let (mut spread, mut factor) = (wi, None);
        if let Some(horizon) = &self.horizon {
            let found = horizon.spread(wi, self.normal);
            (spread, factor) = (found.0, Some(found.1));
        }
        let bsdf = B::eval(&self.params, self.wo, self.frame.to_local(spread), coats);
        match factor {
            Some(factor) => (BsdfEval { pdf: bsdf.pdf * factor, ..bsdf }, factor),
            None => (bsdf, self.bump_shadowing(wi)),
        }
    }

    /// Returns the pdf of `wi` among the samples of the BSDF's cosine lobe.
    #[inline(always)]
    pub fn cosine_pdf(&self, wi: Vector<S>) -> Float<S> {
        let (spread, factor) = match &self.horizon {
            Some(horizon) => horizon.spread(wi, self.normal),
            None => (wi, wi.x.constant(1.0)),
        };
        spread.dot(self.normal).max(0.0) * factor * std::f32::consts::FRAC_1_PI
    }

    #[inline(always)]
    pub fn sample(&self, u: &Samples<S>, coats: &Coats) -> BsdfSample<S> {
        let BsdfSample { wi: local, weight, mut pdf } = B::sample(&self.params, self.wo, u, coats);
        let mut wi = self.frame.to_world(local).renormalize();
        if let Some(horizon) = &self.horizon {
            let (squeezed, factor) = horizon.squeeze(wi, local.z);
            (wi, pdf) = (squeezed, pdf * factor);
        }
        BsdfSample { wi, weight: if self.perturbed.is_some() { weight * self.bump_shadowing(wi) } else { weight }, pdf }
    }

    /// Returns the share of the light from `wi` that bumps do not block.
    #[inline(always)]
    fn bump_shadowing(&self, wi: Vector<S>) -> Float<S> {
        match self.perturbed {
            Some((lanes, unperturbed)) => lanes.select(material::shadowing(self.normal, unperturbed, wi), 1.0),
            None => wi.x.constant(1.0),
        }
    }
}
