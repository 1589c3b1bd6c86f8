//! A hash of all in a [`Description`] that can change a pixel, whichever files it came from.
//!
//! Every pattern here is exhaustive, so a new field or variant does not compile until it is hashed too.

use std::sync::Arc;

use bytemuck::Pod;
use glam::{DAffine3, DVec3, Vec2, Vec3};
use xxhash_rust::xxh3::Xxh3;

use super::description::{Camera, Description, Distribution, Geometry, Light, Material, Mesh, Model, Roughness, Shape};

/// Leaves out the settings and the sampler, which a render may override.
pub(super) fn of(description: &Description) -> u128 {
    let mut hasher = Xxh3::new();
    let Description { camera, materials, shapes, lights, settings: _, sampler: _, warnings: _ } = description;
    for part in [camera as &dyn Feed, materials, shapes, lights] {
        part.feed(&mut hasher);
    }
    hasher.digest128()
}

trait Feed {
    fn feed(&self, hasher: &mut Xxh3);

    fn feed_all(items: &[Self], hasher: &mut Xxh3)
    where
        Self: Sized,
    {
        items.iter().for_each(|item| item.feed(hasher));
    }
}

/// Feeds the text of the pattern that matches, then the listed values. A field left out is an unused variable.
macro_rules! feed {
    ($($type:ty { $($pattern:pat => [$($value:expr),*],)+ })+) => {$(
        impl Feed for $type {
            #[deny(unused_variables)]
            fn feed(&self, hasher: &mut Xxh3) {
                match self {
                    $($pattern => {
                        hasher.update(stringify!($pattern).as_bytes());
                        $($value.feed(hasher);)*
                    })+
                }
            }
        }
    )+};
}

feed! {
    Camera {
        Self { to_world, fov, aperture, focus_distance } => [to_world, fov, aperture, focus_distance],
    }
    Shape {
        Self { geometry, to_world, material, emission } => [geometry, to_world, material, emission],
    }
    Geometry {
        Self::Sphere => [],
        Self::Quad => [],
        Self::Box => [],
        Self::Mesh(mesh) => [mesh],
    }
    Mesh {
        Self { positions, normals, uvs, triangles } => [positions, normals, uvs, triangles],
    }
    Material {
        Self { model, two_sided } => [model, u8::from(*two_sided)],
    }
    Model {
        Self::Diffuse { color } => [color],
        Self::Plastic { color, ior, roughness } => [color, ior, roughness],
    }
    Roughness {
        Self { alpha, distribution } => [alpha, distribution],
    }
    Distribution {
        Self::Ggx => [],
        Self::Beckmann => [],
    }
    Light {
        Self::Point { position, intensity } => [position, intensity],
        Self::Spot { position, direction, intensity, inner_angle, outer_angle } =>
            [position, direction, intensity, inner_angle, outer_angle],
        Self::Directional { direction, irradiance } => [direction, irradiance],
        Self::Environment { radiance } => [radiance],
    }
}

/// Plain numbers, whose lists are hashed in one piece.
trait Plain: Pod {}

impl Plain for u8 {}
impl Plain for usize {}
impl Plain for f32 {}
impl Plain for f64 {}
impl Plain for [u32; 3] {}
impl Plain for Vec2 {}
impl Plain for Vec3 {}
impl Plain for DVec3 {}
impl Plain for DAffine3 {}

impl<T: Plain> Feed for T {
    fn feed(&self, hasher: &mut Xxh3) {
        hasher.update(bytemuck::bytes_of(self));
    }

    fn feed_all(items: &[Self], hasher: &mut Xxh3) {
        hasher.update(bytemuck::cast_slice(items));
    }
}

impl<T: Feed> Feed for Vec<T> {
    fn feed(&self, hasher: &mut Xxh3) {
        self.len().feed(hasher);
        T::feed_all(self, hasher);
    }
}

impl<T: Feed> Feed for Arc<T> {
    fn feed(&self, hasher: &mut Xxh3) {
        T::feed(self, hasher);
    }
}
