//! Checkpoints, shards and merges give exactly the file of one plain run, or say why they cannot.

use std::{fs, thread, time::Duration};

use evenlight::{Image, SimdLevel};

use crate::support::{Folder, SCENE};

/// Many kinds of material and light, so that a path would show any dependence on those traced beside it.
const MIXED: &str = "\
camera = { position = [0, 2, 5], look_at = [0, 0.5, 0], aperture = 0.05 }
film = { width = 23, height = 17, filter = 'gaussian' }
materials.a = { type = 'metal', alpha = 0.3, stretch = 0.3, bump_map = { checker = [0, 1] } }
materials.b = { type = 'metal', alpha = 0.2, distribution = 'beckmann' }
materials.c = { type = 'glass', alpha = 0.1, opacity = 0.7 }
materials.d = { type = 'plastic', alpha = 0.2, color = { checker = [0.2, 0.8], repeat = 3 } }
shapes = [
    { type = 'sphere', center = [-1, 0.6, 0], radius = 0.6, material = 'a' },
    { type = 'cylinder', start = [1, 0, 0], end = [1, 1.5, 0], radius = 0.5, material = 'b' },
    { type = 'sphere', center = [0, 0.5, 1], radius = 0.5, material = 'c' },
    { type = 'disk', radius = 4, normal = [0, 1, 0], material = 'd' },
    { type = 'quad', corner = [-2, 0.1, -1], edge_u = [3, 0, 0], edge_v = [0, 2, 0], emission = 2 },
]
lights = [{ type = 'environment', radiance = 0.2 }, { type = 'point', position = [2, 3, 2], intensity = 5 }]
";

fn mixed() -> Folder {
    let folder = Folder::new();
    folder.write("mixed.toml", MIXED);
    folder.write("tent.toml", &MIXED.replace("gaussian", "tent"));
    folder
}

fn render_parts(folder: &Folder, render: &str, count: u32) -> String {
    (0..count).for_each(|index| _ = folder.succeed(&format!("{render} --shard {index}/{count} -o part-{{shard}}.exr")));
    (0..count).rev().map(|index| format!(" part-{index}.exr")).collect()
}

#[test]
fn any_number_of_parts_merge_into_the_plain_file() {
    let folder = mixed();
    let cases = [
        ("", 1),
        ("--sampler halton", 2),
        ("--replicates 3 --aov depth,albedo,normal", 7),
        ("", 40),
        ("--sample-filter --replicates 2", 5),
        ("--size 150x130 --spp 5", 3),
        ("--heuristic optimal --crop 9x7+5+4", 3),
        ("--sampler array-sobol", 3),
        ("--sampler array-lattice --spp 1500", 2),
    ];
    for (scene, (flags, count)) in ["mixed", "tent"].into_iter().flat_map(|scene| cases.map(|case| (scene, case))) {
        let render = format!("{scene}.toml --spp 50 {flags}");
        folder.succeed(&format!("{render} -o plain.exr"));
        folder.succeed(&format!("merge {} -o merged.exr", render_parts(&folder, &render, count)));
        assert!(folder.read("merged.exr") == folder.read("plain.exr"), "{count} parts of `{render}`");
    }
}

#[test]
fn parts_that_do_not_make_one_image_are_refused_by_name() {
    let folder = mixed();
    render_parts(&folder, "ball.toml", 3);
    folder.refuse("merge part-0.exr part-2.exr -o a.exr", "missing: shard 1");
    folder.refuse("merge part-0.exr part-1.exr part-2.exr -o part-1.exr", "is a part");
    for (other, cause) in [
        ("ball.toml --shard 0/3", "other.exr: repeats shard 0/3"),
        ("ball.toml --shard 2/4", "one of 4 shards"),
        ("ball.toml --shard 2/3 --seed 1", "its seed is `1`"),
        ("mixed.toml --shard 2/3 --size 12x8 --spp 4", "other.exr: does not belong with part-0.exr"),
        ("ball.toml", "other.exr: is not a part"),
    ] {
        folder.succeed(&format!("{other} -o other.exr"));
        folder.refuse("merge part-0.exr part-1.exr other.exr -o a.exr", cause);
    }
    for compression in ["zip", "none"] {
        folder.succeed(&format!("ball.toml --shard 2/3 --compression {compression} -o other.exr"));
        let mut bytes = folder.read("other.exr");
        *bytes.last_mut().unwrap() ^= 1;
        fs::write(folder.path("other.exr"), bytes).unwrap();
        folder.refuse("merge part-0.exr part-1.exr other.exr -o a.exr", "damaged");
    }
    for (flags, cause) in
        [("0/2 --time 1", "adaptive"), ("2/2", "no shard"), ("0/97", "96 pixels"), ("0/2 -o a.png", ".exr")]
    {
        folder.refuse(&format!("ball.toml --shard {flags}"), cause);
    }
    if let [narrow, .., _] = SimdLevel::available() {
        folder.succeed(&format!("ball.toml --shard 2/3 --simd {narrow} -o other.exr"));
        assert!(folder.succeed("merge part-0.exr part-1.exr other.exr -o a.png").stderr.contains("rounding differs"));
    }
}

#[test]
fn splatted_and_sampled_work_is_never_mixed() {
    let folder = mixed();
    folder.succeed("tent.toml --shard 0/2 --checkpoint splatted -o part-0.exr");
    folder.succeed("tent.toml --shard 1/2 --sample-filter -o part-1.exr");
    folder.refuse("merge part-0.exr part-1.exr -o a.exr", "made with --sample-filter");
    folder.refuse("tent.toml --shard 0/2 --checkpoint splatted --sample-filter -o a.exr", "made by splatting");

    folder.succeed("tent.toml --spp 8 --sample-filter --checkpoint sampled -o a.exr");
    let resumed = folder.succeed("tent.toml --spp 32 --checkpoint sampled -o a.exr");
    assert!(resumed.stderr.contains("goes on as with --sample-filter"), "{}", resumed.stderr);
    assert_eq!(folder.json("tent.toml --spp 32 --sample-filter -o plain.exr")["splat"], false);
    assert!(folder.read("a.exr") == folder.read("plain.exr"));
    assert_eq!(folder.json("tent.toml -o plain.exr")["splat"], true);
}

#[test]
fn the_rank_comes_from_the_launcher() {
    let array = "SLURM_ARRAY_TASK_ID=7 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=10 SLURM_ARRAY_TASK_STEP=3";
    for (variables, expected) in [
        ("SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_COUNT=3 SLURM_PROCID=0 SLURM_NTASKS=1", Ok("2/3")),
        (&format!("{array} SLURM_ARRAY_TASK_COUNT=4 SLURM_PROCID=1 SLURM_NTASKS=2"), Ok("5/8")),
        ("SLURM_PROCID=0 SLURM_NTASKS=2 OMPI_COMM_WORLD_RANK=3 OMPI_COMM_WORLD_SIZE=5", Ok("3/5")),
        ("SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_COUNT=4 SLURM_PROCID=0 SLURM_NTASKS=8", Ok("2/4")),
        ("SLURM_PROCID=0 SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=3", Ok("0/3")),
        ("PMI_RANK=1 PMI_SIZE=2", Ok("1/2")),
        (&format!("{array} SLURM_ARRAY_TASK_COUNT=2"), Err("have gaps")),
        ("", Err("finds no rank")),
    ] {
        let folder = Folder::new();
        let mut command = folder.command("ball.toml -q --shard auto -o a.exr");
        let done = command
            .env_clear()
            .envs(variables.split_whitespace().filter_map(|it| it.split_once('=')))
            .output()
            .unwrap();
        let shard = Image::open(folder.path("a.exr")).ok().and_then(|part| part.setting("shard").map(str::to_owned));
        assert_eq!((done.status.success(), shard.as_deref()), (expected.is_ok(), expected.ok()), "{variables}");
        if let Err(cause) = expected {
            assert!(done.status.code() == Some(2) && String::from_utf8_lossy(&done.stderr).contains(cause), "{done:?}");
        }
    }
}

#[test]
fn a_render_that_is_killed_a_hundred_times_has_the_plain_pixels() {
    let (folder, mut kills) = (mixed(), 0u64);
    for seed in 0.. {
        let scene = ["mixed.toml", "tent.toml", "tent.toml --sample-filter"][seed % 3];
        let render = format!("{scene} -q --spp 6000 --replicates 2 --seed {seed}");
        let resumed = format!("{render} --checkpoint state-{seed} --checkpoint-every 0.002 -o resumed.exr");
        for attempt in 0.. {
            let mut child = folder.command(&resumed).spawn().unwrap();
            // Later attempts get longer, so that a slow machine gets on too.
            thread::sleep(Duration::from_micros(kills * 7919 % 40_000 + attempt * 1000));
            child.kill().unwrap();
            if child.wait().unwrap().success() {
                break;
            }
            kills += 1;
            assert!(attempt < 2000, "the render gets nowhere");
        }
        folder.succeed(&format!("{render} -o plain.exr"));
        assert!(folder.read("resumed.exr") == folder.read("plain.exr"), "seed {seed}");
        if kills >= 100 && seed >= 2 {
            break;
        }
    }
}

#[test]
fn an_array_sampler_continues_from_whole_arrays() {
    let (folder, render) = (mixed(), "mixed.toml --sampler array-lattice --size 3x2");
    for spp in [16384, 40000] {
        folder.succeed(&format!("{render} --spp {spp} --checkpoint state --checkpoint-every 0.002 -o a.exr"));
    }
    folder.succeed(&format!("{render} --spp 40000 -o plain.exr"));
    assert!(folder.read("a.exr") == folder.read("plain.exr"));
}

#[test]
fn a_larger_count_continues_a_progressive_sampler_alone() {
    let folder = mixed();
    for (sampler, replicates) in [("sobol", 1), ("sz", 1), ("burley", 2), ("independent", 3)] {
        let render = format!("mixed.toml --sampler {sampler} --replicates {replicates}");
        [16, 16, 100]
            .into_iter()
            .for_each(|spp| _ = folder.succeed(&format!("{render} --spp {spp} --checkpoint {sampler} -o a.exr")));
        folder.succeed(&format!("{render} --spp 100 -o plain.exr"));
        assert!(folder.read("a.exr") == folder.read("plain.exr"), "{sampler}");
        folder.refuse(&format!("{render} --spp 50 --checkpoint {sampler} -o a.exr"), "100 spp");
    }
    for sampler in ["stratified", "padded", "array-sobol"] {
        folder.succeed(&format!("ball.toml --sampler {sampler} --checkpoint {sampler} -o a.exr"));
        folder.refuse(
            &format!("ball.toml --sampler {sampler} --spp 8 --checkpoint {sampler} -o a.exr"),
            "not progressive",
        );
    }
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused_and_kept() {
    let folder = Folder::new();
    folder.succeed("ball.toml --checkpoint state -o a.exr");
    folder.write("other.toml", &SCENE.replace("0.25", "0.26"));
    let good = folder.read("state");
    let flipped = |at: usize| [&good[..at], &[good[at] ^ 2], &good[at + 1..]].concat();
    for (bytes, render, cause) in [
        (good.clone(), "other.toml", "another scene"),
        (good.clone(), "ball.toml --max-depth 3", "its max_depth is `16`, not `3`"),
        (good.clone(), "ball.toml --shard 0/2", "its shard"),
        (flipped(good.len() / 2), "ball.toml", "damaged"),
        (flipped(16), "ball.toml", "damaged"),
        (flipped(17), "ball.toml", "version 513"),
        (good[..good.len() - 1].to_vec(), "ball.toml", "damaged"),
        (good[..30].to_vec(), "ball.toml", "damaged"),
        (Vec::new(), "ball.toml", "not an Evenlight checkpoint"),
    ] {
        fs::write(folder.path("state"), &bytes).unwrap();
        folder.refuse(&format!("{render} --checkpoint state -o a.exr"), cause);
        assert!(folder.read("state") == bytes);
    }
    folder.refuse("ball.toml --checkpoint ball.toml/state -o a.exr", "cannot be written");
    folder.refuse("ball.toml --checkpoint a.exr -o a.exr", "is the checkpoint");
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_last_files() {
    let folder = Folder::new();
    let render = "ball.toml --size 64x64 --checkpoint state --compression none -o a.exr";
    folder.succeed(render);
    let before = (folder.list("."), folder.read("state"), folder.read("a.exr"));
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        &format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" {render} --spp 8"),
        env!("CARGO_BIN_EXE_render"),
    ]);
    let done = shell.current_dir(folder.path(".")).output().unwrap();
    assert!(
        done.status.code() == Some(2) && String::from_utf8_lossy(&done.stderr).contains("state: cannot be written"),
        "{done:?}"
    );
    assert!(before == (folder.list("."), folder.read("state"), folder.read("a.exr")));
}

#[test]
fn optimal_weights_are_fitted_however_often_the_render_stops_to_save() {
    let (folder, render) = (mixed(), "mixed.toml --size 60x40 --spp 8 --heuristic optimal");
    folder.succeed(&format!("{render} -o plain.exr"));
    folder.succeed(&format!("{render} --checkpoint a.checkpoint --checkpoint-every 0 -o stopped.exr"));
    assert!(folder.read("stopped.exr") == folder.read("plain.exr"));
}
