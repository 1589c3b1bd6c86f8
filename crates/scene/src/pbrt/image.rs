//! Images, as pbrt decodes them.

use std::{
    collections::{HashMap, HashSet},
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use evenlight_image::{Usage, linear_to_srgb, srgb_to_linear};
use evenlight_io::{Result, paths, text};
use evenlight_simd::Slab;
use glam::{Affine2, Vec2, Vec4};
use rayon::prelude::*;

use super::{entity::Entity, params::Params, script::Script};
use crate::{
    bitmap::{Bitmaps, Converted},
    description::{Bitmap, Channel, Color, Pattern, Texels, Texture, Wrap},
};

/// The curve that a PNG's codes are taken to have. pbrt takes those of any other file of integers to be sRGB.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Encoding {
    Srgb,
    Linear,
    /// The bits of the exponent.
    Gamma(u32),
}

/// How a texture reads an image.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub encoding: Encoding,
    /// Whether it wants one number, which is the alpha if that varies, and otherwise the mean of the colour.
    pub is_float: bool,
    /// Whether it is black outside.
    pub is_bordered: bool,
}

impl Reading {
    pub const COLOR: Self = Self { encoding: Encoding::Srgb, is_float: false, is_bordered: false };
}

/// A bitmap, and whether it has the sRGB curve.
type Decoded = (Arc<Bitmap>, bool);

pub(super) struct Images {
    bitmaps: Bitmaps,
    decoded: HashMap<(PathBuf, Reading), Decoded>,
}

impl Images {
    /// Reads the scene's images on all threads. One that fails is read again when it is wanted, to report the fault.
    pub fn read_early(script: &Script) -> Self {
        let file = |name| move |entity: &Entity| Some(paths::canonical(&entity.params().ok()?.file(name).ok()??));
        let maps =
            script.textures.iter().map(|it| &it.placed.entity).filter(|it| it.kind.eq_ignore_ascii_case("imagemap"));
        let lights = script.lights.iter().map(|it| &it.entity).chain(&script.lamps);
        let materials = script.materials.par_iter().chain(&script.named_materials);
        // Most materials have no map, and need not be parsed for that. A name in other letters is read later.
        let finder = memchr::memmem::Finder::new("normalmap");
        let normals: Vec<_> =
            materials.filter(|it| finder.find(it.text.as_bytes()).is_some()).filter_map(file("normalmap")).collect();
        let files: HashSet<PathBuf> = maps.chain(lights).filter_map(file("filename")).chain(normals).collect();
        let mut bitmaps = Bitmaps::default();
        bitmaps.usage = Usage::MitsubaTexture;
        let read = |path: PathBuf| Converted::open(&path, Usage::MitsubaTexture).ok().map(|image| (path, image));
        bitmaps.early = Vec::from_iter(files).into_par_iter().with_max_len(1).filter_map(read).collect();
        Self { bitmaps, decoded: HashMap::new() }
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.bitmaps.warnings
    }

    /// Returns the image in a file as it is.
    pub fn bitmap(&mut self, params: &Params, path: &Path) -> Result<Arc<Bitmap>> {
        self.bitmaps.get_found(path, |cause| params.entity.place.error(cause))
    }

    /// Returns a texture in which uv (0, 0) is the bottom left of an image.
    pub fn texture(
        &mut self,
        params: &Params,
        path: &Path,
        reading: Reading,
        wrap: Wrap,
        nearest: bool,
    ) -> Result<Texture> {
        let key = (paths::canonical(path), reading);
        if !self.decoded.contains_key(&key) {
            let decoded = decode(self.bitmap(params, path)?, path, reading);
            self.decoded.insert(key.clone(), decoded);
        }
        let ((bitmap, srgb), mut to_pattern) = (self.decoded[&key].clone(), Texture::UPRIGHT);
        if reading.is_bordered {
            let texel = Vec2::new(bitmap.width as f32, bitmap.height as f32).recip();
            to_pattern = Affine2::from_translation(texel) * Affine2::from_scale(1.0 - 2.0 * texel) * to_pattern;
        }
        Ok(Texture {
            pattern: Pattern::Image { bitmap, srgb, channel: Channel::Color, nearest, wrap: [wrap; 2] },
            to_pattern,
        })
    }
}

/// Makes a new bitmap if the renderer could not read the file's own as pbrt does.
fn decode(bitmap: Arc<Bitmap>, path: &Path, Reading { encoding, is_float, is_bordered }: Reading) -> Decoded {
    let (is_png, is_linear) = (paths::extension(path) == "png", matches!(bitmap.texels, Texels::Floats { .. }));
    let encoding = if is_linear {
        Encoding::Linear
    } else if is_png {
        encoding
    } else {
        Encoding::Srgb
    };
    let any = |test: fn(Vec4) -> bool| {
        (0..(bitmap.width * bitmap.height) as usize).into_par_iter().any(|at| test(texel(&bitmap, at)))
    };
    let is_alpha = is_float && (is_linear || is_png && has_color(path)) && any(|it| it.w != 1.0);
    let is_mean = is_float && !is_alpha && any(|it| it.x != it.y || it.y != it.z);
    if !(is_alpha || is_mean || is_bordered || matches!(encoding, Encoding::Gamma(_))) {
        return (bitmap, encoding == Encoding::Srgb);
    }
    // The curve applies to the alpha too.
    let linear = |value: f32| match encoding {
        Encoding::Srgb => srgb_to_linear(value),
        Encoding::Linear => value,
        Encoding::Gamma(bits) => value.powf(f32::from_bits(bits)),
    };
    let border = u32::from(is_bordered);
    let color = |x: u32, y: u32| {
        let (x, y) = (x.wrapping_sub(border), y.wrapping_sub(border));
        if x >= bitmap.width || y >= bitmap.height {
            return Color::ZERO;
        }
        let own = texel(&bitmap, (y * bitmap.width + x) as usize);
        let color = if is_alpha { Color::splat(linear(own.w)) } else { own.truncate().map(linear) };
        if is_mean { Color::splat(color.element_sum() / 3.0) } else { color }
    };
    (paint([bitmap.width + 2 * border, bitmap.height + 2 * border], is_linear, color).into(), true)
}

/// Returns whether a PNG has colours. pbrt drops the alpha of one that has none.
fn has_color(path: &Path) -> bool {
    let mut header = [0; 26];
    text::open(path, u64::MAX).and_then(|(mut file, _)| file.read_exact(&mut header)).is_ok() && header[25] & 2 != 0
}

/// Returns a texel and its alpha, with no curve undone.
pub(super) fn texel(bitmap: &Bitmap, at: usize) -> Vec4 {
    match &bitmap.texels {
        Texels::Bytes(texels) => Vec4::from(texels[at].to_le_bytes().map(f32::from)) / 255.0,
        Texels::Shorts(texels) => {
            let [low, high] = texels[at];
            Vec4::from([low & 65535, low >> 16, high & 65535, high >> 16].map(|code| code as f32)) / 65535.0
        }
        Texels::Floats { colors, alpha } => colors[at].extend(alpha.as_ref().map_or(1.0, |alpha| alpha[at])),
    }
}

/// Returns the colour of a texel of a light's image, where integers are sRGB.
pub(super) fn radiance(bitmap: &Bitmap, at: usize) -> Color {
    let color = texel(bitmap, at).truncate();
    if let Texels::Floats { .. } = bitmap.texels { color } else { color.map(srgb_to_linear) }
}

/// Makes a bitmap of linear colours: of floats, or else of sRGB in 16 bits.
pub(super) fn paint([width, height]: [u32; 2], as_floats: bool, color: impl Fn(u32, u32) -> Color + Sync) -> Bitmap {
    fn filled<T: bytemuck::Pod + Send>(width: u32, height: u32, value: impl Fn(u32, u32) -> T + Sync) -> Slab<T> {
        let mut texels = Slab::zeroed(width as usize * height as usize);
        let rows = texels.par_chunks_mut(width as usize).enumerate();
        rows.for_each(|(y, row)| row.iter_mut().zip(0..).for_each(|(texel, x)| *texel = value(x, y as u32)));
        texels
    }
    let codes = |x, y| {
        let [red, green, blue] = color(x, y).to_array().map(|it| (linear_to_srgb(it).min(1.0) * 65535.0 + 0.5) as u32);
        [red | green << 16, blue | 65535 << 16]
    };
    let texels = match as_floats {
        true => Texels::Floats { colors: filled(width, height, &color), alpha: None },
        false => Texels::Shorts(filled(width, height, codes)),
    };
    Bitmap { width, height, texels }
}
