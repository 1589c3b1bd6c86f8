//! The scene's materials. A shape's alpha and media are parts of a material here, so one definition may give several.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::{Faults, Result};
use rayon::prelude::*;

use super::{
    entity::Entity,
    image::Images,
    material::{self, Definition},
    script::Script,
    state::MaterialChoice,
    texture::Textures,
};
use crate::{
    description::{Boundary, Material, Medium, Model, NormalPerturbation, Outside, Shape, TexturedValue},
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

/// Definitions are read this many at a time, so that they stay in the cache until they are listed.
const ROUND: usize = 1 << 11;

/// What is known of a definition beside its material.
#[derive(Clone, Copy, Default)]
struct Traits {
    reads_uv: bool,
    /// The depth of its mixes.
    nesting: usize,
}

#[derive(Default)]
pub(super) struct Surfaces<'a> {
    /// The named definitions come first, then the others, and then what shapes have made of them.
    list: Vec<Material>,
    are_used: Vec<bool>,
    traits: Vec<Traits>,
    first_anonymous: usize,
    names: HashMap<&'a str, usize>,
    variants: HashMap<Key, usize>,
}

impl<'a> Surfaces<'a> {
    pub fn read(script: &Script<'a>, (textures, images): (&Textures, &mut Images), faults: &mut Faults) -> Self {
        let (first_anonymous, others) = (script.named_materials.len(), script.materials.len());
        let (list, are_used) = (Vec::with_capacity(first_anonymous + others), vec![false; first_anonymous + others]);
        let mut surfaces =
            Self { list, are_used, first_anonymous, names: HashMap::with_capacity(first_anonymous), ..Self::default() };
        for (number, entity) in script.named_materials.iter().enumerate() {
            if *surfaces.names.entry(entity.kind).or_insert(number) != number {
                faults.keep::<()>(Err(entity.error("is defined twice")));
            }
        }
        let mut definitions = Vec::new();
        for entities in script.named_materials.chunks(ROUND).chain(script.materials.chunks(ROUND)) {
            let read = |(at, entity)| material::read(entity, textures, (&surfaces.names, surfaces.list.len() + at));
            entities.par_iter().enumerate().map(read).collect_into_vec(&mut definitions);
            for (entity, definition) in entities.iter().zip(definitions.drain(..)) {
                let stand_in = || (Material::new(Model::Diffuse, 0.5), Traits::default());
                let completed = definition.and_then(|it| surfaces.complete(entity, it, images));
                let (material, traits) = faults.keep(completed).unwrap_or_else(stand_in);
                surfaces.list.push(material);
                surfaces.traits.push(traits);
            }
        }
        surfaces
    }

    /// Does the part of reading that depends on the definitions before.
    fn complete(&self, entity: &Entity, definition: Definition, images: &mut Images) -> Result<(Material, Traits)> {
        let Definition { mut material, reads_uv, normal_map } = definition;
        if let Some(path) = normal_map {
            material.perturbation = Some(material::normal_map(entity, &path, images)?);
        }
        let Model::Blend(blend) = &material.model else { return Ok((material, Traits { reads_uv, nesting: 0 })) };
        let [first, second] = blend.children.map(|child| self.traits[child]);
        let nesting = first.nesting.max(second.nesting) + 1;
        if nesting > MAX_BLEND_NESTING {
            return Err(entity.error(format!("has mixes nested over the limit of {MAX_BLEND_NESTING} deep")));
        }
        Ok((material, Traits { reads_uv: reads_uv || first.reads_uv || second.reads_uv, nesting }))
    }

    /// Returns the number of a definition.
    pub fn find(&self, choice: MaterialChoice) -> Result<usize> {
        match choice {
            MaterialChoice::Anonymous(number) => Ok(self.first_anonymous + number),
            MaterialChoice::Named(name) => name.look_up("material", &self.names).copied(),
        }
    }

    pub fn reads_uv(&self, definition: usize) -> bool {
        self.traits[definition].reads_uv
    }

    /// Returns the place in the list of a definition with these additions.
    pub fn index(&mut self, definition: usize, Additions { alpha, media, is_smooth }: Additions) -> usize {
        fn address<T>(shared: &Option<Arc<T>>) -> usize {
            shared.as_ref().map_or(0, |it| Arc::as_ptr(it).addr())
        }
        let own = &self.list[definition];
        let is_final = own.perturbation.is_none() && !matches!(own.model, Model::Blend(_));
        if is_final && alpha.is(1.0) && media.is_none() {
            self.are_used[definition] = true;
            return definition;
        }
        let is_smooth = is_smooth && !is_final;
        let sides = media.as_ref().map(|sides| sides.each_ref().map(address));
        let key = (definition, alpha.level().to_bits(), address(&alpha.texture), sides, is_smooth);
        if let Some(&index) = self.variants.get(&key) {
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
        self.are_used.push(true);
        self.variants.insert(key, self.list.len() - 1);
        self.list.len() - 1
    }

    /// Returns only what `shapes` use, so that the renderer prepares for nothing else, and gives them the new numbers.
    pub fn into_list(self, shapes: &mut [Shape]) -> Vec<Material> {
        let (Self { mut list, are_used, .. }, mut count) = (self, 0);
        let numbers = Vec::from_iter(are_used.iter().map(|&is_used| {
            count += usize::from(is_used);
            count - usize::from(is_used)
        }));
        let mut are_used = are_used.into_iter();
        list.retain_mut(|material| {
            if let Model::Blend(blend) = &mut material.model {
                blend.children = blend.children.map(|child| numbers[child]);
            }
            are_used.next() == Some(true)
        });
        list.shrink_to_fit();
        shapes.iter_mut().for_each(|shape| shape.material = numbers[shape.material]);
        list
    }
}
