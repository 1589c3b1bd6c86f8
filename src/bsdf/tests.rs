//! One harness for every kind of BSDF, which takes its materials from each kind's `SPECIMENS`.

use evenlight_simd::{Record, with_baseline};
use glam::Vec3;

use super::*;
use crate::{
    kinds::Listed,
    testing::{Random, SIGNIFICANCE, description, extreme_samples, fit},
    warp::{DELTA_PDF, Sample4},
};

struct Specimen {
    bsdf: Compiled,
    coats: Coats,
    /// The index of refraction below the surface, over that above it.
    ior: f32,
    /// Whether it gives back lost energy by a factor that depends on `wo`, or is otherwise not meant to be reciprocal.
    is_one_way: bool,
}

struct Sample {
    wi: Vec3,
    weight: Vec3,
    pdf: f32,
}

impl Specimen {
    fn new(keys: &str) -> Self {
        let mut coats = CoatsBuilder::default();
        if let Some(g) = keys.strip_prefix("g = ") {
            return Self {
                bsdf: compile_phase(g.parse().unwrap()),
                coats: coats.tabulate(),
                ior: 1.0,
                is_one_way: true,
            };
        }
        let material = description(&format!("materials.it = {{ {keys} }}")).materials.remove(0);
        let (ior, is_one_way) =
            (material.model.solid_ior().unwrap_or(1.0), keys.contains("pbr") || keys.contains("compensate"));
        Self { bsdf: compile(&material, &mut coats), coats: coats.tabulate(), ior, is_one_way }
    }

    /// Returns the share of the light that goes straight through.
    fn passed(&self, wo: Vec3) -> Vec3 {
        with_baseline!(simd => with_bsdf!(self.bsdf.kind, B => {
            let Pass { pmf, tint } = B::pass(&self.params::<B, _>(simd), wo.z.splat(simd));
            if self.bsdf.is_pane { Vec3::first(tint * pmf) } else { Vec3::ZERO }
        }))
    }

    /// Returns f |cos θi| and the pdf.
    fn eval(&self, wo: Vec3, wi: Vec3) -> (Vec3, f32) {
        with_baseline!(simd => with_bsdf!(self.bsdf.kind, B => {
            let found = B::eval(&self.params::<B, _>(simd), wo.splat(simd), wi.splat(simd), &self.coats);
            (Vec3::first(found.f_cos), found.pdf.first())
        }))
    }

    fn sample(&self, wo: Vec3, u: Sample4) -> Sample {
        with_baseline!(simd => with_bsdf!(self.bsdf.kind, B => {
            let found = B::sample(&self.params::<B, _>(simd), wo.splat(simd), &u.splat(simd), &self.coats);
            Sample { wi: Vec3::first(found.wi), weight: Vec3::first(found.weight), pdf: found.pdf.first() }
        }))
    }

    fn params<B: Bsdf, S: evenlight_simd::Simd>(&self, simd: S) -> B::Lanes<S> {
        self.bsdf.params.get::<B>().splat(simd)
    }

    /// Returns the share of the power from `wo` that the surface scatters or lets pass.
    fn albedo(&self, wo: Vec3) -> Vec3 {
        let mut random = Random(2);
        let samples = (0..20_000).map(|_| self.sample(wo, random.sample4()));
        samples
            .map(|it| (it.weight * if it.wi.z < 0.0 { self.ior.powi(2) } else { 1.0 }).as_dvec3())
            .sum::<glam::DVec3>()
            .as_vec3()
            / 20_000.0
            + self.passed(wo)
    }
}

fn wo_at(cos: f32) -> Vec3 {
    (Vec3::new(0.6, -0.8, 0.0) * (1.0 - cos * cos).sqrt()).with_z(cos)
}

/// Runs `test` on every specimen of the kinds that are `wanted`, from each angle.
fn each_case(wanted: fn(Lobes) -> bool, cosines: &[f32], test: impl Fn(&Specimen, Vec3, &str)) {
    with_bsdf!(each B => {
        for keys in B::SPECIMENS.iter().filter(|_| wanted(B::LOBES)) {
            let specimen = Specimen::new(keys);
            assert_eq!(specimen.bsdf.kind, B::KIND, "{keys} is a specimen of another kind");
            cosines.iter().for_each(|&cos| test(&specimen, wo_at(cos), &format!("{keys} at a cosine of {cos}")));
        }
    });
}

fn has_pdf(lobes: Lobes) -> bool {
    !lobes.is_delta()
}

#[test]
fn every_kind_that_scatters_has_specimens() {
    with_bsdf!(each B => {
        assert_eq!(B::SPECIMENS.is_empty(), B::LOBES.is_empty(), "{:?}", B::KIND);
    });
}

#[test]
fn samples_follow_their_pdf() {
    each_case(has_pdf, &[1.0, 0.6, 0.15], |specimen, wo, case| {
        let sample = |u| {
            let Sample { wi, pdf, .. } = specimen.sample(wo, u);
            (pdf > 0.0 && pdf != DELTA_PDF).then_some(wi)
        };
        let axis = if specimen.bsdf.transmits { -wo } else { -wo.with_z(-wo.z) };
        let p_value = fit(axis, sample, |wi| specimen.eval(wo, wi).1);
        assert!(p_value > SIGNIFICANCE, "{case}: {p_value}");
    });
}

#[test]
fn a_weight_is_the_value_over_the_pdf() {
    each_case(has_pdf, &[0.9, 0.2], |specimen, wo, case| {
        let mut random = Random(1);
        let samples = (0..200).map(|_| specimen.sample(wo, random.sample4()));
        let samples = Vec::from_iter(samples.filter(|it| it.pdf > 0.0 && it.pdf != DELTA_PDF));
        assert!(samples.len() > 100, "{case}: only {} samples count", samples.len());
        for sample in samples {
            let (f_cos, pdf) = specimen.eval(wo, sample.wi);
            assert!((pdf - sample.pdf).abs() <= 1e-3 * pdf, "{case}");
            assert!((sample.weight * pdf).abs_diff_eq(f_cos, 1e-3 * f_cos.max_element()), "{case}");
        }
    });
}

#[test]
fn samples_stay_within_the_lobes_that_their_kind_declares() {
    each_case(
        |_| true,
        &[0.9],
        |specimen, wo, case| {
            let (lobes, mut random) = (specimen.bsdf.kind.lobes(), Random(5));
            let samples = (0..2000).map(|_| specimen.sample(wo, random.sample4()));
            let samples = Vec::from_iter(samples.filter(|it| it.weight != Vec3::ZERO));
            assert_eq!(samples.iter().any(|it| it.wi.z < 0.0), specimen.bsdf.transmits, "{case}");
            assert!(lobes.transmits() || !specimen.bsdf.transmits, "{case}");
            assert_eq!(samples.iter().all(|it| it.pdf == DELTA_PDF), lobes.is_delta(), "{case}");
            // The integrator leaves a stale `choice` for a kind with one lobe.
            let u = random.sample4();
            let [low, high] = [0.0, 0.999].map(|choice| specimen.sample(wo, Sample4 { choice, ..u }).wi);
            assert!(lobes.are_several() || low == high, "{case}");
        },
    );
}

#[test]
fn no_material_makes_energy() {
    each_case(
        |_| true,
        &[1.0, 0.5, 0.05],
        |specimen, wo, case| {
            let albedo = specimen.albedo(wo);
            assert!(albedo.min_element() > 0.0 && albedo.max_element() < 1.02, "{case}: {albedo}");
        },
    );
}

#[test]
fn extreme_coats_make_no_energy() {
    for (ior, alpha, base) in
        [(1.5, 0.0, 10.0), (1.5, 10.0, 10.0), (1.0001, 0.001, 0.0), (1.0, 0.5, 1.0), (9.0, 0.5, 0.5)]
    {
        let specimen =
            Specimen::new(&format!("type = 'coated_metal', ior = {ior}, alpha = {alpha}, base_alpha = {base}"));
        for albedo in [1.0, 0.3, 0.01].map(|cos| specimen.albedo(wo_at(cos))) {
            assert!(albedo.is_finite() && albedo.max_element() < 1.02, "{ior}, {alpha}, {base}: {albedo}");
        }
    }
}

#[test]
fn albedos_have_their_known_values() {
    // At normal incidence a conductor reflects ((η − 1)² + k²) / ((η + 1)² + k²), and a coat ((η − 1) / (η + 1))².
    let known = [
        ("type = 'diffuse', color = 0.25", 0.25),
        ("type = 'metal', eta = 2, k = 3", 10.0 / 18.0),
        ("type = 'metal', eta = 2, k = 3, alpha = 0.01", 10.0 / 18.0),
        ("type = 'glass'", 1.0),
        ("type = 'glass', alpha = 0.01", 1.0),
        ("type = 'thin_glass'", 1.0),
        ("type = 'thin_glass', color = 0, ior = 3", 0.4),
        ("type = 'plastic', color = 1", 1.0),
        ("type = 'plastic', color = 0, ior = 3", 0.25),
        ("type = 'pbr', color = 0.5, roughness = 0.1", 0.5),
        ("type = 'pbr', color = 0, metallic = 0, roughness = 0.1, specular = 0.5", 0.02),
        ("type = 'pbr', color = 0, metallic = 0, specular = 0, clearcoat = 1", 0.04),
        ("type = 'pbr', color = 0.5, roughness = 0, transmission = 1, thin = true", 0.04 + 0.48),
        ("type = 'translucent', color = 0.25, transmittance = 0.5", 0.75),
        ("type = 'principled', color = 0.5, metallic = 1, roughness = 0.1", 0.5),
        ("g = 0.7", 1.0),
    ];
    for (keys, expected) in known {
        let albedo = Specimen::new(keys).albedo(Vec3::Z);
        assert!(albedo.abs_diff_eq(Vec3::splat(expected), 0.005 * expected), "{keys}: {albedo}");
    }
}

#[test]
fn what_is_white_and_compensated_keeps_its_energy() {
    for keys in [
        "type = 'metal', alpha = 1, compensate = true",
        "type = 'metal', alpha = 0.5, distribution = 'beckmann', compensate = true",
        "type = 'glass', alpha = 0.8, compensate = true",
        "type = 'glass', alpha = 0.5, ior = 0.667, compensate = true",
        "type = 'pbr', roughness = 1",
        "type = 'pbr', roughness = 0.5, metallic = 0",
        "type = 'pbr', roughness = 0.8, metallic = 0.5, clearcoat = 1, clearcoat_roughness = 0.3, sheen_color = 1",
        "type = 'pbr', roughness = 0.7, transmission = 0.6",
        "type = 'pbr', roughness = 0.7, transmission = 0.5, diffuse_transmission = 0.5, thin = true",
        "type = 'pbr', roughness = 0, transmission = 1, thin = true",
    ] {
        for cos in [1.0, 0.6, 0.2] {
            let albedo = Specimen::new(keys).albedo(wo_at(cos));
            assert!(albedo.abs_diff_eq(Vec3::ONE, 0.02), "{keys} at a cosine of {cos}: {albedo}");
        }
    }
}

#[test]
fn the_phase_function_has_its_mean_cosine() {
    for g in [0.0, 0.8, -0.4] {
        let (specimen, mut random) = (Specimen::new(&format!("g = {g}")), Random(6));
        let mean = (0..40_000).map(|_| -specimen.sample(Vec3::Z, random.sample4()).wi.z).sum::<f32>() / 40_000.0;
        assert!((mean - g).abs() < 0.01, "{g}: {mean}");
    }
}

#[test]
fn reflection_is_reciprocal() {
    each_case(has_pdf, &[0.9, 0.3], |specimen, wo, case| {
        let mut random = Random(3);
        for wi in (0..200).map(|_| random.point().normalize()).filter(|wi| wi.z > 0.01 && !specimen.is_one_way) {
            let (there, back) = (specimen.eval(wo, wi).0 / wi.z, specimen.eval(wi, wo).0 / wo.z);
            assert!(there.abs_diff_eq(back, 1e-3 * there.max_element() + 1e-9), "{case}: {there} and {back}");
        }
    });
}

#[test]
fn extreme_samples_stay_finite() {
    each_case(
        |_| true,
        &[1.0, 0.5, 1e-7],
        |specimen, wo, case| {
            for u in extreme_samples() {
                let Sample { wi, weight, pdf } = specimen.sample(wo, u);
                let sound = weight == Vec3::ZERO || (wi.is_finite() && weight.is_finite() && pdf >= 0.0);
                assert!(sound, "{case}, {u:?}: {wi}, {weight}, {pdf}");
            }
        },
    );
}

#[test]
fn refraction_is_reciprocal_but_for_the_change_of_index() {
    let [outside, inside] = [1.6, 0.625].map(|ior| Specimen::new(&format!("type = 'glass', alpha = 0.4, ior = {ior}")));
    let (mut random, mut largest) = (Random(4), 0.0f32);
    for _ in 0..500 {
        let [above, below] = [0, 1].map(|_| (random.point() + Vec3::Z * 1.1).normalize());
        let (inward, outward) = (outside.eval(above, -below).0.x / below.z, inside.eval(below, -above).0.x / above.z);
        assert!((inward * 1.6 * 1.6 - outward).abs() <= 2e-3 * outward + 1e-6, "{inward} and {outward}");
        largest = largest.max(outward);
    }
    assert!(largest > 1.0);
}
