//! A table for the terminal that is also Markdown, so that it can be pasted into notes.

use std::fmt;

pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(heads: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut table = Self { rows: Vec::new() };
        table.row(heads);
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.rows
            .push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| cell(row, index))
    }
}

fn cell(row: &[String], index: usize) -> &str {
    row.get(index).map_or("", String::as_str)
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_number = |cell: &str| cell == "-" || cell.starts_with(|c: char| c.is_ascii_digit());
        let layout: Vec<_> = (0..self.rows[0].len())
            .map(|index| {
                let width = self.column(index).map(|cell| cell.chars().count()).max();
                (
                    width.unwrap_or(0),
                    self.column(index).skip(1).all(is_number),
                )
            })
            .collect();
        for (number, row) in self.rows.iter().enumerate() {
            for (index, &(width, numeric)) in layout.iter().enumerate() {
                match numeric {
                    true => write!(f, "| {:>width$} ", cell(row, index))?,
                    false => write!(f, "| {:<width$} ", cell(row, index))?,
                }
            }
            writeln!(f, "|")?;
            if number == 0 {
                for &(width, _) in &layout {
                    write!(f, "|{}", "-".repeat(width + 2))?;
                }
                writeln!(f, "|")?;
            }
        }
        Ok(())
    }
}

/// A measurement to about three digits, which is all that it is good for.
pub fn rounded(value: f64) -> String {
    let decimals = match value {
        0.0 | 100.0.. => 0,
        10.0.. => 1,
        0.1.. => 2,
        0.01.. => 3,
        _ => 4,
    };
    format!("{value:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_stand_left_and_numbers_right() {
        let mut table = Table::new(["lock", "turns"]);
        table.row(["a", &rounded(1234.5678)]);
        table.row(["longer", &rounded(1.0 / 3.0)]);
        let expected = "\
| lock   | turns |
|--------|-------|
| a      |  1235 |
| longer |  0.33 |
";
        assert_eq!(table.to_string(), expected);
    }
}
