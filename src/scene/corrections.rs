//! The ways in which a scene's image differs from the one that version 0.1.0 converged to. Sums from before a
//! correction cannot be continued.

use evenlight_scene::{
    Settings,
    description::{Back, Description, Model},
};

#[derive(Clone, Copy)]
pub(crate) struct Corrections {
    /// Whether any surface is masked, and whether that changes the image even where the sky is not hidden.
    has_masks: bool,
    masks: bool,
    pbr: bool,
    has_lamps: bool,
    pub(super) normals: bool,
    pub(super) twins: bool,
}

impl Corrections {
    pub(super) fn of(Description { materials, shapes, conventions, .. }: &Description) -> Self {
        let (mut has_masks, mut pbr, mut has_lamps) = (false, false, false);
        for shape in shapes {
            let material = &materials[shape.material];
            has_masks |=
                material.is_masked() || matches!(material.back, Back::Other(back) if materials[back].is_masked());
            pbr |= matches!(material.model, Model::MetallicRoughness(_));
            has_lamps |= shape.emits();
        }
        Self {
            has_masks,
            // Every crossing used to be a bounce.
            masks: has_masks && !conventions.crossings_count,
            pbr,
            has_lamps,
            normals: false,
            twins: false,
        }
    }

    /// Names those that apply to a render, or says `none`.
    pub fn names(&self, settings: &Settings) -> String {
        let all = [
            (self.masks || self.has_masks && (settings.hide_environment || settings.hide_emitters), "masks"),
            (self.pbr, "pbr materials"),
            (self.normals, "shading normals"),
            (self.twins, "touching surfaces"),
        ];
        let names = Vec::from_iter(all.into_iter().filter_map(|(applies, name)| applies.then_some(name)));
        if names.is_empty() { "none".into() } else { names.join(", ") }
    }

    /// Returns whether a render hides any emitting shape.
    pub fn hides_lamps(&self, settings: &Settings) -> bool {
        settings.hide_emitters && self.has_lamps
    }
}
