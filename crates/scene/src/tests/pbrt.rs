//! pbrt's syntax, its warnings, and what is refused. The pictures are tested with the renderer.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::*;
use crate::{Profile, description::Model, limits::*};

const BALL: &str = "Shape \"sphere\"\n";
const TRIANGLE: &str = "Shape \"trianglemesh\" \"point3 P\" [0 0 0 1 0 0 0 1 0]";

/// `world` starts on line 2.
fn world_among(world: &str, files: &[(&str, &[u8])]) -> Result<Description> {
    load_among(&[&[("scene.pbrt", format!("WorldBegin\n{world}").as_bytes())], files].concat())
}

fn print(world: &str, files: &[(&str, &[u8])]) -> u128 {
    let description = world_among(world, files).unwrap_or_else(|error| panic!("{error}"));
    assert!(description.warnings.is_empty(), "{world}: {:?}", description.warnings);
    description.fingerprint()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn assert_refused(result: Result<Description>, expected: &str) {
    let error = result.err().unwrap_or_else(|| panic!("nothing is refused with {expected}")).to_string();
    assert!(error.contains(expected), "{error}\nlacks {expected}");
}

#[test]
fn different_words_give_the_same_scene() {
    let plain = r#"Translate 1 2 3 Material "diffuse" "rgb reflectance" [.1 .2 .3] Shape "sphere" "float radius" [2]"#;
    let (material, ball) = (r#"Material "diffuse" "rgb reflectance" [.1 .2 .3]"#, r#"Shape "sphere" "float radius" 2"#);
    let files: [(&str, &[u8]); 3] = [
        ("Parts/moves.pbrt", b"Include \"step.pbrt\" Import \"Parts/step.pbrt\""),
        ("Parts/step.pbrt", b"Translate 1 2 3"),
        ("ball.pbrt.gz", &gzipped(ball.as_bytes())),
    ];
    for other in [
        "TRANSLATE +1 2.0 3e0#[\"\nmaterial\"Diffuse\"\" RGB  Reflectance\"[.1 # ] \"\n.2 .3]shape \"sphere\"\"float radius\"2".into(),
        format!("Scale 5 5 5 Transform [1 0 0 0 0 1 0 0 0 0 1 0 1 2 3 1] {material} {ball}"),
        format!("Translate 1 0 0 ConcatTransform [2 0 0 0 0 2 0 0 0 0 2 0 0 4 6 2] {material} {ball}"),
        format!(r#"Translate 1 2 3 CoordinateSystem "a" CoordSysTransform "world" CoordSysTransform "a" {material} {ball}"#),
        format!(r#"Translate 1 2 3 {material} AttributeBegin Scale 2 2 2 Material "conductor" AttributeEnd {ball}"#),
        format!(r#"Translate 1 2 3 {material} TransformBegin ReverseOrientation TransformEnd {ball}"#),
        format!(r#"Translate 1 2 3 {material} Attribute "shape" "float radius" 2 "float other" 1 Shape "sphere""#),
        format!(r#"Translate 1 2 3 {material} Attribute "shape" "float radius" 7 Shape "sphere" "float radius" 5 "float radius" 2"#),
        format!(r#"Translate 1 2 3 {material} Attribute "shape" "float RADIUS" 2 Shape "sphere""#),
        format!(r#"Translate 1 2 3 NamedMaterial "a" {ball} MakeNamedMaterial "a" "string type" "diffuse" "texture reflectance" "t"
            Texture "t" "spectrum" "constant" "rgb value" [.1 .2 .3]"#),
        format!(r#"ObjectBegin "a" {material} {ball} ObjectEnd Translate 1 2 3 ObjectInstance "a""#),
        format!(r#"Include "parts\\MOVES.pbrt" {material} Include "ball.pbrt.gz""#),
        format!(r#"ActiveTransform EndTime Translate 1 2 3 ActiveTransform StartTime Translate 1 2 3 {material} {ball}"#),
        format!(r#"Option "bool wavefront" true Option "seed" 3 Translate 1 2 3 MediumInterface "" {material} {ball}"#),
    ] {
        assert_eq!(print(&other, &files), print(plain, &[]), "{other}");
    }
}

#[test]
fn files_may_be_gzipped_and_in_any_encoding() {
    let text = "# caf\u{e9}\nWorldBegin\nShape \"plymesh\" \"string filename\" \"a.ply\"\n";
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
        element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";
    let wide =
        Vec::from_iter(format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes));
    let scenes = [
        ("a.PBRT", text.into()),
        ("a.pbrt.GZ", gzipped(text.as_bytes())),
        ("a.pbrt", gzipped(&wide)),
        ("a.pbrt", wide),
    ];
    for (name, scene) in scenes {
        for mesh in [ply.into(), gzipped(ply.as_bytes())] {
            assert_eq!(
                load_among(&[(name, &scene), ("a.ply", &mesh)]).unwrap().fingerprint(),
                print(TRIANGLE, &[]),
                "{name}"
            );
        }
    }
    assert_eq!(mesh_of(&load_among(&[("a.ply.gz", &gzipped(ply.as_bytes()))]).unwrap(), 0).triangles.len(), 1);
    let cut = gzipped(text.as_bytes());
    assert_refused(load_among(&[("a.pbrt.gz", &cut[..cut.len() - 9])]), "a.pbrt.gz: cannot be decompressed");
}

#[test]
fn settings_come_from_the_options() {
    let read = |options: &str| load_among(&[("a.pbrt", format!("{options} WorldBegin").as_bytes())]).unwrap();
    let Description { settings, sampler, .. } = read("");
    assert_eq!((settings.width, settings.height, settings.spp, settings.max_depth), (1280, 720, 16, Some(6)));
    assert_eq!((settings.filter.profile, sampler), (Profile::Gaussian, None));
    let Description { settings, sampler, .. } =
        read(r#"Option "integer seed" 7 Sampler "stratified" "integer xsamples" 3"#);
    assert_eq!((settings.spp, settings.seed, sampler.as_deref()), (12, 7, Some("stratified")));
    for kind in ["zsobol", "sobol", "paddedsobol", "pmj02bn", "halton", "independent"] {
        let ours = read(&format!("Sampler \"{kind}\"")).sampler.unwrap();
        assert!(evenlight_samplers::registry().iter().any(|entry| entry.name() == ours), "{ours}");
    }
}

#[test]
fn long_lists_are_parsed_in_parts() {
    let points = |separator: &str| Vec::from_iter((0..90_000).map(|at| format!("{at} 0.5 -{at}"))).join(separator);
    let mesh = |points: &str| format!("Shape \"trianglemesh\" \"integer indices\" [0 1 89999] \"point3 P\" [{points}]");
    for separator in [" ", " # 1 2 3 4 5 6 7 8 ]\n"] {
        let positions = &mesh_of(&world_among(&mesh(&points(separator)), &[]).unwrap(), 0).positions;
        assert!(positions.iter().copied().eq((0..90_000).map(|at| Vec3::new(at as f32, 0.5, -at as f32))));
    }
    assert_refused(world_among(&mesh(&(points("\n") + "x")), &[]), "scene.pbrt:90001: `-89999x` is not a number");
}

#[test]
fn a_list_is_read_whole_whatever_its_length() {
    for count in 1..100 {
        let indices = vec!["0 1 2"; count].join(" ");
        let scene = world_among(&format!("{TRIANGLE} \"integer indices\" [{indices}]"), &[]).unwrap();
        assert_eq!(mesh_of(&scene, 0).triangles, vec![[0, 1, 2]; count]);
    }
    for count in [0, 15, 17, 18, 200] {
        let numbers = "1 ".repeat(count);
        assert_refused(world_among(&format!("Transform [{numbers}]"), &[]), &format!("16 numbers, not {count}"));
        let ball = format!("{BALL} \"float radius\" [{numbers}]");
        assert_refused(world_among(&ball, &[]), &format!("one number, not {count}"));
    }
}

#[test]
fn equal_geometry_is_shared_and_small_meshes_are_joined() {
    let part = r#"Shape "sphere" "float phimax" 90"#;
    let world = format!("Include \"a\" Translate 1 0 0 Include \"a\" {part} {part} \"float radius\" 2");
    let description = world_among(&world, &[("a", TRIANGLE.as_bytes())]).unwrap();
    assert!([0, 2].iter().all(|&at| Arc::ptr_eq(&mesh_of(&description, at), &mesh_of(&description, at + 1))));
    let joined = world_among(&format!("{TRIANGLE} {TRIANGLE} ReverseOrientation {TRIANGLE}"), &[]).unwrap();
    assert_eq!((joined.shapes.len(), &mesh_of(&joined, 0).triangles[..]), (2, &[[0, 1, 2], [3, 4, 5]][..]));
}

#[test]
fn only_the_materials_of_shapes_are_listed() {
    let named = |number: usize| {
        format!("MakeNamedMaterial \"{number}\" \"string type\" \"diffuse\" \"float reflectance\" {number}e-4\n")
    };
    let mix = r#"Material "mix" "string materials" ["4999" "7"]"#;
    let text = format!("{}{mix} {BALL} NamedMaterial \"2500\" {BALL}", String::from_iter((0..5000).map(named)));
    let Description { materials, shapes, .. } = world_among(&text, &[]).unwrap();
    let Model::Blend(blend) = &materials[shapes[0].material].model else { panic!("the first ball has the mix") };
    let colors = [blend.children[0], blend.children[1], shapes[1].material].map(|it| materials[it].color.constant.x);
    assert_eq!((materials.len(), colors), (4, [0.4999, 0.0007, 0.25]));
}

#[test]
fn subdivided_normals_are_those_of_the_limit_surface() {
    let octahedron = r#"Shape "loopsubdiv" "point3 P" [1 0 0 0 1 0 -1 0 0 0 -1 0 0 0 1 0 0 -1]
        "integer indices" [0 1 4 1 2 4 2 3 4 3 0 4 1 0 5 2 1 5 3 2 5 0 3 5]"#;
    let fan = r#"Shape "loopsubdiv" "point3 P" [0 0 0 1 0 0 1 1 .3 0 1 0 -1 1 .2 -1 0 0 -1 -1 .4]
        "integer indices" [0 1 2 0 2 3 0 3 4 0 4 5 0 5 6]"#;
    for shape in [octahedron, fan] {
        let [coarse, fine] = [0, 6]
            .map(|levels| mesh_of(&world_among(&format!("{shape} \"integer levels\" {levels}"), &[]).unwrap(), 0));
        let mut plain = Mesh { normals: Vec::new(), ..Mesh::clone(&fine) };
        crate::mesh::normals::fill_missing(&mut plain, |_| true);
        assert!(fine.normals.iter().zip(&plain.normals).skip(7).all(|(own, of_faces)| own.dot(*of_faces) > 0.98));
        assert!(
            coarse.normals[0].dot(fine.normals[0]) > 0.98 && coarse.positions[0].distance(fine.positions[0]) < 0.08
        );
    }
}

#[test]
fn all_that_is_replaced_is_listed_at_once() {
    let lines = [
        (r#"Camera "realistic""#, "replaced by a pinhole"),
        (r#"Integrator "bdpt""#, "replaced by the path tracer"),
        (r#"PixelFilter "mitchell""#, "replaced by a `triangle`"),
        (r#"Film "rgb" "float maxcomponentvalue" 1"#, "clamping would bias"),
        (r#"WorldBegin Shape "curve" Shape "curve""#, "left out; the same in 1 more place"),
        (r#"Material "hair""#, "replaced by a `diffuse`"),
        (r#"Material "subsurface" "string name" "Skin1""#, "replaced by a `coateddiffuse`"),
        (r#"Material "measured""#, "replaced by a grey"),
        (r#"Material "dielectric" "spectrum eta" "glass-BK7""#, "no dispersion"),
        (r#"Material "coateddiffuse" "rgb albedo" [1 1 1] "float thickness" 1"#, "only approximated"),
        (r#"Texture "a" "float" "fbm""#, "replaced by 0"),
        (r#"MakeNamedMedium "a" "string type" "nanovdb""#, "`nanovdb` is not supported"),
        (r#"MakeNamedMedium "b" "string type" "homogeneous" "rgb Le" [1 1 1]"#, "emits no light"),
        (r#"Shape "sphere" "float radios" 2"#, "did you mean `radius`?"),
        (r#"LightSource "point" "spectrum I" [510 1 520 1]"#, "outside sRGB"),
        (r#"Scale 1 2 1 LightSource "spot" Identity"#, "is stretched"),
        (r#"AttributeEnd"#, "has no block to end"),
        (r#"ObjectBegin "a" AreaLightSource "diffuse" Shape "disk" ObjectEnd"#, "emits nothing"),
        (r#"ActiveTransform EndTime Translate 1 0 0 Shape "disk""#, "motion is not supported"),
    ];
    let warnings = load_among(&[("a.pbrt", lines.map(|it| it.0).join("\n").as_bytes())]).unwrap().warnings;
    assert_eq!(warnings.len(), lines.len(), "{warnings:#?}");
    for ((warning, (_, expected)), line) in warnings.iter().zip(lines).zip(1..) {
        assert!(warning.contains(&format!("a.pbrt:{line}: ")) && warning.contains(expected), "{warning}");
    }
}

#[test]
fn faults_name_their_line() {
    for (world, expected) in [
        ("Shpae \"sphere\"", "unknown directive `Shpae`; did you mean `Shape`?"),
        ("Shape sphere", "unknown directive `sphere`"),
        ("Shape \"sphere\n\"", "a string has no closing quote"),
        ("Shape \"sphere\" \"float radius\" [1", "a `[` has no `]`"),
        ("Shape \"sphere\" \"radius\" 1", "a parameter such as"),
        ("Shape \"sphere\" \"real radius\" 1", "unknown type of parameter `real`"),
        ("Shape \"sphere\" \"float radius\"", "`radius` has no value"),
        ("Shape \"sphere\" \"float radius\" [1 2]", "`radius` needs one number, not 2"),
        ("Shape \"sphere\" \"float radius\" nan", "`nan` is not a finite number"),
        ("Shape \"sphere\" \"float radius\" -1", "`radius` must be from 0.0"),
        ("Shape \"ball\"", "unknown shape `ball`"),
        (&format!("{TRIANGLE} \"integer indices\" [0 1 3]"), "`indices` has the index 3"),
        (&format!("{TRIANGLE} \"integer indices\" [0 1 -2]"), "`-2` is not a whole number"),
        (&format!("{TRIANGLE} \"normal N\" [0 0 1]"), "`N` has 1 values, but `P` has 3"),
        ("Shape \"plymesh\" \"string filename\" \"no.ply\"", "cannot find `no.ply`"),
        ("Include \"no.pbrt\"", "cannot find `no.pbrt`"),
        ("Translate 1 2", "`Translate` needs 3 numbers, not 2"),
        ("Rotate 9 0 0 0", "`Rotate` needs an axis"),
        ("LookAt 0 0 0 0 1 0 0 1 0", "`LookAt` needs a direction"),
        ("Transform [1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1]", "`Transform` is projective"),
        ("Scale 1e200 1e200 1 Scale 1e200 1 1 Shape \"disk\"", "the shape reaches past the limit"),
        ("AttributeBegin", "this `AttributeBegin` is never ended"),
        ("ObjectBegin \"a\" AttributeEnd", "`AttributeEnd` cannot end the `ObjectBegin`"),
        ("ObjectBegin \"a\" ObjectInstance \"a\" ObjectEnd", "an object cannot hold an instance"),
        ("ObjectInstance \"a\"", "unknown object `a`"),
        ("Camera \"perspective\"", "`Camera` cannot come after `WorldBegin`"),
        ("NamedMaterial \"a\" Shape \"disk\"", "unknown material `a`"),
        ("MediumInterface \"a\" \"\" Shape \"disk\"", "unknown medium `a`"),
        ("Material \"diffuse\" \"texture reflectance\" \"a\"", "unknown spectrum texture `a`"),
        ("Texture \"a\" \"float\" \"scale\" \"texture tex\" \"a\"", "unknown float texture `a`"),
        (
            "MakeNamedMaterial \"a\" \"string type\" \"mix\" \"string materials\" [\"a\" \"a\"]",
            "`materials` names `a`, which is not an earlier material",
        ),
        ("Material \"conductor\" \"spectrum k\" \"metal-Ax-k\"", "unknown spectrum `metal-Ax-k`; did you mean"),
        ("LightSource \"point\" \"float scale\" 1e20 \"rgb I\" [9 9 9]", "the LightSource `point` is brighter"),
        ("MakeNamedMedium \"a\" \"string type\" \"uniformgrid\" \"float density\" [1 2]", "`density` has 2 numbers"),
    ] {
        assert_refused(world_among(world, &[]), &format!("scene.pbrt:2: {expected}"));
    }
    assert_refused(load_among(&[("a.pbrt", b"")]), "a.pbrt:1: there is no `WorldBegin`");
    let both = world_among("Material \"a\"\nShape \"b\"", &[]).unwrap_err().to_string();
    assert!(both.contains(":2: unknown material") && both.contains(":3: unknown shape"), "{both}");
}

#[test]
fn an_old_file_is_told_how_to_upgrade() {
    for old in [
        "WorldBegin WorldEnd",
        "Film \"image\" WorldBegin",
        "Sampler \"02sequence\" WorldBegin",
        "WorldBegin Material \"matte\"",
        "WorldBegin LightSource \"infinite\" \"string mapname\" \"a.exr\"",
        "WorldBegin LightSource \"point\" \"blackbody I\" [3000 2]",
    ] {
        assert_refused(load_among(&[("a.pbrt", old.as_bytes())]), "`pbrt --upgrade");
    }
}

#[test]
fn limits_are_refused() {
    assert_refused(world_among("Include \"a\"", &[("a", b"\n\nImport \"scene.pbrt\"")]), "a:3: ");
    let chain = |length: usize, copies: usize| {
        let link =
            |at: usize| if at < length { format!("Include \"{}\"\n", at + 1).repeat(copies) } else { BALL.into() };
        let files = Vec::from_iter((0..=length).map(|at| (at.to_string(), link(at))));
        world_among("Include \"0\"", &Vec::from_iter(files.iter().map(|(name, text)| (&name[..], text.as_bytes()))))
    };
    assert_eq!(chain(MAX_PBRT_INCLUDE_NESTING - 1, 1).unwrap().shapes.len(), 1);
    assert_refused(chain(MAX_PBRT_INCLUDE_NESTING, 1), "includes are nested over the limit");
    assert_refused(chain(40, 2), "with each include, is over the limit");

    let doubling = |first: &str, next: &str, count: usize| {
        (0..count).fold(first.to_owned(), |text, at| {
            text + &next.replace("NEW", &(at + 1).to_string()).replace("OLD", &at.to_string())
        })
    };
    let textures = doubling(
        r#"Texture "0" "float" "checkerboard""#,
        r#" Texture "NEW" "float" "mix" "texture tex1" "OLD" "texture tex2" "OLD""#,
        60,
    );
    let mixes = doubling(
        r#"MakeNamedMaterial "0" "string type" "diffuse""#,
        r#" MakeNamedMaterial "NEW" "string type" "mix" "string materials" ["OLD" "OLD"]"#,
        MAX_BLEND_NESTING + 1,
    );
    for (world, expected) in [
        ("AttributeBegin ".repeat(MAX_PBRT_BLOCK_NESTING + 1), "nested blocks"),
        (BALL.to_owned() + &"\"float a\" 1 ".repeat(MAX_PBRT_PARAMETERS + 1), "over the limit of 128 parameters"),
        (
            TRIANGLE.replace("trianglemesh", "loopsubdiv") + "\"integer levels\" 15",
            "over the limit of 100000000 triangles",
        ),
        (
            format!("ObjectBegin \"a\" {} ObjectEnd {}", BALL.repeat(2001), "ObjectInstance \"a\"".repeat(2000)),
            "4000000 shapes",
        ),
        (textures, "patterns"),
        (mixes, "mixes nested over the limit"),
    ] {
        assert_refused(world_among(&world, &[]), expected);
    }
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(&[b' '; 1 << 20]).unwrap();
    let bomb = encoder.finish().unwrap().repeat((FREE_GZIP_BYTES >> 20) as usize + 1);
    assert_refused(load_among(&[("a.pbrt", &bomb)]), "grows past the limit of 256 MiB");
}

#[test]
fn a_large_scene_keeps_its_order_and_its_line_numbers() {
    let count = 30_000;
    let ball = |at| format!("Identity Translate {at} 0 0\nMaterial \"diffuse\" \"float reflectance\" {at}e-5\n{BALL}");
    let balls = String::from_iter((0..count).map(ball));
    // No part of the text may start at one of these lines.
    let decoy = format!("Accelerator \"bvh\" \"string name\" [\n{}]\n", BALL.repeat(150_000));
    for text in [balls.clone(), decoy + &balls] {
        let Description { shapes, materials, .. } = world_among(&text, &[]).unwrap();
        assert!(shapes.iter().map(|shape| shape.to_world.translation.x as usize).eq(0..count));
        assert!(shapes.iter().map(|it| (materials[it.material].color.constant.x * 1e5).round() as usize).eq(0..count));
        for wrong in ["29000 0 0 ]", "29000 0 0 Shove", "29000 0 0x"] {
            let line = 2 + text[..text.find("29000 0 0").unwrap()].matches('\n').count();
            assert_refused(world_among(&text.replace("29000 0 0", wrong), &[]), &format!("scene.pbrt:{line}: "));
        }
    }
}
