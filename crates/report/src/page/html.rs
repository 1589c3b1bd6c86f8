//! Markup that is safe by construction: tags are literals of the program, and all other text is escaped.

use super::Plot;
use crate::markup::{escape, png_uri};

/// The content security policy, by which the browser itself refuses scripts and anything outside the file.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// A fragment of a page.
#[derive(Clone, Debug, Default)]
pub struct Html(String);

impl Html {
    /// Makes a text node, with its markup escaped.
    fn text(text: impl AsRef<str>) -> Self {
        Self(escape(text.as_ref()))
    }

    /// Makes an element. `tag` may carry attributes, as in `div class=cards`. The classes are those of `style.css`.
    pub fn element(tag: &'static str, children: impl IntoIterator<Item = Self>) -> Self {
        let name = tag.split(' ').next().unwrap_or(tag);
        let inside: String = children.into_iter().map(|child| child.0).collect();
        Self(format!("<{tag}>{inside}</{name}>\n"))
    }

    /// Makes an element that holds only text.
    pub fn leaf(tag: &'static str, text: impl AsRef<str>) -> Self {
        Self::element(tag, [Self::text(text)])
    }

    /// Makes an embedded PNG of sRGB `pixels`, in rows of `width`.
    pub fn picture(width: usize, pixels: &[[u8; 3]], description: &str) -> Self {
        Self::embedded([width, pixels.len() / width], &png_uri(width, pixels), description)
    }

    /// Makes a picture of a data URI that the program encoded.
    pub(crate) fn embedded([width, height]: [usize; 2], uri: &str, description: &str) -> Self {
        Self(format!(r#"<img alt="{}" width="{width}" height="{height}" src="{uri}">"#, escape(description)))
    }

    pub(crate) fn checkbox() -> Self {
        Self("<input type=checkbox>".into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    /// Makes an inline SVG of a plot.
    pub fn plot(plot: &Plot) -> Self {
        Self(Plot::svg(&[std::slice::from_ref(plot)]).0)
    }

    /// Returns a whole page, which needs no other file and no network.
    pub fn page(title: &str, body: impl IntoIterator<Item = Self>) -> String {
        Self::open_page(title, body).concat()
    }

    /// Returns a page in two parts, between which more fragments can go.
    pub(crate) fn open_page(title: &str, body: impl IntoIterator<Item = Self>) -> [String; 2] {
        let main = String::from_iter([Self::leaf("h1", title)].into_iter().chain(body).map(|part| part.0));
        let start = format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <link rel=\"icon\" href=\"data:,\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n<main>{main}",
            escape(title),
            include_str!("style.css"),
        );
        [start, "</main>\n</body>\n</html>\n".into()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_open_a_tag_or_leave_an_attribute() {
        assert_eq!(Html::leaf("p class=note", "<b>&lt;\0").0, "<p class=note>&lt;b&gt;&amp;lt;\u{fffd}</p>\n");
        assert!(Html::picture(1, &[[0; 3]], "\" x='").0.starts_with("<img alt=\"&quot; x=&#39;\" width"));
    }
}
