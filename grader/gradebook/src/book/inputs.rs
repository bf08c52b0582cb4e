//! The course and the instructor's files. The ledger keeps each, so that it need be named only once.

use super::{File, Gradebook, OVERRIDES, ROSTER, marks, placing, times};
use crate::course::Syllabus;
use crate::ledger::{Fact, Facts, Former, Kind};
use crate::overrides;
use crate::platforms::canvas::export::Export;
use crate::platforms::moodle::worksheet::Worksheet;
use crate::roster::{self, Entry};
use crate::text::digest::digest;
use crate::text::names::plain_words;
use anyhow::{Result, anyhow, bail, ensure};
use import::decode;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

/// The files that a command was given. Some may come with the name of their assignment.
#[derive(Debug, Clone, Default)]
pub struct Inputs {
    pub roster: Option<File>,
    pub times: Vec<(Option<String>, File)>,
    pub overrides: Vec<File>,
    pub marks: Vec<File>,
    pub worksheets: Vec<(Option<String>, File)>,
}

impl Gradebook {
    /// The first step of a command. It also takes in what was typed into the roster and the overrides.
    pub fn begin(&mut self, course: &Syllabus) -> Result<()> {
        let earlier = self
            .course()
            .ok()
            .filter(|_| !self.facts.submissions.is_empty());
        ensure!(
            !course.is_built_in || earlier.is_none_or(|earlier| earlier.is_built_in),
            "{} was graded with a course of your own; stand in its folder, or name it with --course",
            self.shown("").trim_end_matches('/')
        );
        self.add_file(
            &serde_json::to_vec(course)?,
            self.facts.course.clone(),
            |file| Fact::Course { file },
        )?;
        for (name, in_force) in [
            (ROSTER, self.facts.roster.clone()),
            (OVERRIDES, self.facts.overrides.clone()),
        ] {
            // The visible copy repairs the stored one, should that be lost.
            if let Some(bytes) = self
                .store
                .bytes(name)?
                .filter(|it| Some(digest(it)) == in_force)
            {
                self.outputs
                    .accept(name, &self.store.put(Kind::Input, bytes)?);
            }
        }
        if let Some(file) = self.take_typed(ROSTER)? {
            self.set_roster(&file)?;
        }
        if let Some(file) = self.take_typed(OVERRIDES)? {
            self.set_overrides(&file.bytes)?;
        }
        Ok(())
    }

    /// Checks every file before any test is run. A file that names no assignment is for the
    /// only one of `about`, or else for the gradebook's only one.
    pub fn read(&mut self, inputs: &Inputs, about: &[String]) -> Result<()> {
        let course = self.course()?;
        let all = Vec::from_iter(self.facts.assignments().into_iter().map(str::to_owned));
        let only = match if about.is_empty() { &all } else { about } {
            [only] => Some(only.clone()),
            _ => None,
        };
        let assignment = |named: &Option<String>| match named {
            Some(name) => Ok(Some(
                course
                    .assignment(name)
                    .map_err(anyhow::Error::msg)?
                    .name
                    .clone(),
            )),
            None => anyhow::Ok(only.clone()),
        };

        let mut worksheets = Vec::new();
        if let Some(file) = &inputs.roster {
            if self.typed.contains_key(ROSTER) {
                self.displaced.insert(ROSTER);
            }
            self.set_roster(file)?;
            let is_worksheet = Worksheet::parse(&file.name, &file.bytes).is_ok();
            worksheets.extend(
                only.clone()
                    .filter(|_| is_worksheet && inputs.worksheets.is_empty())
                    .map(|name| (name, file)),
            );
        }
        for (named, file) in &inputs.worksheets {
            let Some(name) = assignment(named)? else {
                bail!(
                    "which assignment is {0} for? Write --moodle ASSIGNMENT={0}",
                    file.name
                );
            };
            worksheets.push((name, file));
        }
        let worksheets = worksheets
            .into_iter()
            .map(|(name, file)| Ok((self.set_worksheet(&name, file)?, name)));
        let worksheets = worksheets.collect::<Result<Vec<_>>>()?;
        for file in &inputs.overrides {
            self.merge_overrides(file)?;
        }

        let state = self.state()?;
        for (entry, error) in state
            .overrides
            .iter()
            .filter_map(|it| Some((it, it.dangling.as_ref()?)))
        {
            let message = format!("{}, {error}", self.shown(OVERRIDES));
            ensure!(self.facts.decided.contains_key(&entry.fingerprint), message);
            self.warnings
                .push(format!("{message} (the entry has no effect)"));
        }
        for sheet in &inputs.marks {
            marks::check(&state, sheet)?;
        }
        self.sheets.clone_from(&inputs.marks);
        let mut stated = times::Stated::default();
        for (sheet, name) in &worksheets {
            stated.read_worksheet(&state, sheet, name);
        }
        for (named, file) in &inputs.times {
            stated.read(&state, file, assignment(named)?.as_deref())?;
        }
        drop(state);
        self.add(stated.attachments.into_iter().map(Fact::AttachmentTime));
        let (placed, notes) = placing::place(&*self.state()?, stated.rows, &self.brought);
        self.add(placed.into_iter().map(Fact::Time));
        self.warnings
            .extend(stated.warnings.into_iter().chain(notes));
        Ok(())
    }

    pub(super) fn set_roster(&mut self, file: &File) -> Result<()> {
        let course = self.course()?;
        let entries = roster::parse(&file.name, &file.bytes, &course.names())?;
        let earlier = self
            .facts
            .roster
            .as_ref()
            .and_then(|it| self.store.get(Kind::Input, it).ok());
        let earlier = earlier.and_then(|bytes| roster::parse("", &bytes, &course.names()).ok());
        let former = former_students(
            &earlier.unwrap_or_default(),
            &entries,
            &course.names(),
            &self.facts,
        );
        self.add(former);
        if Export::parse(&file.bytes).is_some() {
            self.add_file(&file.bytes, self.facts.canvas_export.clone(), |file| {
                Fact::CanvasExport { file }
            })?;
        }
        self.add_file(&file.bytes, self.facts.roster.clone(), |file| {
            Fact::Roster { file }
        })
    }

    pub(super) fn set_overrides(&mut self, bytes: &[u8]) -> Result<()> {
        self.add_file(bytes, self.facts.overrides.clone(), |file| {
            Fact::Overrides { file }
        })
    }

    pub(super) fn merge_overrides(&mut self, file: &File) -> Result<()> {
        let (state, text) = (self.state()?, decode::text(&file.bytes));
        let in_file = |error: &dyn std::fmt::Display| anyhow!("{}, {error}", file.name);
        let given = state
            .overrides_reader()
            .read(&text)
            .map_err(|error| in_file(&error))?;
        let was_in_force = |fingerprint: &str| state.facts.decided.contains_key(fingerprint);
        if let Some(error) = given
            .iter()
            .filter(|it| !was_in_force(&it.fingerprint))
            .find_map(|it| it.dangling.as_ref())
        {
            return Err(in_file(error));
        }
        let merged = overrides::merge(
            (&state.overrides_text, &state.overrides),
            (&text, &given),
            was_in_force,
        );
        let (merged, notes) = merged.map_err(|error| in_file(&error))?;
        self.warnings
            .extend(notes.iter().map(|note| format!("{}: {note}", file.name)));
        if merged != state.overrides_text {
            self.set_overrides(merged.as_bytes())?;
        }
        Ok(())
    }

    pub(super) fn set_worksheet(&mut self, assignment: &str, file: &File) -> Result<Worksheet> {
        let sheet = Worksheet::parse(&file.name, &file.bytes)?;
        let known = self.facts.participants.get(assignment);
        let rows = sheet.csv.rows.iter().map(|row| sheet.participant(row));
        let new = rows.filter(|it| {
            !it.id.is_empty() && known.and_then(|known| known.get(&it.id)) != Some(it)
        });
        let assignment = || assignment.to_owned();
        self.add(Vec::from_iter(new.map(|participant| Fact::Participant {
            assignment: assignment(),
            participant,
        })));
        let in_force = self.facts.worksheets.get(&assignment()).cloned();
        self.add_file(&file.bytes, in_force, |file| Fact::Worksheet {
            assignment: assignment(),
            file,
        })?;
        Ok(sheet)
    }
}

/// A fact for each student of the `earlier` roster who is not on the `present` one. If that one
/// lacks a column of ids, there is one for everybody, so that work under those ids stays theirs.
fn former_students(
    earlier: &[Entry],
    present: &[Entry],
    assignments: &[&str],
    facts: &Facts,
) -> Vec<Fact> {
    let has_canvas_ids = |roster: &[Entry]| roster.iter().any(|it| it.canvas_id.is_some());
    let has_addresses = |roster: &[Entry]| roster.iter().any(Entry::has_address);
    let width = |roster: &[Entry]| roster.iter().map(|it| it.keys.len()).max();
    let loses_column = (has_canvas_ids(earlier) && !has_canvas_ids(present))
        || (has_addresses(earlier) && !has_addresses(present))
        || width(earlier) > width(present);
    let present: HashSet<_> = present.iter().map(|entry| &entry.id).collect();
    let group =
        |entry: &Entry, name: &str| Some((name.to_owned(), plain_words(entry.group(name)?)));
    let mut members = HashMap::<_, Vec<_>>::new();
    for entry in earlier {
        for key in assignments.iter().filter_map(|name| group(entry, name)) {
            members.entry(key).or_default().push(entry.id.clone());
        }
    }
    let former = |entry: &Entry| {
        let groups = assignments.iter().filter_map(|name| group(entry, name));
        let mut partners: BTreeMap<_, _> = groups
            .map(|key| (key.0.clone(), members[&key].clone()))
            .collect();
        partners
            .values_mut()
            .for_each(|ids| ids.retain(|id| *id != entry.id));
        let mut entry = entry.clone();
        if let Some(known) = facts.former.get(&entry.id) {
            entry.canvas_id = entry.canvas_id.or(known.entry.canvas_id.clone());
            entry.keys.extend(Vec::from_iter(
                known
                    .entry
                    .keys
                    .iter()
                    .filter(|key| !entry.keys.contains(key))
                    .cloned(),
            ));
        }
        Fact::Former(Arc::new(Former { entry, partners }))
    };
    earlier
        .iter()
        .filter(|entry| loses_column || !present.contains(&entry.id))
        .map(former)
        .collect()
}
