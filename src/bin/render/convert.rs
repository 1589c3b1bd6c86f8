//! `render convert`: writes an image in another format, with a tone map or denoised.

use std::path::PathBuf;

use evenlight::Image;

use super::{Result, console, outputs};

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Arguments {
    /// The image, in any format that `render diff` reads
    image: PathBuf,
    /// The file to write: a linear .exr, or an sRGB .png or .jpg; may be repeated
    #[arg(short, long = "output", value_name = "FILE", required = true)]
    outputs: Vec<PathBuf>,
    #[command(flatten)]
    format: outputs::Format,
}

pub fn run(Arguments { image: path, outputs, format }: &Arguments) -> Result {
    outputs::check_destinations(outputs)?;
    outputs::refuse_to_replace(outputs, std::slice::from_ref(path), "the image to convert")?;
    let image = Image::open_with_layers(path)?;
    if image.setting("shard").is_some() {
        return Err(format!("{} is a shard's part; `render merge` makes the image", path.display()).into());
    }
    console::warn_of(&image, path);
    if image.denoised().is_none() {
        format.check()?;
    }
    outputs::save(image, outputs, *format).map(drop)
}
