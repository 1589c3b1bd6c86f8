//! Finds out, when a scene is loaded, which kinds of crossing its rays must be ready for.

use evenlight_samplers::SimdLevel;
use evenlight_scene::description::Shape;
use evenlight_simd::{BATCH, Queue, with_simd};
use glam::Vec3;

use super::{
    Crossings, TwinProbes,
    twins::{Role, Substance},
};
use crate::{
    geometry::{Bounds, Cover, Geometry, NONE, Patch, Ray, Traversal},
    material::MaterialTable,
    medium::{Interiors, Nest},
};

/// About this many rays are aimed at each wall, and fewer where all would take more than the second number.
const RAYS_PER_WALL: usize = 1024;
const RAYS: usize = 1 << 16;
/// The lines through the camera that tell which shapes it is in, and the most surfaces that are followed along each.
const LINES: usize = 8;
const MOST_SURFACES: usize = 1024;

pub(crate) struct Survey {
    interiors: Interiors,
    roles: Vec<Role>,
    passable: Vec<bool>,
    /// Boxes around the surfaces that shadow rays may pass, without twins and with them.
    covers: [Cover; 2],
    probes: Vec<Ray>,
    per_wall: usize,
}

impl Survey {
    pub fn new(interiors: Interiors, materials: &MaterialTable, shapes: &[Shape]) -> Self {
        let role = |(material, is_pervious): (usize, bool)| {
            let substance = match is_pervious {
                false => Substance::Opaque,
                true if materials.is_invisible(material) => Substance::Invisible,
                true if interiors.is_solid(material) => Substance::Solid,
                true => Substance::Sheet,
            };
            Role { substance, is_wall: interiors.is_wall(material) }
        };
        let roles = materials.pervious().into_iter().take(interiors.materials()).enumerate().map(role).collect();
        let walls = shapes.iter().filter(|shape| interiors.is_wall(shape.material)).count();
        let per_wall = (RAYS / walls.max(1)).clamp(6, RAYS_PER_WALL);
        Self {
            interiors,
            roles,
            passable: materials.passable(),
            covers: Default::default(),
            probes: Vec::new(),
            per_wall,
        }
    }

    /// Returns whether no light gets through a material.
    pub fn is_opaque(&self, material: usize) -> bool {
        self.roles[material].substance == Substance::Opaque
    }

    /// Takes a face of an analytic shape.
    pub fn add_face(&mut self, shape: &Shape, patch: Patch) {
        if self.roles[shape.material].is_wall && shape.geometry.faces() > 0 {
            let steps = 1..=(self.per_wall / shape.geometry.faces()).min(32);
            self.probes.extend(steps.map(|step| patch.probe(step, shape.flipped).ray));
        }
    }

    pub fn add_shape(&mut self, shape: &Shape, bounds: Bounds) {
        let (is_wall, is_passable) = (self.roles[shape.material].is_wall, self.passable[shape.material]);
        for (cover, belongs) in self.covers.iter_mut().zip([self.interiors.nests(shape.material), is_wall]) {
            if (belongs || is_passable) && bounds != Bounds::EMPTY {
                cover.add(bounds);
            }
        }
        let Some(mesh) = shape.geometry.as_mesh().filter(|mesh| is_wall && !mesh.triangles.is_empty()) else { return };
        let count = self.per_wall.min(16 * mesh.triangles.len());
        self.probes.extend((0..count).map(|step| {
            let place = |vertex: u32| shape.to_world.transform_point3(mesh.positions[vertex as usize].into()).as_vec3();
            Patch::Triangle(mesh.triangles[step * mesh.triangles.len() / count].map(place)).probe(step + 1, false).ray
        }));
    }

    pub fn finish(self, geometry: &Geometry, camera: Vec3) -> Crossings {
        let Self { interiors, roles, covers: [cover, with_twins], probes, .. } = self;
        let is_probed =
            Vec::from_iter(roles.iter().map(|it| u32::from(it.is_wall || it.substance != Substance::Opaque))).into();
        let mut all = Crossings {
            interiors,
            cover,
            has_twins: false,
            needs_nests: false,
            start: Nest::default(),
            roles,
            is_probed,
        };
        if !probes.is_empty() && all.has_any_twin(geometry, &probes) {
            (all.has_twins, all.cover) = (true, with_twins);
        }
        all.needs_nests = all.has_twins || all.interiors.has_nesting || !all.interiors.media.is_empty();
        if all.needs_nests {
            all.start = all.interiors.stated_start.unwrap_or_else(|| all.nest_at(geometry, camera));
        }
        all
    }
}

impl Crossings {
    fn has_any_twin(&self, geometry: &Geometry, probes: &[Ray]) -> bool {
        let (mut rays, mut traversal, mut scratch) = (Queue::default(), Traversal::default(), TwinProbes::default());
        probes.chunks(BATCH).any(|probes| {
            rays.assign(probes);
            with_simd!(SimdLevel::best(), simd => {
                geometry.intersect(simd, &mut rays, &mut traversal);
                self.find_twins(simd, (geometry, &mut traversal), &mut rays, &mut scratch, true)
            })
        })
    }

    /// A point is inside a shape if both halves of a line leave it more often than they enter. Two lines must agree,
    /// since one may step over a twin. An open sheet holds nothing.
    fn nest_at(&self, geometry: &Geometry, origin: Vec3) -> Nest {
        let ray = |at: usize| {
            let (height, turn) =
                (((at / 2) as f32 + 0.3) / LINES as f32, glam::Vec2::from_angle(2.4 * (at / 2) as f32 + 0.3));
            let direction =
                (turn * (1.0 - height * height).sqrt()).extend(height) * if at.is_multiple_of(2) { 1.0 } else { -1.0 };
            Ray { origin, direction, t_max: f32::INFINITY, source: NONE, hit: NONE, instance: NONE }
        };
        let (mut rays, mut traversal) = (Vec::from_iter((0..2 * LINES).map(ray)), Traversal::default());
        // Each ray lists the materials that it has entered, and those that it has left without entering.
        let mut tallies = vec![(Vec::new(), Vec::new()); rays.len()];
        for _ in 0..MOST_SURFACES {
            let hits = geometry.trace_each(&rays, &mut traversal);
            if hits.iter().all(|(ray, _)| ray.hit == NONE) {
                break;
            }
            for ((next, (entered, left)), (ray, surface)) in rays.iter_mut().zip(&mut tallies).zip(hits) {
                if ray.hit == NONE {
                    continue;
                }
                let (cos, material) = (ray.direction.dot(surface.normal), surface.material as usize);
                let origin = surface.position + surface.normal * surface.offset.copysign(cos);
                *next = Ray { origin, source: ray.hit, instance: ray.instance, ..*next };
                match entered.iter().rposition(|&it| it == material) {
                    _ if !self.roles[material].is_wall => {}
                    _ if cos < 0.0 => entered.push(material),
                    Some(place) => _ = entered.remove(place),
                    None => left.push(material),
                }
            }
        }
        let on_both = |line: &[(Vec<usize>, Vec<usize>)]| {
            let mut others = line[1].1.clone();
            let is_shared =
                |it: &usize| others.iter().position(|other| other == it).map(|place| others.remove(place)).is_some();
            Vec::from_iter(line[0].1.iter().copied().filter(is_shared))
        };
        let mut lines = Vec::from_iter(tallies.chunks(2).map(on_both));
        lines.sort_by_key(Vec::len);
        self.interiors.nest_within(lines[LINES - 2].iter().rev().copied())
    }
}
