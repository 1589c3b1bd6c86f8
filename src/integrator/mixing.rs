//! Samples directions from a BSDF and from the lobes of a guide together.
//!
//! On a matte surface the lobes take their share from the cosine lobe alone, so that a coat keeps all of its samples.

use evenlight_simd::{Float, Mask, Simd, Vector};

use super::{shading::Shading, steer::Steerings};
use crate::{
    bsdf::{Bsdf, BsdfSample, Coats},
    guiding::{Mixtures, PdfRatios},
    warp::{self, DELTA_PDF, Samples},
};

pub(super) struct Mixing<'a, S: Simd, B: Bsdf> {
    pub shading: &'a Shading<S, B>,
    pub steering: Steerings<S>,
    pub mixtures: &'a Mixtures,
    pub position: &'a Vector<S>,
}

impl<S: Simd, B: Bsdf> Mixing<'_, S, B> {
    /// Returns the part of the BSDF's pdf that the lobes stand in for, and what they would put in its place.
    #[inline(always)]
    fn parts(&self, wi: Vector<S>, bsdf_pdf: Float<S>) -> [Float<S>; 2] {
        let Steerings { cell, cosine_pmf, .. } = self.steering;
        // The call takes a copy. A reference into the vertex would keep all of it in memory, even without a guide.
        let position = *self.position;
        let (lobes, is_whole) = (self.mixtures.pdf(wi.x.simd(), cell, &position, &wi), cosine_pmf.eq(0.0));
        if const { !B::LOBES.are_several() } {
            return [bsdf_pdf, lobes];
        }
        let cosine = (self.shading.cosine_pdf(wi) * cosine_pmf).min(bsdf_pdf);
        [is_whole.select(bsdf_pdf, cosine), is_whole.select(lobes, lobes * cosine_pmf)]
    }

    /// Returns the pdf of sampling `wi` in the lanes of `live`, given that of the BSDF alone.
    #[inline(always)]
    pub fn pdf(&self, wi: Vector<S>, bsdf_pdf: Float<S>, live: Mask<S>) -> Float<S> {
        let (share, is_mixed) = (self.steering.share, live & self.steering.share.gt(0.0));
        if !is_mixed.any() {
            return bsdf_pdf;
        }
        let [replaced, lobes] = self.parts(wi, bsdf_pdf);
        is_mixed.select((lobes - replaced).mul_add(share, bsdf_pdf), bsdf_pdf)
    }

    /// Returns the lanes that sample the lobes, and leaves `u.choice` fit for the BSDF or for picking a lobe.
    #[inline(always)]
    pub fn choose(&self, u: &mut Samples<S>) -> Mask<S> {
        let Steerings { share, cosine_start: start, cosine_pmf, .. } = self.steering;
        let length = cosine_pmf.eq(0.0).select(share.constant(1.0), cosine_pmf);
        let is_inside = share.gt(0.0) & u.choice.ge(start) & (u.choice - start).lt(length);
        let (is_of_lobes, rest) = warp::reuse((u.choice - start) * length.quick_recip(), share);
        // Any number in its stretch picks the cosine lobe.
        u.choice = (is_inside & (is_of_lobes | cosine_pmf.eq(0.0))).select(rest, u.choice);
        is_inside & is_of_lobes
    }

    /// Takes the BSDF's sample, and puts one of the lobes in its place in the lanes of `is_of_lobes`.
    #[inline(always)]
    pub fn sample(
        &self,
        (own, u): (BsdfSample<S>, &Samples<S>),
        [live, is_of_lobes]: [Mask<S>; 2],
        transmits: bool,
        coats: &Coats,
    ) -> (BsdfSample<S>, PdfRatios<S>) {
        let (Steerings { cell, share, cosine_pmf, .. }, one) = (self.steering, own.pdf.constant(1.0));
        let (is_mixed, zero) = (live & share.gt(0.0), one.constant(0.0));
        if !is_mixed.any() {
            return (own, PdfRatios { without_lobes: one, with_lobes: one, responsibility: zero });
        }
        let (position, u) = (*self.position, *u);
        let wi = self.mixtures.sample(live.simd(), cell, &position, &u);
        let (value, factor) = self.shading.eval(wi, coats);
        let factor = if transmits { factor } else { wi.dot(self.shading.up).gt(0.0).select(factor, 0.0) };
        let f_cos = is_of_lobes.select(value.f_cos * factor, own.weight * own.pdf);
        let (wi, bsdf_pdf) = (is_of_lobes.select(wi, own.wi), is_of_lobes.select(value.pdf, own.pdf));
        let [replaced, lobes] = self.parts(wi, bsdf_pdf);
        let pdf = (lobes - replaced).mul_add(share, bsdf_pdf);
        let inverse = pdf.max(1e-30).quick_recip();
        // A rejected sample has no direction, and so no pdf.
        let mixed = BsdfSample { wi, weight: f_cos.is_lit().select(f_cos * inverse, f_cos), pdf };
        let ratios = PdfRatios {
            without_lobes: bsdf_pdf * inverse,
            with_lobes: (bsdf_pdf - replaced + lobes) * inverse,
            responsibility: share * lobes * inverse * replaced / bsdf_pdf.max(1e-30),
        };

        let (is_delta, is_whole) = (own.pdf.eq(DELTA_PDF) & !is_of_lobes, cosine_pmf.eq(0.0));
        let gain = is_whole.select((1.0 - share).quick_recip(), one);
        let delta_ratios =
            PdfRatios { without_lobes: gain, with_lobes: is_whole.select(zero, one), responsibility: zero };
        let sample = is_delta.select(BsdfSample { weight: own.weight * gain, ..own }, mixed);
        (is_mixed.select(sample, own), is_delta.select(delta_ratios, ratios))
    }
}

#[cfg(test)]
mod tests {
    use evenlight_simd::{Record, with_baseline};
    use glam::Vec3;

    use super::*;
    use crate::{
        Scene,
        bsdf::{BsdfKind, with_bsdf},
        guiding::tests::arbitrary_mixtures,
        integrator::{group::Group, params, steer::Steering, wavefront::Vertex},
        kinds::Listed,
        testing::{SIGNIFICANCE, fit},
        warp::Sample4,
    };

    /// Tests a material, with lobes that stand in for its cosine lobe or for all of it.
    fn assert_fit<B: Bsdf>(keys: &str, keeps_coat: bool) {
        let text = format!("camera = {{ position = [0, 0, 1], look_at = [0, 0, 0] }}\nmaterials.it = {{ {keys} }}");
        let scene = Scene::from_toml(&text, ".").unwrap();
        let class = *scene.materials.classes.iter().find(|class| class.kind == B::KIND).unwrap();
        let (wo, coats, mixtures) = (Vec3::new(0.48, -0.64, 0.6), &scene.coats, arbitrary_mixtures(8, 10.0));
        let (vertex, mut group) =
            (Vertex { normal: Vec3::Z, shading_normal: Vec3::Z, wo, ..Vertex::default() }, Group::new(class, &scene));
        group.vertices.assign(&[vertex; 16]);
        group.surroundings = None;
        with_baseline!(simd => {
            params::resolve(simd, &scene, &mut group, &mut Default::default());
            let vertex = vertex.splat(simd);
            let shading = Shading::<_, B>::new::<false>(&scene.materials, &group, 0, &vertex);
            let lobe = B::cosine_lobe(&group.params.load::<B, _>(simd, 0), wo.z.splat(simd), coats);
            let [cosine_start, cosine_pmf] = lobe.map(|it| if keeps_coat { it.first() } else { 0.0 });
            let steering = Steering { share: 0.7, cosine_start, cosine_pmf, ..Steering::default() }.splat(simd);
            let mixing = Mixing { shading: &shading, steering, mixtures: &mixtures, position: &vertex.position };
            let all = Mask::splat(simd, true);
            let pdf = |wi: Vec3| mixing.pdf(wi.splat(simd), shading.eval(wi.splat(simd), coats).0.pdf, all).first();
            let sample = |u: Sample4| {
                let mut u = u.splat(simd);
                let is_of_lobes = mixing.choose(&mut u);
                let own = shading.sample(&u, coats);
                let (found, _) = mixing.sample((own, &u), [all, is_of_lobes], class.transmits, coats);
                let (wi, weight, claimed) = (Vec3::first(found.wi), Vec3::first(found.weight), found.pdf.first());
                if !is_of_lobes.any() && !own.pdf.first().is_normal() {
                    return None;
                }
                let f_cos = Vec3::first(shading.eval(found.wi, coats).0.f_cos);
                assert!((claimed - pdf(wi)).abs() <= 2e-3 * claimed, "{keys}: {claimed} and {} at {wi}", pdf(wi));
                let tolerance = 2e-3 * f_cos.max_element() + 1e-6;
                assert!((weight * claimed).abs_diff_eq(f_cos, tolerance), "{keys}: {weight} at {wi}");
                Some(wi)
            };
            let p_value = fit(-wo.with_z(-wo.z), sample, pdf);
            assert!(p_value > SIGNIFICANCE, "{keys}, {keeps_coat}: {p_value}");
        });
    }

    #[test]
    fn every_kind_mixed_with_useless_lobes_is_sampled_by_its_pdf() {
        with_bsdf!(each B => {
            if const { !B::LOBES.is_delta() && B::KIND as u32 != BsdfKind::Phase as u32 } {
                assert_fit::<B>(B::SPECIMENS[0], false);
                assert_fit::<B>(B::SPECIMENS[0], true);
            }
        });
    }
}
