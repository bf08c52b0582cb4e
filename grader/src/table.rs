//! CSV files: read however a spreadsheet saved them, and written so that text stays text.

use crate::decode;
use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use std::fmt::Display;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How far down a header may stand.
const TITLE_ROWS: usize = 30;
/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 11] = ['=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠'];

#[derive(Debug, Clone)]
pub struct Table {
    file: String,
    pub separator: u8,
    pub header: Row,
    /// Those below the header that are not empty.
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone)]
pub struct Row {
    pub line: usize,
    /// As they were written.
    pub cells: Vec<String>,
}

impl Row {
    /// A cell without padding or the marks that kept it text; empty if there is no such column.
    pub fn get(&self, column: impl Into<Option<usize>>) -> &str {
        let cell = column
            .into()
            .and_then(|column| self.cells.get(column))
            .map_or("", String::as_str);
        let cell =
            cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
        let is_guarded = |rest: &&str| {
            rest.starts_with(FORMULA_STARTS) || rest.bytes().all(|byte| byte.is_ascii_digit())
        };
        let quoted = |open: &str| {
            cell.strip_prefix(open)?
                .strip_suffix('"')
                .filter(|inner| !inner.contains('"'))
        };
        cell.strip_prefix('\'')
            .filter(is_guarded)
            .or(quoted("=\""))
            .or(quoted("\""))
            .unwrap_or(cell)
    }

    fn titles(&self) -> Vec<String> {
        (0..self.cells.len())
            .map(|column| title(self.get(column)))
            .collect()
    }
}

/// A column's title as it is looked up: `SIS User ID` is `sisuserid`.
pub fn title(text: &str) -> String {
    text.to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}

impl Table {
    /// The header is the first row with a title from each list of `required`.
    pub fn parse(file: &str, bytes: &[u8], required: &[&[&str]]) -> Result<Self> {
        let is_workbook =
            bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0");
        ensure!(!is_workbook, "{file} is a workbook; save it as CSV");
        let text = decode::text(bytes);
        let is_header = |row: &Row| {
            let titles = row.titles();
            required
                .iter()
                .all(|any| titles.iter().any(|title| any.contains(&title.as_str())))
        };
        let mut readings = Vec::new();
        for separator in SEPARATORS {
            let rows = rows(&text, separator).with_context(|| format!("cannot read {file}"))?;
            // A title such as `Student,,,` is narrower than the header that follows it.
            let headers = rows
                .iter()
                .take(TITLE_ROWS)
                .enumerate()
                .filter(|(_, row)| is_header(row));
            let width = |row: &Row| {
                row.titles()
                    .iter()
                    .filter(|title| !title.is_empty())
                    .count()
                    .min(2)
            };
            if let Some((at, header)) = headers.min_by_key(|(_, row)| 2 - width(row)) {
                let (header, titles) = (header.clone(), header.titles());
                let rows = rows
                    .into_iter()
                    .skip(at + 1)
                    .filter(|row| row.titles() != titles)
                    .collect();
                readings.push(Self {
                    file: file.to_owned(),
                    separator,
                    header,
                    rows,
                });
            }
        }
        let Some(table) = readings
            .into_iter()
            .rev()
            .max_by_key(|table| table.header.cells.len())
        else {
            let needed: Vec<_> = required.iter().map(|any| format!("`{}`", any[0])).collect();
            bail!(
                "{file}: found no header row; it needs the columns {}",
                needed.join(", ")
            );
        };
        for row in &table.rows {
            if (table.header.cells.len()..row.cells.len()).any(|column| !row.get(column).is_empty())
            {
                return Err(table.error(row, "there are more cells than the header has; put quotes around a cell that holds the separator"));
            }
        }
        Ok(table)
    }

    /// The column with the first of these titles that any has.
    pub fn column(&self, titles: &[&str]) -> Option<usize> {
        let present = self.header.titles();
        titles
            .iter()
            .find_map(|wanted| present.iter().position(|title| title == wanted))
    }

    pub fn error(&self, row: &Row, message: impl Display) -> Error {
        anyhow!(
            "{}, line {}: {}",
            self.file,
            row.line,
            report::text::plain(&message.to_string())
        )
    }
}

fn rows(text: &str, separator: u8) -> Result<Vec<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record?;
        // The reader's position is that of the blank lines before a row.
        let (line, start) = record
            .position()
            .map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank_lines = text
            .bytes()
            .skip(start)
            .take_while(|byte| *byte == b'\n')
            .count();
        let row = Row {
            line: line + blank_lines,
            cells: record.iter().map(str::to_owned).collect(),
        };
        // A rule of dashes is as empty as a row of commas.
        if row
            .cells
            .iter()
            .any(|cell| cell.contains(char::is_alphanumeric))
        {
            rows.push(row);
        }
    }
    Ok(rows)
}

/// Somebody's text as a cell that no spreadsheet evaluates.
pub fn guard(text: &str) -> String {
    let is_formula =
        text.starts_with(FORMULA_STARTS) || text.trim_start().starts_with(FORMULA_STARTS);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

/// A CSV file of these rows. The caller [`guard`]s text.
pub fn write(rows: &[Vec<String>], separator: u8) -> Vec<u8> {
    // The csv crate quotes only its own separator, but a spreadsheet may split at any.
    let quoted = |cell: &String| match cell.contains([',', ';', '\t', '|', '"', '\r', '\n']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.clone(),
    };
    let separator = char::from(separator).to_string();
    let line =
        |row: &Vec<String>| row.iter().map(quoted).collect::<Vec<_>>().join(&separator) + "\n";
    rows.iter().map(line).collect::<String>().into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn the_header_is_found_below_a_title_and_lines_are_counted() {
        let text = "sep=;\r\nClass list, autumn;\r\n\r\n ID ;Name\r\n;\r\n\r\n007;\"A; B\"\r\n";
        let table = Table::parse("roster.csv", text.as_bytes(), &[&["id"]]).unwrap();
        let [row] = &table.rows[..] else {
            panic!("{table:?}")
        };
        assert_eq!(
            (row.line, row.get(0), row.get(table.column(&["name"]))),
            (7, "007", "A; B")
        );
    }

    #[test]
    fn a_formula_is_written_as_text() {
        let written = write(
            &[vec![guard("=A1&\"x\""), guard("a;=B2"), guard(" @x")]],
            b',',
        );
        assert_eq!(written, b"\"'=A1&\"\"x\"\"\",\"a;=B2\",' @x\n");
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn what_is_written_reads_back(cell in "[=@a-z][a-z,;\t|\"\n=]{0,12}[a-z]", separator in prop::sample::select(&SEPARATORS[..])) {
            let rows = [vec!["id".into(), "text".into()], vec!["s014".into(), guard(&cell)]];
            let table = Table::parse("sheet.csv", &write(&rows, separator), &[&["id"]]).unwrap();
            prop_assert_eq!(table.rows[0].get(1), cell);
        }
    }
}
