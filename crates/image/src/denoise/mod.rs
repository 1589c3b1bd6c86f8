//! Denoising by the user's own copy of Intel's Open Image Denoise, which is found when it is first needed.

mod oidn;

use std::{
    env,
    path::{Path, PathBuf},
};

use evenlight_io::{Error, ErrorKind, Result};

use self::oidn::Oidn;
use crate::{Image, Layer};

/// The key of the metadata that names the denoiser of an image's denoised layer.
pub(crate) const KEY: &str = "denoiser";
/// The environment variable that names the library, or the folder that it is installed in.
const VARIABLE: &str = "EVENLIGHT_OIDN";
const FILE: &str = if cfg!(windows) {
    "OpenImageDenoise.dll"
} else if cfg!(target_os = "macos") {
    "libOpenImageDenoise.2.dylib"
} else {
    "libOpenImageDenoise.so.2"
};

/// Open Image Denoise, loaded.
pub struct Denoiser(Oidn);

impl Denoiser {
    /// Loads the library that the variable names. Without it, it looks in the active conda environment, beside each
    /// folder of `PATH`, and then where the system keeps libraries.
    pub fn find() -> Result<Self> {
        let within = |folder: &Path| ["", "lib", "../lib", "bin", "Library/bin"].map(|it| folder.join(it).join(FILE));
        let named = env::var_os(VARIABLE).filter(|it| !it.is_empty()).map(PathBuf::from);
        let path = env::var_os("PATH").unwrap_or_default();
        // A relative folder would load code from wherever the program is run.
        let usual = env::var_os("CONDA_PREFIX").map(PathBuf::from).into_iter().chain(env::split_paths(&path));
        let library = match named {
            Some(named) => within(&named).into_iter().find(|it| it.is_file()).unwrap_or(named),
            None => {
                let mut places = usual.filter(|it| it.is_absolute()).flat_map(|it| within(&it));
                places.find(|it| it.is_file()).unwrap_or(FILE.into())
            }
        };
        Oidn::open(&library).map(Self).map_err(|cause| {
            Error::new(format!(
                "denoising needs Open Image Denoise 2, which cannot be loaded ({cause}). Install it with `conda install \
                 -c conda-forge openimagedenoise`, or unpack it from https://www.openimagedenoise.org and set \
                 {VARIABLE} to its folder"
            ))
            .with_kind(ErrorKind::NotFound)
        })
    }

    /// Gives `image` a denoised layer, with the help of its albedo and normals. Returns reasons for a poor result.
    pub fn denoise(&self, image: &mut Image) -> Result<Vec<&'static str>> {
        let albedo = image.layer(Layer::Albedo);
        let normal = image.layer(Layer::Normal).filter(|_| albedo.is_some());
        let inputs = [(c"color", Some(image.pixels())), (c"albedo", albedo), (c"normal", normal)];
        let inputs = Vec::from_iter(inputs.into_iter().filter_map(|(name, plane)| Some((name, plane?))));
        let (pixels, [major, minor, patch]) = self
            .0
            .filter(&inputs, image.width as usize, rayon::current_num_threads())
            .map_err(|cause| Error::new(format!("Open Image Denoise failed: {cause}")).with_kind(ErrorKind::Io))?;
        let doubts = [
            (normal.is_none(), "without albedo and normals, denoising blurs detail; render with --aov albedo,normal"),
            (image.setting("splat") == Some("true"), "a splatted image denoises poorly; render with --sample-filter"),
        ];
        image.metadata.retain(|entry| entry.0 != KEY);
        image.metadata.push((KEY.into(), format!("Open Image Denoise {major}.{minor}.{patch}")));
        image.denoised = Some(pixels);
        Ok(doubts.into_iter().filter(|it| it.0).map(|it| it.1).collect())
    }
}
