//! Places the scene's shapes, each with its material and its light.

use std::sync::{Arc, LazyLock};

use evenlight_io::{Faults, Result};
use glam::DAffine3;

use super::{
    area_light::AreaLight,
    files::Place,
    form::{Measure, Solid},
    medium::Media,
    quadric::{Quadric, UPSIDE_DOWN},
    rounds::read_and_list,
    script::{Placed, Script, ShapeUse},
    solids::{Made, Order, Request, Solids},
    surfaces::{Additions, Definitions, Surfaces},
    texture::{Textures, fraction, reads_uv},
};
use crate::{
    description::{Geometry, Mesh, Shape, TexturedValue},
    limits::MAX_SHAPES,
    placement::{self, Extent},
};

/// The most vertices of a mesh that joins another, and of that one.
const MOST_JOINED: [usize; 2] = [32, 4096];
/// What stands in for a sphere that is stretched.
static ELLIPSOID: LazyLock<Solid> = LazyLock::new(|| Quadric::SPHERE.mesh().into());

#[derive(Default)]
pub(super) struct World {
    pub shapes: Vec<Shape>,
    pub lamp_names: Vec<(usize, String)>,
    /// The warnings about the files of meshes.
    pub warnings: Vec<String>,
}

/// What shapes refer to. An area light with a fault is `None`.
type Library<'a> = (&'a Textures<'a>, &'a Media<'a>, &'a [Option<AreaLight>]);

pub(super) fn build<'a>(
    script: &'a Script<'a>,
    library: Library,
    (definitions, surfaces): (&Definitions, &mut Surfaces),
    faults: &mut Faults,
) -> World {
    let (textures, _, lamps) = library;
    let (mut world, mut solids, mut objects) =
        (World::default(), Solids::default(), vec![Vec::new(); script.objects.len()]);
    world.shapes.reserve_exact(script.shapes.len());
    let request = |shape: &'a ShapeUse<'a>| {
        let lamp = shape.lamp.and_then(|lamp| lamps[lamp].as_ref());
        Request(shape, definitions.reads_uv(shape.material) || lamp.is_some_and(|it| reads_uv(&it.emission)))
    };
    let are_new = Vec::from_iter(script.shapes.iter().map(|it| !it.is_repeated || solids.claim(request(it))));
    let read = |number: usize| Order::read(request(&script.shapes[number]), are_new[number], textures);
    let listed = read_and_list(script.shapes.len(), read, |orders| {
        solids.cook(orders, faults)?;
        for order in orders.drain(..) {
            let Request(shape, _) = order.request;
            let (material, made) = (faults.keep(definitions.find(shape.material)), solids.serve(order));
            let (Some(material), Some(made)) = (material, made) else { continue };
            let (measure, extent) = (made.traits.measure, made.solid.extent);
            let Some(own) = faults.keep(dress(shape, made, material, library, surfaces)) else { continue };
            match shape.object {
                Some(object) => objects[object].push((own, extent)),
                None => _ = faults.keep(world.add(shape, own, (measure, extent), lamps)),
            }
        }
        (!faults.is_full()).then_some(())
    });
    if listed.is_none() {
        return world;
    }
    world.warnings = solids.warnings;
    let found =
        Vec::from_iter(script.instances.iter().map(|(name, _)| faults.keep(name.look_up("object", &script.objects))));
    let mut count = world.shapes.len();
    let instances =
        script.instances.iter().zip(found).filter_map(|(instance, object)| Some((instance, &objects[*object?])));
    if let Some(((name, _), _)) = instances.clone().find(|(_, members)| {
        count += members.len();
        count > MAX_SHAPES
    }) {
        faults.keep::<()>(Err(too_many(name.place)));
        return world;
    }
    world.shapes.reserve_exact(count - world.shapes.len());
    for ((name, to_world), members) in instances {
        for (member, extent) in members {
            faults.keep(world.place(
                name.place,
                Shape { to_world: *to_world * member.to_world, ..member.clone() },
                *extent,
            ));
        }
    }
    world
}

fn too_many(place: Place) -> evenlight_io::Error {
    place.error(format!("this takes the scene over the limit of {MAX_SHAPES} shapes"))
}

/// Gives geometry the transform, the material and the emission that a statement has.
fn dress(
    statement: &ShapeUse,
    Made { traits: form, solid }: Made,
    material: usize,
    (_, media, lamps): Library,
    surfaces: &mut Surfaces,
) -> Result<Shape> {
    let (Placed { entity, to_world }, is_quadric) = (&statement.placed, form.to_object.is_some());
    let sides = statement.media.as_deref().map(|&[inside, outside]| Ok([media.named(inside)?, media.named(outside)?]));
    let differ = statement.media.as_ref().is_some_and(|it| it[0].name != it[1].name);
    let media = sides.transpose()?.filter(|sides| differ && sides.iter().any(Option::is_some));
    let has_normals = solid.geometry.as_mesh().is_some_and(|mesh| !mesh.normals.is_empty());
    let is_smooth = has_normals && form.has_triangles;
    let alpha = if form.alpha.texture.is_some() { form.alpha.clone() } else { fraction(form.alpha.clone()) };
    let material = surfaces.index(material, Additions { alpha: alpha.clone(), media, is_smooth });

    let own = [&form.to_object, &solid.to_form].into_iter().flatten().fold(*to_world, |outer, inner| outer * *inner);
    let mut shape = Shape::new(solid.geometry, own, material, TexturedValue::default());
    match statement.lamp.and_then(|lamp| lamps[lamp].as_ref()) {
        Some(_) if statement.object.is_some() => {
            entity.warn("emits nothing, as in pbrt, since it is a part of an object")
        }
        Some(lamp) => {
            if is_quadric && (to_world.matrix3.determinant().abs() - 1.0).abs() > 0.01 {
                entity.warn("is a light with a scale, which pbrt samples wrongly, so its picture there will differ");
            }
            // An alpha of 0 is pbrt's way to make a light that cannot be seen.
            (shape.unseen_emission, shape.two_sided_emission) = (alpha.is(0.0), lamp.is_two_sided);
            shape.emission = lamp.emission.times(&if shape.unseen_emission { 1.0.into() } else { fraction(alpha) });
        }
        None => {}
    }
    // A mirror turns pbrt's quadrics inside out, but it still samples their light from the outside.
    let is_inverted = is_quadric && !shape.emits() && to_world.matrix3.determinant() < 0.0;
    shape.flipped = statement.is_reversed ^ is_inverted ^ form.is_inverted;
    Ok(shape)
}

impl World {
    /// Adds a shape that is no part of an object.
    fn add(
        &mut self,
        statement: &ShapeUse,
        shape: Shape,
        (measure, extent): (Measure, Extent),
        lamps: &[Option<AreaLight>],
    ) -> Result<()> {
        let (entity, first) = (&statement.placed.entity, self.shapes.len());
        if statement.lamp.and_then(|lamp| lamps[lamp].as_ref()).is_some_and(AreaLight::has_power) {
            if entity.kind.eq_ignore_ascii_case("plymesh") {
                entity.warn("gives the light's `power` to each triangle, so a quad is twice as bright as in pbrt");
            }
            let pieces = AreaLight::share_power(shape, measure, MAX_SHAPES.saturating_sub(first));
            pieces
                .ok_or_else(|| too_many(entity.place))?
                .into_iter()
                .try_for_each(|it| self.place(entity.place, it, extent))?;
        } else {
            self.place(entity.place, shape, extent)?;
            if statement.media.is_none() && self.shapes.len() > first {
                self.join_last();
            }
        }
        let lamps = (first..self.shapes.len()).filter(|&shape| self.shapes[shape].emits());
        self.lamp_names
            .extend(lamps.map(|shape| (shape, format!("{}:{}", entity.place.path().display(), entity.place.line()))));
        Ok(())
    }

    /// Adds the last shape to the one before, if they are small meshes that differ in nothing else. Some exporters
    /// write a statement for each triangle, and a shape costs as much as tens of triangles.
    fn join_last(&mut self) {
        let [.., before, last] = &mut self.shapes[..] else { return };
        let are_alike = |one: &Shape, other: &Shape| {
            (one.material, one.flipped, one.to_world) == (other.material, other.flipped, other.to_world)
        };
        if before.emits() || last.emits() || !are_alike(before, last) {
            return;
        }
        let (Geometry::Mesh(whole), Geometry::Mesh(part)) = (&mut before.geometry, &last.geometry) else { return };
        let lists = |mesh: &Mesh| [mesh.normals.is_empty(), mesh.uvs.is_empty()];
        let is_small = part.positions.len() <= MOST_JOINED[0] && whole.positions.len() <= MOST_JOINED[1];
        if is_small
            && lists(whole) == lists(part)
            && Arc::strong_count(part) == 1
            && let Some(whole) = Arc::get_mut(whole)
        {
            let first = whole.positions.len() as u32;
            whole.triangles.extend(part.triangles.iter().map(|triangle| triangle.map(|vertex| first + vertex)));
            whole.positions.extend(&part.positions);
            whole.normals.extend(&part.normals);
            whole.uvs.extend(&part.uvs);
            self.shapes.pop();
        }
    }

    /// Adds a shape in a form that the renderer can trace under its transform.
    fn place(&mut self, place: Place, mut shape: Shape, mut extent: Extent) -> Result<()> {
        if shape.geometry.as_mesh().is_some_and(|mesh| mesh.triangles.is_empty()) {
            return Ok(());
        }
        if placement::check(&shape.geometry, extent, shape.to_world).is_ok() {
            self.shapes.push(shape);
            return Ok(());
        }
        if shape.geometry == Geometry::Sphere && placement::rotation(shape.to_world.matrix3).is_none() {
            (shape.geometry, shape.to_world) = (ELLIPSOID.geometry.clone(), shape.to_world * UPSIDE_DOWN);
        }
        let matrix = shape.to_world.matrix3;
        if matrix.determinant() == 0.0 && shape.to_world.is_finite() {
            // What is squashed flat still shows, unless it has no area left.
            let has_area =
                [0, 1, 2].iter().any(|&axis| matrix.col(axis).cross(matrix.col((axis + 1) % 3)).length() > 0.0);
            match (&shape.geometry, placement::unit(matrix.x_axis.cross(matrix.y_axis))) {
                (Geometry::Disk, Some(normal)) => shape.to_world.matrix3.z_axis = normal,
                (Geometry::Mesh(mesh), _) if has_area => {
                    let positions = mesh.positions.iter().map(|it| (matrix * it.as_dvec3()).as_vec3()).collect();
                    let flat = Solid::from(Mesh { positions, normals: Vec::new(), ..Mesh::clone(mesh) });
                    (shape.geometry, extent) = (flat.geometry, flat.extent);
                    shape.to_world = DAffine3::from_translation(shape.to_world.translation);
                }
                _ => return Ok(()),
            }
        }
        placement::check(&shape.geometry, extent, shape.to_world).map_err(|cause| place.error(cause))?;
        self.shapes.push(shape);
        Ok(())
    }
}
