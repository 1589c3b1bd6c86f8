//! The vertices that share a class of material.

use evenlight_simd::{Columns, Float, Mask, Queue, Simd, Vector};

use super::{
    steer::Steering,
    wavefront::{Vertex, Vertices},
};
use crate::{
    bsdf::{Lobes, horizon::is_on_rim},
    light::LightContexts,
    material::{Class, MaterialTable, ShadingQueues},
    medium::{Nest, Nests},
    scene::Scene,
};

/// The other queues lie beside `vertices`, with an entry for each.
pub(super) struct Group {
    pub class: Class,
    pub vertices: Queue<Vertex>,
    pub shading: ShadingQueues,
    /// This exists if the scene's rays have nests.
    pub surroundings: Option<Box<Surroundings>>,
    /// The BSDF's parameters, after textures.
    pub params: Columns,
    /// Each vertex's rank among those of its pixel. This is filled only if they are sorted.
    pub ranks: Vec<u32>,
    /// This is filled only if there is a guide.
    pub steering: Queue<Steering>,
}

/// What lies on the side of `wo`, and on the other.
#[derive(Default)]
pub(super) struct Surroundings {
    here: Queue<Nest>,
    beyond: Queue<Nest>,
    /// The factor on the index of refraction of a solid.
    pub ior_scales: Queue<f32>,
}

impl Surroundings {
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, keep: Mask<S>, [here, beyond]: [Nests<S>; 2], ior_scale: Float<S>) {
        self.here.push(keep, here);
        self.beyond.push(keep, beyond);
        self.ior_scales.push(keep, ior_scale);
    }

    /// Returns the nests of rays that leave the vertices at `start` towards `wi`.
    #[inline(always)]
    pub fn towards<S: Simd>(&self, start: usize, vertex: &Vertices<S>, wi: Vector<S>, transmits: bool) -> Nests<S> {
        let (simd, here) = (wi.x.simd(), self.here.load(wi.x.simd(), start));
        // The sign bit decides, as it does for the ray's origin.
        if transmits {
            (wi.dot(vertex.normal).to_bits() >> 31).eq(1).select(self.beyond.load(simd, start), here)
        } else {
            here
        }
    }
}

pub(super) fn has_vertices(groups: &[Group]) -> bool {
    groups.iter().any(|group| !group.vertices.is_empty())
}

impl Group {
    pub fn new(class: Class, scene: &Scene) -> Self {
        Self {
            class,
            vertices: Queue::default(),
            shading: scene.materials.shading_queues(class),
            surroundings: scene.crossings.needs_nests.then(Box::default),
            params: Columns::new(class.kind.words()),
            ranks: Vec::new(),
            steering: Queue::default(),
        }
    }

    pub fn clear(&mut self) {
        self.vertices.clear();
        self.shading.clear();
        self.steering.clear();
        if let Some(Surroundings { here, beyond, ior_scales }) = self.surroundings.as_deref_mut() {
            here.clear();
            beyond.clear();
            ior_scales.clear();
        }
    }

    /// Appends the lanes of `keep` of the group at `start` of `other`, whose parameters are resolved.
    #[inline(always)]
    pub fn copy_from<S: Simd>(&mut self, other: &Self, start: usize, keep: Mask<S>) {
        let simd = keep.simd();
        self.params.copy_from(self.vertices.len(), &other.params, start, keep);
        self.vertices.push(keep, other.vertices.load(simd, start));
        self.steering.push(keep, other.steering.load(simd, start));
        self.shading.copy_from(&other.shading, start, keep);
        if let (Some(own), Some(Surroundings { here, beyond, ior_scales })) =
            (&mut self.surroundings, other.surroundings.as_deref())
        {
            own.push(keep, [here.load(simd, start), beyond.load(simd, start)], ior_scales.load(simd, start));
        }
        if !other.ranks.is_empty() {
            self.ranks.extend(keep.lanes().map(|lane| other.ranks[start + lane]));
        }
    }

    /// Returns the normal of the plane that the vertices at `start` reflect light above. On a smooth mesh that is the
    /// interpolated normal, so that the facets do not show where the light grazes them.
    #[inline(always)]
    pub fn up<S: Simd>(&self, materials: &MaterialTable, start: usize, vertex: &Vertices<S>) -> Vector<S> {
        if !materials.mends_normals || self.class.transmits {
            return vertex.normal;
        }
        let (simd, shading) = (vertex.offset.simd(), vertex.shading_normal);
        let smooth =
            if let Some(normals) = &self.shading.unperturbed_normals { normals.load(simd, start) } else { shading };
        is_on_rim(vertex.wo, [shading, smooth]).select(vertex.normal, smooth)
    }

    /// Returns what the choice of a light depends on. `lobes` are those of the kind, and `up` is that of the vertices.
    #[inline(always)]
    pub fn light_context<S: Simd>(
        &self,
        lobes: Lobes,
        materials: &MaterialTable,
        start: usize,
        vertex: &Vertices<S>,
        up: Vector<S>,
    ) -> LightContexts<S> {
        let (zero, cell) = (Vector::zero(vertex.offset.simd()), self.steering.load(vertex.offset.simd(), start).cell);
        let diffuse =
            LightContexts { position: vertex.position, normal: up, mirror: zero, alpha_squared: zero.x, cell };
        if lobes.transmits() && self.class.transmits {
            LightContexts { normal: zero, ..diffuse }
        } else if lobes.is_glossy() {
            let mirror = vertex.wo.reflect(vertex.shading_normal);
            LightContexts { mirror, alpha_squared: materials.alpha(vertex.material).square(), ..diffuse }
        } else {
            diffuse
        }
    }
}
