//! From what an instructor downloaded to each student's answers.

use crate::answers::{self, Answer};
use crate::found::{self, Found};
use crate::layout;
use crate::origin::{Marker, Person};
use crate::request::Request;
use anyhow::{Result, bail};
use rayon::prelude::*;
use scoring::Assignment;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// All that one student handed in.
#[derive(Debug, Clone)]
pub struct Student {
    pub person: Person,
    /// If several downloads were named, an assignment may have several answers, the newest last.
    pub answers: Vec<Answer>,
}

/// The students of a run, in order of id.
#[derive(Debug, Clone)]
pub struct Class {
    pub students: Vec<Student>,
    /// Whether the paths named one person's work, and not a class, however small.
    pub is_single: bool,
    /// Whether the instructor picked this very work, so that it follows whatever a gradebook holds.
    pub is_picked: bool,
    pub warnings: Vec<String>,
}

/// Reads every path.
pub fn read(paths: &[PathBuf], request: &Request) -> Result<Class> {
    let (download, is_single) = layout::download(paths, request)?;
    let is_picked = is_single || request.before.is_some();
    let search = |hand_in| found::search(hand_in, request);
    let found: Vec<_> = download.hand_ins.into_par_iter().map(search).collect();

    type ByMarker = BTreeMap<Option<Marker>, Vec<Found>>;
    let mut students: BTreeMap<String, (Person, ByMarker)> = BTreeMap::new();
    for (people, mut found) in found {
        if people.len() > 1 {
            found.origin.team = people.iter().map(|person| person.id.clone()).collect();
            found.origin.team.sort();
        }
        found
            .origin
            .marker
            .take_if(|it| is_picked && matches!(it, Marker::Commit(_)));
        for person in people {
            let entry = students.entry(person.id.clone());
            let (known, hand_ins) = entry.or_insert_with(|| (person.clone(), ByMarker::new()));
            known.absorb(&person);
            hand_ins
                .entry(found.origin.marker)
                .or_default()
                .push(found.clone());
        }
    }

    let all = || {
        students
            .values()
            .flat_map(|(_, hand_ins)| hand_ins.values().flatten())
    };
    let held = |assignment: &&Assignment| all().any(|found| found.holds(&assignment.name));
    let mut expected = request.wanted.to_vec();
    if expected.is_empty() {
        expected = request.assignments.iter().filter(held).collect();
    }
    if expected.is_empty() {
        let paths: Vec<_> = paths
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let why = all().next().map(Found::why_nothing).unwrap_or_default();
        bail!(
            "cannot tell which assignment {} answers ({why}); name it with -a",
            paths.join(", ")
        );
    }
    let choose = |found: &Vec<Found>| answers::choose(found, &expected, request);
    let students = students.into_values().map(|(person, hand_ins)| Student {
        person,
        answers: hand_ins.values().flat_map(choose).collect(),
    });
    Ok(Class {
        students: students.collect(),
        is_single,
        is_picked,
        warnings: download.left_out,
    })
}
