//! References to textures, with their samplers and transforms.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::Error;
use glam::{Affine2, Vec2, Vec3};
use gltf::json::{
    texture::{MagFilter, Sampler, WrappingMode},
    validation::Checked::Valid,
};
use serde_json::Value;

use super::{
    Outcome,
    document::{Document, Resource, item},
};
use crate::{
    bitmap::Bitmaps,
    description::{Bitmap, Channel, Pattern, Texture, TexturedValue, Wrap},
};

/// The reader of a document's textures, which decodes each image once.
pub(super) struct Textures<'a> {
    document: &'a Document,
    /// The scene's images, or `None` when only the geometry is wanted.
    bitmaps: Option<&'a mut Bitmaps>,
    /// The images by index, with `None` for one that could not be read.
    images: HashMap<usize, Option<Arc<Bitmap>>>,
    /// The set of texture coordinates of the material's first texture, which is the only set that a mesh keeps.
    pub uv_set: Option<u32>,
}

/// Returns a number, or `default` if it is missing or too large for an `f32`.
pub(super) fn number(json: &Value, default: f32) -> f32 {
    json.as_f64().map(|number| number as f32).filter(|number| number.is_finite()).unwrap_or(default)
}

/// Reads a number, clamped to [0, 1].
pub(super) fn fraction(json: &Value, default: f32) -> f32 {
    number(json, default).clamp(0.0, 1.0)
}

pub(super) fn color(json: &Value, default: f32) -> Vec3 {
    [0, 1, 2].map(|channel| fraction(&json[channel], default)).into()
}

impl<'a> Textures<'a> {
    pub fn new(document: &'a Document, bitmaps: Option<&'a mut Bitmaps>) -> Self {
        Self { document, bitmaps, images: HashMap::new(), uv_set: None }
    }

    /// Returns `constant`, times the texture that `reference` names, if it names one that can be read.
    pub fn read(&mut self, constant: Vec3, reference: &Value, channel: Channel, srgb: bool) -> Outcome<TexturedValue> {
        let Some(index) = reference["index"].as_u64().filter(|_| constant != Vec3::ZERO) else {
            return Ok(constant.into());
        };
        let root = &self.document.root;
        let texture = item(&root.textures, index as usize, "texture")?;
        let webp = texture.extensions.as_ref().and_then(|it| it.others.get("EXT_texture_webp")?["source"].as_u64());
        // The crate marks a missing `source` so.
        let source = Some(texture.source.value()).filter(|&source| source != u32::MAX as usize);
        let Some(source) = source.or(webp.map(|source| source as usize)) else {
            self.document.warn("textures with no PNG, JPEG or WebP image, such as KTX2 ones, are left out");
            return Ok(constant.into());
        };
        let Some(bitmap) = self.image(source)? else { return Ok(constant.into()) };

        let transform = &reference["extensions"]["KHR_texture_transform"];
        let uv_set = transform["texCoord"].as_u64().or(reference["texCoord"].as_u64()).unwrap_or(0) as u32;
        if *self.uv_set.get_or_insert(uv_set) != uv_set {
            self.document.warn(format!("texture {index} is left out: a material can use only one set of coordinates"));
            return Ok(constant.into());
        }
        let default = Sampler::default();
        let sampler = texture.sampler.map_or(Ok(&default), |it| item(&root.samplers, it.value(), "sampler"))?;
        let wrap = [&sampler.wrap_s, &sampler.wrap_t].map(|mode| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        let nearest = sampler.mag_filter == Some(Valid(MagFilter::Nearest));
        let pair = |key: &str, default| Vec2::from([0, 1].map(|axis| number(&transform[key][axis], default)));
        let angle = -number(&transform["rotation"], 0.0);
        let to_pattern = Affine2::from_scale_angle_translation(pair("scale", 1.0), angle, pair("offset", 0.0));
        let pattern = Pattern::Image { bitmap, srgb, channel, nearest, wrap };
        Ok(TexturedValue { constant, ..Texture { pattern, to_pattern: to_pattern * Texture::UPRIGHT }.into() })
    }

    fn image(&mut self, index: usize) -> Outcome<Option<Arc<Bitmap>>> {
        let document = self.document;
        let json = item(&document.root.images, index, "image")?;
        let Some(bitmaps) = self.bitmaps.as_deref_mut() else { return Ok(None) };
        let image = self.images.entry(index).or_insert_with(|| {
            let bitmap = load(document, bitmaps, json, &format!("image {index}"));
            bitmap.map_err(|cause| document.warn(format!("image {index} is left out: {cause}"))).ok()
        });
        Ok(image.clone())
    }
}

fn load(document: &Document, bitmaps: &mut Bitmaps, json: &gltf::json::Image, name: &str) -> Outcome<Arc<Bitmap>> {
    if let Some(view) = json.buffer_view {
        return bitmaps.decode(document.view(view.value())?.0, name);
    }
    match document.locate(json.uri.as_deref().ok_or("it has no `uri` and no `bufferView`")?)? {
        Resource::Bytes(bytes) => bitmaps.decode(&bytes, name),
        Resource::File(file) => bitmaps.get(&document.folder, &file, Error::new).map_err(|cause| cause.to_string()),
    }
}
