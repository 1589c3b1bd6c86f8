//! The first pass: `v`, `vt` and `vn` statements, which tobj reads from normalised text.

use std::fmt::Write;

use glam::{Vec2, Vec3};

use super::{
    Fault,
    statements::{Keyword, Statement, statements},
};
use crate::read::{limits::MAX_COORDINATE, mesh::normals::unit_or_zero, names::quoted};

/// The vertex data of some stretch of a file.
#[derive(Default)]
pub(super) struct Vertices {
    pub positions: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    /// Of the last `s` statement.
    smoothing_group: Option<u32>,
}

/// What a face's meaning depends on, of all that comes before it.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub positions: usize,
    pub uvs: usize,
    pub normals: usize,
    pub smoothing_group: u32,
}

impl Vertices {
    pub fn append(&mut self, next: Self) {
        self.positions.extend(next.positions);
        self.uvs.extend(next.uvs);
        self.normals.extend(next.normals);
        self.smoothing_group = next.smoothing_group.or(self.smoothing_group);
    }

    /// The state at the end of this stretch.
    pub fn state(&self) -> State {
        State {
            positions: self.positions.len(),
            uvs: self.uvs.len(),
            normals: self.normals.len(),
            smoothing_group: self.smoothing_group.unwrap_or(0),
        }
    }
}

/// The number of an `s` statement. 0 is off.
pub(super) fn smoothing_group(arguments: &str) -> u32 {
    let name = arguments.trim_ascii();
    name.parse().unwrap_or(u32::from(name.eq_ignore_ascii_case("on")))
}

pub(super) fn read(chunk: &str) -> Result<Vertices, Fault<'_>> {
    let mut vertices = Vertices::default();
    let mut data = Vec::new();
    for statement in statements(chunk) {
        match statement.keyword {
            Keyword::Position | Keyword::Uv | Keyword::Normal => data.push(statement),
            Keyword::SmoothingGroup => vertices.smoothing_group = Some(smoothing_group(statement.arguments)),
            _ => {}
        }
    }
    let Some(numbers) = parse(&data) else {
        // tobj does not say where it stopped.
        let unexplained = || Fault { at: chunk, cause: "the vertex data from here on cannot be read".into() };
        return Err(data.iter().find_map(fault_in).unwrap_or_else(unexplained));
    };
    for (statement, &vector) in data.iter().zip(bytemuck::cast_slice::<f32, Vec3>(&numbers)) {
        match statement.keyword {
            Keyword::Position => vertices.positions.push(vector),
            Keyword::Uv => vertices.uvs.push(vector.truncate()),
            _ => vertices.normals.push(unit_or_zero(vector)),
        }
    }
    Ok(vertices)
}

/// Three numbers for each statement. Weights and vertex colours are left out.
///
/// tobj returns only what a face uses, and the file's own faces may be in any chunk. So each statement goes to it as
/// a position, and one polygon runs through them all.
fn parse(data: &[Statement]) -> Option<Vec<f32>> {
    if data.is_empty() {
        return Some(Vec::new());
    }
    let mut text = String::new();
    for statement in data {
        let mut words = statement.arguments.split_ascii_whitespace();
        text.push('v');
        for position in 0..3 {
            text.push(' ');
            text.push_str(words.next().or((position >= numbers_needed(statement)).then_some("0"))?);
        }
        text.push('\n');
    }
    text.push('f');
    (1..=data.len()).try_for_each(|index| write!(text, " {index}")).ok()?;

    let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
    let (mut models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &Default::default(), no_materials).ok()?;
    let numbers = models.pop()?.mesh.positions;
    (numbers.len() == 3 * data.len() && numbers.iter().all(|&number| is_within_limit(number))).then_some(numbers)
}

fn numbers_needed(statement: &Statement) -> usize {
    if statement.keyword == Keyword::Uv { 1 } else { 3 }
}

/// False for NaN too.
fn is_within_limit(number: f32) -> bool {
    number.abs() <= MAX_COORDINATE as f32
}

fn fault_in<'a>(statement: &Statement<'a>) -> Option<Fault<'a>> {
    let keyword = statement.word;
    let words: Vec<&str> = statement.arguments.split_ascii_whitespace().take(3).collect();
    for &word in &words {
        let problem = match word.parse::<f32>() {
            Ok(number) if is_within_limit(number) => continue,
            Ok(number) if number.is_nan() => "is not a number".into(),
            Ok(_) => format!("is past the limit of ±{MAX_COORDINATE:e}"),
            Err(_) if word.contains(',') => "is not a number; write decimals with a point, and no commas".into(),
            Err(_) => "is not a number".into(),
        };
        return Some(Fault { at: word, cause: format!("`{keyword}`: {} {problem}", quoted(word)) });
    }
    let (needed, found) = (numbers_needed(statement), words.len());
    (found < needed)
        .then(|| Fault { at: keyword, cause: format!("`{keyword}` has {found} numbers but needs {needed}") })
}
