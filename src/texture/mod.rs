//! Looks textures up. The lanes outside `live` get meaningless values, and cost little.

mod attributes;
mod footprint;
mod projection;
mod texels;

use evenlight_scene::description::{Curve, LUMINANCE, Pattern, Texture, TexturedValue};
use evenlight_simd::{Float, Mask, Record, Simd, Vector, lane_count, simd};
use glam::{DVec3, Vec3A};

use self::projection::Projection;
pub(crate) use self::{
    attributes::{Attributes, AttributesBuilder, Corners},
    footprint::{Footprint, Mapping},
    texels::{Decoder, luminance, texel_luminance},
};

/// Coordinates on a surface.
pub(crate) type Uv<S> = [Float<S>; 2];

/// Where on surfaces textures are looked up.
#[derive(Clone, Copy)]
pub(crate) struct TexturePoint<'a, S: Simd> {
    pub uv: Uv<S>,
    /// The point in the scene, and where the scene's origin is in the description.
    pub position: Vector<S>,
    pub origin: &'a DVec3,
    /// Without this, every attribute is white.
    pub on_triangles: Option<(&'a Attributes, Corners<S>)>,
}

impl<S: Simd> From<Uv<S>> for TexturePoint<'_, S> {
    #[inline(always)]
    fn from(uv: Uv<S>) -> Self {
        Self { uv, position: Vector::zero(uv[0].simd()), origin: &DVec3::ZERO, on_triangles: None }
    }
}

#[inline(always)]
pub(crate) fn color_at<S: Simd>(value: &TexturedValue, at: &TexturePoint<S>, live: Mask<S>) -> Vector<S> {
    let (simd, constant) = (live.simd(), value.constant.splat(live.simd()));
    match value.texture.as_deref() {
        Some(it @ Texture { pattern: Pattern::Image { .. } | Pattern::Checker(_), .. }) => {
            constant * look_up::<S, false>(simd, it, at.uv, live)
        }
        Some(other) => constant * compose(simd, other, at, live),
        None => constant,
    }
}

/// Looks up a texture of any pattern.
#[simd]
#[inline(never)]
fn compose<S: Simd>(simd: S, texture: &Texture, at: &TexturePoint<S>, live: Mask<S>) -> Vector<S> {
    let white = Vector::grey(Float::splat(simd, 1.0));
    match &texture.pattern {
        Pattern::Image { .. } | Pattern::Checker(_) => look_up::<S, false>(simd, texture, at.uv, live),
        Pattern::Attribute(name) => match &at.on_triangles {
            Some((attributes, corners)) => attributes.at(name, corners),
            None => white,
        },
        Pattern::Mix(parts) => {
            let (weight, from) = (color_at(&parts[0], at, live), color_at(&parts[1], at, live));
            from * (white - weight) + color_at(&parts[2], at, live) * weight
        }
        Pattern::Step(value, threshold) => level_at(value, at, live).ge(*threshold).select(white, Vector::zero(simd)),
        Pattern::Curved(value, curve) => color_at(value, at, live).map(
            #[inline(always)]
            |channel| match curve {
                Curve::Saturate => channel.clamp(0.0, 1.0),
                Curve::Root => channel.safe_sqrt(),
                Curve::Extinction => {
                    let reflectance = channel.clamp(0.0, Curve::MOST_REFLECTANCE);
                    (reflectance / (1.0 - reflectance)).sqrt() * 2.0
                }
            },
        ),
        Pattern::Projected(value, projector, transform) => {
            color_at(value, &TexturePoint { uv: Projection::new(*projector, transform, at).uv(), ..*at }, live)
        }
    }
}

/// Returns a value's luminance, exactly for a grey.
#[inline(always)]
pub(crate) fn level_at<S: Simd>(value: &TexturedValue, at: &TexturePoint<S>, live: Mask<S>) -> Float<S> {
    if value.texture.is_none() {
        return at.uv[0].constant(value.level());
    }
    level(color_at(value, at, live))
}

/// Returns the luminance of a colour, exactly for a grey.
#[inline(always)]
pub(crate) fn level<S: Simd>(color: Vector<S>) -> Float<S> {
    (color.x - color.y).mul_add(LUMINANCE.x, (color.z - color.y).mul_add(LUMINANCE.z, color.y))
}

/// Returns the derivatives of [`level_at`] by u and by v, given those of the position. Only images have any.
#[simd]
#[inline(never)]
pub(crate) fn slopes_at<S: Simd>(
    simd: S,
    value: &TexturedValue,
    at: &TexturePoint<S>,
    tangents: &[Vector<S>; 2],
    live: Mask<S>,
) -> Uv<S> {
    let flat = [Float::splat(simd, 0.0); 2];
    let Some(texture) = &value.texture else { return flat };
    match &texture.pattern {
        Pattern::Checker(_) | Pattern::Attribute(_) | Pattern::Step(..) => flat,
        Pattern::Curved(inner, curve) => {
            let (level, [by_u, by_v]) = (level_at(inner, at, live), slopes_at(simd, inner, at, tangents, live));
            let (rate, most) = match curve {
                Curve::Saturate => (level.constant(1.0), 1.0),
                Curve::Root => (level.inverse_sqrt() * 0.5, f32::MAX),
                Curve::Extinction => ((level * (1.0 - level)).inverse_sqrt() / (1.0 - level), Curve::MOST_REFLECTANCE),
            };
            let rate = (level.gt(0.0) & level.lt(most)).select(rate * value.level(), 0.0);
            [by_u * rate, by_v * rate]
        }
        Pattern::Projected(inner, projector, transform) => {
            let projection = Projection::new(*projector, transform, at);
            let [by_s, by_t] = slopes_at(simd, inner, &TexturePoint { uv: projection.uv(), ..*at }, tangents, live);
            let ([s_by_u, t_by_u], [s_by_v, t_by_v]) = (projection.rate(tangents[0]), projection.rate(tangents[1]));
            [by_s.mul_add(s_by_u, by_t * t_by_u) * value.level(), by_s.mul_add(s_by_v, by_t * t_by_v) * value.level()]
        }
        Pattern::Image { .. } => {
            let Vector { x: across, y: down, .. } = look_up::<S, true>(simd, texture, at.uv, live);
            let matrix = texture.to_pattern.matrix2 * value.level();
            [across * matrix.x_axis.x + down * matrix.x_axis.y, across * matrix.y_axis.x + down * matrix.y_axis.y]
        }
        Pattern::Mix(parts) => {
            let (weight, gap) =
                (level_at(&parts[0], at, live), level_at(&parts[2], at, live) - level_at(&parts[1], at, live));
            let [of_weight, from, to] = parts.each_ref().map(|part| slopes_at(simd, part, at, tangents, live));
            [0, 1].map(|axis| gap.mul_add(of_weight[axis], from[axis].lerp(to[axis], weight)) * value.level())
        }
    }
}

/// Estimates a value's mean luminance. The result is never 0.
pub(crate) fn mean_level(value: &TexturedValue) -> f32 {
    let mean = value.texture.as_ref().map_or(1.0, |texture| match &texture.pattern {
        Pattern::Checker([first, second]) => LUMINANCE.dot(first + second) / 2.0,
        Pattern::Attribute(_) | Pattern::Step(..) => 1.0,
        Pattern::Curved(inner, curve) => curve.of(glam::Vec3::splat(mean_level(inner))).x,
        Pattern::Projected(inner, ..) => mean_level(inner),
        Pattern::Mix(parts) => mean_level(&parts[1]).midpoint(mean_level(&parts[2])),
        Pattern::Image { bitmap, .. } => {
            let count = bitmap.width * bitmap.height;
            let places = (0..count).step_by((count as usize / 1024) | 1);
            places.clone().map(|at| texel_luminance(bitmap, at)).sum::<f32>() / places.len() as f32
        }
    });
    (mean * value.level()).max(1e-2)
}

/// Starts loading the texels that [`look_up`] will read at `uv`.
#[inline(always)]
pub(crate) fn prefetch<S: Simd>(texture: &Texture, uv: Uv<S>) {
    if let Pattern::Image { ref bitmap, srgb, channel, nearest, wrap } = texture.pattern {
        let (simd, decoder) = (uv[0].simd(), Decoder::new(bitmap, channel, srgb));
        let footprints = Mapping::new(&texture.to_pattern, bitmap, wrap, nearest).splat(simd).footprint(uv);
        for lane in 0..lane_count::<S>() {
            decoder.prefetch(simd, &Footprint::lane(&footprints, lane));
        }
    }
}

/// Returns the colour of an image or a checker or, with `SLOPES`, the derivatives of its luminance across and down the
/// pattern in x and y.
#[simd]
#[inline(never)]
pub(crate) fn look_up<S: Simd, const SLOPES: bool>(
    simd: S,
    texture: &Texture,
    [u, v]: Uv<S>,
    live: Mask<S>,
) -> Vector<S> {
    let (bitmap, decoder, mapping) = match texture.pattern {
        Pattern::Checker([first, second]) => {
            let [[xu, yu], [xv, yv], [x, y]] = texture.to_pattern.to_cols_array_2d();
            let (x, y) = (u.mul_add(xu, v.mul_add(xv, x)), u.mul_add(yu, v.mul_add(yv, y)));
            let odd = (x - x.floor()).gt(0.5) ^ (y - y.floor()).gt(0.5);
            return odd.select(second.splat(simd), first.splat(simd));
        }
        Pattern::Image { ref bitmap, srgb, channel, nearest, wrap } => {
            (bitmap, Decoder::new(bitmap, channel, srgb), Mapping::new(&texture.to_pattern, bitmap, wrap, nearest))
        }
        _ => unreachable!("`compose` takes the other patterns"),
    };
    let (footprints, mut values) = (mapping.splat(simd).footprint([u, v]), [[0.0; 16]; 3]);
    for lane in live.lanes() {
        decoder.prefetch(simd, &Footprint::lane(&footprints, lane));
    }
    for lane in live.lanes() {
        let footprint = Footprint::lane(&footprints, lane);
        let value = if SLOPES {
            let [across, down] = decoder.slopes(&footprint);
            Vec3A::new(across * bitmap.width as f32, down * bitmap.height as f32, 0.0)
        } else {
            decoder.color(&footprint)
        };
        [values[0][lane], values[1][lane], values[2][lane]] = value.to_array();
    }
    Vector::new(Float::load(simd, &values[0], 0), Float::load(simd, &values[1], 0), Float::load(simd, &values[2], 0))
}
