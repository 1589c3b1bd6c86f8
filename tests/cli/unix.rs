//! Signals, pipes and names that are not text.

use std::{
    fs,
    io::{BufRead, BufReader},
    os::unix::fs::FileTypeExt,
    process::{Command, Stdio},
    thread,
};

use crate::support::{ENDLESS, Folder, SCENE};

fn signal(name: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

#[test]
fn a_signal_ends_a_render_and_keeps_the_old_output() {
    let folder = Folder::new();
    // The warning about the missing library tells that the program is under way.
    folder.write("mesh.obj", "mtllib missing.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl red\nf 1 2 3\n");
    folder.write("ball.toml", &SCENE.replace("'sphere'", "'mesh', file = 'mesh.obj'"));
    folder.write("a.exr", "old");
    assert!(folder.succeed("ball.toml -o mesh.png").stderr.starts_with("warning: "));
    let before = folder.list(".");
    for (name, status) in [("INT", 130), ("TERM", 143)] {
        let mut command = folder.command(&format!("ball.toml {ENDLESS} -o a.exr -o new/a.png"));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stderr.take().unwrap()).read_line(&mut String::new()).unwrap();
        signal(name, child.id());
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert_eq!((&folder.list("."), folder.read("a.exr")), (&before, b"old".to_vec()));
    }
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
    assert_eq!(output.stdout, b"renders/caf\xe9-sobol.png\nrenders/caf\xe9-sobol.exr\n");
    assert!(folder.path(".").join(OsStr::from_bytes(b"renders/caf\xe9-sobol.exr")).is_file());
    assert!(folder.command("--json").arg(scene).output().unwrap().status.success());
}
