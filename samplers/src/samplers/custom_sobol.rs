//! Sobol' sequences on a user's direction numbers.

use super::sobol;
use crate::{
    Address, Batch, Error, ErrorKind, PointSet, Request, Result, SLOT_DIMENSIONS, Sampler,
    digital::OWEN_FIRST,
    directions::{self, Matrix},
    lanes::{self, Columns},
};

/// The [`Sobol`](crate::Sobol) sampler on other direction numbers, with the same counts, scrambles and order of points.
///
/// A point set has as many dimensions as the table. Rendering takes them in the table's order, fills up the last slot
/// with Latin hypercube columns, and then uses the table again with the points in a new random order.
///
/// ```
/// use evenlight_samplers::{CustomSobol, Points, Request, Sobol};
///
/// let sampler = CustomSobol::from_direction_numbers("d s a m_i\n2 1 0 1\n3 2 1 1 3\n")?;
/// let request = Request::new(64, sampler.dimensions());
/// assert_eq!(Points::generate(&sampler, &request)?, Points::generate(&Sobol, &request)?);
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CustomSobol {
    matrices: Vec<Matrix>,
}

impl CustomSobol {
    /// Reads Joe and Kuo's text format. After an optional header, each line has a dimension d, counting up from 2; the
    /// degree s of its polynomial, from 1 to 64; the inner coefficients a, as a binary number; and s initial numbers,
    /// each mₖ odd and below 2ᵏ. Dimension 1 is van der Corput's. Blank lines and `#` comments are skipped.
    ///
    /// A table may count from 0, and may list van der Corput's dimension with a degree of 0, as that of Bonneel et al.
    /// (2025) does.
    ///
    /// There may be up to 65,536 dimensions. Any polynomial gives a valid sampler, and primitive ones give good nets.
    /// An error starts with `line N: `.
    pub fn from_direction_numbers(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let lines = text.split(['\n', '\r']).map(|line| line.split_once('#').map_or(line, |(data, _)| data).trim());
        let mut rows = (1_usize..).zip(lines).filter(|(_, line)| !line.is_empty()).peekable();
        let header = rows.next_if(|(_, line)| line.split_whitespace().all(|word| word.parse::<u32>().is_err()));
        let mut matrices = vec![directions::matrix(0)];
        let starts_with =
            |line: &str, words: &[&str]| line.split_whitespace().take(words.len()).eq(words.iter().copied());
        let is_listed = |line: &str| ["0", "1"].iter().any(|first| line.split_whitespace().eq([first, "0", "0"]));
        let listed = rows.next_if(|(_, line)| is_listed(line));
        let counts_from_0 = match listed {
            Some((_, line)) => starts_with(line, &["0"]),
            None => rows.peek().is_some_and(|(_, line)| starts_with(line, &["1"])),
        };
        for (number, line) in rows {
            let matrix = parse_row(line, matrices.len(), usize::from(!counts_from_0));
            matrices.push(
                matrix.map_err(|cause| Error::with_kind(ErrorKind::InvalidData, format!("line {number}: {cause}")))?,
            );
        }
        if matrices.len() == 1 {
            let number = listed.or(header).map_or(1, |(number, _)| number + 1);
            return Err(Error::with_kind(
                ErrorKind::InvalidData,
                format!("line {number}: expected direction numbers, such as `2 1 0 1`"),
            ));
        }
        Ok(Self { matrices })
    }

    /// Returns the number of dimensions of the table: one more than its rows.
    pub fn dimensions(&self) -> usize {
        self.matrices.len()
    }
}

/// The row follows `before` dimensions, the first of which has the number `first`.
fn parse_row(line: &str, before: usize, first: usize) -> std::result::Result<Matrix, String> {
    let expected = first + before;
    if before >= Request::MAX_DIMENSIONS {
        return Err(format!("a table has at most {} dimensions", Request::MAX_DIMENSIONS));
    }
    let parse = |word: &str| {
        word.parse::<u64>().map(u128::from).map_err(|_| format!("`{word:.40}` is not a whole number below 2^64"))
    };
    let numbers: Vec<u128> = line.split_whitespace().map(parse).collect::<std::result::Result<_, _>>()?;
    let [dimension, degree, inner, ref initial @ ..] = numbers[..] else {
        return Err("expected a dimension, a degree, the coefficients and the initial numbers".into());
    };
    if dimension != expected as u128 {
        return Err(format!("expected dimension {expected}, not {dimension}"));
    }
    if !(1..=64).contains(&degree) {
        return Err(format!("the degree must be from 1 to 64, not {degree}"));
    }
    if inner >> (degree - 1) != 0 {
        return Err(format!(
            "the coefficients of degree {degree} must be below {}, not {inner}",
            1_u128 << (degree - 1)
        ));
    }
    if initial.len() != degree as usize {
        return Err(format!("degree {degree} needs as many initial numbers, not {}", initial.len()));
    }
    if let Some((k, number)) = (1..).zip(initial).find(|&(k, number)| number & 1 == 0 || number >> k != 0) {
        return Err(format!("initial number {k} must be odd and below {}, not {number}", 1_u128 << k));
    }
    Ok(directions::expand(1 << degree | inner << 1 | 1, initial.iter().map(|&number| number as u32)))
}

impl Sampler for CustomSobol {
    fn sample(&self, address: Address) -> [f32; SLOT_DIMENSIONS] {
        lanes::sample_by_fill(self, address)
    }

    fn name(&self) -> &str {
        "custom-sobol"
    }

    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        let scramble = request.check("this table of direction numbers", self.dimensions(), OWEN_FIRST)?;
        Ok(Box::new(sobol::net(self.matrices[..request.dimensions].iter().copied(), request, scramble)))
    }

    fn fill(&self, batch: &Batch, columns: Columns) {
        sobol::fill_from_table(&self.matrices, batch, columns);
    }
}
