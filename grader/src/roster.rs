//! The class list, from a registrar, a spreadsheet or any of the platforms.

mod names;

pub use names::{is_same_participant, name_words, participant_id};

use crate::intake::Person;
use crate::table::{self, Row, Table};
use anyhow::Result;
use names::plain_words;
use std::collections::BTreeMap;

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
/// What people and platforms write for a student who works alone.
const NO_GROUP: &[&str] = &[
    "",
    "na",
    "none",
    "nogroup",
    "defaultgroup",
    "multiplegroups",
    "alone",
    "solo",
    "individual",
];
const STAFF_ROLES: [&str; 5] = ["teacher", "instructor", "ta", "hta", "staff"];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Entry {
    pub id: String,
    pub name: Option<String>,
    /// Every id of the student, in lower case.
    keys: Vec<String>,
    pub canvas_id: Option<String>,
    moodle_id: Option<String>,
    pub sis_id: String,
    pub login: String,
    pub section: String,
    /// By the rest of the column's title: empty for `group`, `monitors` for `group monitors`.
    groups: BTreeMap<String, Group>,
}

#[derive(Debug, Clone)]
pub struct Group {
    pub name: String,
    /// The same however each member's row spells the name.
    words: Vec<String>,
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.words == other.words
    }
}

impl Group {
    fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            words: plain_words(name),
        }
    }

    /// Whether work with this id is the group's: `red`, `group-red` or `Team Red`.
    pub fn is_called(&self, id: &str) -> bool {
        let words = plain_words(id);
        words == self.words
            || matches!(&words[..], [first, rest @ ..] if ["group", "team"].contains(&first.as_str()) && rest == self.words)
    }
}

impl Entry {
    pub fn group(&self, assignment: &str) -> Option<&Group> {
        let group = self
            .groups
            .get(&table::title(assignment))
            .or(self.groups.get(""))?;
        Some(group).filter(|group| !NO_GROUP.contains(&group.words.concat().as_str()))
    }
}

#[derive(Debug, Clone)]
pub struct Roster {
    pub entries: Vec<Entry>,
    /// The words of each entry's name.
    names: Vec<Vec<String>>,
}

impl Roster {
    pub fn parse(file: &str, bytes: &[u8], assignments: &[&str]) -> Result<Self> {
        let table = Table::parse(file, bytes, &[ID_TITLES])?;
        let groups = group_columns(&table, assignments)?;
        let mut entries: Vec<(usize, Entry)> = Vec::new();
        for row in table.rows.iter().filter(|row| is_student(&table, row)) {
            let entry = entry(&table, row, &groups)?;
            match entries
                .iter()
                .find(|(_, known)| known.id.to_lowercase() == entry.id.to_lowercase())
            {
                Some((_, known)) if *known == entry => {}
                Some((line, _)) => {
                    return Err(table.error(row, format!("`{}` is also on line {line}", entry.id)));
                }
                None => entries.push((row.line, entry)),
            }
        }
        anyhow::ensure!(!entries.is_empty(), "{file} lists no students");
        let entries: Vec<_> = entries.into_iter().map(|(_, entry)| entry).collect();
        let names = entries
            .iter()
            .map(|entry| name_words(entry.name.as_deref().unwrap_or("")))
            .collect();
        Ok(Self { entries, names })
    }

    /// The index of the one entry that is this person.
    pub fn find(&self, person: &Person) -> Option<usize> {
        let only = |fits: &dyn Fn(usize, &Entry) -> bool| {
            let mut found = self
                .entries
                .iter()
                .enumerate()
                .filter(|(index, entry)| fits(*index, entry));
            found
                .next()
                .filter(|_| found.next().is_none())
                .map(|(index, _)| index)
        };
        if person.canvas_id.is_some() && self.entries.iter().any(|entry| entry.canvas_id.is_some())
        {
            // Canvas's numbers are its own, and may by chance be somebody else's student number.
            return only(&|_, entry| entry.canvas_id == person.canvas_id);
        }
        let by_id = |id: &String| {
            let id = id.to_lowercase();
            // A spreadsheet drops leading zeros.
            let same_number =
                |key: &String| key.trim_start_matches('0') == id.trim_start_matches('0');
            let is_mailbox = |key: &String| {
                key.split_once('@')
                    .is_some_and(|(mailbox, _)| mailbox == id)
            };
            only(&|_, entry| entry.keys[0] == id)
                .or_else(|| only(&|_, entry| entry.keys.contains(&id)))
                .or_else(|| only(&|_, entry| entry.keys.iter().any(same_number)))
                .or_else(|| only(&|_, entry| entry.keys.iter().any(is_mailbox)))
        };
        let by_name = || {
            // A name decides only where it is all that is known. Canvas's is squeezed into one word.
            let name = person
                .name
                .as_ref()
                .filter(|_| !person.moodle_ids.is_empty());
            let words = name_words(name.unwrap_or(&person.id));
            only(&|index, _| !words.is_empty() && self.names[index] == words)
        };
        let by_participant = || {
            let index = only(&|_, entry| {
                entry
                    .moodle_id
                    .as_ref()
                    .is_some_and(|id| person.moodle_ids.contains(id))
            })?;
            is_same_participant(person, self.entries[index].name.as_deref().unwrap_or(""))
                .then_some(index)
        };
        [&person.id]
            .into_iter()
            .chain(&person.aliases)
            .find_map(by_id)
            .or_else(by_participant)
            .or_else(by_name)
    }
}

fn group_columns(table: &Table, assignments: &[&str]) -> Result<Vec<(String, usize)>> {
    let mut columns = Vec::new();
    for column in 0..table.header.cells.len() {
        let title = table::title(table.header.get(column));
        let Some(rest) = title.strip_prefix("group").or(title.strip_prefix("team")) else {
            continue;
        };
        if ["", "name", "id"].contains(&rest) {
            columns.push((String::new(), column));
        } else if assignments.iter().any(|name| table::title(name) == rest) {
            columns.push((rest.to_owned(), column));
        } else if let Some(near) = report::config::suggest(rest, assignments.iter().copied()) {
            let message = format!(
                "unknown assignment in `{}`; did you mean `group {near}`?",
                table.header.get(column)
            );
            return Err(table.error(&table.header, message));
        }
    }
    Ok(columns)
}

/// Platforms' lists also have rows for staff, and Canvas's has rows that are nobody's.
fn is_student(table: &Table, row: &Row) -> bool {
    let role = table::title(row.get(table.column(&["role"])));
    let is_canvas_own = |cell: &String| {
        [
            "pointspossible",
            "manualposting",
            "muted",
            "studenttest",
            "teststudent",
        ]
        .contains(&table::title(cell).as_str())
    };
    !STAFF_ROLES.contains(&role.as_str()) && !row.cells.iter().any(is_canvas_own)
}

fn entry(table: &Table, row: &Row, groups: &[(String, usize)]) -> Result<Entry> {
    let cell = |titles: &[&str]| row.get(table.column(titles)).to_owned();
    let filled = |text: String| Some(text).filter(|text| !text.is_empty());
    let ids: Vec<_> = ID_TITLES
        .iter()
        .filter_map(|title| filled(cell(&[title])))
        .collect();
    let Some(id) = ids.first() else {
        return Err(table.error(row, "this student has no id"));
    };
    if let Some(rounded) = ids
        .iter()
        .find(|id| id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok())
    {
        return Err(table.error(
            row,
            format!("a spreadsheet has rounded the id `{rounded}`; format its column as text"),
        ));
    }
    let given = cell(&["firstname", "givenname", "first", "forename"]);
    let family = cell(&["lastname", "surname", "familyname", "last"]);
    let is_canvas = table.column(&["sisuserid", "sisloginid"]).is_some();
    let is_moodle = table.column(&["fullname", "lastmodifiedgrade"]).is_some();
    Ok(Entry {
        id: id.clone(),
        name: filled(cell(&["name", "fullname", "studentname", "student"]))
            .or(filled(format!("{given} {family}").trim().to_owned())),
        keys: ids.iter().map(|id| id.to_lowercase()).collect(),
        canvas_id: filled(cell(&["canvasid", "canvasuserid"]))
            .or(filled(cell(&["id"])).filter(|_| is_canvas)),
        moodle_id: participant_id(&cell(&["identifier"]))
            .filter(|_| is_moodle)
            .map(str::to_owned),
        sis_id: cell(&["sisuserid", "sid", "studentid"]),
        login: cell(&["sisloginid", "login", "loginid", "netid"]),
        section: cell(&["section"]),
        groups: groups
            .iter()
            .map(|(scope, column)| (scope.clone(), Group::named(row.get(*column))))
            .collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roster(text: &str) -> Result<Roster> {
        Roster::parse("roster.csv", text.as_bytes(), &["monitors"])
    }

    #[test]
    fn a_student_is_found_by_any_id_or_by_a_name_that_is_theirs_alone() {
        let roster =
            roster("Student ID;Name;GitHub\n007;Élève, Un;Octo-7\n8;Twin S;\n9;Twin S;\n").unwrap();
        for id in ["007", "7", "octo-7", "un eleve", "Un E\u{301}le\u{300}ve"] {
            assert_eq!(roster.find(&Person::with_id(id)), Some(0), "{id}");
        }
        assert_eq!(roster.entries[0].id, "007");
        assert_eq!(roster.find(&Person::with_id("Twin S")), None);
    }

    #[test]
    fn a_canvas_id_is_looked_up_only_among_canvas_ids() {
        let roster = roster("sid,canvas id\n4711,1\n2,4711\n").unwrap();
        let person = Person {
            canvas_id: Some("4711".into()),
            ..Person::with_id("4711")
        };
        assert_eq!(roster.find(&person), Some(1));
    }

    #[test]
    fn an_assignments_own_group_column_outranks_the_general_one() {
        let roster = roster("id,group,group monitors\ns1,a,\n").unwrap();
        assert_eq!(
            roster.entries[0].group("spinlock"),
            Some(&Group::named("A."))
        );
        assert_eq!(roster.entries[0].group("monitors"), None);
    }

    #[test]
    fn a_groups_name_may_be_spelt_loosely_but_two_groups_stay_two() {
        assert_eq!(Group::named("Équipe 1"), Group::named("e\u{301}quipe-１"));
        assert_ne!(Group::named("1.1"), Group::named("11"));
        assert_ne!(Group::named("李"), Group::named("里"));
        assert!(Group::named("7").is_called("group-7"));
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
