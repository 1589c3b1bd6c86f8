//! From a file to a scene that is ready to render.

mod compile;
mod corrections;

use std::path::Path;

use evenlight_io::Result;
use evenlight_scene::{
    self, Settings,
    description::{self, Conventions},
};

use self::corrections::Corrections;
use crate::{
    bsdf::Coats, crossing::Crossings, geometry::Geometry, light::Lighting, material::MaterialTable, medium::Media,
};

/// A scene, compiled for rendering.
pub struct Scene {
    pub(crate) camera: description::Camera,
    pub(crate) geometry: Geometry,
    pub(crate) materials: MaterialTable,
    pub(crate) coats: Coats,
    pub(crate) lighting: Lighting,
    pub(crate) media: Media,
    pub(crate) crossings: Crossings,
    pub(crate) conventions: Conventions,
    pub(crate) corrections: Corrections,
    /// A hash of the contents, without the settings.
    pub(crate) fingerprint: u128,
    settings: Settings,
    sampler: Option<String>,
    warnings: Vec<String>,
}

impl Scene {
    /// Reads a scene file, and the files that it names. Its extension chooses among TOML, Mitsuba 3 XML, pbrt-v4, glTF,
    /// OBJ, PLY and STL.
    ///
    /// # Errors
    /// Fails with [`NotFound`](crate::ErrorKind::NotFound) or [`Io`](crate::ErrorKind::Io) if `path` cannot be read,
    /// and with [`InvalidFile`](crate::ErrorKind::InvalidFile) if it or a file that it names is bad.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &[])
    }

    /// Reads a Mitsuba scene with values for its `$name`s, such as `[("spp", "64")]`. They override its defaults, and
    /// one that the scene does not know is an error.
    pub fn load_with(path: impl AsRef<Path>, definitions: &[(&str, &str)]) -> Result<Self> {
        Self::compile(evenlight_scene::load_with(path.as_ref(), definitions)?, path.as_ref())
    }

    /// Reads a scene from TOML text, whose file names are relative to `folder`.
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Self::compile(evenlight_scene::from_toml(text, folder.as_ref())?, Path::new("<scene>"))
    }

    /// Compiles what was read from `path`.
    #[doc(hidden)]
    pub fn from_description(description: description::Description, path: &Path) -> Result<Self> {
        Self::compile(description, path)
    }

    /// Returns the settings that the scene asks for.
    pub fn settings(&self) -> Settings {
        self.settings.clone()
    }

    /// Returns the name of the sampler that the scene asks for, as [`open_sampler`](crate::open_sampler) takes it.
    pub fn sampler(&self) -> Option<&str> {
        self.sampler.as_deref()
    }

    /// Returns what was odd about its files, without being an error.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
