//! `--tev`, against viewers of the test's own on loopback.

use std::{io::Read, net::TcpListener, thread};

use evenlight::Image;

use crate::support::Folder;

fn listener() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

/// Reads the next packet of tev's protocol, without its length.
fn packet(stream: &mut impl Read) -> Option<Vec<u8>> {
    let mut length = [0; 4];
    stream.read_exact(&mut length).ok()?;
    let mut body = vec![0; u32::from_le_bytes(length) as usize - 4];
    stream.read_exact(&mut body).ok().map(|()| body)
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

/// Returns the first row of an update, and the bits of its pixels.
fn strip(packet: &[u8], width: u32) -> (u32, Vec<u32>) {
    let fields = words(packet.strip_prefix(b"\x06\x00ball (sz)\0\x03\0\0\0R\0G\0B\0").unwrap());
    let [0, y, columns, rows, 0, 0, 1, 0, 2, 0, 3, 0, 3, 0, 3, 0, ref values @ ..] = fields[..] else { panic!() };
    assert_eq!((columns, values.len() as u32), (width, 3 * width * rows));
    (y, values.to_vec())
}

#[test]
fn the_viewer_ends_with_the_pixels_of_the_file() {
    for flags in ["--spp 4", "--target-error 0.5"] {
        let (folder, (listener, address)) = (Folder::new(), listener());
        let viewer = thread::spawn(move || {
            let mut stream = listener.accept().unwrap().0;
            assert_eq!(packet(&mut stream).unwrap(), b"\x04\x01ball (sz)\0\xc8\0\0\0\x96\0\0\0\x03\0\0\0R\0G\0B\0");
            let mut shown = vec![0; 3 * 200 * 150];
            while let Some((y, values)) = packet(&mut stream).map(|packet| strip(&packet, 200)) {
                shown[3 * 200 * y as usize..][..values.len()].copy_from_slice(&values);
            }
            shown
        });
        assert_eq!(folder.succeed(&format!("ball.toml --size 200x150 {flags} -q -o a.exr --tev {address}")).stderr, "");
        let image = Image::open(folder.path("a.exr")).unwrap();
        assert!(viewer.join().unwrap() == bytemuck::cast_slice::<_, u32>(image.pixels()), "{flags}");
    }
}

#[test]
fn a_long_render_is_shown_again_and_again() {
    let (folder, (listener, address)) = (Folder::new(), listener());
    let mut render = folder.command(&format!("ball.toml --spp 4000000000 -o a.exr --tev {address}")).spawn().unwrap();
    let mut stream = listener.accept().unwrap().0;
    let packets = [(); 3].map(|()| packet(&mut stream));
    render.kill().and_then(|()| render.wait()).unwrap();
    let [first, second] = [1, 2].map(|at| strip(packets[at].as_ref().unwrap(), 12).1);
    assert!(first[..3] == [0.5f32, 0.25, 2.0].map(f32::to_bits) && first != second);
}

#[test]
fn a_viewer_that_is_absent_or_stalls_costs_one_warning() {
    let (folder, render) = (Folder::new(), "ball.toml --size 1600x1200 --spp 1 -q --compression none");
    folder.succeed(&format!("{render} -o plain.exr"));
    // The second takes connections and never reads, and the image is far larger than its buffers.
    let ((closed, absent), (_stalling, stalled)) = (listener(), listener());
    drop(closed);
    for address in [absent, stalled] {
        let printed = folder.succeed(&format!("{render} -o a.exr --tev {address}")).stderr;
        assert!(
            printed.starts_with(&format!("warning: tev at {address}")) && printed.lines().count() == 1,
            "{printed}"
        );
        assert!(folder.read("a.exr") == folder.read("plain.exr"));
    }
    folder.refuse("--tev ball.toml", "put --tev after the scene");
}
