//! Makes the geometry of shapes on all threads, and only once for those that can share it.

use std::collections::HashMap;

use evenlight_io::{Faults, Result};
use rayon::prelude::*;

use super::{
    form::{Form, Recipe, Shared, Solid, Traits},
    script::ShapeUse,
    spectrum::Gamut,
    texture::Textures,
};
use crate::limits::MAX_TRIANGLES;

#[derive(Clone)]
pub(super) struct Made {
    pub solid: Solid,
    pub traits: Traits,
}

/// A shape, and whether its material or its light reads its uv.
#[derive(Clone, Copy)]
pub(super) struct Request<'a>(pub &'a ShapeUse<'a>, pub bool);

/// A statement of a file that is included several times: its address, its setting and that flag.
type Repeat = (usize, (usize, Gamut), bool);

impl Request<'_> {
    fn repeat(self) -> Option<Repeat> {
        let Self(ShapeUse { placed, is_repeated, .. }, is_textured) = self;
        is_repeated.then(|| (placed.entity.kind.as_ptr().addr(), placed.entity.setting(), is_textured))
    }
}

/// A request on its way. It has no form if it repeats an earlier one.
pub(super) struct Order<'a> {
    pub request: Request<'a>,
    form: Option<Result<Form>>,
}

impl<'a> Order<'a> {
    /// `is_new` is what [`Solids::claim`] has said.
    pub fn read(request: Request<'a>, is_new: bool, textures: &Textures) -> Self {
        Self { request, form: is_new.then(|| Form::read(&request.0.placed.entity, textures, request.1)) }
    }
}

/// What has a fault is `None`.
#[derive(Default)]
pub(super) struct Solids {
    repeated: HashMap<Repeat, Option<Made>>,
    shared: HashMap<Shared, Option<Solid>>,
    /// The number of triangles that recipes have asked for.
    triangles: usize,
    /// The warnings about the files of meshes.
    pub warnings: Vec<String>,
}

impl Solids {
    /// Returns whether a request is the first of its kind.
    pub fn claim(&mut self, request: Request) -> bool {
        request.repeat().is_none_or(|key| claim(&mut self.repeated, key))
    }

    /// Makes each recipe ready, or leaves its geometry among the shared, unless they take the scene past its limit.
    pub fn cook(&mut self, orders: &mut [Order], faults: &mut Faults) -> Option<()> {
        let mut recipes = Vec::new();
        for Order { request: Request(shape, _), form } in orders {
            if let Some(fault) = form.take_if(|it| it.is_err()) {
                faults.keep(fault);
            }
            let Some(Ok(Form { recipe, .. })) = form else { continue };
            match recipe {
                Recipe::Ready(_) | Recipe::Mesh(..) => continue,
                Recipe::Shared(shared) if !claim(&mut self.shared, shared.clone()) => continue,
                _ => self.triangles = self.triangles.saturating_add(recipe.triangles()),
            }
            if self.triangles > MAX_TRIANGLES {
                let cause = format!("takes the scene over the limit of {MAX_TRIANGLES} triangles");
                return faults.keep(Err(shape.placed.entity.error(cause)));
            }
            recipes.push(recipe);
        }
        let made: Vec<_> = recipes.par_iter().with_max_len(1).map(|recipe| recipe.make()).collect();
        for (recipe, made) in recipes.into_iter().zip(made) {
            let Some((solid, warnings)) = faults.keep(made) else { continue };
            self.warnings.extend(warnings);
            match recipe {
                Recipe::Shared(shared) => _ = self.shared.insert(shared.clone(), Some(solid)),
                _ => *recipe = Recipe::Ready(solid),
            }
        }
        Some(())
    }

    /// Returns what a cooked order has made.
    #[inline]
    pub fn serve(&mut self, Order { request, form }: Order) -> Option<Made> {
        let Some(Ok(Form { recipe, traits })) = form else { return self.repeated[&request.repeat()?].clone() };
        let made = match recipe {
            Recipe::Ready(solid) => Made { solid, traits },
            Recipe::Mesh(extent, mesh) => Made { solid: Solid::of_mesh(extent, mesh), traits },
            Recipe::Shared(shared) => Made { solid: self.shared[&shared].clone()?, traits },
            _ => return None,
        };
        if let Some(key) = request.repeat() {
            self.repeated.insert(key, Some(made.clone()));
        }
        Some(made)
    }
}

/// Adds an empty entry, and returns whether there was none.
fn claim<K: std::hash::Hash + Eq, T>(table: &mut HashMap<K, Option<T>>, key: K) -> bool {
    let before = table.len();
    table.entry(key).or_default();
    table.len() > before
}
