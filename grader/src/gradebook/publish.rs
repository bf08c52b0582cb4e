//! Makes every output of the gradebook from its records.

use super::{Gradebook, inputs, store};
use crate::exports::{self, Sheet};
use crate::parallel;
use crate::term::{Change, Marks, Row, Student, digest};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

pub const MARKING_SHEET: &str = "marking.csv";

/// What the grader wrote, so that it removes and overwrites nothing of anybody else's.
#[derive(Default, Serialize, Deserialize)]
pub struct Outputs {
    files: BTreeSet<String>,
    /// Digests of the marking sheet: the last one, and the one before until that is replaced.
    pub sheets: Vec<String>,
}

pub struct Published {
    pub rows: Vec<Row>,
    pub changes: Vec<Change>,
}

impl Gradebook {
    /// Everybody's grades. With `is_whole_class`, a listed student with no attempt is `missing`.
    pub fn rows(&self, is_whole_class: bool, jobs: usize) -> Result<Vec<Row>> {
        let term = &self.term;
        let attempted = self
            .store
            .attempted(&self.store.people()?, &term.syllabus.names());
        let row = |student: &Student| {
            let mut graded = Vec::new();
            for assignment in term
                .assignments()
                .filter(|assignment| attempted.contains(&assignment.name))
            {
                let records = term.register.records_of(student, &assignment.name);
                let histories = records
                    .iter()
                    .map(|id| self.store.history(id, &assignment.name))
                    .collect::<Result<Vec<_>>>()?;
                if histories.iter().any(|history| !history.is_empty())
                    || (is_whole_class && student.listed.is_some())
                {
                    graded.push(term.grade(student, assignment, &histories, &self.ledger));
                }
            }
            Ok(term.row(student, graded))
        };
        let mut rows = parallel::map(&term.register.students, jobs, row)?;
        rows.retain(|row| !row.grades.is_empty());
        Ok(rows)
    }

    pub fn publish(&mut self, is_whole_class: bool, jobs: usize) -> Result<Published> {
        // Somebody may have gone on marking while the tests ran.
        if let Some(sheet) = inputs::edited_sheet(&self.store)?
            .filter(|sheet| Some(sheet) != self.edited_sheet.as_ref())
        {
            let marks = Marks::parse(&sheet.name, &sheet.bytes, &self.term)?;
            self.term.marks.add(marks);
        }
        let rows = self.rows(is_whole_class, jobs)?;
        self.term.marks.tie_to(&rows);
        self.store.write(store::MARKS, &self.term.marks)?;
        let changes = self.ledger.update(&rows);

        let sheet = Sheet::new(&self.term, &rows, self.ledger.latest_changes());
        let mut files = vec![
            ("grades.csv".to_owned(), exports::grades(&sheet)),
            ("canvas.csv".to_owned(), exports::canvas(&sheet)),
            (
                "changes.csv".to_owned(),
                exports::changes(&self.ledger.changes),
            ),
        ];
        for (name, worksheet) in self.worksheets.iter().filter(|_| is_whole_class) {
            files.push((format!("moodle-{name}.csv"), worksheet.filled(&sheet, name)));
        }
        let marking = exports::marking(&sheet);
        let (jplag, pages) = (exports::jplag(&sheet), exports::page_paths(&sheet));

        // Listed before they are written, so that a killed run leaves no file unaccounted for.
        let mut earlier: Outputs = self.store.read(store::OUTPUTS)?.unwrap_or_default();
        let paths = files
            .iter()
            .map(|(path, _)| path)
            .chain(jplag.keys())
            .chain(&pages)
            .cloned();
        let mut now = Outputs {
            files: paths.collect(),
            sheets: marking.iter().map(digest).collect(),
        };
        files.extend(marking.map(|bytes| (MARKING_SHEET.to_owned(), bytes)));
        now.files.extend(files.iter().map(|(path, _)| path.clone()));
        earlier.files.extend(now.files.iter().cloned());
        earlier.sheets.extend(now.sheets.iter().cloned());
        self.store.write(store::OUTPUTS, &earlier)?;

        earlier
            .files
            .difference(&now.files)
            .for_each(|stale| self.store.remove(stale));
        files
            .iter()
            .try_for_each(|(path, bytes)| self.store.put(path, bytes))?;
        jplag
            .iter()
            .try_for_each(|(path, text)| self.store.put(path, text.as_bytes()))?;
        let write_page = |(row, path): (&Row, &String)| {
            self.store
                .put(path, exports::feedback_page(&sheet, row)?.as_bytes())
        };
        parallel::map(rows.iter().zip(&pages), jobs, write_page)?;
        self.store.put(
            "index.html",
            exports::class_page(&sheet, &pages)?.as_bytes(),
        )?;
        let results: Vec<_> = rows.iter().map(|row| &row.result).collect();
        self.store.put_with("results.json", |file| {
            crate::output::write_json(&results, file)
        })?;

        self.store.write(store::OUTPUTS, &now)?;
        // Last, so that a run that is killed before this lists the same changes again.
        self.store.write(store::LEDGER, &self.ledger)?;
        Ok(Published { rows, changes })
    }
}
