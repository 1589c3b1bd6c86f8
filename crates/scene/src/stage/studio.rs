//! Soft light for a model that has none. It is an environment, so the model's size and place do not matter.

use std::{
    collections::HashMap,
    f32::consts::{PI, TAU},
    sync::Arc,
};

use glam::{DMat3, Vec3};

use crate::{
    description::{
        Bitmap, Color, Conductor, Dielectric, Geometry, Light, Material, Model, Pattern, Shape, Texels, TexturedValue,
    },
    placement::Extent,
};

const WIDTH: u32 = 128;
const HEIGHT: u32 = 64;
const BACKDROP: Color = Color::splat(0.1);

/// The key light, the fill light and the rim light, all out of view. Each has a direction in the camera's space, an
/// angular radius in degrees, and a radiance.
const LAMPS: [(Vec3, f32, Color); 3] = [
    (Vec3::new(-0.6, 0.6, 0.6), 28.0, Color::new(8.4, 8.0, 7.4)),
    (Vec3::new(0.8, -0.1, 0.6), 65.0, Color::new(0.33, 0.36, 0.42)),
    (Vec3::new(0.6, 0.8, -0.25), 30.0, Color::splat(2.5)),
];

/// Mirrors and glass show only what is around them. For a model of nothing else, this is the gradient of the logarithm
/// of the backdrop, so that each face shows another brightness.
const GRADIENT: Vec3 = Vec3::new(0.5, 0.2, 1.5);
/// The point at which the gradient leaves the backdrop as it is.
const PIVOT: Vec3 = Vec3::new(0.0, 0.0, -0.7);
/// A surface up to this width of its lobe would hardly catch the lamps.
const SHARP_ALPHA: f32 = 0.1;

/// Returns the studio as an environment map that turns with a camera's axes.
pub(crate) fn light(axes: DMat3, has_gradient: bool, scale: Color) -> Light {
    let gradient = if has_gradient { GRADIENT } else { Vec3::ZERO };
    let texel = |at: u32| {
        let azimuth = TAU * ((at % WIDTH) as f32 + 0.5) / WIDTH as f32;
        let polar = PI * ((at / WIDTH) as f32 + 0.5) / HEIGHT as f32;
        radiance(Vec3::new(polar.sin() * azimuth.sin(), polar.cos(), -polar.sin() * azimuth.cos()), gradient)
    };
    let texels = Texels::Floats { colors: (0..WIDTH * HEIGHT).map(texel).collect(), alpha: None };
    let [x, y, z] = [0, 1, 2].map(|axis| axes.col(axis).normalize());
    let map = Some(Arc::new(Bitmap { width: WIDTH, height: HEIGHT, texels }));
    Light::environment(scale, map, DMat3::from_cols(x, y, z))
}

pub(super) fn is_all_sharp(shapes: &[Shape], materials: &[Material]) -> bool {
    shapes.iter().all(|it| is_sharp(&materials[it.material]))
}

fn is_sharp(material: &Material) -> bool {
    let alpha = match &material.model {
        Model::Conductor(Conductor { roughness, .. }) | Model::Dielectric(Dielectric { roughness, .. }) => {
            roughness.alpha.mean().x
        }
        Model::MetallicRoughness(it)
            if it.metallic.is(1.0) || it.layers.as_ref().is_some_and(|it| it.transmission.is(1.0)) =>
        {
            it.roughness.mean().x.powi(2)
        }
        Model::ThinDielectric(_) => 0.0,
        _ => 1.0,
    };
    alpha <= SHARP_ALPHA
}

fn radiance(direction: Vec3, gradient: Vec3) -> Color {
    let glow = |&(axis, radius, color): &(Vec3, f32, Color)| {
        let inside = (2.0 - 2.0 * direction.angle_between(axis) / radius.to_radians()).clamp(0.0, 1.0);
        color * inside * inside * (3.0 - 2.0 * inside)
    };
    BACKDROP * gradient.dot(direction - PIVOT).exp() + LAMPS.iter().map(glow).sum::<Color>()
}

/// Returns whether the model's emitters are meant to light it, and are not just details that glow. In a file with a
/// camera, any emitter is. Otherwise they must be brighter than white, and strong enough for the model's size.
pub(super) fn has_lamps(shapes: &[Shape], bounds: Extent, has_camera: bool) -> bool {
    let (least, mut means) = (if has_camera { 0.0 } else { 1.0 }, HashMap::new());
    let mut radiance = |emission: &TexturedValue| {
        let mean = match emission.texture.as_deref().map(|texture| &texture.pattern) {
            Some(image @ Pattern::Image { bitmap, .. }) => {
                *means.entry(Arc::as_ptr(bitmap)).or_insert_with(|| image.mean())
            }
            other => other.map_or(Color::ONE, Pattern::mean),
        };
        TexturedValue::from(emission.constant * mean).level()
    };
    let mut lamps = shapes.iter().filter(|shape| shape.emission.constant.max_element() > least);
    if has_camera {
        return lamps.any(|lamp| radiance(&lamp.emission) > 0.0);
    }
    let size = 2.0 * bounds.half_size;
    let surface = 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x);
    let mut power = 0.0;
    lamps.any(|lamp| {
        power += area(lamp) * f64::from(radiance(&lamp.emission));
        power > 0.02 * surface
    })
}

fn area(shape: &Shape) -> f64 {
    let Geometry::Mesh(mesh) = &shape.geometry else { return 0.0 };
    let place = |vertex: u32| shape.to_world.matrix3 * mesh.positions[vertex as usize].as_dvec3();
    mesh.triangles.iter().map(|it| it.map(place)).map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}
