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
    /// The place of each among those that shapes use, in the order of first use, which fingerprints depend on.
    ranks: Vec<Option<usize>>,
    used: usize,
    traits: Vec<Traits>,
    first_anonymous: usize,
    names: HashMap<&'a str, usize>,
    variants: HashMap<Key, usize>,
}

impl<'a> Surfaces<'a> {
    pub fn read(script: &Script<'a>, (textures, images): (&Textures, &mut Images), faults: &mut Faults) -> Self {
        let (first_anonymous, others) = (script.named_materials.len(), script.materials.len());
        let (list, ranks) = (Vec::with_capacity(first_anonymous + others), vec![None; first_anonymous + others]);
        let mut surfaces =
            Self { list, ranks, first_anonymous, names: HashMap::with_capacity(first_anonymous), ..Self::default() };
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
            return self.in_use(definition);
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
        self.ranks.push(None);
        self.variants.insert(key, self.list.len() - 1);
        self.in_use(self.list.len() - 1)
    }

    fn in_use(&mut self, index: usize) -> usize {
        if self.ranks[index].is_none() {
            self.ranks[index] = Some(self.used);
            self.used += 1;
        }
        index
    }

    /// Returns only what `shapes` use, so that the renderer prepares for nothing else, and gives them the new numbers.
    pub fn into_list(self, shapes: &mut [Shape]) -> Vec<Material> {
        let Self { mut list, mut ranks, used, .. } = self;
        let rank = |index: usize| ranks[index].unwrap_or_default();
        shapes.iter_mut().for_each(|shape| shape.material = rank(shape.material));
        for material in &mut list {
            if let Model::Blend(blend) = &mut material.model {
                blend.children = blend.children.map(rank);
            }
        }
        // Each swap puts one material in its place.
        for at in 0..list.len() {
            while let Some(place) = ranks[at].filter(|&place| place != at) {
                list.swap(at, place);
                ranks.swap(at, place);
            }
        }
        list.truncate(used);
        list.shrink_to_fit();
        list
    }
}
