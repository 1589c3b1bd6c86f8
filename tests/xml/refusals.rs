//! What cannot be rendered as Mitsuba would is an error with its line.

use std::{fs, io::Write};

use evenlight::{ErrorKind, Result, Scene};
use flate2::{Compression, write::ZlibEncoder};

use crate::{load, load_among, path};

#[track_caller]
fn assert_refused(result: Result<Scene>, parts: &[&str]) {
    let Err(error) = result else { panic!("nothing is refused with {parts:?}") };
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::InvalidFile, "{message}");
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

#[test]
fn faults_are_named_with_their_line() {
    for (body, cause) in [
        ("<bsdf type='hair'/>", "the bsdf `hair` is not supported"),
        ("<emitter type='directionalarea'/>", "the emitter `directionalarea` is not supported"),
        ("<medium type='homogeneous'><phase type='sggx'/></medium>", "the phase `sggx` is not supported"),
        ("<shape type='cube'><float name='interior' value='1'/></shape>", "must be a <medium>"),
        ("<bsdf type='blendbsdf' id='a'><float name='weight' value='1'/><ref id='a'/><ref id='a'/></bsdf>", "itself"),
        ("<emitter type='sun'/><emitter type='sun'/>", "second sun"),
        ("<shape type='sphere'><float name='radus' value='1'/></shape>", "did you mean `radius`"),
        ("<shape type='sphere'><string name='radius' value='1'/></shape>", "`radius` must be a <float>"),
        ("<shape type='sphere'><float name='radius' value='nan'/></shape>", "finite number"),
        ("<shape type='cube'><bsdf type='null'/><bsdf type='null'/></shape>", "more than one <bsdf>"),
        ("<shape type='cube'><transform name='to_world'><scale x='0'/></transform></shape>", "scale"),
        ("<shape type='cube'><ref id='none'/></shape>", "unknown id `none`"),
        ("<shape type='obj'><string name='filename' value='no.obj'/></shape>", "cannot find `no.obj`"),
        ("<bsdf type='diffuse'><float name='alpha' value='1'/></bsdf>", "unknown property `alpha`"),
        ("<bsdf type='diffuse'><rgb name='reflectance' value='2'/></bsdf>", "from 0 to 1"),
        ("<bsdf type='diffuse'><spectrum name='reflectance' value='500:1, 400:1'/></bsdf>", "rising order"),
        ("<bsdf type='mask'><float name='opacity' value='1'/><float name='opacity' value='0'/></bsdf>", "twice"),
        ("<bsdf type='twosided'><bsdf type='dielectric'/></bsdf>", "cannot hold a dielectric"),
        ("<bsdf type='null' id='a'/><bsdf type='null' id='a'/>", "repeats the id `a`"),
        ("<bsdf type='$kind'/>", "`$kind`, which is not defined"),
        ("<bsdf typ='null'/>", "did you mean `type`"),
        ("<emitter type='constant'/><emitter type='constant'/>", "second environment"),
        ("<shap type='cube'/>", "did you mean `shape`"),
        ("<shape type='cube'>", "malformed XML"),
        ("words", "unexpected text `words`"),
    ] {
        assert_refused(load(body), &["scene.xml:2:", cause]);
    }
}

#[test]
fn cycles_and_explosions_are_refused() {
    assert_refused(load("<include filename='scene.xml'/>"), &["cycle"]);
    assert_refused(load("<bsdf type='mask' id='a'><ref id='a'/></bsdf>"), &["refers to itself"]);
    assert_refused(load("<integrator type='aov' id='a'><ref id='a'/></integrator>"), &["refers to itself"]);
    assert_refused(load("<shape type='shapegroup' id='a'><ref id='a'/></shape>"), &["cannot be in"]);
    assert_refused(load(&"<bsdf>".repeat(100_000)), &["nested"]);

    let doubling = (1..40).map(|level| format!("<default name='v{level}' value='$v{0}$v{0}'/>", level - 1));
    assert_refused(load(&format!("<default name='v0' value='x'/>{}", String::from_iter(doubling))), &["limit"]);
    let many = |name: &str| format!("<include filename='{name}'/>").repeat(200);
    let middle = format!("<scene>{}</scene>", many("b.xml"));
    assert_refused(load_among(&many("a.xml"), &[("a.xml", middle.as_bytes()), ("b.xml", b"<scene/>")]), &["limit"]);
}

#[test]
fn damaged_serialized_meshes_are_refused() {
    let read = |bytes: &[u8], part: u32| {
        let keys = format!("<string name='filename' value='mesh'/><integer name='shape_index' value='{part}'/>");
        load_among(&format!("<shape type='serialized'>{keys}</shape><emitter type='constant'/>"), &[("mesh", bytes)])
    };
    let whole = fs::read(path("assets/tents.serialized")).unwrap();
    assert_eq!(read(&whole, 1).unwrap().warnings(), [""; 0]);
    assert_refused(read(&whole, 2), &["only 2 meshes"]);
    for length in 0..whole.len() {
        assert_refused(read(&whole[..length], 1), &["scene.xml:2:"]);
    }
    for (vertices, cause) in [(1_000_000_000_u64, "claims 1000000000 vertices"), (100_000_000, "cut short")] {
        let mut file = ZlibEncoder::new(vec![0x1c, 4, 3, 0], Compression::fast());
        file.write_all(&[&0x1000_u32.to_le_bytes()[..], &vertices.to_le_bytes(), &1_u64.to_le_bytes()].concat())
            .unwrap();
        assert_refused(read(&file.finish().unwrap(), 0), &[cause]);
    }
}

#[test]
fn all_faults_are_listed_at_once() {
    let body = "<bsdf type='blendbsdf'><bsdf type='hair'/></bsdf>
        <shape type='sdfgrid'><emitter type='projector'/></shape>
        <bsdf type='roughconductor'><float name='ext_eta' value='1'/><texture type='volume' name='alpha'/></bsdf>
        <shape type='sdfgrid'/><shape type='sdfgrid'/>";
    let message = load(body).err().unwrap().to_string();
    for cause in
        [":2: the bsdf `blendbsdf`", "`hair`", ":3: the shape `sdfgrid`", "`projector`", "`ext_eta`", "`volume`"]
    {
        assert_eq!(message.matches(cause).count(), 1, "{cause} in {message}");
    }
    assert!(
        message.lines().count() == 6 && message.contains("1 more place") && !message.contains("did you"),
        "{message}"
    );
}
