//! A guide is reported, kept in checkpoints, and shared by shards and by the runs of a sweep.

use evenlight::Image;

use crate::support::Folder;

fn room() -> Folder {
    let folder = Folder::new();
    folder.write(
        "room.toml",
        &format!("film = {{ width = 24, height = 16, filter = 'tent' }}\n{}", include_str!("../scenes/ajar.toml")),
    );
    folder
}

#[test]
fn the_flag_overrides_the_scene_and_training_is_reported() {
    let folder = room();
    let text = String::from_utf8(folder.read("room.toml")).unwrap();
    folder.write("on.toml", &text.replace("max_depth", "guiding = 'on', max_depth"));
    let summary = folder.json("on.toml -o a.exr");
    assert!(
        summary["guiding"] == "on" && summary["guided"] == true && summary["training_paths"] == 1 << 18,
        "{summary}"
    );
    let [training, all] = ["training_seconds", "render_seconds"].map(|key| summary[key].as_f64().unwrap());
    assert!(0.0 < training && training < all, "{summary}");
    assert!(folder.succeed("on.toml -o a.exr").stderr.contains("trained a guide"));
    for (command, mode) in [("on.toml --guiding OFF", "off"), ("room.toml", "auto")] {
        let summary = folder.json(&format!("{command} -o a.exr"));
        assert!(
            summary["guiding"] == mode && summary["guided"] == false && summary["training_paths"] == 0,
            "{summary}"
        );
    }
    folder.refuse("room.toml --guiding yes", "auto, on, off");
    folder.write("bad.toml", &text.replace("max_depth", "guiding = 'always', max_depth"));
    folder.refuse("bad.toml", "bad.toml:4");
}

#[test]
fn shards_and_a_continued_checkpoint_give_the_plain_file() {
    let folder = room();
    for (flags, first) in [("", 4), ("--sample-filter --replicates 2", 8), ("--sampler array-sobol", 32)] {
        let render = format!("room.toml --guiding on {flags}");
        folder.succeed(&format!("{render} --spp 32 -o plain.exr"));
        (0..3).for_each(|index| _ = folder.succeed(&format!("{render} --spp 32 --shard {index}/3 -o {index}.exr")));
        assert_eq!(folder.succeed("merge 0.exr 2.exr 1.exr -o merged.exr").stderr, "");
        assert!(folder.read("merged.exr") == folder.read("plain.exr"), "{flags}");

        folder.succeed(&format!("{render} --spp {first} --checkpoint state{first} -o a.exr"));
        // The guide comes from the checkpoint, although `auto` would train none.
        let summary = folder.json(&format!("room.toml {flags} --spp 32 --checkpoint state{first} -o a.exr"));
        assert!(summary["guided"] == true && summary["training_paths"] == 0, "{summary}");
        assert!(folder.read("a.exr") == folder.read("plain.exr"), "{flags}");
    }
}

#[test]
fn a_checkpoint_goes_on_as_it_began_and_unlike_parts_merge_with_a_note() {
    let folder = room();
    for (first, then, note) in [("on", "off", "is guided"), ("off", "on", "is unguided")] {
        folder.succeed(&format!("room.toml --guiding {first} --spp 4 --checkpoint {first} -o a.exr"));
        let resumed = folder.succeed(&format!("room.toml --guiding {then} --spp 8 --checkpoint {first} -o a.exr"));
        assert!(resumed.stderr.contains(note), "{}", resumed.stderr);
        folder.succeed(&format!("room.toml --guiding {first} --spp 8 -o plain.exr"));
        assert!(folder.read("a.exr") == folder.read("plain.exr"), "{first}");
    }
    folder.succeed("room.toml --guiding on --shard 0/2 -o 0.exr");
    folder.succeed("room.toml --guiding off --shard 1/2 -o 1.exr");
    assert!(folder.succeed("merge 0.exr 1.exr -o a.exr").stderr.contains("not all guided alike"));
    assert_eq!(Image::open(folder.path("a.exr")).unwrap().setting("guide"), Some("several"));
}

#[test]
fn a_sweep_says_whether_it_is_guided() {
    let folder = room();
    let sweep = "sweep room.toml --samplers sobol --spp 4,16 --runs 2 --reference-spp 64 -o out";
    assert!(folder.succeed(&format!("{sweep} --guiding on")).stdout.contains("guided after"));
    assert!(!folder.succeed(sweep).stdout.contains("guided"));
}
