//! The lights of a scene.

use std::sync::OnceLock;

use evenlight_scene::description::TexturedValue;
use evenlight_simd::{Int, Mask, Simd, Table};

use super::{
    Environment, LightBounds, LightFlags, LightRow, bvh::LightBvh, emission::EmissionTextures, interface::Summary,
    portal::Portal, smooth::NormalField,
};
use crate::{
    distribution::{Distribution1D, Rounding},
    geometry::{Bounds, NONE},
};

pub(crate) struct Lighting {
    pub(super) lights: Table<LightRow>,
    pub(super) textures: EmissionTextures,
    /// The shading normals of each light. The table is empty if no light emits about them.
    pub(super) normals: Table<NormalField>,
    /// The environment's place among the lights, and its tables.
    pub(super) environment: Option<(u32, Environment)>,
    /// The light of each light's back, or [`NONE`]. The table is empty if no back emits.
    pub(super) backs: Table<u32>,
    /// This is 1 for each light that the camera and delta lobes do not see. The table is empty if they see all.
    pub(super) unseen: Table<u32>,
    /// The textures of the projectors.
    pub(super) slides: Vec<TexturedValue>,
    /// The sun's place among the lights.
    pub(super) sun: Option<u32>,
    /// Picks each light and each emitting shape equally often.
    pub(super) uniform: FixedChoice,
    /// Picks each delta light equally often.
    pub(super) delta_only: FixedChoice,
    /// A distance that is far outside the scene.
    pub(super) far: f32,
    /// Whether no light is textured, smooth, two-sided, unseen or of a rare kind.
    pub plain: bool,
    /// The light BVH without compensation and with it. Each is built when it is first used.
    pub(super) bvhs: [OnceLock<LightBvh>; 2],
}

/// A pmf over the lights that is the same at every point.
pub(super) struct FixedChoice {
    pub distribution: Distribution1D,
    /// The number of lights that have any weight.
    pub candidates: usize,
}

impl FixedChoice {
    pub fn new(weights: &[f64]) -> Self {
        let candidates = weights.iter().filter(|&&weight| weight > 0.0).count();
        Self { distribution: Distribution1D::new(weights, weights.len(), Rounding::Nearest), candidates }
    }
}

impl Lighting {
    pub(super) fn bvh(&self, compensated: bool) -> &LightBvh {
        self.bvhs[usize::from(compensated)].get_or_init(|| {
            LightBvh::new((0..self.lights.len()).map(|index| self.bounds_and_power(index, compensated)))
        })
    }

    /// The power stays in double precision until it is scaled.
    fn bounds_and_power(&self, index: usize, compensated: bool) -> (LightBounds, f64) {
        let brightness = match &self.environment {
            Some((place, environment)) if *place as usize == index => environment.brightness(compensated),
            _ => self.textures.mean(index),
        };
        let Summary { color, bounds, area, .. } = self.lights[index].summary(self.far);
        (bounds, area * color.as_dvec3().element_sum() * f64::from(brightness))
    }

    /// Returns whether nothing emits.
    pub fn is_dark(&self) -> bool {
        !self.textures.any_emits((0..self.lights.len()).filter(|&index| self.bounds_and_power(index, false).1 > 0.0))
    }

    /// Returns a box around the lights, unless any is infinitely far away.
    pub fn bounds(&self) -> Option<Bounds> {
        self.lights.iter().try_fold(Bounds::EMPTY, |all, light| {
            let Summary { flags, bounds, .. } = light.summary(self.far);
            let (min, max) = (bounds.center - bounds.half_size, bounds.center + bounds.half_size);
            (!flags.contains(LightFlags::INFINITE)).then(|| all.union(Bounds { min, max }))
        })
    }

    pub fn has_environment(&self) -> bool {
        self.environment.is_some()
    }

    pub fn portal(&self) -> Option<&Portal> {
        self.environment.as_ref()?.1.portal.as_ref()
    }

    pub fn has_sun(&self) -> bool {
        self.sun.is_some()
    }

    /// Returns the light that rays see, or [`NONE`], on surfaces whose fronts are the lights `front`.
    #[inline(always)]
    pub fn on_side<S: Simd, const PLAIN: bool>(&self, front: Int<S>, sees_front: Mask<S>) -> Int<S> {
        let mut back = front.constant(NONE);
        if !PLAIN && !self.backs.is_empty() {
            back = front.eq(NONE).select(back, self.backs.fetch(front.eq(NONE).select(front.constant(0), front)));
        }
        sees_front.select(front, back)
    }
}
