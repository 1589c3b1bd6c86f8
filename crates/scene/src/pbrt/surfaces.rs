//! The scene's materials. A shape's alpha and media are parts of a material here, so one definition may give several.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::{Faults, Result};

use super::{
    entity::Entity,
    image::Images,
    material::{self, Definition},
    script::Script,
    state::MaterialChoice,
    texture::Textures,
};
use crate::{
    description::{Boundary, Material, Medium, Model, NormalPerturbation, Outside, TexturedValue},
    limits::MAX_BLEND_NESTING,
};

/// What a shape adds to its material.
pub(super) struct Additions {
    pub alpha: TexturedValue,
    /// The media inside and outside, if they differ.
    pub media: Option<[Option<Arc<Medium>>; 2]>,
    /// Whether it is a triangle mesh with normals.
    pub is_smooth: bool,
}

/// The number of a definition, and the bits and the addresses of its [`Additions`].
type Key = (usize, u32, usize, Option<[usize; 2]>, bool);

#[derive(Default)]
pub(super) struct Surfaces<'a> {
    /// The named definitions come first. With each goes the depth of its mixes.
    definitions: Vec<(Definition, usize)>,
    first_anonymous: usize,
    names: HashMap<&'a str, usize>,
    /// Only what shapes use is in the list, so the renderer prepares for nothing else.
    list: Vec<Material>,
    listed: HashMap<Key, usize>,
}

impl<'a> Surfaces<'a> {
    pub fn read(script: &Script<'a>, (textures, images): (&Textures, &mut Images), faults: &mut Faults) -> Self {
        let mut surfaces = Self { first_anonymous: script.named_materials.len(), ..Self::default() };
        for (number, entity) in script.named_materials.iter().chain(&script.materials).enumerate() {
            let read = material::read(entity, (textures, images), &surfaces.names);
            let stand_in = || (Definition { material: Material::new(Model::Diffuse, 0.5), reads_uv: false }, 0);
            surfaces
                .definitions
                .push(faults.keep(read.and_then(|it| surfaces.nested(entity, it))).unwrap_or_else(stand_in));
            if number < surfaces.first_anonymous && surfaces.names.insert(entity.kind, number).is_some() {
                faults.keep::<()>(Err(entity.error("is defined twice")));
            }
        }
        surfaces
    }

    fn nested(&self, entity: &Entity, mut definition: Definition) -> Result<(Definition, usize)> {
        let Model::Blend(blend) = &definition.material.model else { return Ok((definition, 0)) };
        let [(first, one), (second, other)] = blend.children.map(|child| &self.definitions[child]);
        if *one.max(other) == MAX_BLEND_NESTING {
            return Err(entity.error(format!("has mixes nested over the limit of {MAX_BLEND_NESTING} deep")));
        }
        definition.reads_uv |= first.reads_uv || second.reads_uv;
        Ok((definition, one.max(other) + 1))
    }

    /// Returns the number of a definition.
    pub fn find(&self, choice: MaterialChoice) -> Result<usize> {
        match choice {
            MaterialChoice::Anonymous(number) => Ok(self.first_anonymous + number),
            MaterialChoice::Named(name) => name.look_up("material", &self.names).copied(),
        }
    }

    pub fn reads_uv(&self, definition: usize) -> bool {
        self.definitions[definition].0.reads_uv
    }

    /// Returns the place in the list of a definition with these additions.
    pub fn index(&mut self, definition: usize, Additions { alpha, media, is_smooth }: Additions) -> usize {
        fn address<T>(shared: &Option<Arc<T>>) -> usize {
            shared.as_ref().map_or(0, |it| Arc::as_ptr(it).addr())
        }
        let own = &self.definitions[definition].0.material;
        let is_smooth = is_smooth && (own.perturbation.is_some() || matches!(own.model, Model::Blend(_)));
        let sides = media.as_ref().map(|sides| sides.each_ref().map(address));
        let key = (definition, alpha.level().to_bits(), address(&alpha.texture), sides, is_smooth);
        if let Some(&index) = self.listed.get(&key) {
            return index;
        }
        let boundary =
            media.map(|[inside, outside]| Boundary { inside, outside: Outside::Stated(outside), priority: None });
        let mut material = Material { opacity: own.opacity.times(&alpha), boundary, ..own.clone() };
        if let Some(NormalPerturbation::Bumps { follows_v, .. }) = &mut material.perturbation {
            *follows_v = !is_smooth;
        }
        if let Model::Blend(blend) = &mut material.model {
            blend.children =
                blend.children.map(|it| self.index(it, Additions { alpha: 1.0.into(), media: None, is_smooth }));
        }
        self.list.push(material);
        self.listed.insert(key, self.list.len() - 1);
        self.list.len() - 1
    }

    pub fn into_list(self) -> Vec<Material> {
        self.list
    }
}
