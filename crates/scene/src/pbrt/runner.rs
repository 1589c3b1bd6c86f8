//! Runs a scene's statements, and collects what they define.

use std::collections::HashMap;

use evenlight_io::{
    Faults, Result,
    names::{quoted, unknown},
};
use glam::DAffine3;

use super::{
    entity::{Context, Entity},
    files::{File, Files, Place},
    integrator,
    lexer::{Lexer, Token},
    script::{Placed, Script, ShapeUse, TextureDefinition},
    spectrum::Gamut,
    state::{MaterialChoice, Reference, State, TARGETS},
    statement::Directive::{
        self, Accelerator, ActiveTransform, AreaLightSource, Attribute, AttributeBegin, AttributeEnd, Camera,
        ColorSpace, ConcatTransform, CoordSysTransform, CoordinateSystem, Film, Identity, Import, Include, Integrator,
        LightSource, LookAt, MakeNamedMaterial, MakeNamedMedium, Material, MediumInterface, NamedMaterial, ObjectBegin,
        ObjectEnd, ObjectInstance, PixelFilter, ReverseOrientation, Rotate, Sampler, Scale, Shape, Texture, Transform,
        TransformBegin, TransformEnd, TransformTimes, Translate, WorldBegin,
    },
};
use crate::limits::{MAX_PBRT_BLOCK_NESTING, MAX_PBRT_DEFINITIONS, MAX_SHAPES};

/// So many texts of materials and area lights still fit in the cache. After more, they are read afresh.
/// Fingerprints depend on this number, so checkpoints would not survive a change.
const MOST_REMEMBERED: usize = 7000;

struct Runner<'a> {
    files: &'a [File],
    context: &'a Context,
    script: Script<'a>,
    state: State<'a>,
    /// The blocks that are open, each with the state from before it, and where it starts.
    blocks: Vec<(State<'a>, Directive, Place<'a>)>,
    is_in_world: bool,
    object: Option<usize>,
    systems: HashMap<&'a str, [DAffine3; 2]>,
    /// The numbers of the materials and area lights by their text, since exporters repeat them for each shape.
    repeated: foldhash::HashMap<(bool, &'a str, (usize, Gamut)), usize>,
    faults: Faults,
    /// Whether a limit has been passed, so that the rest is not worth running.
    is_over: bool,
}

impl<'a> Script<'a> {
    pub fn run(Files(files): &'a Files, context: &'a Context) -> Result<Self> {
        let main = files.last().expect("a scene has a file");
        let place = main.end();
        let default = |directive, kind| Entity {
            context,
            place,
            directive,
            kind,
            text: "",
            defaults: None,
            gamut: Gamut::default(),
        };
        // A list that grows is moved, which splits its huge pages.
        let room = |directive, most| files.iter().map(|file| file.count(directive)).sum::<usize>().min(most) + 1;
        let (media, textures, named_materials, lights, lamps, objects, instances) = Default::default();
        let script = Self {
            camera: Placed { entity: default(Camera, "perspective"), to_world: DAffine3::IDENTITY },
            camera_medium: None,
            film: default(Film, "rgb"),
            filter: default(PixelFilter, "gaussian"),
            sampler: default(Sampler, ""),
            integrator: default(Integrator, "volpath"),
            seed: 0,
            media,
            textures,
            materials: Vec::with_capacity(room(Material, MAX_PBRT_DEFINITIONS)),
            named_materials,
            lights,
            lamps,
            shapes: Vec::with_capacity(room(Shape, MAX_SHAPES)),
            objects,
            instances,
        };
        let (blocks, is_in_world, object, systems, repeated, faults, is_over) = Default::default();
        let mut runner = Runner {
            files,
            context,
            script,
            state: State::new(),
            blocks,
            is_in_world,
            object,
            systems,
            repeated,
            faults,
            is_over,
        };
        runner.run(main);
        if !runner.is_over && !runner.is_in_world {
            runner.faults.keep::<()>(Err(place.error("there is no `WorldBegin`; this may be only a part of a scene")));
        } else if let Some((_, directive, place)) = runner.blocks.last().filter(|_| !runner.is_over) {
            runner.faults.keep::<()>(Err(place.error(format!("this `{}` is never ended", directive.name()))));
        }
        runner.script.materials.push(default(Material, "diffuse"));
        runner.faults.finish().map(|()| runner.script)
    }
}

/// Splits `N` strings in quotes from the start of a statement's text.
fn strings<'a, const N: usize>(directive: Directive, place: Place, text: &'a str) -> Result<([&'a str; N], &'a str)> {
    let (mut tokens, mut found) = (Lexer(text), [""; N]);
    if tokens.strings(&mut found).is_none() {
        let wanted = if N == 1 { "a name".to_owned() } else { format!("{N} names") };
        return Err(place.error(format!("`{}` needs {wanted} in quotes", directive.name())));
    }
    Ok((found, tokens.0))
}

/// Does the same for a statement that has nothing else.
fn only<'a, const N: usize>(directive: Directive, place: Place, text: &'a str) -> Result<[&'a str; N]> {
    let (found, rest) = strings(directive, place, text)?;
    match Lexer(rest).next().map(Token::text) {
        Some(extra) => Err(place.of(extra).error(format!("{} cannot follow `{}`", quoted(extra), directive.name()))),
        None => Ok(found),
    }
}

impl<'a> Runner<'a> {
    fn run(&mut self, file: &'a File) {
        let mut includes = file.includes.iter();
        for (directive, place, text) in file.statements(|_| true) {
            if let Include | Import = directive {
                let before = (directive == Import).then(|| self.state.clone());
                self.run(&self.files[*includes.next().expect("each has been read")]);
                before.into_iter().for_each(|before| self.state = before);
            } else {
                let result = self.check_block(directive, place).and_then(|()| self.step(directive, place, text));
                self.is_over |= self.faults.keep(result).is_none() && self.faults.is_full();
            }
            if self.is_over {
                return;
            }
        }
    }

    /// Checks that a statement is on its side of `WorldBegin`, and that there is room for what it defines.
    fn check_block(&mut self, directive: Directive, place: Place) -> Result<()> {
        let script = &self.script;
        let (count, most, what) = match directive {
            Camera | Film | PixelFilter | Sampler | Integrator | WorldBegin if self.is_in_world => {
                return Err(place.error(format!("`{}` cannot come after `WorldBegin`", directive.name())));
            }
            Shape | LightSource | AreaLightSource | ObjectBegin | ObjectInstance if !self.is_in_world => {
                return Err(place.error(format!("`{}` must come after `WorldBegin`", directive.name())));
            }
            Shape | ObjectInstance => {
                (script.shapes.len() + script.instances.len(), MAX_SHAPES, "shapes and instances")
            }
            AttributeBegin | TransformBegin => (self.blocks.len(), MAX_PBRT_BLOCK_NESTING, "nested blocks"),
            ObjectBegin => (script.objects.len(), MAX_PBRT_DEFINITIONS, "objects"),
            LightSource | AreaLightSource => (script.lights.len() + script.lamps.len(), MAX_PBRT_DEFINITIONS, "lights"),
            Material | MakeNamedMaterial => {
                (script.materials.len() + script.named_materials.len(), MAX_PBRT_DEFINITIONS, "materials")
            }
            Texture => (script.textures.len(), MAX_PBRT_DEFINITIONS, "textures"),
            MakeNamedMedium => (script.media.len(), MAX_PBRT_DEFINITIONS, "media"),
            _ => return Ok(()),
        };
        self.is_over = count >= most;
        if self.is_over { Err(place.error(format!("the scene is over the limit of {most} {what}"))) } else { Ok(()) }
    }

    fn step(&mut self, directive: Directive, place: Place<'a>, text: &'a str) -> Result<()> {
        let name = || only(directive, place, text).map(|[name]| Reference { name, place });
        match directive {
            Identity | Translate | Scale | Rotate | LookAt | Transform | ConcatTransform => {
                self.state.transform(directive, place, text)?;
            }
            CoordinateSystem => _ = self.systems.insert(name()?.name, self.state.transforms),
            CoordSysTransform => match self.systems.get(name()?.name) {
                Some(&transforms) => self.state.transforms = transforms,
                None => self.warn(place, &format!("no coordinate system is called {}", quoted(name()?.name))),
            },
            ActiveTransform => {
                let words = Vec::from_iter(Lexer(text).take(2).map(|it| it.text().to_ascii_lowercase()));
                self.state.active = match words.join(" ").as_str() {
                    "all" => [true, true],
                    "starttime" => [true, false],
                    "endtime" => [false, true],
                    _ => return Err(place.error("`ActiveTransform` needs `All`, `StartTime` or `EndTime`")),
                };
            }
            ReverseOrientation => self.state.is_reversed ^= only::<0>(directive, place, text).map(|_| true)?,
            ColorSpace => self.state.gamut = Gamut::named(name()?.name).map_err(|cause| place.error(cause))?,
            NamedMaterial => self.state.material = MaterialChoice::Named(name()?),
            MediumInterface => {
                let both = only(directive, place, text).or_else(|_| name().map(|it| [it.name; 2]))?;
                self.state.media = Some(both.map(|name| Reference { name, place }).into());
            }
            Attribute => {
                let ([target], text) = strings(directive, place, text)?;
                let found = TARGETS.iter().position(|it| it.eq_ignore_ascii_case(target));
                self.state.add_defaults(
                    found.ok_or_else(|| place.error(unknown("target", target, &TARGETS)))?,
                    place,
                    text,
                )?;
            }
            WorldBegin => {
                only::<0>(directive, place, text)?;
                (self.is_in_world, self.state.transforms, self.state.active) =
                    (true, [DAffine3::IDENTITY; 2], [true; 2]);
                self.systems.insert("world", self.state.transforms);
            }
            AttributeBegin | TransformBegin => {
                self.blocks.push((self.state.clone(), directive, place));
                only::<0>(directive, place, text)?;
            }
            ObjectBegin => self.begin_object(name()?)?,
            AttributeEnd | TransformEnd | ObjectEnd => {
                only::<0>(directive, place, text).and(self.end_block(directive, place))?
            }
            ObjectInstance if self.object.is_some() => return Err(place.error("an object cannot hold an instance")),
            ObjectInstance => {
                let instance = (name()?, self.transform(place));
                self.script.instances.push(instance);
            }
            Texture => {
                let ([name, values], text) = strings(directive, place, text)?;
                let entity = self.entity(directive, place, text)?;
                let is_float = entity.one_of("type of texture", values, &["float", "spectrum", "color"])? == "float";
                let placed = Placed { entity, to_world: self.state.transforms[0] };
                self.script.textures.push(TextureDefinition { name, is_float, placed });
            }
            Directive::Option => integrator::option(&self.entity(directive, place, text)?, &mut self.script.seed)?,
            // These change nothing in a still picture.
            Accelerator | TransformTimes => {}
            _ => self.define(self.entity(directive, place, text)?),
        }
        Ok(())
    }

    fn entity(&self, directive: Directive, place: Place<'a>, text: &'a str) -> Result<Entity<'a>> {
        let ([kind], text) = strings(directive, place, text)?;
        let [shape, light, material, medium, texture] = &self.state.defaults;
        let defaults = match directive {
            Shape => shape,
            LightSource | AreaLightSource => light,
            Material | MakeNamedMaterial => material,
            MakeNamedMedium => medium,
            Texture => texture,
            _ => &None,
        };
        Ok(Entity {
            context: self.context,
            place,
            directive,
            kind,
            text,
            defaults: defaults.clone(),
            gamut: self.state.gamut,
        })
    }

    fn define(&mut self, entity: Entity<'a>) {
        let (place, is_lamp) = (entity.place, entity.directive == AreaLightSource);
        match entity.directive {
            // A head of hair has millions of them, which should not count towards the limit.
            Shape if entity.kind.eq_ignore_ascii_case("curve") => entity.warn("is not supported, and is left out"),
            Shape => {
                let State { is_reversed, material, lamp, .. } = self.state;
                let (placed, media) = (Placed { entity, to_world: self.transform(place) }, self.state.media.clone());
                self.script.shapes.push(ShapeUse {
                    placed,
                    is_reversed,
                    material,
                    lamp,
                    media,
                    object: self.object,
                    is_repeated: place.is_repeated(),
                });
            }
            Material | AreaLightSource => {
                let list = if is_lamp { &mut self.script.lamps } else { &mut self.script.materials };
                if self.repeated.len() == MOST_REMEMBERED {
                    self.repeated.clear();
                }
                let key = (is_lamp, entity.place.span(entity.kind, entity.text), entity.setting());
                let number = *self.repeated.entry(key).or_insert_with(|| {
                    list.push(entity);
                    list.len() - 1
                });
                if is_lamp {
                    self.state.lamp = Some(number)
                } else {
                    self.state.material = MaterialChoice::Anonymous(number)
                }
            }
            MakeNamedMaterial => self.script.named_materials.push(entity),
            MakeNamedMedium => self.script.media.push(Placed { entity, to_world: self.transform(place) }),
            LightSource => self.script.lights.push(Placed { entity, to_world: self.transform(place) }),
            Camera => {
                self.script.camera = Placed { entity, to_world: self.transform(place) };
                self.script.camera_medium = self.state.media.as_ref().map(|media| media[1]);
                self.systems.insert("camera", self.state.transforms.map(|it| it.inverse()));
            }
            Film => self.script.film = entity,
            PixelFilter => self.script.filter = entity,
            Sampler => self.script.sampler = entity,
            Integrator => self.script.integrator = entity,
            other => unreachable!("`step` has run `{other:?}`"),
        }
    }

    /// Returns the transform of something that is placed here.
    fn transform(&self, place: Place) -> DAffine3 {
        let [start, end] = self.state.transforms;
        if start != end && start.is_finite() {
            self.warn(place, "motion is not supported, so this stays where it starts");
        }
        start
    }

    fn warn(&self, place: Place, cause: &str) {
        self.context.notes.add(place, cause.to_owned());
    }

    fn begin_object(&mut self, Reference { name, place }: Reference<'a>) -> Result<()> {
        self.blocks.push((self.state.clone(), ObjectBegin, place));
        let number = self.script.objects.len();
        if self.object.replace(number).is_some() {
            return Err(place.error("an object cannot begin inside another"));
        }
        match self.script.objects.insert(name, number) {
            Some(_) => Err(place.error(format!("the object {} is defined twice", quoted(name)))),
            None => Ok(()),
        }
    }

    fn end_block(&mut self, directive: Directive, place: Place) -> Result<()> {
        let Some((before, opening, start)) = self.blocks.pop() else {
            let cause = format!("this `{}` has no block to end", directive.name());
            if directive == ObjectEnd {
                return Err(place.error(cause));
            }
            self.warn(place, &cause);
            return Ok(());
        };
        (self.state, self.object) = (before, self.object.filter(|_| opening != ObjectBegin));
        if (opening == ObjectBegin) != (directive == ObjectEnd) {
            let (path, line) = (start.path().display(), start.line());
            return Err(place.error(format!(
                "`{}` cannot end the `{}` at {path}:{line}",
                directive.name(),
                opening.name()
            )));
        }
        Ok(())
    }
}
