//! What closed shapes hold, and what changes when a ray goes through their surfaces.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::{Error, Result};
use evenlight_scene::description::{Description, Medium, Outside};
use evenlight_simd::{Float, Int, Mask, Record, Simd, Table, record, with_baseline};

use super::nest::{Nest, Nests, RANK_SHIFT};
use crate::geometry::NONE;

/// A twin is the second of two boundaries that coincide: twice its material, plus 1 if the ray enters there.
pub(crate) const NO_TWIN: u32 = NONE;
/// The ray has met the twin of the surface that it left, which it must ignore.
pub(crate) const SPURIOUS: u32 = NONE - 1;
/// Indices of refraction that are closer than this make no surface.
const LEAST_STEP: f32 = 1e-3;

record! {
    struct Interior, InteriorLanes {
        /// The index of refraction of a solid, or 0.
        ior: Float,
        /// The number of its medium, or [`NONE`].
        medium: Int,
    }
}

record! {
    /// What a material's surface bounds.
    struct Wall, Walls {
        /// The id of the interior behind it, or 0 if it bounds nothing.
        inside: Int,
        /// The id of the one before it where the file states that, or [`NONE`].
        outside: Int,
        ior: Float,
        /// This is 1 for a solid that refracts against what encloses it.
        nests: Int,
    }
}

/// What going through some surfaces does.
pub(crate) struct Change<S: Simd> {
    pub beyond: Nests<S>,
    /// The factor on the relative index of refraction that the material has against the vacuum.
    pub ior_scale: Float<S>,
    /// The lanes in which the surface parts nothing, so that rays pass.
    pub is_false: Mask<S>,
}

pub(crate) struct Interiors {
    interiors: Table<Interior>,
    /// There is a wall for each material of the description.
    walls: Table<Wall>,
    /// The media, in the order of their numbers.
    pub media: Vec<Arc<Medium>>,
    /// The interiors that hold the camera, if the file states them.
    pub stated_start: Option<Nest>,
    /// Whether any solid asks to refract against another.
    pub has_nesting: bool,
}

#[derive(Default)]
struct Builder {
    interiors: Vec<Interior>,
    media: Vec<Arc<Medium>>,
    numbers: HashMap<*const Medium, u32>,
}

impl Builder {
    /// Adds an interior, and returns its id.
    fn add(&mut self, medium: Option<&Arc<Medium>>, ior: f32, rank: u32) -> u32 {
        let medium = medium.map_or(NONE, |medium| {
            *self.numbers.entry(Arc::as_ptr(medium)).or_insert_with(|| {
                self.media.push(medium.clone());
                self.media.len() as u32 - 1
            })
        });
        self.interiors.push(Interior { ior, medium });
        rank << RANK_SHIFT | (self.interiors.len() as u32 - 1)
    }
}

impl Interiors {
    pub fn new(Description { materials, shapes, medium, camera, conventions, .. }: &Description) -> Result<Self> {
        let mut builder = Builder::default();
        builder.add(medium.as_ref(), 0.0, 0);
        let mut walls = vec![None; materials.len()];
        for shape in shapes {
            let (material, wall) = (&materials[shape.material], &mut walls[shape.material]);
            let (boundary, ior) =
                (material.boundary.clone(), material.model.solid_ior().filter(|_| !conventions.mitsuba_surfaces));
            if wall.is_some() || boundary.is_none() && ior.is_none() {
                continue;
            }
            let boundary = boundary.unwrap_or_default();
            // A solid displaces a mere medium, unless that has a priority.
            let rank = boundary.priority.map_or(ior.is_some().into(), |priority| 1 + u32::from(priority));
            let (nests, ior) = (u32::from(ior.is_some() && boundary.priority.is_some()), ior.unwrap_or(0.0));
            let outside = match &boundary.outside {
                Outside::Enclosing => NONE,
                Outside::Stated(medium) => builder.add(medium.as_ref(), 0.0, 0),
            };
            *wall = Some(Wall { inside: builder.add(boundary.inside.as_ref(), ior, rank), outside, ior, nests });
        }
        let first = camera.medium.as_ref().map_or(0, |medium| builder.add(Some(medium), 0.0, 0));
        let walls =
            Vec::from_iter(walls.into_iter().map(|wall| wall.unwrap_or(Wall { outside: NONE, ..Wall::default() })));
        if builder.interiors.len() > 1 << RANK_SHIFT {
            return Err(Error::new(format!("the scene has over {} kinds of solid and medium", 1 << RANK_SHIFT)));
        }
        Ok(Self {
            stated_start: (conventions.mitsuba_surfaces || first != 0).then_some(Nest { first, ..Nest::default() }),
            has_nesting: walls.iter().any(|wall| wall.nests == 1),
            interiors: builder.interiors.into(),
            walls: walls.into(),
            media: builder.media,
        })
    }

    pub fn materials(&self) -> usize {
        self.walls.len()
    }

    /// Returns whether a material's surface bounds anything, which makes it a wall.
    pub fn is_wall(&self, material: usize) -> bool {
        self.walls[material].inside != 0
    }

    pub fn is_solid(&self, material: usize) -> bool {
        self.walls[material].ior > 0.0
    }

    /// Returns whether a material is a solid that refracts against what encloses it.
    pub fn nests(&self, material: usize) -> bool {
        self.walls[material].nests == 1
    }

    /// Returns the nest of a point that is inside shapes with these materials, from the outermost.
    pub fn nest_within(&self, materials: impl Iterator<Item = usize>) -> Nest {
        with_baseline!(simd => {
            let all = Mask::splat(simd, true);
            let enter = |nest: Nests<_>, it: usize| nest.enter(self.walls[it].inside.splat(simd), all);
            Nest::first(materials.fold(Nest::default().splat(simd), enter))
        })
    }

    /// Returns the lanes whose materials are walls.
    #[inline(always)]
    pub fn are_walls<S: Simd>(&self, material: Int<S>) -> Mask<S> {
        !self.walls.fetch(material).inside.eq(0)
    }

    /// Returns the number of the medium that fills each nest, or [`NONE`].
    #[inline(always)]
    pub fn medium<S: Simd>(&self, nest: &Nests<S>) -> Int<S> {
        self.interior(nest.first).medium
    }

    #[inline(always)]
    fn interior<S: Simd>(&self, id: Int<S>) -> InteriorLanes<S> {
        self.interiors.fetch(id & ((1 << RANK_SHIFT) - 1))
    }

    /// Takes rays in `nest` through surfaces of the materials `front`, and through their twins.
    #[inline(always)]
    pub fn cross<S: Simd>(&self, nest: Nests<S>, front: Int<S>, enters: Mask<S>, twin: Int<S>) -> Change<S> {
        let (wall, is_spurious, has_twin) = (self.walls.fetch(front), twin.eq(SPURIOUS), twin.lt(SPURIOUS));
        let (other, twin_enters) = (self.walls.fetch(has_twin.select(twin >> 1, 0)), (twin & 1).eq(1));
        let outside = nest.leave(wall.inside, !enters).leave(other.inside, has_twin & !twin_enters);
        let mut beyond = outside.enter(other.inside, has_twin & twin_enters).enter(wall.inside, enters);
        // Where the file states both sides, a wall that is entered has the last word.
        let (own, of_twin) = (!wall.outside.eq(NONE), has_twin & !other.outside.eq(NONE));
        let stated = own.select(enters.select(wall.inside, wall.outside), other.outside);
        let stated = (of_twin & twin_enters & !(own & enters)).select(other.inside, stated);
        beyond = (own | of_twin).select(Nests::only(stated), beyond);

        let (mut around, mut rank) = (wall.ior.constant(1.0), twin.constant(0));
        for id in outside.ids().into_iter().rev() {
            let ior = self.interior(id).ior;
            (around, rank) = (ior.gt(0.0).select(ior, around), ior.gt(0.0).select(id >> RANK_SHIFT, rank));
        }
        let (nests, adjoins) = (wall.nests.eq(1), has_twin & other.ior.gt(0.0) & (enters ^ twin_enters));
        let around = (adjoins & wall.ior.gt(0.0)).select(other.ior, nests.select(around, 1.0));
        let is_matched = !around.eq(1.0) & (wall.ior - around).abs().lt(around * LEAST_STEP);
        Change {
            beyond: is_spurious.select(nest, beyond),
            ior_scale: enters.select(around.recip(), around),
            is_false: is_spurious | is_matched | (nests & (wall.inside >> RANK_SHIFT).lt(rank)),
        }
    }
}
