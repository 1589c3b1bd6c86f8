//! One table, as aligned text, as CSV, as HTML or as LaTeX.

use std::io::{self, Write};

use super::{Html, printable, rounded};

/// One value in a table.
pub enum Cell {
    /// A text, which is aligned to the left.
    Text(String),
    /// A whole number.
    Count(u64),
    /// A real number, which is rounded for people, and at full precision in CSV.
    Number(f64),
    /// A value that could not be measured.
    Missing,
}

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Self::Missing, Self::Number)
    }
}

impl Cell {
    /// Formats the cell for people.
    fn shown(&self) -> String {
        match self {
            Self::Text(text) => printable(text),
            Self::Count(count) => count.to_string(),
            Self::Number(value) => rounded(*value),
            Self::Missing => "-".to_owned(),
        }
    }

    /// Formats the cell for CSV.
    fn stored(&self) -> String {
        match self {
            // A spreadsheet would run this as a formula, even in quotes.
            Self::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => format!("'{}", printable(text)),
            Self::Number(value) => format!("{value:?}"),
            Self::Missing => String::new(),
            _ => self.shown(),
        }
    }
}

/// Rows of cells under headings.
pub struct Table {
    headings: Vec<&'static str>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// Makes a table. Each row gives its cells with their headings, so that the two cannot drift apart.
    pub fn new<Row: IntoIterator<Item = (&'static str, Cell)>>(rows: impl IntoIterator<Item = Row>) -> Self {
        let mut table = Self { headings: Vec::new(), rows: Vec::new() };
        for row in rows {
            let cells;
            (table.headings, cells) = row.into_iter().unzip();
            table.rows.push(cells);
        }
        table
    }

    /// Formats the table as aligned lines of text.
    pub fn text(&self) -> String {
        let mut lines = vec![String::new(); self.rows.len() + 1];
        for (column, &heading) in self.headings.iter().enumerate() {
            let cells = self.rows.iter().map(|row| row[column].shown());
            let cells: Vec<String> = [heading.to_owned()].into_iter().chain(cells).collect();
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            let is_text = self.is_text(column);
            for (line, cell) in lines.iter_mut().zip(cells) {
                let padding = " ".repeat(width - cell.chars().count());
                line.extend(if is_text { [&cell, &padding, "  "] } else { [&padding, &cell, "  "] });
            }
        }
        lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
    }

    /// Writes the table as CSV, with a header.
    pub fn write_csv(&self, file: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(&self.headings)?;
        self.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(Cell::stored)))?;
        writer.flush()
    }

    /// Formats the table as HTML that scrolls sideways by itself on a narrow screen.
    pub fn html(&self) -> Html {
        let line = |tags: [&'static str; 2], cells: Vec<String>| {
            let cell = |(column, text)| Html::leaf(tags[usize::from(self.is_text(column))], text);
            Html::element("tr", cells.into_iter().enumerate().map(cell))
        };
        let head = line(["th class=number", "th"], self.headings.iter().map(|&heading| heading.into()).collect());
        let rows = self.rows.iter().map(|row| line(["td class=number", "td"], row.iter().map(Cell::shown).collect()));
        let table = Html::element("table", [Html::element("thead", [head]), Html::element("tbody", rows)]);
        Html::element("div class=scroll", [table])
    }

    /// Formats the table as a `tabular` for the package booktabs, after a comment.
    pub fn latex(&self, comment: &str) -> String {
        let line =
            |cells: Vec<String>| format!("{} \\\\\n", Vec::from_iter(cells.iter().map(|it| latex(it))).join(" & "));
        let columns = String::from_iter((0..self.headings.len()).map(|it| if self.is_text(it) { 'l' } else { 'r' }));
        let head = line(self.headings.iter().map(|&heading| heading.into()).collect());
        let rows = String::from_iter(self.rows.iter().map(|row| line(row.iter().map(Cell::shown).collect())));
        let body = format!("\\toprule\n{head}\\midrule\n{rows}\\bottomrule");
        format!("% {}\n\\begin{{tabular}}{{{columns}}}\n{body}\n\\end{{tabular}}\n", printable(comment))
    }

    fn is_text(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row[column], Cell::Text(_)))
    }
}

/// Escapes text. Brackets and stars go in braces, since the end of the row before would take them as its options.
fn latex(text: &str) -> String {
    let escaped = |letter| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        '[' | ']' | '*' | '"' => format!("{{{letter}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${letter}$"),
        '×' => "$\\times$".into(),
        '÷' => "$\\div$".into(),
        '–' => "--".into(),
        '\u{fffd}' => "?".into(),
        _ => letter.to_string(),
    };
    text.chars().map(escaped).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(names: &[&str]) -> Table {
        Table::new(names.iter().map(|&name| [("name", Cell::Text(name.into())), ("x", Cell::Number(-0.123_45))]))
    }

    #[test]
    fn formulas_are_disarmed_and_numbers_are_not() {
        let mut bytes = Vec::new();
        table(&["=1+1", " @a", "-b", "c,\"d\""]).write_csv(&mut bytes).unwrap();
        let expected = "name,x\n'=1+1,-0.12345\n' @a,-0.12345\n'-b,-0.12345\n\"c,\"\"d\"\"\",-0.12345\n";
        assert_eq!(String::from_utf8(bytes).unwrap(), expected);
    }

    #[test]
    fn latex_takes_no_command_from_a_cell() {
        let text = table(&["[a_b]\\input{x}^^5c 5%"]).latex("one\n\\two");
        assert!(text.starts_with("% one\u{fffd}\\two\n\\begin{tabular}{lr}\n\\toprule\nname & x \\\\\n"), "{text}");
        let cell = r"{[}a\_b{]}\textbackslash{}input\{x\}\textasciicircum{}\textasciicircum{}5c 5\% & -0.123 \\";
        assert!(text.contains(cell), "{text}");
    }

    #[test]
    fn columns_line_up_and_cannot_command_a_terminal() {
        assert_eq!(table(&["é", "\x1b[31m"]).text(), "name        x\né      -0.123\n\u{fffd}[31m  -0.123");
    }
}
