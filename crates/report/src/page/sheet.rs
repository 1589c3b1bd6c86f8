//! Rows of square pictures with captions, as SVG.

use std::fmt::Write;

use super::plot::{WIDTH, in_columns};
use crate::markup::{escape, png_uri};

/// The pictures in a row, the gap beside each, and the height of a line of text.
const ACROSS: u32 = 4;
const GAP: u32 = 12;
const LINE: u32 = 36;

/// A heading, and the pictures under it.
pub struct Sheet {
    /// The heading.
    pub title: String,
    /// The two lines of each picture's caption, and its sRGB pixels.
    pub pictures: Vec<([String; 2], Vec<[u8; 3]>)>,
}

impl Sheet {
    /// Draws the sheets one below the other, as wide as one column of a paper.
    pub fn svg(sheets: &[Self]) -> String {
        let (mut body, mut top, step) = (String::new(), 0, WIDTH / ACROSS);
        let side = step - GAP;
        let text = |[x, y]: [u32; 2], room: u32, text: &str| {
            let size = (room * 2 / text.chars().count().max(1) as u32).min(30);
            format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\">{}</text>\n", escape(text))
        };
        for Self { title, pictures } in sheets {
            body += &text([WIDTH / 2, top + LINE], WIDTH, title);
            top += LINE + GAP;
            for row in pictures.chunks(ACROSS as usize) {
                for ((captions, pixels), left) in row.iter().zip((GAP / 2..).step_by(step as usize)) {
                    let uri = png_uri(pixels.len().isqrt(), pixels);
                    _ = writeln!(body, r#"<image x="{left}" y="{top}" width="{side}" height="{side}" href="{uri}"/>"#);
                    body.extend(
                        captions
                            .iter()
                            .zip(1..)
                            .map(|(it, line)| text([left + side / 2, top + side + line * LINE - 6], side, it)),
                    );
                }
                top += side + 2 * LINE + GAP;
            }
        }
        let start = format!(
            r#"<svg width="{WIDTH}" height="{top}" viewBox="0 0 {WIDTH} {top}" xmlns="http://www.w3.org/2000/svg">"#
        );
        let style = r#"font-family="sans-serif" text-anchor="middle" style="image-rendering:pixelated""#;
        in_columns(
            &format!(
                "{start}\n<rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>\n<g {style}>\n{body}</g>\n</svg>\n"
            ),
            [WIDTH, top],
        )
    }
}
