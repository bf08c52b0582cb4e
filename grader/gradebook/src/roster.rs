//! The class list, from a registrar, a spreadsheet or any of the platforms.

use crate::text::csv::{self, Csv, Row};
use crate::text::names::plain_words;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

/// Titles of the columns that identify a student. The first that a roster has gives the id.
pub const ID_TITLES: &[&str] = &[
    "id",
    "studentid",
    "sid",
    "studentnumber",
    "studentno",
    "idnumber",
    "matriculationnumber",
    "userid",
    "sisuserid",
    "username",
    "login",
    "loginid",
    "netid",
    "sisloginid",
    "githubusername",
    "github",
    "githublogin",
    "email",
    "emailaddress",
    "mail",
    "identifier",
    "rosteridentifier",
    "canvasid",
    "canvasuserid",
];
/// What people and platforms write for a student who has no group, without spaces or punctuation.
const NO_GROUP: &[&str] = &[
    "",
    "na",
    "nil",
    "no",
    "nobody",
    "none",
    "null",
    "nan",
    "tba",
    "tbc",
    "tbd",
    "todo",
    "alone",
    "solo",
    "self",
    "single",
    "individual",
    "individually",
    "pending",
    "unknown",
    "undecided",
    "unassigned",
    "ungrouped",
    "dropped",
    "default",
    "defaultgroup",
    "multiplegroups",
];
/// How a phrase with that meaning starts, such as Moodle's "Not a member of any group, so …".
const NO_GROUP_STARTS: &[&str] = &[
    "nogroup",
    "noteam",
    "nopartner",
    "notamember",
    "notassigned",
    "notina",
    "notyet",
    "noneyet",
    "memberofmorethan",
    "tobe",
    "looking",
    "needsa",
    "workingalone",
    "worksalone",
];
const STAFF_ROLES: [&str; 5] = ["teacher", "instructor", "ta", "hta", "staff"];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub name: Option<String>,
    /// Every id of the student, in lower case.
    pub keys: Vec<String>,
    pub canvas_id: Option<String>,
    pub sis_id: String,
    pub login: String,
    pub section: String,
    /// By the rest of the column's title: empty for `group`, `monitors` for `group monitors`.
    groups: BTreeMap<String, String>,
}

impl Entry {
    /// The name of the student's group, as it is written.
    pub fn group(&self, assignment: &str) -> Option<&str> {
        self.group_cell(assignment).filter(|cell| is_group(cell))
    }

    pub fn has_address(&self) -> bool {
        self.keys.iter().any(|key| key.contains('@'))
    }

    pub fn group_cell(&self, assignment: &str) -> Option<&str> {
        let own = self.groups.get(&csv::title(assignment));
        own.or(self.groups.get("")).map(String::as_str)
    }
}

/// Whether a cell names a group, and does not say that there is none.
pub fn is_group(name: &str) -> bool {
    let letters = plain_words(name).concat();
    !NO_GROUP.contains(&letters.as_str())
        && !NO_GROUP_STARTS
            .iter()
            .any(|start| letters.starts_with(start))
}

pub fn parse(file: &str, bytes: &[u8], assignments: &[&str]) -> Result<Vec<Entry>> {
    let csv = Csv::parse(file, bytes, &[ID_TITLES])?;
    let groups = group_columns(&csv, assignments)?;
    let (mut entries, mut places) = (Vec::new(), HashMap::new());
    for row in csv.rows.iter().filter(|row| is_student(&csv, row)) {
        let entry = entry(&csv, row, &groups)?;
        let place = places.entry(entry.id.to_lowercase());
        let (index, line) = *place.or_insert((entries.len(), row.line));
        match entries.get(index) {
            None => entries.push(entry),
            Some(known) if *known == entry => {}
            Some(_) => {
                return Err(csv.error(row, format!("`{}` is also on line {line}", entry.id)));
            }
        }
    }
    anyhow::ensure!(!entries.is_empty(), "{file} lists no students");
    Ok(entries)
}

fn group_columns(csv: &Csv, assignments: &[&str]) -> Result<Vec<(String, usize)>> {
    let mut columns = Vec::new();
    for column in 0..csv.header.cells.len() {
        let (written, title) = (csv.header.get(column), csv::title(csv.header.get(column)));
        // A platform's column of grades ends in brackets, as Canvas's `Group Project (51)` does.
        let rest = title.strip_prefix("group").or(title.strip_prefix("team"));
        let Some(rest) =
            rest.filter(|_| !written.ends_with(')') || !title.ends_with(char::is_numeric))
        else {
            continue;
        };
        let is_misspelt = |near: &&str| near.len().abs_diff(rest.len()) <= 3;
        if ["", "name", "id"].contains(&rest) {
            columns.push((String::new(), column));
        } else if assignments.iter().any(|name| csv::title(name) == rest) {
            columns.push((rest.to_owned(), column));
        } else if let Some(near) =
            scoring::config::suggest(rest, assignments.iter().copied()).filter(is_misspelt)
        {
            let message =
                format!("unknown assignment in `{written}`; did you mean `group {near}`?");
            return Err(csv.error(&csv.header, message));
        }
    }
    Ok(columns)
}

/// Platforms' lists also have rows for staff, and Canvas's has rows that are nobody's.
fn is_student(csv: &Csv, row: &Row) -> bool {
    let role = csv::title(row.get(csv.column(&["role"])));
    let is_canvas_own = |cell: &String| {
        [
            "pointspossible",
            "manualposting",
            "muted",
            "studenttest",
            "teststudent",
        ]
        .contains(&csv::title(cell).as_str())
    };
    !STAFF_ROLES.contains(&role.as_str()) && !row.cells.iter().any(is_canvas_own)
}

fn entry(csv: &Csv, row: &Row, groups: &[(String, usize)]) -> Result<Entry> {
    let cell = |titles: &[&str]| row.get(csv.column(titles)).to_owned();
    // Some tools write a column of whole numbers as `102.0`.
    let cell = |titles: &[&str]| match cell(titles).strip_suffix(".0") {
        Some(whole) if whole.parse::<u64>().is_ok() => whole.to_owned(),
        _ => cell(titles),
    };
    let filled = |text: String| Some(text).filter(|text| !text.is_empty());
    let ids: Vec<_> = ID_TITLES
        .iter()
        .filter_map(|title| filled(cell(&[title])))
        .collect();
    let Some(id) = ids.first() else {
        return Err(csv.error(row, "this student has no id"));
    };
    if let Some(rounded) = ids
        .iter()
        .find(|id| id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok())
    {
        return Err(csv.error(
            row,
            format!("a spreadsheet has rounded the id `{rounded}`; format its column as text"),
        ));
    }
    let given = cell(&["firstname", "givenname", "first", "forename"]);
    let family = cell(&["lastname", "surname", "familyname", "last"]);
    let is_canvas = csv.column(&["sisuserid", "sisloginid"]).is_some()
        || csv
            .header
            .cells
            .iter()
            .map(|it| csv::title(it))
            .take(3)
            .eq(["student", "id", "section"]);
    Ok(Entry {
        id: id.clone(),
        name: filled(cell(&["name", "fullname", "studentname", "student"]))
            .or(filled(format!("{given} {family}").trim().to_owned())),
        keys: ids.iter().map(|id| id.to_lowercase()).collect(),
        canvas_id: filled(cell(&["canvasid", "canvasuserid"]))
            .or(filled(cell(&["id"])).filter(|_| is_canvas)),
        sis_id: cell(&["sisuserid", "sid", "studentid"]),
        login: cell(&["sisloginid", "login", "loginid", "netid"]),
        section: cell(&["section"]),
        groups: groups
            .iter()
            .map(|(scope, column)| (scope.clone(), row.get(*column).to_owned()))
            .collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roster(text: &str) -> Result<Vec<Entry>> {
        parse("roster.csv", text.as_bytes(), &["monitors"])
    }

    #[test]
    fn an_assignments_own_group_column_outranks_the_general_one() {
        let entries = roster("id,group,group monitors,Group Monitor (51)\ns1,a,,9\n").unwrap();
        assert_eq!(entries[0].group("spinlock"), Some("a"));
        assert_eq!(entries[0].group("monitors"), None);
    }

    #[test]
    fn an_id_with_a_decimal_point_is_the_whole_number() {
        let entries = roster("id,canvas id\ns1,102.0\n").unwrap();
        assert_eq!(entries[0].canvas_id.as_deref(), Some("102"));
    }

    #[test]
    fn words_for_no_group_are_no_group() {
        for cell in [
            "TBD",
            "n/a",
            "-",
            "?",
            "To be decided",
            "Not a member of any group, so unable to make submissions.",
        ] {
            assert!(!is_group(cell), "{cell}");
        }
        assert!(["red", "7", "Nova", "李"].into_iter().all(is_group));
    }

    #[test]
    fn a_bad_row_is_named() {
        for (text, why) in [
            ("id,name\ns1,A\nS1,B\n", "line 3: `S1` is also on line 2"),
            ("id,name\n\n,A\n", "line 3: this student has no id"),
            ("id,name\n1.2E+11,A\n", "line 2: a spreadsheet has rounded"),
            ("id,name\ns1,A, B\n", "line 2: there are more cells"),
            ("who,name\ns1,A\n", "no header row"),
        ] {
            let error = roster(text).unwrap_err().to_string();
            assert!(error.contains(why), "{error}");
        }
    }
}
