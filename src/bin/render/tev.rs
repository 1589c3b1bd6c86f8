//! Shows a render in the viewer tev. A thread of its own does all the talking, so the render never waits for it.

use std::{
    io,
    net::{TcpStream, ToSocketAddrs},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use tev_client::{PacketCreateImage, PacketUpdateImage, TevClient};

use super::console;

pub const DEFAULT_ADDRESS: &str = "127.0.0.1:14158";

/// How long the viewer may take nothing in while the render runs, and once it has ended.
const PATIENCE: Duration = Duration::from_secs(10);
const LAST_PATIENCE: Duration = Duration::from_secs(1);
/// The longest wait for a slow viewer to take the last image.
const LAST_WAIT: Duration = Duration::from_secs(10);
const PACKET_PIXELS: usize = 1 << 14;
const CHANNELS: [&str; 3] = ["R", "G", "B"];

pub fn parse_address(text: &str) -> Result<String, &'static str> {
    let is_address = text.rsplit_once(':').is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok());
    is_address.then(|| text.to_owned()).ok_or("expected HOST:PORT; to use the default, put --tev after the scene")
}

pub struct Viewer {
    address: String,
    images: Sender<Vec<[f32; 3]>>,
    /// A sign of life for each packet. It closes when the thread ends.
    packets: Receiver<()>,
    is_idle: Arc<AtomicBool>,
    has_warned: Arc<AtomicBool>,
}

impl Viewer {
    /// Starts to connect. The viewer will call the image `name`.
    pub fn open(address: &str, name: &str, [width, height]: [usize; 2]) -> Self {
        let ((images, inbox), (sent, packets)) = (mpsc::channel::<Vec<[f32; 3]>>(), mpsc::sync_channel(1));
        let viewer =
            Self { address: address.into(), images, packets, is_idle: Arc::default(), has_warned: Arc::default() };
        let (address, is_idle, has_warned) = (address.to_owned(), viewer.is_idle.clone(), viewer.has_warned.clone());
        let (name, width, height) = (name.replace('\0', ""), width as u32, height as u32);
        thread::spawn(move || {
            let serve = || {
                let (mut client, image_name) = (connect(&address)?, name.as_str());
                client.send(PacketCreateImage {
                    image_name,
                    grab_focus: true,
                    width,
                    height,
                    channel_names: &CHANNELS,
                })?;
                loop {
                    is_idle.store(true, Relaxed);
                    let Ok(pixels) = inbox.recv() else { return io::Result::Ok(()) };
                    let rows = PACKET_PIXELS.div_ceil(width as usize);
                    for (strip, y) in pixels.chunks(rows * width as usize).zip((0..).step_by(rows)) {
                        client.send(update(image_name, [y, width], strip))?;
                        _ = sent.try_send(());
                    }
                }
            };
            if let Err(cause) = serve() {
                let stalled = matches!(cause.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut);
                warn(&has_warned, &address, if stalled { &"it does not answer" } else { &cause });
            }
        });
        viewer
    }

    /// Returns a flag that is set while the viewer is ready for an image.
    pub fn readiness(&self) -> &AtomicBool {
        &self.is_idle
    }

    pub fn show(&self, pixels: &[[f32; 3]]) {
        self.is_idle.store(false, Relaxed);
        _ = self.images.send(pixels.to_vec());
    }

    /// Waits for the images that are under way, for as long as the viewer takes them in.
    pub fn close(self) {
        drop(self.images);
        let start = Instant::now();
        while start.elapsed() < LAST_WAIT {
            match self.packets.recv_timeout(LAST_PATIENCE) {
                Ok(()) => {}
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
        warn(&self.has_warned, &self.address, &"it does not answer");
    }
}

fn warn(has_warned: &AtomicBool, address: &str, cause: &dyn std::fmt::Display) {
    if !has_warned.swap(true, Relaxed) {
        console::warning(format_args!("tev at {address} does not show the render: {cause}"));
    }
}

fn connect(address: &str) -> io::Result<TevClient> {
    let mut socket = Err(io::Error::other("the host has no address"));
    for address in address.to_socket_addrs()? {
        socket = socket.or_else(|_| TcpStream::connect_timeout(&address, PATIENCE));
    }
    let socket = socket?;
    socket.set_write_timeout(Some(PATIENCE))?;
    Ok(TevClient::wrap(socket))
}

/// Makes the packet for whole rows from `y` down.
fn update<'a>(image_name: &'a str, [y, width]: [u32; 2], strip: &'a [[f32; 3]]) -> PacketUpdateImage<'a, &'a str> {
    PacketUpdateImage {
        image_name,
        grab_focus: false,
        channel_names: &CHANNELS,
        channel_offsets: &[0, 1, 2],
        channel_strides: &[3; 3],
        x: 0,
        y,
        width,
        height: strip.len() as u32 / width,
        data: strip.as_flattened(),
    }
}
