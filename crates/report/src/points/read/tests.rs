use std::fs;

use proptest::prelude::*;

use super::*;

const VALUES: [f64; 6] = [0.0, 0.5, 0.25, 0.75, 1.0, 0.125];

fn read(bytes: impl AsRef<[u8]>) -> Result<(Points, Vec<String>)> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read_points_with_warnings(file.path())
}

fn npy(version: u8, kind: &str, by_column: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {kind}, 'fortran_order': {by_column}, 'shape': {shape}, }}  \n");
    let length = (header.len() as u32).to_le_bytes();
    [npy::MAGIC, &[version, 0], &length[..if version == 1 { 2 } else { 4 }], header.as_bytes(), data].concat()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, message: &str) {
    let error = read(bytes).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn text_is_read_as_programs_save_it() {
    let expected = (Points::new(2, VALUES.to_vec()).unwrap(), Vec::new());
    for text in [
        "0,0.5\n0.25,0.75\n1,0.125",
        "\u{feff}x,y\r\n0, 0.5,\r\n,,\r\n.25, .75,\r\n1, 1.25E-1,\r\n",
        "# x y\n  0.0e+00   5.0D-01\n% note\n0.25\t0.75 # note\n\n1 0.125\n",
        "Sobol points, 3 of them\ndim 0,dim 1\n0,0.5\n0.25,0.75\ndim 0,dim 1\n1,0.125",
        ",0,1\n0,0.0,0.5\n1,0.25,0.75\n2,1.0,0.125",
        ",Unnamed: 0,x,y\n0,7,0.0,0.5\n1,3,0.25,0.75\n2,5,1.0,0.125",
        "\t0\t1\n9\t0.0\t0.5\n4\t0.25\t0.75\n2\t1.0\t0.125",
        "0,1\n0.0,0.5\n0.25,0.75\n1.0,0.125",
        "0,0.0,0.5\n1,0.25,0.75\n2,1.0,0.125",
        "\"V1\" \"V2\"\n\"1\" 0 0.5\n\"2\" 0.25 0.75\n\"3\" 1 0.125",
        "sep=;\nx;y\n0;0,5\n0,25;0,75\n1;0,125",
        "0\t0,5\n0,25\t0,75\n1\t0,125",
        "\"0\",\"0,5\"\n\"0,25\",\"0,75\"\n\"1\",\"0,125\"",
        ",0,0.5\n,0.25,0.75\n,1,0.125",
        "[[0.   0.5 ]\n [0.25 0.75]\n [1.   0.125]]",
    ] {
        assert_eq!(read(text).as_ref(), Ok(&expected), "{text}");
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(wide).as_ref(), Ok(&expected), "{text}");
    }
}

#[test]
fn a_first_line_that_could_be_a_header_or_a_point_is_settled_or_warned_of() {
    for (text, values, warnings) in [
        ("0,1\n1,0", &[0.0, 1.0, 1.0, 0.0][..], 0),
        ("0,1\n0.5,0.25", &[0.5, 0.25], 1),
        ("0,1,2\n0.5,0.25,0.5", &[0.5, 0.25, 0.5], 0),
        ("0\n0.0\n0.5", &[0.0, 0.5], 0),
        ("0\n0.5", &[0.0, 0.5], 1),
        ("x,note,y\n0.5,good,0.25\n1,,0", &[0.5, 0.25, 1.0, 0.0], 1),
        ("x,y\n0.5,\n0.25,", &[0.5, 0.25], 1),
        ("0,5\n0,25", &[0.5, 0.25], 0),
    ] {
        let (points, found) = read(text).unwrap();
        assert_eq!((points.values(), found.len()), (values, warnings), "{text}");
    }
}

#[test]
fn bad_text_is_refused_with_its_line_and_row() {
    assert_refused("x,y\n0.1,0.2\n0.3,1.5", ":3: row 2, column 2: `1.5` is outside [0, 1]");
    assert_refused("0.1 0.2\n\n0.3", ":3: row 2 has 1 value, but row 1 has 2");
    assert_refused("0.1,oops\n0.3,0.4", ":1: row 1, column 2: `oops` is not a number");
    assert_refused("NA,NA\n0.3,0.4", ":1: row 1, column 1");
    assert_refused("0.1,0.2\nnan,0.4", ":2: row 2, column 1: `nan` is not a number");
    assert_refused(",0.2\n0.3,0.4", "row 1, column 1: the value is missing");
    for cell in ["#N/A", "#DIV/0!", "#NAME?", "#WERT!", "#####"] {
        assert_refused(format!("x,y\n{cell},0.2\n0.3,0.4"), ":2: row 1, column 1");
    }
    assert_refused("x,y\n0.1,oops\n0.3,0.4", ":2: row 1, column 2");
    assert_refused("x,y\n", "no points");
    assert_refused("", "no points");
    assert_refused(b"PK\x03\x04\0\0", "archive");
}

#[test]
fn arrays_are_read_in_every_width_and_order() {
    let expected = Points::new(2, VALUES.to_vec()).unwrap();
    let doubles = VALUES.map(f64::to_le_bytes).concat();
    let columns = [0, 2, 4, 1, 3, 5].map(|index| (VALUES[index] as f32).to_be_bytes()).concat();
    let halves = [0, 0x3800, 0x3400, 0x3a00, 0x3c00, 0x3000].map(u16::to_le_bytes).concat();
    for file in [
        npy(1, "'<f8'", "False", "(3, 2)", &doubles),
        npy(2, "'>f4'", "True", "(3L, 2L)", &columns),
        npy(3, "'<f2'", "False", "(3, 2)", &halves),
    ] {
        assert_eq!(read(file).unwrap().0, expected);
    }
    assert_eq!(read(npy(1, "'<f8'", "False", "(6,)", &doubles)).unwrap().0, Points::new(1, VALUES.to_vec()).unwrap());
}

#[test]
fn bad_arrays_are_refused() {
    let data = [0.5, 0.5, 0.5, -0.5].map(f64::to_le_bytes).concat();
    assert_refused(npy(1, "'<f8'", "False", "(2, 2)", &data), "row 2: -0.5 is outside [0, 1]");
    assert_refused(npy(1, "'<f8'", "False", "(9999999999999, 9999999999999)", &data), "but 32 follow");
    assert_refused(npy(1, "'<f8'", "False", "(2, 1, 2)", &data), "replicate 2: row 1: -0.5 is outside");
    assert_refused(npy(1, "'<f8'", "False", "(3, 1, 1)", &data[..24]), "3 axes");
    assert_refused(npy(1, "'<f8'", "False", "(2, 1, 1, 2)", &data), "4 axes");
    assert_refused(npy(1, "'<f8'", "False", "(0, 2)", &[]), "no points");
    assert_refused(npy(1, "'<i8'", "False", "(2, 2)", &data), "`<i8`");
    assert_refused(npy(1, "[('x', '<f8')]", "False", "(4,)", &data), "named fields");
    assert_refused(&npy(1, "'<f8'", "False", "(2, 2)", &data)[..20], "ends inside");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn damaged_files_cause_no_panic(text in "[012.,; \t\n\"x#\\[é]{0,24}", at in 0..90_usize, byte: u8) {
        let mut array = npy(1, "'<f8'", "False", "(3, 2)", &VALUES.map(f64::to_le_bytes).concat());
        array[at] = byte;
        for (points, _) in [read(text), read(array)].into_iter().flatten() {
            prop_assert!(points.values().iter().all(|value| (0.0..=1.0).contains(value)));
        }
    }
}
