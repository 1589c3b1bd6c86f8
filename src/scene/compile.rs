//! From a description to the tables that the integrator reads.

use std::path::Path;

use evenlight_io::Result;
use evenlight_scene::{
    description::{Color, Description, Geometry, Light, Shape},
    enclosed_volume,
};
use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{Corrections, Scene};
use crate::{
    bsdf::CoatsBuilder,
    crossing::Survey,
    geometry::{Bounds, GeometryBuilder},
    light::{LightSampler, LightingBuilder, Probes},
    material::MaterialTable,
    medium::{Interiors, Media},
};

/// The most lamps that are warned of for coinciding with other surfaces.
const MAX_OVERLAPS: usize = 8;

impl Scene {
    /// Warnings name `path` as the scene's file.
    pub(super) fn compile(description: Description, path: &Path) -> Result<Self> {
        let mut coats = CoatsBuilder::default();
        let (tables, ((fingerprint, mut corrections), origin)) = rayon::join(
            || material_tables(&description, &mut coats),
            || {
                rayon::join(
                    || (description.fingerprint(), Corrections::of(&description)),
                    || middle(&description.shapes),
                )
            },
        );
        let (materials, interiors) = tables?;
        let Description {
            mut camera,
            settings,
            sampler,
            materials: descriptions,
            mut shapes,
            lights,
            medium,
            conventions,
            lamp_names,
            mut warnings,
        } = description;
        let recenter = DAffine3::from_translation(-origin);
        camera.to_world = recenter * camera.to_world;

        let media = Media::new(&interiors.media, recenter);
        let mut survey = Survey::new(interiors, &materials, &shapes);
        shapes.par_iter_mut().with_min_len(1 << 12).for_each(|shape| {
            shape.to_world = recenter * shape.to_world;
            if shape.emits()
                && !conventions.mitsuba_surfaces
                && let Some(coverage) = materials.coverage(shape.material)
            {
                shape.emission = shape.emission.times(&coverage.as_level());
            }
            shape.two_sided_emission &= shape.emits()
                && !(survey.is_opaque(shape.material) && hides_inside(shape, camera.to_world.translation));
        });

        let (mut probes, mut lighting) = (Probes::new(&shapes), LightingBuilder::default());
        // Shapes are added on one thread, which leaves the others free.
        let (geometry, coats) = rayon::join(
            || add_shapes(shapes, materials.varies, (&mut lighting, &mut probes, &mut survey)),
            || {
                drop(descriptions);
                coats.tabulate()
            },
        );
        let geometry = geometry?;
        for light in &lights {
            lighting.add_light(light, origin);
        }
        let surfaces = geometry.bounds();
        let lighting = lighting.finish(surfaces);
        let light_bounds = lighting.bounds().filter(|_| !media.scatters);
        let mut geometry = geometry.finish(surfaces, light_bounds, lighting.has_environment() || lighting.has_sun());
        geometry.origin = origin;
        let crossings = survey.finish(&geometry, camera.to_world.translation.as_vec3());
        (corrections.normals, corrections.twins) = (materials.mends_normals, crossings.has_twins);
        // The light BVH that these settings need is part of loading, not of rendering.
        LightSampler::new(&lighting, &geometry, &settings, None);

        let overlaps = probes.overlaps(&geometry);
        warnings.extend(overlaps.iter().take(MAX_OVERLAPS).map(|&overlap| overlap_warning(overlap, &lamp_names, path)));
        let (more, path) = (overlaps.len().saturating_sub(MAX_OVERLAPS), path.display());
        warnings.extend((more > 0).then(|| format!("{path}: {more} more lamps coincide with other surfaces")));
        warnings.extend(lighting.is_dark().then(|| format!("{path}: nothing emits light, so the image is black")));
        let is_far =
            |light: &Light| matches!(light, Light::Environment { .. } | Light::Sun { .. } | Light::Directional { .. });
        if medium.is_some_and(|it| !it.is_bounded && it.sigma_t.constant != Color::ZERO) && lights.iter().any(is_far) {
            warnings.push(format!(
                "{path}: the `medium` has no end, so no light from the sky or a sun gets through it; put it in a shape"
            ));
        }
        Ok(Self {
            camera,
            geometry,
            materials,
            coats,
            lighting,
            media,
            crossings,
            conventions,
            corrections,
            fingerprint,
            settings,
            sampler,
            warnings,
        })
    }
}

/// Compiles how each material scatters, and what it encloses.
fn material_tables(description: &Description, coats: &mut CoatsBuilder) -> Result<(MaterialTable, Interiors)> {
    let (Description { materials, shapes, conventions, .. }, interiors) = (description, Interiors::new(description)?);
    let scatters = Media::any_scatters(&interiors.media);
    let phases = Vec::from_iter(interiors.media.iter().filter(|_| scatters).map(|medium| medium.g));
    let is_smooth = shapes.iter().any(|shape| shape.geometry.as_mesh().is_some_and(|mesh| !mesh.normals.is_empty()));
    Ok((MaterialTable::new(materials, &phases, *conventions, is_smooth, coats), interiors))
}

/// Frees each shape's mesh as soon as it is copied.
fn add_shapes(
    shapes: Vec<Shape>,
    needs_uvs: bool,
    (lighting, probes, survey): (&mut LightingBuilder, &mut Probes, &mut Survey),
) -> Result<GeometryBuilder> {
    let mut geometry = GeometryBuilder::new(&shapes, needs_uvs)?;
    for (index, shape) in shapes.into_iter().enumerate() {
        let bounds = geometry.add(&shape, |new| {
            let light = lighting.add_patch(&shape, new);
            probes.add((index, &shape), new.patch, light);
            survey.add_face(&shape, new.patch);
            light
        })?;
        survey.add_shape(&shape, bounds);
        lighting.end_shape();
    }
    Ok(geometry)
}

/// Returns whether a shape is closed and faces outwards, with `eye` outside it. Its back is then not worth sampling.
fn hides_inside(shape: &Shape, eye: DVec3) -> bool {
    let (eye, bounds) = (shape.to_world.inverse().transform_point3(eye).as_vec3(), own_bounds(shape));
    let is_closed = || match &shape.geometry {
        Geometry::Sphere | Geometry::Box => true,
        Geometry::Quad | Geometry::Disk | Geometry::Cylinder => false,
        Geometry::Mesh(mesh) => enclosed_volume(mesh).is_some_and(|it| it.is_sealed && it.volume > 0.0),
    };
    !shape.flipped && eye.max(bounds.min).min(bounds.max) != eye && is_closed()
}

/// Bounds a shape before its transform.
fn own_bounds(shape: &Shape) -> Bounds {
    let cube = Bounds { min: -glam::Vec3::ONE, max: glam::Vec3::ONE };
    shape.geometry.as_mesh().map_or(cube, |mesh| Bounds::around(mesh.positions.iter().copied()))
}

fn overlap_warning((lamp, other): (usize, Option<usize>), names: &[(usize, String)], path: &Path) -> String {
    let name = |shape: usize| match names.binary_search_by_key(&shape, |entry| entry.0) {
        Ok(found) => names[found].1.clone(),
        Err(_) => format!("part {}", shape + 1),
    };
    let overlap = match other {
        Some(other) if other == lamp => format!("the lamp at {} has faces that coincide", name(lamp)),
        Some(other) if name(lamp) == name(other) => {
            format!("the lamps at {} (shapes {} and {}) coincide", name(lamp), lamp + 1, other + 1)
        }
        Some(other) => format!("the lamps at {} and {} coincide", name(lamp), name(other)),
        None => format!("the lamp at {} coincides with another surface", name(lamp)),
    };
    format!("{}: {overlap}, so the image depends on the sampling strategy; move them apart", path.display())
}

/// Chooses the origin, where single precision is finest. It lies among the shapes, and on each axis nearest to those
/// that are small.
fn middle(shapes: &[Shape]) -> DVec3 {
    let mut known = std::collections::HashMap::new();
    let place = |shape: &Shape| {
        let own = match shape.geometry.as_mesh() {
            Some(mesh) => *known.entry(std::sync::Arc::as_ptr(mesh)).or_insert_with(|| own_bounds(shape)),
            None => own_bounds(shape),
        };
        let center = shape.to_world.transform_point3((own.min.as_dvec3() + own.max.as_dvec3()) / 2.0);
        (center, (shape.to_world.matrix3.abs() * own.size().as_dvec3()).length().recip())
    };
    let mut places: Vec<(DVec3, f64)> =
        shapes.iter().map(place).filter(|(at, weight)| (at * weight).is_finite()).collect();
    let half: f64 = places.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    DVec3::from_array([0, 1, 2].map(|axis| weighted_median(&mut places, axis, half)))
}

/// Returns the first coordinate along `axis` at which the weights add up to `half`, in linear time.
fn weighted_median(mut places: &mut [(DVec3, f64)], axis: usize, half: f64) -> f64 {
    let (order, mut below) = (|a: &(DVec3, f64), b: &(DVec3, f64)| a.0[axis].total_cmp(&b.0[axis]), 0.0);
    while places.len() > 1024 {
        let cut = places.len() / 2;
        places.select_nth_unstable_by(cut, order);
        let (lower, upper) = places.split_at_mut(cut);
        let sum = below + lower.iter().map(|(_, weight)| weight).sum::<f64>();
        (places, below) = if sum >= half { (lower, below) } else { (upper, sum) };
    }
    places.sort_by(order);
    let median = places.iter().find(|(_, weight)| {
        below += weight;
        below >= half
    });
    median.or(places.last()).map_or(0.0, |(at, _)| at[axis])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_many_places_has_half_of_the_weight_before_it() {
        for (count, last_weight, expected) in [(7, 1.0, 3.0), (5003, 1.0, 2501.0), (5003, 4001.0, 4501.0)] {
            let place = |at: u32| (DVec3::Y * f64::from(at), if at == count - 1 { last_weight } else { 1.0 });
            let mut places = Vec::from_iter((0..count).map(|at| place(at * 1999 % count)));
            assert_eq!(weighted_median(&mut places, 1, (f64::from(count - 1) + last_weight) / 2.0), expected);
        }
    }
}
