//! The scene's materials. A shape's alpha and media are parts of a material here, so one definition may give several.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::{Faults, Result};

use super::{
    entity::Entity,
    image::Images,
    material::{self, Definition},
    rounds::read_and_list,
    script::Script,
    state::{MaterialChoice, Reference},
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

/// What is known of a definition beside its material.
#[derive(Clone, Copy, Default)]
struct Traits {
    reads_uv: bool,
    /// The depth of its mixes.
    nesting: usize,
}

/// The statements that define materials. The named ones come first.
pub(super) struct Definitions<'a> {
    names: HashMap<&'a str, usize>,
    first_anonymous: usize,
    traits: Vec<Traits>,
}

impl Definitions<'_> {
    /// Returns the number of a definition, or the name that has none.
    fn number<'c>(&self, choice: MaterialChoice<'c>) -> std::result::Result<usize, Reference<'c>> {
        match choice {
            MaterialChoice::Default => Ok(self.traits.len() - 1),
            MaterialChoice::Anonymous(number) => Ok(self.first_anonymous + number),
            MaterialChoice::Named(reference) => self.names.get(reference.name).copied().ok_or(reference),
        }
    }

    pub fn find(&self, choice: MaterialChoice) -> Result<usize> {
        self.number(choice).map_err(|reference| reference.unknown("material", &self.names))
    }

    /// An unknown name reads nothing.
    pub fn reads_uv(&self, choice: MaterialChoice) -> bool {
        self.number(choice).is_ok_and(|it| self.traits[it].reads_uv)
    }
}

/// Does the part of reading that depends on the definitions `before`.
fn complete(
    entity: &Entity,
    definition: Definition,
    before: &[Traits],
    images: &mut Images,
) -> Result<(Material, Traits)> {
    let Definition { mut material, reads_uv, normal_map } = definition;
    if let Some(path) = normal_map {
        material.perturbation = Some(material::normal_map(entity, &path, images)?);
    }
    let Model::Blend(blend) = &material.model else { return Ok((material, Traits { reads_uv, nesting: 0 })) };
    let [first, second] = blend.children.map(|child| before[child]);
    let nesting = first.nesting.max(second.nesting) + 1;
    if nesting > MAX_BLEND_NESTING {
        return Err(entity.error(format!("has mixes nested over the limit of {MAX_BLEND_NESTING} deep")));
    }
    Ok((material, Traits { reads_uv: reads_uv || first.reads_uv || second.reads_uv, nesting }))
}

pub(super) struct Surfaces {
    /// The definitions come first, and then what shapes have made of them.
    list: Vec<Material>,
    /// Whether each definition is the same on smooth and on flat meshes, and names no other.
    are_final: Vec<bool>,
    /// The place of each among those that shapes use, in the order of first use, which fingerprints depend on.
    ranks: Vec<Option<usize>>,
    used: usize,
    variants: HashMap<Key, usize>,
}

impl Surfaces {
    pub fn read<'a>(
        Script { named_materials: named, materials, .. }: &Script<'a>,
        (textures, images): (&Textures, &mut Images),
        faults: &mut Faults,
    ) -> (Definitions<'a>, Self) {
        let (count, mut names) = (named.len() + materials.len(), HashMap::with_capacity(named.len()));
        for (number, entity) in named.iter().enumerate() {
            if *names.entry(entity.kind).or_insert(number) != number {
                faults.keep::<()>(Err(entity.error("is defined twice")));
            }
        }
        let (mut list, mut traits) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut are_final = Vec::with_capacity(count);
        let entity = |number: usize| named.get(number).unwrap_or_else(|| &materials[number - named.len()]);
        let read = |number| material::read(entity(number), textures, (&names, number));
        read_and_list(count, read, |round| {
            for definition in round.drain(..) {
                let stand_in = || (Material::new(Model::Diffuse, 0.5), Traits::default());
                let completed = definition.and_then(|it| complete(entity(list.len()), it, &traits, images));
                let (material, own) = faults.keep(completed).unwrap_or_else(stand_in);
                are_final.push(material.perturbation.is_none() && !matches!(material.model, Model::Blend(_)));
                list.push(material);
                traits.push(own);
            }
            Some(())
        });
        let surfaces = Self { list, are_final, ranks: vec![None; count], used: 0, variants: HashMap::new() };
        (Definitions { names, first_anonymous: named.len(), traits }, surfaces)
    }

    /// Returns the place in the list of a definition with these additions.
    pub fn index(&mut self, definition: usize, Additions { alpha, media, is_smooth }: Additions) -> usize {
        fn address<T>(shared: &Option<Arc<T>>) -> usize {
            shared.as_ref().map_or(0, |it| Arc::as_ptr(it).addr())
        }
        let (own, is_final) = (&self.list[definition], self.are_final[definition]);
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
        let Self { mut list, are_final, mut ranks, used, .. } = self;
        let rank = |index: usize| ranks[index].unwrap_or_default();
        shapes.iter_mut().for_each(|shape| shape.material = rank(shape.material));
        for (at, material) in list.iter_mut().enumerate() {
            if are_final.get(at) != Some(&true)
                && let Model::Blend(blend) = &mut material.model
            {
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
