//! The records that the stages pass to each other, and the queues that hold them.

use evenlight_simd::{BATCH, Columns, Float, Mask, Queue, Record, Simd, Vector, record};

use super::{
    array::Arrays,
    group::Group,
    radiance::{Contribution, Radiance},
    steer::Survey,
    train::Clues,
};
use crate::{
    bsdf::BsdfKind,
    crossing::TwinProbes,
    geometry::{Geometry, NONE, Ray, Rays, Surface, Surfaces, Traversal},
    guiding::Journal,
    light::{LightContext, LightSample},
    material::Lookups,
    medium::{Nest, Span, Walks},
    warp::Sample4,
};

/// Where crossings use up a path's depth, each adds this to its `path_id`.
pub(super) const CROSSING: u32 = BATCH as u32;

record! {
    /// What a path carries along a ray.
    pub(super) struct Path, Paths {
        pixel: Int,
        /// The number of the sample in its pixel.
        index: Int,
        /// The path's place in the batch.
        path_id: Int,
        throughput: Vector,
        /// The pdf with which the ray's direction was sampled.
        pdf: Float,
    }
}

record! {
    /// A path at a surface, with both normals on the side of `wo`, or in a medium, with no geometric normal.
    pub(super) struct Vertex, Vertices {
        pixel: Int,
        index: Int,
        path_id: Int,
        throughput: Vector,
        position: Vector,
        /// The geometric normal.
        normal: Vector,
        shading_normal: Vector,
        /// The direction back along the path.
        wo: Vector,
        /// How far from the surface a ray must start.
        offset: Float,
        surface: Int,
        instance: Int,
        material: Int,
    }
}

impl<S: Simd> Vertices<S> {
    /// Makes a ray that leaves towards `wi`, which may be through the surface if that `transmits`.
    #[inline(always)]
    pub fn spawn_ray(&self, wi: Vector<S>, transmits: bool) -> Rays<S> {
        let offset = if transmits { self.offset.times_sign(wi.dot(self.normal)) } else { self.offset };
        Rays::leaving([self.surface, self.instance], self.normal.mul_add(offset, self.position), wi)
    }

    /// Starts the rays of `lanes`, which the shading normal has sent below the true surface, from the smooth one that
    /// it stands for. They may hit their own triangles.
    #[inline(always)]
    pub fn lift(&self, geometry: &Geometry, rays: Rays<S>, lanes: Mask<S>) -> Rays<S> {
        let height = geometry.bulge(lanes.simd(), [self.surface, self.instance], self.position, self.normal, lanes);
        lanes.select(
            Rays { origin: self.normal.mul_add(height, rays.origin), source: self.surface.constant(NONE), ..rays },
            rays,
        )
    }
}

/// Returns the rays that go on from the far side of the surfaces that `rays` have hit. They could go `reach` before.
#[inline(always)]
pub(super) fn pass_through<S: Simd>(rays: &Rays<S>, surface: &Surfaces<S>, reach: Float<S>) -> Rays<S> {
    let origin =
        surface.normal.mul_add(surface.offset.times_sign(rays.direction.dot(surface.normal)), surface.position);
    let t_max = reach - surface.offset.mul_add(2.0, rays.t_max);
    Rays { t_max, ..Rays::leaving([rays.hit, rays.instance], origin, rays.direction) }
}

record! {
    /// A path that has left the scene.
    pub(super) struct Escape, Escapes {
        path_id: Int,
        throughput: Vector,
        wi: Vector,
        /// The pdf with which `wi` was sampled.
        pdf: Float,
        /// The pmf with which light sampling would have picked the environment.
        light_pmf: Float,
        /// With a guide, that is only for sampling its map, and this is the pdf of finding `wi` through the lobes.
        lobes_pdf: Float,
    }
}

record! {
    /// How far a ray has got along its segment, in a scene where it may cross surfaces or collide in media.
    pub(super) struct Flight, Flights {
        /// The distance that it may still go, and that which it has gone since its last vertex.
        reach: Float,
        travelled: Float,
        /// The number that decides its crossings, once it has met the first.
        u_pass: Float,
        /// The numbers for media, as a [`Span`] has them.
        depth: Float,
        choice: Float,
    }
}

/// Rays, and beside each what travels along it. The last three are filled only if the scene needs them.
#[derive(Default)]
pub(super) struct RayQueue<Payload: Record> {
    pub rays: Queue<Ray>,
    pub payloads: Queue<Payload>,
    /// The context of the vertex that each path has left, if the choice of a light depends on it.
    pub contexts: Queue<LightContext>,
    pub flights: Queue<Flight>,
    pub nests: Queue<Nest>,
}

impl<Payload: Record> RayQueue<Payload> {
    pub fn clear(&mut self) {
        self.rays.clear();
        self.payloads.clear();
        self.contexts.clear();
        self.flights.clear();
        self.nests.clear();
    }
}

/// A thread's working memory. Nothing is allocated while paths are traced.
#[derive(Default)]
pub(crate) struct Wavefront {
    /// The rays as they leave the camera or their vertices, and those that have crossed a surface since.
    pub(super) paths: RayQueue<Path>,
    pub(super) onward: RayQueue<Path>,
    pub(super) doubts: Doubts,
    pub(super) escapes: Queue<Escape>,
    pub(super) shadows: RayQueue<Contribution>,
    /// The shadow rays that have met a box of the cover, and those that have crossed a surface there.
    pub(super) covered: [RayQueue<Contribution>; 2],
    /// The parts of the former that lie beyond the cover.
    pub(super) tails: Queue<Ray>,
    /// There is a group for each class of material in the scene.
    pub(super) groups: Vec<Group>,
    /// With a guide, each has a spare for the vertices that survive a roulette.
    pub(super) spares: Vec<Group>,
    pub(super) survey: Survey,
    /// These are used only to train a guide.
    pub(super) journal: Journal,
    pub(super) clues: Option<Box<Clues>>,
    pub(super) samples: Queue<Sample4>,
    pub(super) light_samples: Queue<LightSample>,
    pub(super) lookups: Lookups,
    pub(super) radiance: Radiance,
    pub(super) traversal: Traversal,
    pub(super) probes: TwinProbes,
    pub(super) spans: Queue<Span>,
    pub(super) walks: Walks,
    pub(super) pane: PaneParams,
    /// The memory for Array-RQMC, which is made when a sampler first asks for it.
    pub(super) arrays: Option<Box<Arrays>>,
}

/// The rays whose hits need a choice before they can be vertices.
#[derive(Default)]
pub(super) struct Doubts {
    pub paths: RayQueue<Path>,
    pub surfaces: Queue<Surface>,
    pub twins: Queue<u32>,
}

/// Room for the parameters of any BSDF.
pub(super) struct PaneParams(pub Columns);

impl Default for PaneParams {
    fn default() -> Self {
        Self(Columns::new(BsdfKind::MOST_WORDS))
    }
}
