//! Signals, pipes and names that are not text.

use std::{
    fs,
    os::unix::fs::FileTypeExt,
    process::{Child, Command, Stdio},
    thread,
};

use crate::support::{ENDLESS, Folder, SCENE};

fn signal(name: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

#[test]
fn a_signal_writes_the_image_so_far() {
    for (name, status, flags) in [("INT", 130, ""), ("TERM", 143, "--checkpoint state"), ("INT", 130, "--time 1e6")] {
        let folder = Folder::new();
        let render = format!("ball.toml {ENDLESS} --size 16x16 {flags} -o a.exr");
        // A signal that comes before the render has started ends the program at once.
        let image = (0..12).find_map(|attempt| {
            let mut child = folder.command(&render).stderr(Stdio::null()).spawn().unwrap();
            thread::sleep(std::time::Duration::from_millis(200 << attempt));
            signal(name, child.id());
            assert_eq!(child.wait().unwrap().code(), Some(status));
            evenlight::Image::open(folder.path("a.exr")).ok()
        });
        let image = image.expect("an image is written");
        assert_eq!((image.pixels()[0], image.setting("complete")), ([0.5, 0.25, 2.0], Some("false")), "{flags}");
        assert_eq!(image.pixels()[8 * 16 + 8], [0.25, 0.125, 1.0], "{flags}");
        assert_eq!(folder.path("state").exists(), flags.contains("state"));
    }
}

/// Starts a render, and returns once it has saved a checkpoint.
fn under_way(folder: &Folder, mut command: Command) -> Child {
    let mut child = command.args(["--checkpoint", "state", "--checkpoint-every", "0"]).spawn().unwrap();
    while !folder.path("state").exists() && child.try_wait().unwrap().is_none() {
        thread::yield_now();
    }
    child
}

#[test]
fn a_hangup_loses_neither_the_samples_nor_a_finished_image() {
    let folder = Folder::new();
    let render = "ball.toml --size 32x32 -o a.exr -o a.png";
    folder.succeed(render);
    let finished = ["a.exr", "a.png"].map(|name| folder.read(name));
    // The tests themselves may run under `nohup`, which the shell cannot undo.
    let mut command = Command::new("perl");
    command
        .args(["-e", "$SIG{HUP} = 'DEFAULT'; exec @ARGV", env!("CARGO_BIN_EXE_render")])
        .current_dir(folder.path(""));
    command.args(format!("{render} --spp 16384").split(' ')).stderr(Stdio::null());
    let mut child = under_way(&folder, command);
    signal("HUP", child.id());
    assert_eq!(child.wait().unwrap().code(), Some(129));
    assert!(["a.exr", "a.png"].map(|name| folder.read(name)) == finished);
    for arguments in ["diff a.partial.exr a.exr", "diff a.png a.partial.png", "stack a.exr a.partial.exr -o b.exr"] {
        folder.refuse(arguments, "is an unfinished render");
    }
    assert!(folder.succeed(&format!("{render} --spp 16384 --checkpoint state")).stderr.contains("Resuming from state"));
    folder.succeed("ball.toml --size 32x32 --spp 16384 -o plain.exr");
    assert!(folder.read("a.exr") == folder.read("plain.exr"));
    assert_eq!(folder.list("."), ["a.exr", "a.png", "ball.toml", "plain.exr", "state"]);
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let (folder, mut command) = (Folder::new(), Command::new("nohup"));
    command.arg(env!("CARGO_BIN_EXE_render")).args(format!("ball.toml {ENDLESS} --size 8x8 -q -o a.exr").split(' '));
    command.current_dir(folder.path("")).stdout(Stdio::null());
    let mut child = under_way(&folder, command);
    signal("HUP", child.id());
    thread::sleep(std::time::Duration::from_millis(200));
    signal("TERM", child.id());
    assert_eq!(child.wait().unwrap().code(), Some(143));
}

#[test]
fn an_interrupt_while_saving_leaves_only_whole_files() {
    let folder = Folder::new();
    let outputs: String = (0..200).map(|index| format!(" -o out/{index}.exr")).collect();
    let mut child = folder.command(&format!("ball.toml --quiet --size 512x512 --spp 1 {outputs}")).spawn().unwrap();
    while !folder.path("out/0.exr").exists() && child.try_wait().unwrap().is_none() {
        thread::yield_now();
    }
    signal("INT", child.id());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let whole = folder.read("out/0.exr");
    for name in folder.list("out") {
        assert!(name.ends_with(".exr") && folder.read(&format!("out/{name}")) == whole, "{name}");
    }
}

#[test]
fn a_pipe_is_written_in_place() {
    let folder = Folder::new();
    let pipe = folder.path("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = thread::spawn(move || fs::read(pipe).unwrap());
    folder.succeed("ball.toml -o pipe -o a.exr");
    assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());
    assert!(reader.join().unwrap() == folder.read("a.exr"));
}

/// Other systems refuse to make such names.
#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf8() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let folder = Folder::new();
    let scene = OsStr::from_bytes(b"caf\xe9.toml");
    fs::write(folder.path(".").join(scene), SCENE).unwrap();
    let output = folder.command("").arg(scene).output().unwrap();
    assert_eq!(output.stdout, b"renders/caf\xe9-sz.png\nrenders/caf\xe9-sz.exr\n");
    assert!(folder.path(".").join(OsStr::from_bytes(b"renders/caf\xe9-sz.exr")).is_file());
    assert!(folder.command("--json").arg(scene).output().unwrap().status.success());
}
