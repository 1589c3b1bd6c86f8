//! Divides a mesh among its materials, and joins placed meshes into one.

use std::{collections::BTreeMap, ops::Range};

use glam::{Vec2, Vec3};

use crate::description::{Attribute, Geometry, Mesh, Shape};

/// A label for each triangle, run-length encoded as the first triangle and the label of each run.
#[derive(Default)]
pub(crate) struct Runs(Vec<(usize, usize)>);

impl Runs {
    /// Starts a run at `triangle`. Triangles before the first run have the label 0.
    pub fn start(&mut self, triangle: usize, label: usize) {
        if self.0.last().map_or(0, |run| run.1) != label || self.0.is_empty() && triangle == 0 {
            self.0.push((triangle, label));
        }
    }

    pub fn relabel(&mut self, new: impl Fn(usize) -> usize) {
        self.0.iter_mut().for_each(|run| run.1 = new(run.1));
    }

    /// Returns the ranges of triangles that have each label, in a mesh of `count` triangles.
    fn by_label(&self, count: usize) -> BTreeMap<usize, Vec<Range<usize>>> {
        let mut ranges = BTreeMap::<_, Vec<_>>::new();
        let (mut start, mut label) = (0, 0);
        for &(end, next) in self.0.iter().chain(&[(count, 0)]) {
            if end > start {
                ranges.entry(label).or_default().push(start..end);
            }
            (start, label) = (end, next);
        }
        ranges
    }
}

/// Returns one mesh for each label in use.
pub(crate) fn split(whole: Mesh, runs: &Runs) -> Vec<(usize, Mesh)> {
    let ranges = runs.by_label(whole.triangles.len());
    if ranges.len() <= 1 {
        return vec![(ranges.into_keys().next().unwrap_or(0), whole)];
    }
    let mut numbers = vec![u32::MAX; whole.positions.len()];
    let part = |(label, ranges): (usize, Vec<Range<usize>>)| {
        let mut used = Vec::new();
        let mut renumber = |vertex: u32| {
            let number = &mut numbers[vertex as usize];
            if *number == u32::MAX {
                *number = used.len() as u32;
                used.push(vertex as usize);
            }
            *number
        };
        let triangles = ranges.into_iter().flatten().map(|at| whole.triangles[at].map(&mut renumber)).collect();
        used.iter().for_each(|&vertex| numbers[vertex] = u32::MAX);
        (label, of_vertices(&whole, &used, triangles))
    };
    ranges.into_iter().map(part).collect()
}

/// Makes a mesh whose vertices are those of `whole` with these numbers.
pub(crate) fn of_vertices(whole: &Mesh, vertices: &[usize], triangles: Vec<[u32; 3]>) -> Mesh {
    let attribute = |it: &Attribute| Attribute { name: it.name.clone(), values: pick(&it.values, vertices) };
    Mesh {
        positions: pick(&whole.positions, vertices),
        normals: pick(&whole.normals, vertices),
        uvs: pick(&whole.uvs, vertices),
        colors: pick(&whole.colors, vertices),
        triangles,
        attributes: whole.attributes.iter().map(attribute).collect(),
    }
}

fn pick<T: Copy>(values: &[T], vertices: &[usize]) -> Vec<T> {
    vertices.iter().map_while(|&vertex| values.get(vertex).copied()).collect()
}

/// Merges the meshes of `shapes` into one, with their transforms baked in.
pub(crate) fn join(shapes: &[Shape]) -> Mesh {
    let mut whole = Mesh::default();
    for Shape { geometry, to_world, flipped, .. } in shapes {
        let Geometry::Mesh(mesh) = geometry else { continue };
        let first = whole.positions.len();
        whole.positions.extend(mesh.positions.iter().map(|at| to_world.transform_point3(at.as_dvec3()).as_vec3()));
        let normal_matrix = to_world.matrix3.inverse().transpose() * if *flipped { -1.0 } else { 1.0 };
        let normals: Vec<_> =
            mesh.normals.iter().map(|it| (normal_matrix * it.as_dvec3()).normalize_or_zero().as_vec3()).collect();
        let last = whole.positions.len();
        append(&mut whole.normals, first..last, &normals, Vec3::ZERO);
        append(&mut whole.uvs, first..last, &mesh.uvs, Vec2::ZERO);
        append(&mut whole.colors, first..last, &mesh.colors, Vec3::ONE);
        let order = if (to_world.matrix3.determinant() < 0.0) == *flipped { [0, 1, 2] } else { [0, 2, 1] };
        whole.triangles.extend(mesh.triangles.iter().map(|triangle| order.map(|at| triangle[at] + first as u32)));
    }
    whole
}

/// Adds the attribute of the vertices in `range`, which stays empty until some vertex has it.
pub(crate) fn append<T: Copy>(all: &mut Vec<T>, range: Range<usize>, values: &[T], absent: T) {
    if !all.is_empty() || !values.is_empty() {
        all.resize(range.start, absent);
        all.extend(values);
        all.resize(range.end, absent);
    }
}
