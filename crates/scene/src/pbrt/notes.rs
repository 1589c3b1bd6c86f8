//! The warnings about a scene. Those with the same cause are listed once.

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use evenlight_io::Error;

use super::files::Place;

const MAX_LISTED: usize = 100;

struct Note {
    /// Its first place, as a file and an offset, and that one's line.
    first: (PathBuf, usize),
    line: usize,
    count: usize,
}

/// The result does not depend on the order in which threads add to it.
#[derive(Default)]
pub(super) struct Notes(Mutex<HashMap<String, Note>>);

impl Notes {
    pub fn add(&self, place: Place, cause: String) {
        let own = |count| Note { first: (place.path().to_owned(), place.order().1), line: place.line(), count };
        let mut notes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let note = notes.entry(cause).or_insert_with(|| own(0));
        if place.order() < (&note.first.0, note.first.1) {
            *note = own(note.count);
        }
        note.count += 1;
    }

    pub fn finish(&self) -> Vec<String> {
        let notes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut notes = Vec::from_iter(notes.iter());
        notes.sort_by_key(|(cause, note)| (&note.first, *cause));
        let line = |(cause, Note { first, line, count }): &(&String, &Note)| {
            let others = match count - 1 {
                0 => String::new(),
                1 => "; the same in 1 more place".into(),
                others => format!("; the same in {others} more places"),
            };
            Error::at_line(&first.0, *line, format!("{cause}{others}")).to_string()
        };
        let rest = notes
            .get(MAX_LISTED)
            .map(|next| format!("{} (and {} more warnings)", line(next), notes.len() - MAX_LISTED - 1));
        notes.iter().take(MAX_LISTED).map(line).chain(rest).collect()
    }
}
