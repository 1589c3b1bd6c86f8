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
type Request<'a> = (&'a ShapeUse<'a>, bool);

/// What has a fault is `None`.
#[derive(Default)]
pub(super) struct Solids {
    /// The statements of files that are included several times: by their address, their setting and that flag.
    repeated: HashMap<(usize, (usize, Gamut), bool), Option<Made>>,
    shared: HashMap<Shared, Option<Solid>>,
    /// The number of triangles that recipes have asked for.
    triangles: usize,
    /// The warnings about the files of meshes.
    pub warnings: Vec<String>,
}

impl Solids {
    /// Returns what each request makes, unless they take the scene past its limit.
    pub fn make(
        &mut self,
        requests: &[Request],
        textures: &Textures,
        faults: &mut Faults,
    ) -> Option<Vec<Option<Made>>> {
        let key = |&(shape, is_textured): &Request| {
            let entity = &shape.placed.entity;
            shape.is_repeated.then(|| (entity.kind.as_ptr().addr(), entity.setting(), is_textured))
        };
        let is_new = |request| key(request).is_none_or(|key| claim(&mut self.repeated, key));
        let are_new = Vec::from_iter(requests.iter().map(is_new));
        let read = |(&(shape, is_textured), &is_new): (&Request, &bool)| {
            is_new.then(|| Form::read(&shape.placed.entity, textures, is_textured))
        };
        let forms: Vec<Option<Result<Form>>> = requests.par_iter().zip(&are_new).map(read).collect();
        let mut forms = Vec::from_iter(forms.into_iter().map(|form| faults.keep(form?)));
        self.cook(&mut forms, requests, faults)?;

        let finish = |((form, request), is_new): ((Option<Form>, &Request), bool)| {
            let made = form.and_then(|Form { recipe, traits }| match recipe {
                Recipe::Ready(solid) => Some(Made { solid, traits }),
                Recipe::Shared(shared) => Some(Made { solid: self.shared[&shared].clone()?, traits }),
                _ => None,
            });
            let Some(known) = key(request).and_then(|key| self.repeated.get_mut(&key)) else { return made };
            if is_new {
                *known = made;
            }
            known.clone()
        };
        Some(forms.into_iter().zip(requests).zip(are_new).map(finish).collect())
    }

    /// Makes each recipe ready, or leaves its geometry among the shared.
    fn cook(&mut self, forms: &mut [Option<Form>], requests: &[Request], faults: &mut Faults) -> Option<()> {
        let mut recipes = Vec::new();
        for (Form { recipe, .. }, (shape, _)) in
            forms.iter_mut().zip(requests).filter_map(|(form, it)| Some((form.as_mut()?, it)))
        {
            match recipe {
                Recipe::Ready(_) => continue,
                Recipe::Shared(shared) if !claim(&mut self.shared, shared.clone()) => continue,
                _ => self.triangles = self.triangles.saturating_add(recipe.triangles()),
            }
            if self.triangles > MAX_TRIANGLES {
                return faults.keep(Err(shape
                    .placed
                    .entity
                    .error(format!("takes the scene over the limit of {MAX_TRIANGLES} triangles"))));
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
}

/// Adds an empty entry, and returns whether there was none.
fn claim<K: std::hash::Hash + Eq, T>(table: &mut HashMap<K, Option<T>>, key: K) -> bool {
    let before = table.len();
    table.entry(key).or_default();
    table.len() > before
}
