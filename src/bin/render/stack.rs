//! `render stack`: averages independent runs of any renderer.

use std::{collections::HashMap, path::PathBuf};

use evenlight_image::Stack;
use xxhash_rust::xxh3::xxh3_128;

use super::{Result, console, outputs};

#[derive(clap::Args)]
pub struct Arguments {
    /// Renders of one scene with different seeds, in any format that `render diff` reads; 8 is a good number
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// The file to write: an .exr with standard errors, or an sRGB .png or .jpg beside it; may be repeated
    #[arg(short, long = "output", value_name = "FILE", required = true)]
    outputs: Vec<PathBuf>,
    #[command(flatten)]
    format: outputs::Format,
}

pub fn run(Arguments { images, outputs, format }: &Arguments) -> Result {
    if outputs.iter().all(|path| outputs::is_picture(path)) {
        return Err("`stack` needs an .exr output, since a PNG or a JPEG has no standard errors".into());
    }
    outputs::check_destinations(outputs)?;
    format.check()?;
    outputs::refuse_to_replace(outputs, images, "one of the runs")?;
    let (mut stack, mut seen, mut twins) = (None, HashMap::new(), None);
    for path in images {
        let image = console::open_image(path)?;
        let earlier = seen.insert(xxh3_128(bytemuck::cast_slice(image.pixels())), path);
        twins = twins.or(earlier.map(|earlier| (earlier, path)));
        let added = match &mut stack {
            None => Stack::new(&image).map(|first| stack = Some(first)),
            Some(stack) => stack.add(&image),
        };
        added.map_err(|cause| format!("{}: {cause}", path.display()))?;
    }
    let mean = stack.ok_or("name the images")?.finish()?;
    if let Some((first, second)) = twins {
        let names = format!("{} and {}", first.display(), second.display());
        console::warning(format_args!("{names} are equal, so the errors are too small; give each run its own seed"));
    }
    outputs::save(mean, outputs, *format).map(drop)
}
