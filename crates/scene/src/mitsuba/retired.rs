//! The BSDFs of Mitsuba 0.6 that Mitsuba 3 has dropped, each replaced by the nearest of ours, with a warning.

use evenlight_io::Result;

use super::{
    bsdf::{Materials, ior, one_sided},
    plugin::Plugin,
    spectrum::Role::{Number, Reflectance, Unbounded},
};
use crate::description::{
    Color, Conductor, Layers, Material, MetallicRoughness, MicrofacetDistribution, Model, Plastic, Roughness,
};

impl Materials {
    pub fn rough_diffuse(&mut self, bsdf: &Plugin) -> Result<Material> {
        bsdf.warn("is replaced by `diffuse`");
        self.textures.property(bsdf, "alpha", 0.2, Number)?;
        bsdf.ignore(&["use_fast_approx"]);
        let name = if bsdf.get("reflectance").is_some() { "reflectance" } else { "diffuse_reflectance" };
        Ok(one_sided(Model::Diffuse, self.textures.property(bsdf, name, 0.5, Reflectance)?))
    }

    /// Reads `phong` or `ward`, which are sums of a diffuse and a glossy lobe.
    pub fn glossy_sum(&mut self, bsdf: &Plugin) -> Result<Material> {
        bsdf.warn("is replaced by a diffuse lobe and a Beckmann lobe of the same width");
        bsdf.ignore(&["variant", "ensure_energy_conservation"]);
        let mut mean = |name, default| self.textures.property(bsdf, name, default, Unbounded).map(|it| it.mean().x);
        let [u, v] = if bsdf.kind() == "phong" {
            // The half vector turns by half the angle that Phong's cosine measures.
            [(2.0 * mean("exponent", 30.0)? + 2.0).sqrt().recip(); 2]
        } else {
            let both = mean("alpha", 0.1)?;
            [mean("alpha_u", both)?, mean("alpha_v", both)?].map(|alpha| alpha.clamp(1e-4, 10.0))
        };
        let roughness = Roughness { stretch: v / u, ..Roughness::new(u, MicrofacetDistribution::Beckmann) };
        let gloss = Model::Conductor(Conductor { eta: 0.0.into(), k: 1.0.into(), roughness });
        let lobes = [
            (Model::Diffuse, self.textures.property(bsdf, "diffuse_reflectance", 0.5, Unbounded)?),
            (gloss, self.textures.property(bsdf, "specular_reflectance", 0.2, Unbounded)?),
        ];
        let peaks = lobes.each_ref().map(|(_, color)| color.constant.max_element().max(1e-6));
        // Mitsuba dims both lobes if together they would make light.
        let (sum, brightest) = (peaks[0] + peaks[1], (lobes[0].1.constant + lobes[1].1.constant).max_element());
        let total = if brightest > 1.0 { 0.99 * sum / brightest } else { sum };
        for ((model, color), peak) in lobes.into_iter().zip(peaks) {
            self.list.push(one_sided(model, color.times(&(total / peak).into())));
        }
        self.blend_of(bsdf, [self.list.len() - 2, self.list.len() - 1], (peaks[1] / sum).into())
    }

    /// Reads `coating` or `roughcoating`: a tinted dielectric layer, in which light does not bounce.
    pub fn coating(&mut self, bsdf: &Plugin) -> Result<Material> {
        let (mut base, ior, roughness) = (self.inner(bsdf)?, ior(bsdf, "bk7")?.max(1.0), self.roughness(bsdf)?);
        let tint = self.textures.property(bsdf, "specular_reflectance", 1.0, Reflectance)?;
        let sigma_a = self.textures.property(bsdf, "sigma_a", 0.0, Unbounded)?.mean();
        // This is the mean secant of diffuse light once it has been refracted.
        let secant = 2.0 * ior * (ior - (ior * ior - 1.0).sqrt());
        let length = 2.0 * secant * bsdf.number("thickness", 1.0, 0.0..=1e12)? as f32;
        base.color = base.color.times(&(-length * sigma_a).exp().into());
        match &base.model {
            Model::Diffuse => {
                bsdf.warn("is replaced by a plastic, whose coat absorbs alike at all angles");
                // A plastic gives back the light that its coat traps. The fit is Egan and Hilgeman's (1973).
                let trapped = -1.4399 / (ior * ior) + 0.7099 / ior + 0.6681 + 0.0636 * ior;
                base.color = base.color.times(&(1.0 - trapped).max(0.0).into());
                base.model = Model::Plastic(Plastic { ior, roughness, tint, nonlinear: false });
            }
            Model::Conductor(metal) => {
                bsdf.warn("is replaced by glTF's metal under a clear coat");
                let (eta, k) = (metal.eta.mean().abs(), metal.k.mean());
                let reflectance: Color = ((eta - 1.0).powf(2.0) + k * k) / ((eta + 1.0).powf(2.0) + k * k);
                let clearcoat_roughness = roughness.alpha.mean().x.min(1.0).sqrt().into();
                let layers = Layers { clearcoat: 1.0.into(), clearcoat_roughness, ..Layers::default() }.if_any();
                // Refraction widens the metal's lobe.
                let width = (metal.roughness.alpha.mean().x * ior).min(1.0).sqrt();
                base.color = base.color.times(&reflectance.into());
                base.model =
                    Model::MetallicRoughness(MetallicRoughness { layers, ..MetallicRoughness::new(1.0, width, ior) });
            }
            _ => return Err(bsdf.error("is supported only around a `diffuse`, a `conductor` or a `roughconductor`")),
        }
        Ok(base)
    }
}
