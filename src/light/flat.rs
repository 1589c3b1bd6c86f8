//! Emitting parallelograms, triangles and disks: sampled by area or, where that is worth it, by solid angle.

use evenlight_scene::description::Color;
use evenlight_simd::{Mask, Simd, Vector, record};
use glam::{DVec3, Vec3};

use super::{
    Emission, Light, LightBounds, LightFlags, LightRow, LightSamples, Receivers, Shared,
    area::{self, AreaSample},
    polygon::Fan,
};
use crate::{
    geometry::{Parallelogram, ROUNDING, Rays},
    warp::{self, Samples},
};

/// The three share their lanes, since a scene often mixes them and most of the work is the same.
#[derive(Clone, Copy, strum::FromRepr)]
#[repr(u32)]
enum Outline {
    Parallelogram,
    Triangle,
    Disk,
}

pub(super) fn parallelogram(radiance: Color, shape: &Parallelogram) -> LightRow {
    let (corner, edges) = (shape.center - shape.axis_u - shape.axis_v, [2.0 * shape.axis_u, 2.0 * shape.axis_v]);
    compile(Outline::Parallelogram, radiance, corner, edges, shape.normal)
}

pub(super) fn triangle(radiance: Color, corners: [Vec3; 3]) -> LightRow {
    let [a, b, c] = corners.map(DVec3::from);
    compile(Outline::Triangle, radiance, a, [b - a, c - a], (b - a).cross(c - a).normalize())
}

pub(super) fn disk(radiance: Color, square: &Parallelogram) -> LightRow {
    compile(Outline::Disk, radiance, square.center, [square.axis_u, square.axis_v], square.normal)
}

fn compile(outline: Outline, radiance: Color, origin: DVec3, [edge_u, edge_v]: [DVec3; 2], normal: DVec3) -> LightRow {
    let share = match outline {
        Outline::Parallelogram => 1.0,
        Outline::Triangle => 0.5,
        Outline::Disk => std::f64::consts::PI,
    };
    let extent = edge_u.abs() + edge_v.abs();
    LightRow::new(FlatLight {
        radiance,
        origin: origin.as_vec3(),
        normal: normal.as_vec3(),
        edge_u: edge_u.as_vec3(),
        edge_v: edge_v.as_vec3(),
        area: (edge_u.cross(edge_v).length() * share) as f32,
        error: 2.0 * ROUNDING * (normal.abs().dot(origin.abs()) + extent.max_element()) as f32,
        outline: outline as u32,
    })
}

record! {
    pub(crate) struct FlatLight, FlatLights {
        radiance: Vector,
        /// A corner, or a disk's centre. The two edges, or radii, leave from there.
        origin: Vector,
        normal: Vector,
        edge_u: Vector,
        edge_v: Vector,
        area: Float,
        /// A bound on the rounding in the place of its surface.
        error: Float,
        /// The number of an [`Outline`].
        outline: Int,
    }
}

impl<S: Simd> FlatLights<S> {
    /// Returns the lanes in front of a polygon whose area is over its squared distance. Further off, sampling by area
    /// is as good as by solid angle.
    #[inline(always)]
    fn is_near(&self, from: Vector<S>) -> Mask<S> {
        let to_center = (self.edge_u + self.edge_v).mul_add(0.5, self.origin - from);
        let is_polygon = !self.outline.eq(Outline::Disk as u32);
        is_polygon & self.area.gt(to_center.length_squared()) & to_center.dot(self.normal).lt(0.0)
    }

    #[inline(always)]
    fn fan(&self, from: Vector<S>) -> Fan<S> {
        Fan::new(self.origin - from, self.edge_u, self.edge_v, self.outline.eq(Outline::Triangle as u32))
    }
}

impl Light for FlatLight {
    const FLAGS: LightFlags = LightFlags::empty();
    #[cfg(test)]
    const SPECIMENS: &[&str] = &[
        "shapes = [{ type = 'quad', corner = [-1.2, -1, 0], edge_u = [2, 0, 0], edge_v = [0.4, 2, 0], emission = 2 }]",
        "shapes = [{ type = 'quad', corner = [-2, -1, 0], edge_u = [4, 0, 0], edge_v = [0, 2, 0], emission = 2 }]",
        "shapes = [{ type = 'box', emission = [1, 2, 3], transform = [{ scale = [1, 0.5, 0.8] }] }]",
        "shapes = [{ type = 'box', emission = { checker = [1, 3], repeat = 1.5 } }]",
        "shapes = [{ type = 'disk', emission = 2, transform = [{ scale = [1.5, 0.7, -1] }], flip = true }]",
        "shapes = [{ type = 'disk', emission = { checker = [1, 3] }, flip = true, two_sided_emission = true }]",
        "shapes = [{ type = 'quad', corner = [-2, -1, 0], edge_u = [0, 2, 0], edge_v = [4, 0, 0], emission = 2, two_sided_emission = true }]",
        "shapes = [{ type = 'mesh', file = 'ball.obj', emission = 2 }]",
        "shapes = [{ type = 'mesh', file = 'ball.obj', emission = { checker = [1, 3] } }]",
        "shapes = [{ type = 'mesh', file = '../inputs/clean.obj', emission = 2, transform = [{ scale = 2 }] }]",
    ];

    fn color(&self) -> Color {
        self.radiance
    }

    fn bounds(&self, _: f32) -> (LightBounds, f64) {
        let Self { origin, normal, edge_u, edge_v, area, error, .. } = *self;
        let around = |center, half_size: Vec3| LightBounds::all_round(center, half_size + error).facing(normal);
        let bounds = match Outline::from_repr(self.outline).expect("`compile` stored an outline") {
            Outline::Parallelogram => around(origin + (edge_u + edge_v) / 2.0, (edge_u.abs() + edge_v.abs()) / 2.0),
            Outline::Disk => around(origin, (edge_u * edge_u + edge_v * edge_v).map(f32::sqrt)),
            Outline::Triangle => {
                let (low, high) = (edge_u.min(edge_v).min(Vec3::ZERO), edge_u.max(edge_v).max(Vec3::ZERO));
                let middle = low.midpoint(high);
                LightBounds { thickness: normal.dot(middle), ..around(origin + middle, (high - low) / 2.0) }
            }
        };
        (bounds, area.into())
    }

    #[inline(always)]
    fn sample<S: Simd>(
        light: &Self::Lanes<S>,
        at: &Receivers<S>,
        u: &Samples<S>,
        live: Mask<S>,
        _: Shared,
    ) -> LightSamples<S> {
        let (is_triangle, (b, c)) = (light.outline.eq(Outline::Triangle as u32), warp::triangle(u.u, u.v));
        let (mut x, mut y) = (is_triangle.select(b, u.u), is_triangle.select(c, u.v));
        let is_disk = light.outline.eq(Outline::Disk as u32);
        if is_disk.any() {
            std::hint::cold_path();
            let point = warp::disk(u.u, u.v);
            (x, y) = (is_disk.select(point.x, x), is_disk.select(point.y, y));
        }
        let mut to_light = light.edge_u.mul_add(x, light.edge_v.mul_add(y, light.origin - at.position));
        let (mut area, near) = (light.area, live & light.is_near(at.position));
        if near.any() {
            std::hint::cold_path();
            let fan = light.fan(at.position);
            let ((solid_angle, large), wi) = (fan.solid_angle(), fan.sample(u.u, u.v));
            let cos = wi.dot(light.normal).abs().max(1e-9);
            let distance = (light.origin - at.position).dot(light.normal).abs() / cos;
            to_light = (near & large).select(wi * distance, to_light);
            area = (near & large).select(solid_angle * distance.square() / cos, area);
        }
        AreaSample { to_light, normal: light.normal, area, error: light.error }.seen_from(at, light.radiance)
    }

    #[inline(always)]
    fn hit<S: Simd>(light: &Self::Lanes<S>, rays: &Rays<S>, normal: Vector<S>, live: Mask<S>) -> Emission<S> {
        let (mut pdf, near) = (area::pdf(light.area, rays, normal), live & light.is_near(rays.origin));
        if near.any() {
            std::hint::cold_path();
            let (solid_angle, large) = light.fan(rays.origin).solid_angle();
            pdf = (near & large).select(solid_angle.recip(), pdf);
        }
        Emission { radiance: light.radiance, pdf }
    }
}
