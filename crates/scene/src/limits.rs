//! The limits on what is read, as docs/scene-format.md states them.

/// The largest TOML, MTL or spectrum file.
pub const MAX_SCENE_BYTES: u64 = 32 << 20;
/// The most tokens of TOML that are parsed at once, such as keys, numbers and commas. Each takes about 100 bytes.
pub(crate) const MAX_TOML_TOKENS: usize = 10_000_000;
/// The deepest nesting of brackets and braces. A scene needs five.
pub(crate) const MAX_NESTING: usize = 16;
/// The largest mesh file. A text file's vertices can then be numbered in 31 bits.
pub(crate) const MAX_MESH_BYTES: u64 = 4 << 30;
/// The most shapes in a scene, counting each part of each instance. A short file could otherwise fill the memory.
pub(crate) const MAX_SHAPES: usize = 4_000_000;
/// The most faces of shapes that are not meshes, where a box has six. Each takes 100 to 200 bytes.
pub(crate) const MAX_FACES: usize = 10_000_000;
/// The most triangles in a scene, counting a shared mesh once. It keeps every table within 2³¹ words.
pub const MAX_TRIANGLES: usize = 100_000_000;
/// The most corners of a concave face, since ear clipping takes more than linear time.
pub(crate) const MAX_CONCAVE_CORNERS: usize = 10_000;
/// The deepest nesting of blends.
pub const MAX_BLEND_NESTING: usize = 32;
/// The most patterns that one value may combine.
pub(crate) const MAX_PATTERNS: usize = 256;
/// The most different attributes of meshes that textures may read. Each can take 12 bytes for every vertex of the
/// scene.
pub(crate) const MAX_ATTRIBUTES: usize = 32;
/// The most values in a grid of voxels.
pub(crate) const MAX_GRID_VALUES: u64 = 1 << 30;
/// The most that a grid medium's largest extinction, times its diagonal, may be. A ray takes up to this many steps.
pub(crate) const MAX_OPTICAL_DEPTH: f64 = 1e6;

/// The largest magnitude of a coordinate. A product of three still fits in an `f32`.
pub const MAX_COORDINATE: f64 = 1e12;
/// The smallest size. A product of three is still a normal `f32`.
pub const MIN_SIZE: f64 = 1e-12;
/// The largest radiance, intensity or irradiance. It leaves an `f32` room for a path's throughput.
pub(crate) const MAX_EMISSION: f64 = 1e20;

/// The most bytes of a Mitsuba scene with all that it includes, and again of the text that its `$name`s stand for.
pub(crate) const MAX_XML_BYTES: u64 = 64 << 20;
/// The most files of a Mitsuba scene. A file counts each time that it is included.
pub(crate) const MAX_XML_FILES: usize = 10_000;
/// The deepest nesting of elements, includes and references.
pub(crate) const MAX_XML_NESTING: usize = 32;
/// The most folders in the search path.
pub(crate) const MAX_XML_PATHS: usize = 256;
/// The most bytes in a `$name`.
pub(crate) const MAX_XML_VARIABLE_NAME: usize = 128;
/// The most vertices, and the most triangles, of one compressed mesh.
pub(crate) const MAX_SERIALIZED_COUNT: u64 = 100_000_000;

/// The most bytes of text in a pbrt scene. A file counts each time that it is included.
pub(crate) const MAX_PBRT_BYTES: u64 = 4 << 30;
/// The deepest nesting of its includes, and of its attribute blocks.
pub(crate) const MAX_PBRT_INCLUDE_NESTING: usize = 64;
pub(crate) const MAX_PBRT_BLOCK_NESTING: usize = 10_000;
/// The most parameters of one of its statements.
pub(crate) const MAX_PBRT_PARAMETERS: usize = 128;
/// The most of its lights, materials, textures, media or objects, each.
pub(crate) const MAX_PBRT_DEFINITIONS: usize = 1_000_000;
/// The most times that a gzipped file may grow. Text and meshes grow about 3 to 30 times.
pub(crate) const MAX_GZIP_RATIO: u64 = 250;
/// Any gzipped file may grow to this size.
pub(crate) const FREE_GZIP_BYTES: u64 = 256 << 20;
