//! The page of a comparison. Its pictures wait in a temporary file, so that memory does not grow with their number.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    ops::Range,
};

use super::{Case, Detail, Status, tally};
use crate::page::Html;

/// Once the page has this many bytes, further failures are shown as previews, so that a browser can still open it.
const FULL_DETAIL_BYTES: u64 = 64 << 20;
const INTRODUCTION: &str = "Click the first picture of a pair, or its box, to flip between the image and the \
    reference. The heat map runs from black to yellow where they differ.";

/// A page in the making.
pub struct Page {
    spool: File,
    /// The place in it of each case's section.
    sections: Vec<(Status, Range<u64>)>,
}

impl Page {
    /// Starts an empty page.
    pub fn new() -> io::Result<Self> {
        Ok(Self { spool: tempfile::tempfile()?, sections: Vec::new() })
    }

    fn length(&self) -> u64 {
        self.sections.last().map_or(0, |(_, range)| range.end)
    }

    /// Returns the detail that the page can afford for a case.
    pub fn detail(&self, status: Status) -> Detail {
        match status {
            Status::Same => Detail::Thumbnail,
            _ if self.length() < FULL_DETAIL_BYTES => Detail::Full,
            _ => Detail::Preview,
        }
    }

    /// Adds a case, with what [`pictures`](super::pictures) made of it.
    pub fn add(&mut self, case: &Case, pictures: Html) -> io::Result<()> {
        let class = if case.status.fails() { "p class=fail" } else { "p class=pass" };
        let mut parts = vec![Html::leaf("h2", &case.name), Html::leaf(class, &case.message)];
        parts.extend(case.warning.as_ref().map(|warning| Html::leaf("p class=warning", warning)));
        let tag = if case.status == Status::Same { "section class=small" } else { "section" };
        let (section, start) = (Html::element(tag, parts.into_iter().chain([pictures])), self.length());
        self.spool.write_all(section.as_str().as_bytes())?;
        self.sections.push((case.status, start..start + section.as_str().len() as u64));
        Ok(())
    }

    /// Writes the page of the `cases` that were added, with the gravest first.
    pub fn write(mut self, cases: &[Case], subject: &str, file: &mut dyn Write) -> io::Result<()> {
        let failures = cases.iter().filter(|case| case.status.fails()).map(|it| Html::leaf("li", &it.name));
        let opening = [
            Html::leaf("p class=note", subject),
            Html::leaf("p class=tally", tally(cases)),
            Html::element("ul class=names", failures),
            Html::leaf("p class=note", INTRODUCTION),
        ];
        let [start, end] = Html::open_page("Image differences", opening);
        file.write_all(start.as_bytes())?;
        self.sections.sort_by_key(|section| section.0);
        for (_, range) in self.sections {
            self.spool.seek(SeekFrom::Start(range.start))?;
            io::copy(&mut (&self.spool).take(range.end - range.start), file)?;
        }
        file.write_all(end.as_bytes())
    }
}
