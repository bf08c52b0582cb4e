//! Who is who: the roster joined with everybody who handed something in.

use crate::intake::Person;
use crate::roster::{Entry, Group, Roster};

#[derive(Debug, Clone)]
pub struct Student {
    /// With the roster's id and name, where it has them.
    pub person: Person,
    pub listed: Option<Entry>,
    /// The ids under which their own work is stored: one for each platform that they used.
    pub records: Vec<String>,
}

impl Student {
    pub fn id(&self) -> &str {
        &self.person.id
    }

    pub fn group(&self, assignment: &str) -> Option<&Group> {
        self.listed.as_ref()?.group(assignment)
    }
}

#[derive(Debug, Clone)]
pub struct Register {
    /// In order of id.
    pub students: Vec<Student>,
    roster: Option<Roster>,
    /// The ids of work that was handed in under a group's name.
    groups: Vec<String>,
}

impl Register {
    pub fn new(roster: Option<Roster>, people: &[Person], assignments: &[&str]) -> Self {
        let entries = roster.as_ref().map_or(&[][..], |roster| &roster.entries);
        let student = |entry: &Entry| Student {
            person: Person::with_id(&entry.id),
            listed: Some(entry.clone()),
            records: Vec::new(),
        };
        let mut students: Vec<_> = entries.iter().map(student).collect();
        let mut group_names: Vec<_> = entries
            .iter()
            .flat_map(|entry| assignments.iter().filter_map(|name| entry.group(name)))
            .collect();
        group_names.dedup();

        let mut groups = Vec::new();
        for person in people {
            if let Some(index) = roster.as_ref().and_then(|roster| roster.find(person)) {
                students[index].person.absorb(person);
                students[index].records.push(person.id.clone());
            } else if group_names.iter().any(|group| group.is_called(&person.id)) {
                groups.push(person.id.clone());
            } else {
                let mut stranger = Student {
                    person: person.clone(),
                    listed: None,
                    records: vec![person.id.clone()],
                };
                // Somebody else's student number may be this one's id on Canvas.
                if entries.iter().any(|entry| entry.id == person.id) {
                    stranger.person.id += " (unknown)";
                }
                students.push(stranger);
            }
        }
        for (student, entry) in students.iter_mut().zip(entries) {
            let person = &mut student.person;
            person.name = entry.name.clone().or(person.name.take());
            person.canvas_id = entry.canvas_id.clone().or(person.canvas_id.take());
        }
        students.sort_by(|a, b| a.id().cmp(b.id()));
        Self {
            students,
            roster,
            groups,
        }
    }

    pub fn has_roster(&self) -> bool {
        self.roster.is_some()
    }

    /// The student whom an instructor's file means, or what to say of the id.
    pub fn find(&self, id: &str) -> Result<&Student, String> {
        let exactly = |id: &str| {
            Some(
                &self.students[self
                    .students
                    .binary_search_by(|known| known.id().cmp(id))
                    .ok()?],
            )
        };
        let listed = || {
            let roster = self.roster.as_ref()?;
            exactly(&roster.entries[roster.find(&Person::with_id(id))?].id)
        };
        let by_alias = || {
            let same = |known: &String| {
                known.to_lowercase().trim_start_matches('0')
                    == id.to_lowercase().trim_start_matches('0')
            };
            let mut found = self
                .students
                .iter()
                .filter(|known| known.records.iter().chain(&known.person.aliases).any(same));
            found.next().filter(|_| found.next().is_none())
        };
        exactly(id)
            .or_else(listed)
            .or_else(by_alias)
            .filter(|_| !id.is_empty())
            .ok_or_else(|| {
                let near = report::config::suggest(id, self.students.iter().map(Student::id));
                let hint = near
                    .map(|near| format!("; did you mean `{near}`?"))
                    .unwrap_or_default();
                report::text::plain(&format!("unknown student `{id}`{hint}"))
            })
    }

    /// The student, and the others of their group in the roster.
    pub fn group_of<'a>(&'a self, student: &'a Student, assignment: &str) -> Vec<&'a Student> {
        let Some(group) = student.group(assignment) else {
            return vec![student];
        };
        let is_member = |other: &&Student| other.group(assignment) == Some(group);
        self.students.iter().filter(is_member).collect()
    }

    /// The ids under which work is stored that counts for the student.
    pub fn records_of<'a>(&'a self, student: &'a Student, assignment: &str) -> Vec<&'a str> {
        let members = self
            .group_of(student, assignment)
            .into_iter()
            .flat_map(|member| &member.records);
        let is_theirs = |id: &&String| {
            student
                .group(assignment)
                .is_some_and(|group| group.is_called(id))
        };
        members
            .chain(self.groups.iter().filter(is_theirs))
            .map(String::as_str)
            .collect()
    }
}
