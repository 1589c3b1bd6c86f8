//! What a scene's statements define.

use std::{collections::HashMap, sync::Arc};

use glam::DAffine3;

use super::{
    entity::Entity,
    state::{MaterialChoice, Reference},
};

/// An entity, and the transform that was in force at its statement.
pub(super) struct Placed<'a> {
    pub entity: Entity<'a>,
    pub to_world: DAffine3,
}

pub(super) struct ShapeUse<'a> {
    pub placed: Placed<'a>,
    /// These are as in the graphics state.
    pub is_reversed: bool,
    pub material: MaterialChoice<'a>,
    pub lamp: Option<usize>,
    pub media: Option<Arc<[Reference<'a>; 2]>>,
    /// The number of the object that it is a part of.
    pub object: Option<usize>,
    /// Whether its file is included more than once.
    pub is_repeated: bool,
}

pub(super) struct TextureDefinition<'a> {
    pub name: &'a str,
    pub is_float: bool,
    pub placed: Placed<'a>,
}

pub(super) struct Script<'a> {
    /// The camera's transform is that from the world.
    pub camera: Placed<'a>,
    pub camera_medium: Option<Reference<'a>>,
    pub film: Entity<'a>,
    pub filter: Entity<'a>,
    /// Its kind is empty if the scene names none.
    pub sampler: Entity<'a>,
    pub integrator: Entity<'a>,
    pub seed: u64,
    pub media: Vec<Placed<'a>>,
    pub textures: Vec<TextureDefinition<'a>>,
    /// The last is the default, so that the others need not move when it is unused.
    pub materials: Vec<Entity<'a>>,
    pub named_materials: Vec<Entity<'a>>,
    pub lights: Vec<Placed<'a>>,
    pub lamps: Vec<Entity<'a>>,
    pub shapes: Vec<ShapeUse<'a>>,
    /// The number of each object.
    pub objects: HashMap<&'a str, usize>,
    pub instances: Vec<(Reference<'a>, DAffine3)>,
}
