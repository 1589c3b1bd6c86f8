//! Reports: self-contained HTML pages, SVG plots and tables. Users' text stays text in all of them.

mod html;
mod plot;
mod sheet;
mod table;

pub use crate::markup::printable;
pub use html::Html;
pub use plot::{Axis, Mark, Plot, Series};
pub use sheet::Sheet;
pub use table::{Cell, Table};

/// Formats a number to three significant digits, with an exponent only where it would be long.
pub fn rounded(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size if (1e-3..1e5).contains(&size) => format!("{value:.*}", (2.0 - size.log10().floor()) as usize),
        _ => format!("{value:.2e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.0, 1.0, -0.012_34, 1234.6, 1.234e-5, f64::NAN].map(rounded);
        assert_eq!(shown, ["0", "1.00", "-0.0123", "1235", "1.23e-5", "NaN"]);
    }
}
