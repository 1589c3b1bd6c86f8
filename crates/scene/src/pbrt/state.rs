//! The graphics state: what statements set for those that follow them, up to the end of their block.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::{
    Error, Result,
    names::{quoted, unknown},
};
use glam::{DAffine3, DMat4, DVec3};

use super::{
    files::Place,
    lexer::{Lexer, Token},
    numbers,
    params::Param,
    spectrum::Gamut,
    statement::Directive,
};
use crate::{limits::MAX_PBRT_PARAMETERS, placement};

/// What an `Attribute` statement can give defaults to.
pub(super) const TARGETS: [&str; 5] = ["shape", "light", "material", "medium", "texture"];

/// A name, and where it is used.
#[derive(Clone, Copy)]
pub(super) struct Reference<'a> {
    pub name: &'a str,
    pub place: Place<'a>,
}

impl Reference<'_> {
    /// Finds what it names. The error calls that a `what`.
    pub fn look_up<'t, T>(self, what: &str, table: &'t HashMap<&str, T>) -> Result<&'t T> {
        table.get(self.name).ok_or_else(|| self.unknown(what, table))
    }

    /// Returns the error for a name that is not in `table`.
    pub fn unknown<T>(self, what: &str, table: &HashMap<&str, T>) -> Error {
        // A hint is not worth a search of very many names.
        if table.len() > 1000 {
            return self.place.error(format!("unknown {what} {}", quoted(self.name)));
        }
        let mut names = Vec::from_iter(table.keys().copied());
        names.sort_unstable();
        self.place.error(unknown(what, self.name, &names))
    }
}

#[derive(Clone, Copy)]
pub(super) enum MaterialChoice<'a> {
    Default,
    /// The number of a `Material` statement.
    Anonymous(usize),
    Named(Reference<'a>),
}

#[derive(Clone)]
pub(super) struct State<'a> {
    /// The transforms at the start and the end of the exposure, and which of them statements change.
    pub transforms: [DAffine3; 2],
    pub active: [bool; 2],
    pub gamut: Gamut,
    pub is_reversed: bool,
    pub material: MaterialChoice<'a>,
    /// The number of an `AreaLightSource` statement.
    pub lamp: Option<usize>,
    /// The names of the media inside and outside, and where they were given. An empty name is the vacuum.
    pub media: Option<Arc<[Reference<'a>; 2]>>,
    /// The defaults of each of the [`TARGETS`].
    pub defaults: [Option<Arc<Vec<Param<'a>>>>; TARGETS.len()],
}

impl<'a> State<'a> {
    pub fn new() -> Self {
        Self {
            transforms: [DAffine3::IDENTITY; 2],
            active: [true; 2],
            gamut: Gamut::default(),
            is_reversed: false,
            material: MaterialChoice::Default,
            lamp: None,
            media: None,
            defaults: Default::default(),
        }
    }

    /// Runs a statement that changes the transform by the numbers in `text`.
    pub fn transform(&mut self, directive: Directive, place: Place, text: &str) -> Result<()> {
        let (mut tokens, fault) = (Lexer(text), |cause: &str| place.error(format!("`{}` {cause}", directive.name())));
        let list = match tokens.next() {
            Some(Token::List(list)) if tokens.next().is_none() => list,
            _ => text,
        };
        let mut first = [0.0; 17];
        let count = numbers::parse_into(place, list, &mut first)?;
        let step = match (directive, &first[..count.min(first.len())]) {
            (Directive::Identity, []) => DAffine3::IDENTITY,
            (Directive::Translate, &[x, y, z]) => DAffine3::from_translation(DVec3::new(x, y, z)),
            (Directive::Scale, &[x, y, z]) => DAffine3::from_scale(DVec3::new(x, y, z)),
            (Directive::Rotate, &[0.0, _, _, _]) => DAffine3::IDENTITY,
            (Directive::Rotate, &[degrees, x, y, z]) => {
                let axis =
                    placement::unit(DVec3::new(x, y, z)).ok_or_else(|| fault("needs an axis that is not zero"))?;
                DAffine3::from_axis_angle(axis, degrees.to_radians())
            }
            (Directive::LookAt, numbers @ [_, _, _, _, _, _, _, _, _]) => {
                let [eye, target, up] = [0, 3, 6].map(|at| DVec3::from_slice(&numbers[at..]));
                let ours = placement::unit(target - eye).and_then(|forward| placement::camera(eye, forward, up));
                let ours = ours.ok_or_else(|| fault("needs a direction, and an up that is not parallel to it"))?;
                // pbrt's camera looks along +z, and is left-handed.
                (ours * DAffine3::from_scale(DVec3::new(-1.0, 1.0, -1.0))).inverse()
            }
            (Directive::Transform | Directive::ConcatTransform, numbers) if numbers.len() == 16 => {
                let matrix = DMat4::from_cols_slice(numbers);
                let (tilt, weight) = (matrix.row(3).truncate().abs().max_element(), matrix.w_axis.w);
                if tilt >= 1e-6 * weight.abs() {
                    return Err(fault(
                        "is projective: the numbers go by columns, and each fourth must be 0, 0, 0 and 1",
                    ));
                }
                DAffine3::from_mat4(matrix / weight)
            }
            _ => {
                let wanted = match directive {
                    Directive::Identity => 0,
                    Directive::Translate | Directive::Scale => 3,
                    Directive::Rotate => 4,
                    Directive::LookAt => 9,
                    _ => 16,
                };
                return Err(fault(&format!("needs {wanted} numbers, not {count}")));
            }
        };
        let replaces = matches!(directive, Directive::Identity | Directive::Transform);
        for (transform, _) in self.transforms.iter_mut().zip(self.active).filter(|it| it.1) {
            *transform = if replaces { step } else { *transform * step };
        }
        Ok(())
    }

    /// Adds the parameters of an `Attribute` statement to the defaults of a target.
    pub fn add_defaults(&mut self, target: usize, place: Place<'a>, text: &'a str) -> Result<()> {
        let (mut list, new) =
            (self.defaults[target].as_deref().cloned().unwrap_or_default(), Param::list(place, text, self.gamut)?);
        list.retain(|old| !new.iter().any(|it| it.name == old.name));
        list.extend(new);
        if list.len() > MAX_PBRT_PARAMETERS {
            return Err(place.error(format!("there are over the limit of {MAX_PBRT_PARAMETERS} default parameters")));
        }
        self.defaults[target] = Some(list.into());
        Ok(())
    }
}
