//! `render points` and `render quality`.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use evenlight::{
    read_points,
    samplers::{Points, Request, Sobol},
};

use crate::support::Folder;

#[test]
fn printed_and_saved_points_read_back_exactly() {
    let (folder, command) = (Folder::new(), "points --sampler sobol -n 30000 -d 3 --seed 5");
    let printed = folder.succeed(command).stdout;
    folder.succeed(&format!("{command} -o a.csv -o a.NPY"));
    assert_eq!(folder.read("a.csv"), printed.as_bytes());
    let expected = Points::generate(&Sobol, &Request::new(30_000, 3).with_seed(5)).unwrap();
    for name in ["a.csv", "a.NPY"] {
        assert!(read_points(folder.path(name)).unwrap() == expected, "{name}");
    }
}

#[test]
fn an_endless_set_streams_and_stops_quietly_with_its_reader() {
    let folder = Folder::new();
    let mut command = folder.command("points -n 4000000000 -d 4");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((first.split(',').count(), output.status.code(), output.stderr.len()), (4, Some(0), 0));
}

#[test]
fn quality_reports_the_known_values_of_a_centred_grid() {
    let folder = Folder::new();
    folder.write("line.txt", "0.125\n0.375\n0.625\n0.875\n");
    let report = folder.json("quality line.txt");
    let l2 = 0.25 / 12_f64.sqrt();
    for (key, value) in [
        ("star_lower", 0.125),
        ("star_upper", 0.125),
        ("l2_star", l2),
        ("centered", l2),
        ("wraparound", l2 * 2_f64.sqrt()),
        ("min_distance", 0.25),
        ("t_value", 0.0),
        ("base", 2.0),
    ] {
        assert!((report[key].as_f64().unwrap() - value).abs() < 1e-12, "{key} in {report}");
    }
    assert!(folder.succeed("quality line.txt").stdout.contains("1.250000e-1 (exact)"));
    folder.write("one.txt", "0.5 0.5");
    assert!(folder.json("quality one.txt")["min_distance"].is_null());
}

#[test]
fn pictures_show_each_point_in_each_projection_and_keep_names_as_text() {
    let folder = Folder::new();
    folder.succeed("points -n 50 -d 3 -o a&b.csv -o points.svg");
    folder.succeed("quality a&b.csv -o plots.svg --project 2,1");
    let [points, plots] = ["points.svg", "plots.svg"].map(|name| String::from_utf8(folder.read(name)).unwrap());
    assert_eq!(points.matches("<circle").count(), 150);
    assert!(plots.contains("a&amp;b.csv") && plots.contains("frequency in dimension 2"));
    assert!(!plots.contains("dimension 0"));
}

#[test]
fn bad_requests_are_refused() {
    let folder = Folder::new();
    folder.write("good.csv", "0.5,0.5\n0.25,0.75\n");
    folder.write("bad.csv", "x,y\n0.5,0.5\n0.25,7\n");
    folder.refuse("points -n 0 -d 2", "number of points");
    folder.refuse("points -n 4294967297 -d 2", "number of points");
    folder.refuse("points -n 4 -d 0", "dimensions");
    folder.refuse("points -n 4 -d 2 -o a.png", ".csv, .npy or .svg");
    folder.refuse("points -n 4 -d 2 -o a.svg --project 0,2", "0 to 1");
    folder.refuse("quality bad.csv -o plots.svg", "bad.csv:3: row 2");
    folder.refuse("quality good.csv -o plots.png", ".svg");
    folder.refuse("quality good.csv --base 3", "not a power");
}
