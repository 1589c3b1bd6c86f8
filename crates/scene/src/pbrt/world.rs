//! Makes the geometry of the scene's shapes on all threads, and places each with its material and its light.

use std::{collections::HashMap, sync::LazyLock};

use evenlight_io::{Faults, Result};
use glam::DAffine3;
use rayon::prelude::*;

use super::{
    area_light::AreaLight,
    files::Place,
    form::{Form, Measure, Recipe, Shared, Solid},
    medium::Media,
    quadric::{Quadric, UPSIDE_DOWN},
    script::{Placed, Script, ShapeUse},
    surfaces::{Additions, Surfaces},
    texture::{Textures, fraction, reads_uv},
};
use crate::{
    description::{Geometry, Mesh, Shape, TexturedValue},
    limits::{MAX_SHAPES, MAX_TRIANGLES},
    placement::{self, Extent},
};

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

pub(super) fn build(script: &Script, library: Library, surfaces: &mut Surfaces, faults: &mut Faults) -> World {
    let (textures, _, lamps) = library;
    let materials = Vec::from_iter(script.shapes.iter().map(|it| faults.keep(surfaces.find(it.material))));
    let is_textured = |(shape, material): (&ShapeUse, &Option<usize>)| {
        let lamp = shape.lamp.and_then(|lamp| lamps[lamp].as_ref());
        material.is_some_and(|it| surfaces.reads_uv(it)) || lamp.is_some_and(|it| reads_uv(&it.emission))
    };
    // A file that is included several times has its meshes read once.
    let (mut statements, mut known) = (Vec::new(), HashMap::new());
    let numbers = Vec::from_iter(script.shapes.iter().zip(&materials).map(|pair| {
        let (entity, is_textured) = (&pair.0.placed.entity, is_textured(pair));
        *known.entry((entity.kind.as_ptr(), entity.setting(), is_textured)).or_insert_with(|| {
            statements.push((entity, is_textured));
            statements.len() - 1
        })
    }));
    drop(known);
    let forms: Vec<Result<Form>> =
        statements.par_iter().map(|&(entity, is_textured)| Form::read(entity, textures, is_textured)).collect();
    let forms = Vec::from_iter(forms.into_iter().map(|form| faults.keep(form)));

    let mut world = World::default();
    let Some(solids) = world.make(&forms, |at| statements[at].0.place, faults) else { return world };
    let mut objects = vec![Vec::new(); script.objects.len()];
    for ((shape, material), number) in script.shapes.iter().zip(materials).zip(numbers) {
        let (Some(material), Some(form), Some(solid)) = (material, &forms[number], &solids[number]) else { continue };
        let Some(own) = faults.keep(dress(shape, (form, solid), material, library, surfaces)) else { continue };
        match shape.object {
            Some(object) => objects[object].push((own, solid.extent)),
            None => _ = faults.keep(world.add(shape, own, (form.measure, solid.extent), lamps)),
        }
    }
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
    (form, solid): (&Form, &Solid),
    material: usize,
    (_, media, lamps): Library,
    surfaces: &mut Surfaces,
) -> Result<Shape> {
    let (Placed { entity, to_world }, is_quadric) = (&statement.placed, form.to_object.is_some());
    let sides = statement.media.as_deref().map(|&[inside, outside]| Ok([media.named(inside)?, media.named(outside)?]));
    let differ = statement.media.as_ref().is_some_and(|it| it[0].name != it[1].name);
    let media = sides.transpose()?.filter(|sides| differ && sides.iter().any(Option::is_some));
    let has_normals = solid.geometry.as_mesh().is_some_and(|mesh| !mesh.normals.is_empty());
    let is_smooth = has_normals && !is_quadric && !matches!(form.recipe, Recipe::Patches(_));
    let alpha = if form.alpha.texture.is_some() { form.alpha.clone() } else { fraction(form.alpha.clone()) };
    let material = surfaces.index(material, Additions { alpha: alpha.clone(), media, is_smooth });

    let own = [&form.to_object, &solid.to_form].into_iter().flatten().fold(*to_world, |outer, inner| outer * **inner);
    let mut shape = Shape::new(solid.geometry.clone(), own, material, TexturedValue::default());
    match statement.lamp.and_then(|lamp| lamps[lamp].as_ref()) {
        Some(_) if statement.object.is_some() => {
            entity.warn("emits nothing, as in pbrt, since it is a part of an object")
        }
        Some(lamp) => {
            if alpha.is(0.0) {
                entity.warn("is a light with an `alpha` of 0, which pbrt hides from the camera and from mirrors; here they see it");
            }
            if is_quadric && (to_world.matrix3.determinant().abs() - 1.0).abs() > 0.01 {
                entity.warn("is a light with a scale, which pbrt samples wrongly, so its picture there will differ");
            }
            shape.emission = if alpha.is(0.0) { lamp.emission.clone() } else { lamp.emission.times(&fraction(alpha)) };
            shape.two_sided_emission = lamp.is_two_sided;
        }
        None => {}
    }
    // A mirror turns pbrt's quadrics inside out, but it still samples their light from the outside.
    let is_inverted = is_quadric && !shape.emits() && to_world.matrix3.determinant() < 0.0;
    shape.flipped = statement.is_reversed ^ is_inverted ^ matches!(form.recipe, Recipe::Subdivided(..));
    Ok(shape)
}

impl World {
    /// Makes the geometry of each form, unless they ask for too many triangles.
    fn make<'a>(
        &mut self,
        forms: &[Option<Form>],
        place: impl Fn(usize) -> Place<'a>,
        faults: &mut Faults,
    ) -> Option<Vec<Option<Solid>>> {
        let (mut firsts, mut triangles) = (HashMap::<&Shared, usize>::new(), 0usize);
        let mut makers = Vec::with_capacity(forms.len());
        for (at, form) in forms.iter().enumerate() {
            let maker = if let Some(Form { recipe: Recipe::Shared(shared), .. }) = form {
                *firsts.entry(shared).or_insert(at)
            } else {
                at
            };
            triangles =
                triangles.saturating_add(form.as_ref().filter(|_| maker == at).map_or(0, |it| it.recipe.triangles()));
            if triangles > MAX_TRIANGLES {
                return faults.keep(Err(
                    place(at).error(format!("this takes the scene over the limit of {MAX_TRIANGLES} triangles"))
                ));
            }
            makers.push(maker);
        }
        let make = |(at, form): (usize, &Option<Form>)| Some(form.as_ref().filter(|_| makers[at] == at)?.recipe.make());
        let made: Vec<_> = forms.par_iter().enumerate().with_max_len(forms.len() / 256 + 1).map(make).collect();
        let mut solids: Vec<Option<Solid>> = Vec::with_capacity(forms.len());
        for (made, maker) in made.into_iter().zip(makers) {
            let (solid, warnings) = made.and_then(|it| faults.keep(it)).unzip();
            self.warnings.extend(warnings.into_iter().flatten());
            solids.push(solid.or_else(|| solids.get(maker)?.clone()));
        }
        Some(solids)
    }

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
        }
        let lamps = (first..self.shapes.len()).filter(|&shape| self.shapes[shape].emits());
        self.lamp_names
            .extend(lamps.map(|shape| (shape, format!("{}:{}", entity.place.path().display(), entity.place.line()))));
        Ok(())
    }

    /// Adds a shape in a form that the renderer can trace under its transform.
    fn place(&mut self, place: Place, mut shape: Shape, mut extent: Extent) -> Result<()> {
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
        if shape.geometry.as_mesh().is_none_or(|mesh| !mesh.triangles.is_empty()) {
            placement::check(&shape.geometry, extent, shape.to_world).map_err(|cause| place.error(cause))?;
            self.shapes.push(shape);
        }
        Ok(())
    }
}
