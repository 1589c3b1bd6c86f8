//! Mitsuba's `<shape>` plugins, with groups and instances.

use std::{collections::HashMap, rc::Rc, sync::Arc};

use evenlight_io::{Result, names::quoted};
use glam::{DAffine3, DVec3};

use super::{
    bsdf::Materials,
    emitter,
    medium::Media,
    mesh::{MeshFiles, attributes_of},
    mesh_variants::Variants,
    plugin::Plugin,
};
use crate::{
    description::{Boundary, Geometry, Material, Medium, Outside, Shape},
    limits::{MAX_COORDINATE, MAX_SHAPES, MIN_SIZE},
    mesh::normals,
    placement::{self, Extent},
};

const SUPPORTED: &[&str] =
    &["obj", "ply", "serialized", "sphere", "rectangle", "cube", "disk", "cylinder", "shapegroup", "instance"];

/// The members of a `shapegroup`, with their bounds.
type Group = Rc<[(Shape, Extent)]>;

/// The scene's shapes so far, and all that they refer to.
#[derive(Default)]
pub(super) struct Shapes {
    pub placed: Vec<Shape>,
    pub materials: Materials,
    pub meshes: MeshFiles,
    pub media: Media,
    pub lamp_names: Vec<(usize, String)>,
    variants: Variants,
    groups: HashMap<usize, Group>,
    /// The copies of materials that bound media, by the original, if any, and the addresses of the two media.
    bounding: HashMap<(Option<usize>, [Option<*const Medium>; 2]), usize>,
}

impl Shapes {
    /// Adds a shape that is directly in the scene.
    pub fn add(&mut self, plugin: &Plugin) -> Result<()> {
        let first = self.placed.len();
        match plugin.kind() {
            "shapegroup" => drop(self.group(plugin)),
            "instance" => self.instance(plugin)?,
            _ => self.single(plugin).map(|(shape, _)| self.placed.push(shape))?,
        }
        let lamps = (first..self.placed.len()).filter(|&shape| self.placed[shape].emits());
        self.lamp_names.extend(lamps.map(|shape| (shape, plugin.place())));
        Ok(())
    }

    fn group(&mut self, plugin: &Plugin) -> Group {
        if let Some(group) = self.groups.get(&plugin.index) {
            return group.clone();
        }
        let group: Group = plugin.children("shape").filter_map(|it| plugin.attempt(|| self.single(&it))).collect();
        plugin.finish();
        self.groups.insert(plugin.index, group.clone());
        group
    }

    fn instance(&mut self, plugin: &Plugin) -> Result<()> {
        let group = plugin.required_child("shape")?;
        if group.kind() != "shapegroup" {
            return Err(plugin.error(format!("needs a `shapegroup`, not {group}")));
        }
        let (group, to_world) = (self.group(&group), plugin.transform("to_world")?);
        if self.placed.len() + group.len() > MAX_SHAPES {
            return Err(plugin.error(format!("takes the scene over the limit of {MAX_SHAPES} shapes")));
        }
        for (member, extent) in group.iter() {
            let shape = Shape { to_world: to_world * member.to_world, ..member.clone() };
            check(plugin, &shape, *extent)?;
            self.placed.push(shape);
        }
        plugin.finish();
        Ok(())
    }

    /// Returns the material of a shape, with the media on its sides.
    fn material(&mut self, plugin: &Plugin, emits: bool) -> Result<usize> {
        let mut side = |name| match plugin.get(name) {
            Some(property) => plugin
                .named_child(name, "medium")?
                .ok_or_else(|| property.error("must be a <medium>"))
                .map(|it| self.media.in_use(&it)),
            None => Ok(None),
        };
        let (inside, outside) = (side("interior")?, side("exterior")?);
        // In Mitsuba 0.6, the boundary of a medium is invisible by default.
        let is_invisible = plugin.is_old() && !emits && plugin.get("interior").or(plugin.get("exterior")).is_some();
        let own = plugin.child("bsdf")?.map(|bsdf| self.materials.index(&bsdf));
        let own = own.or_else(|| (!is_invisible).then(|| self.materials.default_for(emits)));
        let addresses = [&inside, &outside].map(|medium| medium.as_ref().map(Arc::as_ptr));
        if let (Some(own), [None, None]) = (own, addresses) {
            return Ok(own);
        }
        let list = &mut self.materials.list;
        Ok(*self.bounding.entry((own, addresses)).or_insert_with(|| {
            let boundary = Some(Boundary { inside, outside: Outside::Stated(outside), priority: None });
            list.push(Material { boundary, ..own.map_or_else(Material::invisible, |own| list[own].clone()) });
            list.len() - 1
        }))
    }

    /// Reads a shape that is no group or instance, and returns it with its bounds.
    fn single(&mut self, plugin: &Plugin) -> Result<(Shape, Extent)> {
        let emitter = plugin.child("emitter")?;
        let emission = emitter.and_then(|it| plugin.attempt(|| emitter::area(&it, &mut self.materials.textures)));
        let material = self.material(plugin, emission.is_some())?;
        let flip_normals = plugin.boolean("flip_normals", false)?;
        let radius = || plugin.number("radius", 1.0, MIN_SIZE..=MAX_COORDINATE);
        let point = |name, default| plugin.get(name).map_or(Ok(default), |point| point.vector());
        let mut to_world = plugin.transform("to_world")?;
        // A mirror turns Mitsuba's spheres inside out, and meshes whose normals come from their winding.
        let mut mirror_flips = false;
        let (geometry, extent) = match plugin.kind() {
            "rectangle" => (Geometry::Quad, Extent::SQUARE),
            "disk" => (Geometry::Disk, Extent::SQUARE),
            "cube" => (Geometry::Box, Extent::CUBE),
            "sphere" => {
                to_world *= DAffine3::from_translation(point("center", DVec3::ZERO)?);
                to_world *= DAffine3::from_scale(DVec3::splat(radius()?));
                mirror_flips = true;
                (Geometry::Sphere, Extent::CUBE)
            }
            "cylinder" => {
                let (start, end) = (point("p0", DVec3::ZERO)?, point("p1", DVec3::Z)?);
                to_world *= placement::around_axis(start, end - start, radius()?);
                (Geometry::Cylinder, Extent::CUBE)
            }
            "obj" | "ply" | "serialized" => {
                let file = self.meshes.get(plugin)?;
                mirror_flips = !file.has_own_normals;
                let is_reversed = flip_normals ^ (!mirror_flips && to_world.matrix3.determinant() < 0.0);
                (Geometry::Mesh(self.variants.get(plugin, &file, to_world.matrix3, is_reversed)?), file.shared.extent)
            }
            "shapegroup" | "instance" => return Err(plugin.error("cannot be in a `shapegroup`")),
            _ => return Err(plugin.unsupported(SUPPORTED)),
        };
        let has =
            |name: &String| geometry.as_mesh().is_some_and(|mesh| mesh.attributes.iter().any(|it| it.name == *name));
        if let Some(missing) = attributes_of(plugin).iter().find(|name| !has(name)) {
            return Err(plugin.error(format!("has no attribute {}, which a texture reads", quoted(missing))));
        }
        plugin.ignore(&["silhouette_sampling_weight"]);
        plugin.finish();
        let mut shape = Shape::new(geometry, to_world, material, emission.unwrap_or_default());
        shape.flipped = flip_normals ^ (mirror_flips && to_world.matrix3.determinant() < 0.0);
        shape.smooth_emission = shape.emits() && shape.geometry.as_mesh().is_some_and(|it| normals::are_curved(it));
        check(plugin, &shape, extent).map(|()| (shape, extent))
    }
}

fn check(plugin: &Plugin, shape: &Shape, extent: Extent) -> Result<()> {
    placement::check(&shape.geometry, extent, shape.to_world).map_err(|it| plugin.error(format!("is misplaced: {it}")))
}
