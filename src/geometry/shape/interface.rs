//! What tracing, shading and lighting ask of an analytic shape.

use bytemuck::Pod;
use evenlight_simd::{Float, Int, Mask, Packed, Queue, Record, Simd, field, record};
use glam::{DAffine3, Vec3};

use super::{
    FaceKind, ShapeKind,
    quad::{Parallelogram, Quad},
    sphere::Sphere,
    with_shape,
};
use crate::{
    geometry::{Bounds, Ray, Rays, UvMap, UvPoint, uv_map::LocalPoint},
    kinds::Listed,
};

/// A kind of shape. The type holds what the ray test reads. Functions on lanes must be `#[inline(always)]`.
pub(crate) trait Shape: Pod + Listed<ShapeKind> {
    /// Finds the first crossing ahead of each ray's origin. The caller rejects any that is behind it or past `t_max`.
    fn intersect<S: Simd>(&self, rays: &Rays<S>) -> Crossing<S>;

    /// Returns the uv coordinates of a point on the shape, and their tangents.
    fn uv<S: Simd>(point: &LocalPoint<S>) -> UvPoint<S>;

    /// Returns the radius of a sphere about the centre of `bounds` that holds the shape. A tighter one saves rays.
    fn bounding_radius(&self, bounds: Bounds) -> f32 {
        bounds.size().length() / 2.0
    }

    /// Returns a quad that holds the shape, if it is flat. Shadow rays skip a flat shape that is a wall of the scene.
    fn flat_hull(&self) -> Option<Quad> {
        None
    }
}

/// A kind of surface on a shape. The type holds what is read at a hit.
pub(crate) trait Face: Record + Listed<FaceKind> {
    /// Whether to leave it out of the stages that are compiled for plain scenes, which keeps those in registers.
    const IS_RARE: bool;

    /// Returns the point at which each ray has hit. Its error must not grow with the ray's length.
    fn locate<S: Simd>(face: &Self::Lanes<S>, rays: &Rays<S>) -> SurfacePoint<S>;
}

/// Where lines meet a shape.
pub(crate) struct Crossing<S: Simd> {
    pub found: Mask<S>,
    pub t: Float<S>,
    /// The face's place among those of the shape.
    pub face: Int<S>,
}

impl<S: Simd> Crossing<S> {
    /// Makes the crossing of a shape that has one face.
    #[inline(always)]
    pub fn new(found: Mask<S>, t: Float<S>) -> Self {
        Self { found, t, face: Int::splat(t.simd(), 0) }
    }

    /// Makes it the hit of each ray that it lies ahead of, before `t_max`.
    #[inline(always)]
    fn record(self, first_face: u32, rays: &mut Rays<S>) {
        let t = (self.found & self.t.gt(0.0)).select(self.t, f32::INFINITY);
        rays.hit = t.lt(rays.t_max).select(self.face + first_face, rays.hit);
        // A `select` would become a masked store, which is very slow on AMD's processors.
        rays.t_max = t.min(rays.t_max);
    }
}

record! {
    pub(crate) struct SurfacePoint {
        position: Vector,
        /// The unit normal of the front side.
        normal: Vector,
        /// A bound on the distance from `position` to the surface, with the rounding of the next ray's test.
        offset: Float,
    }
}

/// Where a shape of the description stands in the world.
pub(crate) struct Placement {
    pub to_world: DAffine3,
    /// This is 1, or −1 if the front and the back are swapped.
    pub outward: f64,
}

/// A compiled shape.
pub(crate) struct Built {
    /// Its `first_face` is not yet set.
    pub shape: Analytic,
    pub bounds: Bounds,
    pub faces: Vec<NewFace>,
}

impl Built {
    pub fn new<K: Shape>(shape: K, bounds: Bounds, faces: impl IntoIterator<Item = NewFace>) -> Self {
        let shape = Analytic { kind: K::KIND, params: Packed::new(&shape), first_face: 0 };
        Self { shape, bounds, faces: faces.into_iter().collect() }
    }
}

pub(crate) struct NewFace {
    pub kind: FaceKind,
    pub params: Packed<{ FaceKind::MOST_WORDS }>,
    pub uv_map: UvMap,
    /// The same surface as a light sees it. Without one, a scene in which the shape emits is refused.
    pub patch: Option<Patch>,
}

impl NewFace {
    pub fn new<F: Face>(face: F, uv_map: UvMap, patch: Option<Patch>) -> Self {
        Self { kind: F::KIND, params: Packed::new(&face), uv_map, patch }
    }
}

/// A piece of surface that an area light can sample.
#[derive(Clone, Copy)]
pub(crate) enum Patch {
    Parallelogram(Parallelogram),
    /// The ellipse that is inscribed in the parallelogram.
    Disk(Parallelogram),
    Sphere(Sphere),
    /// The cylinder of radius 1 from z = −1 to 1, under this transform.
    Cylinder(DAffine3),
    /// The corners run anticlockwise, seen from the front.
    Triangle([Vec3; 3]),
    /// A triangle that emits about the normals at its corners.
    SmoothTriangle {
        corners: [Vec3; 3],
        normals: [Vec3; 3],
    },
}

/// A shape of any kind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Analytic {
    kind: ShapeKind,
    params: Packed<{ ShapeKind::MOST_WORDS }>,
    /// The surface number of its first face. The others follow.
    pub first_face: u32,
}

impl Analytic {
    /// Records this shape in each ray that meets it before `t_max`.
    #[inline(always)]
    pub fn intersect<S: Simd>(&self, rays: &mut Rays<S>) {
        let crossing = with_shape!(self.kind, K => self.params.get::<K>().intersect(rays));
        crossing.record(self.first_face, rays);
    }

    /// Does the same for a whole queue. The loop is short and keeps the shape in registers, so its rounds overlap.
    #[inline(always)]
    pub fn intersect_queue<S: Simd>(&self, simd: S, queue: &mut Queue<Ray>) {
        with_shape!(self.kind, K => {
            let (shape, first_face) = (self.params.get::<K>(), self.first_face);
            queue.update(simd, [field!(Ray.t_max), field!(Ray.hit)], #[inline(always)] |mut rays| {
                shape.intersect(&rays).record(first_face, &mut rays);
                [rays.t_max.to_bits(), rays.hit]
            });
        });
    }

    pub fn bounding_radius(&self, bounds: Bounds) -> f32 {
        with_shape!(self.kind, K => self.params.get::<K>().bounding_radius(bounds))
    }

    pub fn flat_hull(&self) -> Option<Quad> {
        with_shape!(self.kind, K => self.params.get::<K>().flat_hull())
    }
}
