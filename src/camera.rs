//! From a place on the film to a ray.

use glam::{DVec3, Vec3};

use crate::{
    scene::description,
    simd::{Float, Record, Simd, Vector},
    warp,
};

/// A pinhole or thin-lens camera, for one size of image.
#[derive(Clone, Copy)]
pub(crate) struct Camera {
    position: Vec3,
    /// The unnormalised direction through the top left corner of the image, and its change per pixel.
    corner: Vec3,
    across: Vec3,
    down: Vec3,
    /// Two perpendicular radii of the lens.
    lens: Option<[Vec3; 2]>,
    inverse_focus_distance: f32,
}

impl Camera {
    pub fn new(camera: &description::Camera, width: u32, height: u32) -> Self {
        let [right, up, back] = [0, 1, 2].map(|axis| camera.to_world.matrix3.col(axis));
        let pixel = 2.0 * (camera.fov.to_radians() / 2.0).tan() / f64::from(height);
        let (across, down) = (right * pixel, -up * pixel);
        let corner: DVec3 = -back - (across * f64::from(width) + down * f64::from(height)) / 2.0;
        Self {
            position: camera.to_world.translation.as_vec3(),
            corner: corner.as_vec3(),
            across: across.as_vec3(),
            down: down.as_vec3(),
            lens: (camera.aperture > 0.0).then(|| [right, up].map(|axis| (axis * camera.aperture).as_vec3())),
            inverse_focus_distance: camera.focus_distance.recip() as f32,
        }
    }

    pub fn has_lens(&self) -> bool {
        self.lens.is_some()
    }

    /// The origin and direction for a point of the image, in pixels from its top left, and a sample of the lens.
    #[inline(always)]
    pub fn ray<S: Simd>(&self, [x, y]: [Float<S>; 2], [u, v]: [Float<S>; 2]) -> (Vector<S>, Vector<S>) {
        let simd = x.simd();
        let mut origin = self.position.splat(simd);
        let mut direction =
            self.across.splat(simd).mul_add(x, self.down.splat(simd).mul_add(y, self.corner.splat(simd)));
        if let Some([right, up]) = self.lens {
            let point = warp::disk(u, v);
            let shift = right.splat(simd).mul_add(point.x, up.splat(simd) * point.y);
            origin = origin + shift;
            direction = shift.mul_add(-self.inverse_focus_distance, direction);
        }
        (origin, direction.normalize())
    }
}
