//! A file for Canvas's gradebook import. It has no column of notes: Canvas would offer each as an assignment.

use super::{Sheet, scaled};
use crate::table::{self, guard};

pub fn canvas(sheet: &Sheet) -> Vec<u8> {
    let policy = &sheet.term.policy;
    let counted = sheet.columns.iter().filter(|(name, _)| policy.counts(name));
    let columns: Vec<_> = counted
        .map(|&(name, most)| (name, policy.scale(name).unwrap_or(most.into())))
        .collect();

    let mut header = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
        .map(String::from)
        .to_vec();
    header.extend(
        columns
            .iter()
            .map(|(name, _)| policy.title(name).to_owned()),
    );
    let mut possible = ["Points Possible", "", "", "", ""]
        .map(String::from)
        .to_vec();
    possible.extend(columns.iter().map(|(_, scale)| format!("{scale:.2}")));

    let mut lines = vec![header, possible];
    for row in sheet.rows {
        let (person, listed) = (
            &row.student.person,
            row.student.listed.clone().unwrap_or_default(),
        );
        let canvas_id = person.canvas_id.clone().unwrap_or_default();
        // With nothing better, the id is tried as both. Canvas asks about a row that it cannot match.
        let is_bare = canvas_id.is_empty() && listed.sis_id.is_empty() && listed.login.is_empty();
        let or_id = |known: String| if is_bare { guard(&person.id) } else { known };
        let name = guard(person.name.as_ref().unwrap_or(&person.id));
        let mut line = vec![
            name,
            canvas_id,
            or_id(listed.sis_id),
            or_id(listed.login),
            guard(&listed.section),
        ];
        let score =
            |&(name, scale): &(&str, f64)| row.grade(name).and_then(|grade| scaled(grade, scale));
        line.extend(
            columns
                .iter()
                .map(|column| score(column).map_or(String::new(), |score| format!("{score:.2}"))),
        );
        lines.push(line);
    }
    table::write(&lines, b',')
}
