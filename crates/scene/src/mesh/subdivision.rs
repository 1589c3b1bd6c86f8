//! Loop's subdivision of triangles (Loop 1987), with the weights of Warren 1995 that pbrt uses.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use rayon::prelude::*;

use super::normals;
use crate::description::Mesh;

/// Subdivides `levels` times, and returns the vertices' places and normals on the limit surface.
pub(crate) fn subdivide(mut mesh: Mesh, levels: u32) -> Mesh {
    mesh.triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    for _ in 0..levels {
        let edges = Edges::of(&mesh);
        let mut positions = edges.smoothed(&mesh.positions, beta, 1.0 / 8.0);
        positions.extend(edges.list.iter().map(|edge| edge.middle(&mesh.positions)));
        let split = |(&[a, b, c], middles): (&[u32; 3], &[u32; 3])| {
            let [ab, bc, ca] = middles.map(|edge| mesh.positions.len() as u32 + edge);
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        let triangles = mesh.triangles.iter().zip(&edges.of_triangles).flat_map(split).collect();
        mesh = Mesh { positions, triangles, ..Mesh::default() };
    }
    let gamma = |valence: f32| (valence + 3.0 / (8.0 * beta(valence))).recip();
    mesh.positions = Edges::of(&mesh).smoothed(&mesh.positions, gamma, 1.0 / 5.0);
    mesh.normals = limit_normals(&mesh);
    normals::fill_missing(&mut mesh, |_| true);
    mesh
}

fn beta(valence: f32) -> f32 {
    if valence == 3.0 { 3.0 / 16.0 } else { 3.0 / (8.0 * valence) }
}

struct Edge {
    ends: [u32; 2],
    /// The far corners of its two triangles, unless it lies on a boundary.
    wings: Option<[u32; 2]>,
}

impl Edge {
    fn middle(&self, positions: &[Vec3]) -> Vec3 {
        let sum = |[a, b]: [u32; 2]| positions[a as usize] + positions[b as usize];
        self.wings.map_or(sum(self.ends) / 2.0, |wings| (3.0 * sum(self.ends) + sum(wings)) / 8.0)
    }
}

struct Edges {
    list: Vec<Edge>,
    /// The numbers of each triangle's edges, which start at its corners.
    of_triangles: Vec<[u32; 3]>,
}

impl Edges {
    fn of(mesh: &Mesh) -> Self {
        let corner = |at: u32, turn: u32| mesh.triangles[at as usize / 3][(at + turn) as usize % 3];
        let side = |at: u32| ([corner(at, 0).min(corner(at, 1)), corner(at, 0).max(corner(at, 1))], at);
        let mut sides = Vec::from_iter((0..3 * mesh.triangles.len() as u32).map(side));
        sides.par_sort_unstable();
        let (mut list, mut of_triangles) = (Vec::new(), vec![[0; 3]; mesh.triangles.len()]);
        for shared in sides.chunk_by(|a, b| a.0 == b.0) {
            shared.iter().for_each(|side| of_triangles.as_flattened_mut()[side.1 as usize] = list.len() as u32);
            let wings = shared.get(1).map(|second| [corner(shared[0].1, 2), corner(second.1, 2)]);
            list.push(Edge { ends: shared[0].0, wings });
        }
        Self { list, of_triangles }
    }

    /// Moves each vertex towards its neighbours, by a weight for each that depends on their number. One on a boundary
    /// minds only its neighbours there, and stays put where boundaries meet.
    fn smoothed(&self, positions: &[Vec3], inner_weight: impl Fn(f32) -> f32, boundary_weight: f32) -> Vec<Vec3> {
        let mut pulls = vec![[(Vec3::ZERO, 0.0); 2]; positions.len()];
        for &Edge { ends: [a, b], wings } in &self.list {
            for (own, other) in [(a as usize, b as usize), (b as usize, a as usize)] {
                let (pull, count) = &mut pulls[own][usize::from(wings.is_none())];
                (*pull, *count) = (*pull + (positions[other] - positions[own]), *count + 1.0);
            }
        }
        let step = |pulls: [(Vec3, f32); 2]| match pulls {
            [(pull, valence @ 1.0..), (_, 0.0)] => pull * inner_weight(valence),
            [_, (pull, 2.0)] => pull * boundary_weight,
            _ => Vec3::ZERO,
        };
        positions.iter().zip(pulls).map(|(position, pulls)| position + step(pulls)).collect()
    }
}

/// Returns each vertex's normal from the tangents of Hoppe et al. 1994, or zero unless its triangles make one fan.
fn limit_normals(mesh: &Mesh) -> Vec<Vec3> {
    let mut corners = Vec::from_iter(mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]));
    corners.par_sort_unstable();
    let (mut normals, mut ring) = (vec![Vec3::ZERO; mesh.positions.len()], Vec::new());
    for fan in corners.chunk_by(|a, b| a[0] == b[0]) {
        let find = |vertex: u32| fan.binary_search_by_key(&vertex, |corner| corner[1]).ok();
        let mut is_reached = vec![false; fan.len()];
        fan.iter().filter_map(|corner| find(corner[2])).for_each(|at| is_reached[at] = true);
        let open_end = is_reached.iter().position(|it| !it);
        let around = std::iter::successors(Some(fan[open_end.unwrap_or(0)][1]), |&it| Some(fan[find(it)?][2]));
        let (center, length) = (mesh.positions[fan[0][0] as usize], fan.len() + usize::from(open_end.is_some()));
        ring.clear();
        ring.extend(around.take(length).map(|vertex| mesh.positions[vertex as usize] - center));
        if ring.len() == length {
            let [first, second] = if open_end.is_some() { boundary_tangents(&ring) } else { inner_tangents(&ring) };
            normals[fan[0][0] as usize] = first.as_dvec3().cross(second.as_dvec3()).normalize_or_zero().as_vec3();
        }
    }
    normals
}

/// `ring` holds the vectors to a vertex's neighbours, anticlockwise.
fn inner_tangents(ring: &[Vec3]) -> [Vec3; 2] {
    let angle = |at: usize| TAU * at as f32 / ring.len() as f32;
    [f32::cos, f32::sin].map(|wave| ring.iter().enumerate().map(|(at, spoke)| spoke * wave(angle(at))).sum())
}

fn boundary_tangents(ring: &[Vec3]) -> [Vec3; 2] {
    let (first, last, step) = (ring[0], ring[ring.len() - 1], PI / (ring.len() - 1) as f32);
    let inward = match *ring {
        [_, _] => first + last,
        [_, middle, _] => middle,
        [_, second, third, _] => 2.0 * (second + third) - first - last,
        _ => {
            let spokes: Vec3 = ring.iter().enumerate().map(|(at, spoke)| spoke * (at as f32 * step).sin()).sum();
            spokes * (2.0 - 2.0 * step.cos()) - (first + last) * step.sin()
        }
    };
    [first - last, inward]
}
