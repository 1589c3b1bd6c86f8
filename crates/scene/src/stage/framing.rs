//! A camera that shows the whole of a model.

use glam::{BVec3, DAffine3, DMat3, DVec2, DVec3};

use crate::{
    description::{Camera, FovAxis, Geometry, Shape},
    limits::MIN_SIZE,
    mesh::extent_around,
    placement::Extent,
};

/// The field of view, in degrees.
const FOV: f64 = 30.0;
/// The fraction of the image's smaller side that the model spans.
const FILL: f64 = 0.86;
/// The most placed vertices that are visited. Past it, each shape's box stands for the shape.
const MAX_VERTICES: usize = 20_000_000;

/// The shapes to frame, with their bounds before their transforms.
pub(super) struct Outline<'a> {
    pub shapes: &'a [Shape],
    pub extents: &'a [Extent],
}

impl Outline<'_> {
    /// Returns points in world space whose convex hull holds the model.
    fn points(&self) -> impl Iterator<Item = DVec3> {
        let is_small = self.shapes.iter().map(|shape| vertices(shape).len()).sum::<usize>() <= MAX_VERTICES;
        self.shapes.iter().zip(self.extents).flat_map(move |(shape, &Extent { center, half_size })| {
            let corners = if is_small { vertices(shape) } else { &[] };
            let signs = |bits: u8| BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0);
            let of_box = (0..if corners.is_empty() { 8 } else { 0 })
                .map(move |bits| center + DVec3::select(signs(bits), half_size, -half_size));
            corners.iter().map(|corner| corner.as_dvec3()).chain(of_box).map(|at| shape.to_world.transform_point3(at))
        })
    }

    /// Returns the model's bounds in world space.
    pub fn bounds(&self) -> Extent {
        extent_around(self.points())
    }

    /// Returns a camera that shows the whole model, given its bounds, and any azimuth and elevation.
    pub fn frame(&self, Extent { center, half_size }: Extent, orbit: Option<[f64; 2]>) -> Result<Camera, String> {
        if half_size.max_element() < MIN_SIZE {
            return Err(format!("there is nothing to show: the model is empty, or under {MIN_SIZE:e} across"));
        }
        let [azimuth, elevation] = orbit.unwrap_or(usual_orbit(half_size)).map(f64::to_radians);
        let rotation = DMat3::from_rotation_y(azimuth) * DMat3::from_rotation_x(-elevation);
        let slope = FILL * (FOV.to_radians() / 2.0).tan();
        // Each side of the view's pyramid moves in until it touches the model.
        let (mut high, mut low, mut nearest) = (DVec2::MIN, DVec2::MIN, f64::MIN);
        self.points().map(|point| rotation.transpose() * (point - center)).for_each(|point| {
            high = high.max(point.z * slope + point.truncate());
            low = low.max(point.z * slope - point.truncate());
            nearest = nearest.max(point.z);
        });
        let distance = ((high + low).max_element() / (2.0 * slope)).max(nearest + half_size.max_element());
        let position = center + rotation * ((high - low) / 2.0).extend(distance);
        Ok(Camera {
            fov_axis: FovAxis::Smaller,
            ..Camera::pinhole(DAffine3::from_mat3_translation(rotation, position), FOV)
        })
    }
}

fn vertices(shape: &Shape) -> &[glam::Vec3] {
    if let Geometry::Mesh(mesh) = &shape.geometry { &mesh.positions } else { &[] }
}

/// Returns a view from the front (+z), a little above and to the right. A flat model is seen more from its broad side.
fn usual_orbit(size: DVec3) -> [f64; 2] {
    let azimuth = if size.x < 0.2 * size.z.min(size.y) { 65.0 } else { 30.0 };
    let elevation = if size.y < 0.2 * size.x.min(size.z) { 50.0 } else { 20.0 };
    [azimuth, elevation]
}
