//! A grey floor at y = 0 seen from above, and closed forms of the irradiance on it.

use std::f64::consts::PI;

use evenlight::Strategy;
use glam::DVec3;

use crate::support::{assert_pixels, parse, render, settings};

/// Checks direct light on the floor from −1 to 1. `lighting` is scene text, and keeps above the camera at y = 1.
#[track_caller]
pub fn assert_irradiance(lighting: &str, strategy: Strategy, irradiance: impl Fn(DVec3) -> f64, tolerance: f64) {
    let scene = parse(&format!(
        "camera = {{ position = [0, 1, 0], look_at = [0, 0, 0], up = [0, 0, -1], fov = 90 }}
        render.max_depth = 2
        {lighting}
        [[shapes]]
        type = 'quad'
        corner = [-2, 0, 2]
        edge_u = [4, 0, 0]
        edge_v = [0, 0, -4]"
    ));
    let mut settings = settings(&scene, (6, 6), if strategy == Strategy::Bsdf { 1 << 15 } else { 1 << 12 });
    settings.strategy = strategy;
    let radiance = |x, y: f64| 0.5 / PI * irradiance(DVec3::new(x, 0.0, -y));
    assert_pixels(&render(&scene, &settings), radiance, tolerance, &format!("{strategy} with {lighting}"));
}

/// From a point of unit intensity. A sphere wholly above the floor acts as a point of intensity π r² L.
pub fn from_point(light: DVec3, at: DVec3) -> f64 {
    light.y / light.distance(at).powi(3)
}

pub struct QuadLight {
    pub corner: DVec3,
    pub edge_u: DVec3,
    pub edge_v: DVec3,
    pub radiance: f64,
}

impl QuadLight {
    pub fn text(&self) -> String {
        let Self { corner, edge_u, edge_v, radiance } = self;
        format!(
            "[[shapes]]\ntype = 'quad'\ncorner = {corner}\nedge_u = {edge_u}\nedge_v = {edge_v}\nemission = {radiance}"
        )
    }

    /// Lambert's formula for a polygon. The sum is negative behind the light, where nothing arrives.
    pub fn irradiance(&self, at: DVec3) -> f64 {
        let corners = [DVec3::ZERO, self.edge_u, self.edge_u + self.edge_v, self.edge_v];
        let rays = corners.map(|offset| (self.corner + offset - at).normalize());
        let edge = |index: usize| {
            let (from, to) = (rays[index], rays[(index + 1) % 4]);
            let normal = to.cross(from);
            normal.length().atan2(from.dot(to)) * normal.normalize().y
        };
        0.5 * self.radiance * (0..4).map(edge).sum::<f64>().max(0.0)
    }
}
