//! From a place on the film to a ray.

use evenlight_scene::description::{self, Projection};
use evenlight_simd::{Float, Record, Simd};
use glam::{DVec2, DVec3, Vec3};

use crate::{geometry::Rays, warp};

/// A pinhole, thin-lens or orthographic camera, for one size of image.
#[derive(Clone, Copy)]
pub(crate) struct Camera {
    position: Vec3,
    /// The vector to the top left corner of the image, and its change per pixel. It is an unnormalised direction or,
    /// for an orthographic camera, a shift of the origin.
    corner: Vec3,
    across: Vec3,
    down: Vec3,
    /// The direction of all the rays of an orthographic camera.
    parallel: Option<Vec3>,
    /// Two perpendicular radii of the lens.
    lens: Option<[Vec3; 2]>,
    inverse_focus_distance: f32,
    clip: [f32; 2],
}

impl Camera {
    pub fn new(camera: &description::Camera, width: u32, height: u32) -> Self {
        let [right, up, back] = [0, 1, 2].map(|axis| camera.to_world.matrix3.col(axis));
        let size = DVec2::new(width.into(), height.into());
        let (half_span, middle, parallel) = match camera.projection {
            Projection::Perspective { fov } => ((fov.to_radians() / 2.0).tan(), -back, None),
            Projection::Orthographic => (1.0, DVec3::ZERO, Some(-back.as_vec3())),
        };
        let pixel = 2.0 * half_span / camera.fov_axis.span(size);
        let start = (camera.shift.unwrap_or_default() - 0.5) * size;
        let (across, down) = (right * pixel, -up * pixel);
        Self {
            position: camera.to_world.translation.as_vec3(),
            corner: (middle + (across * start.x + down * start.y)).as_vec3(),
            across: across.as_vec3(),
            down: down.as_vec3(),
            parallel,
            lens: (camera.aperture > 0.0).then(|| [right, up].map(|axis| (axis * camera.aperture).as_vec3())),
            inverse_focus_distance: camera.focus_distance.recip() as f32,
            clip: camera.clip.map(|depth| depth as f32),
        }
    }

    pub fn has_lens(&self) -> bool {
        self.lens.is_some()
    }

    /// Makes the ray for a point of the image, in pixels from its top left, and a sample of the lens.
    #[inline(always)]
    pub fn ray<S: Simd>(&self, [x, y]: [Float<S>; 2], [u, v]: [Float<S>; 2]) -> Rays<S> {
        let simd = x.simd();
        let mut origin = self.position.splat(simd);
        let mut direction =
            self.across.splat(simd).mul_add(x, self.down.splat(simd).mul_add(y, self.corner.splat(simd)));
        if let Some(parallel) = self.parallel {
            (origin, direction) = (origin + direction, parallel.splat(simd));
        }
        if let Some([right, up]) = self.lens {
            let point = warp::disk(u, v);
            let shift = right.splat(simd).mul_add(point.x, up.splat(simd) * point.y);
            origin = origin + shift;
            direction = shift.mul_add(-self.inverse_focus_distance, direction);
        }
        let ([near, far], length_squared) = (self.clip, direction.length_squared());
        let inverse_length = length_squared.inverse_sqrt();
        let t_max = length_squared * inverse_length * (far - near);
        Rays { t_max, ..Rays::new(direction.mul_add(near, origin), direction * inverse_length) }
    }
}
