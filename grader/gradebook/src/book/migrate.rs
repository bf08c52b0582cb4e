//! Reads a gradebook of format 1 as the first entry of a ledger, with the grades that it had.

use super::outputs::Outputs;
use super::{MARKING, OVERRIDES, ROSTER};
use crate::course::Syllabus;
use crate::grades::filed::Filed;
use crate::grades::student::Student;
use crate::grades::{self, LedgerState};
use crate::ledger::{
    Carried, Change, Decided, Entry, Examination, Fact, Facts, Kind, Ledger, Mark, NO_GRADE, Store,
};
use crate::overrides::{self, Decision, Override};
use crate::platforms::canvas::export::Export;
use crate::platforms::moodle::worksheet::Worksheet;
use crate::submission::{Submission, Work};
use crate::text::digest::digest;
use crate::text::names::plain_words;
use anyhow::{Context, Result, bail};
use import::{Defect, Origin, Person, Submitted};
use scoring::{Evidence, Outcome, Provenance, Sources};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// What format 1 kept under `records/`.
const OLD_RECORDS: [&str; 7] = [
    "students",
    "moodle",
    "course.json",
    "ledger.json",
    "marks.json",
    "shard.json",
    "outputs.json",
];
const REMEDY: &str =
    "restore it from your backup of `records/`, or grade the downloads into a new folder";

#[derive(Deserialize)]
struct OldAttempt {
    round: u32,
    submitted: Submitted,
    team: Vec<String>,
    notes: Vec<String>,
    sources: Sources,
    written: String,
    examined: OldExamination,
}

/// The evidence is stored again byte for byte.
#[derive(Deserialize)]
struct OldExamination {
    assignment: Box<RawValue>,
    provenance: Option<Provenance>,
    evidence: Box<RawValue>,
    is_error: bool,
}

#[derive(Default, Deserialize)]
struct OldLedger {
    round: u32,
    /// By student and assignment.
    standings: BTreeMap<String, BTreeMap<String, OldStanding>>,
    /// The code that each appeal was decided on, by the entry's fingerprint.
    appealed: BTreeMap<String, String>,
    changes: Vec<Change>,
}

#[derive(Deserialize)]
struct OldStanding {
    score: Option<f64>,
    max_score: u32,
    code: String,
}

#[derive(Default, Deserialize)]
struct OldOutputs {
    files: BTreeSet<String>,
    sheets: BTreeSet<String>,
}

/// The files that format 1 wrote, so that those which are no longer made are removed.
pub fn outputs(store: &Store) -> Result<Outputs> {
    let old: OldOutputs = store.read("records/outputs.json")?.unwrap_or_default();
    let mut outputs = Outputs::default();
    for path in old.files.into_iter().filter(|path| path != MARKING) {
        match store.bytes(&path)?.filter(|_| !path.contains('/')) {
            Some(sheet) => outputs.accept(&path, &digest(sheet)),
            None => _ = outputs.files.insert(path, None),
        }
    }
    old.sheets
        .iter()
        .for_each(|sheet| outputs.accept(MARKING, sheet));
    Ok(outputs)
}

/// Moves the old records out of the way, once the new ones are complete.
pub fn put_old_records_aside(store: &Store) -> Result<()> {
    let aside = store.path("records/format-1");
    for name in OLD_RECORDS {
        let old = store.path(&format!("records/{name}"));
        if old.exists() {
            let moved = std::fs::create_dir_all(&aside)
                .and_then(|()| std::fs::rename(&old, aside.join(name)));
            moved.with_context(|| format!("cannot move {}", old.display()))?;
        }
    }
    Ok(())
}

pub fn ledger(store: &Arc<Store>) -> Result<Ledger> {
    let needed = |path: &str| {
        store
            .bytes(path)?
            .with_context(|| format!("{} is missing; {REMEDY}", store.shown(path)))
    };
    let course: Syllabus = serde_json::from_slice(&needed("records/course.json")?)?;
    // A first run that was killed has published nothing.
    if store.bytes("grades.csv")?.is_some() {
        ["records/ledger.json", "records/marks.json"]
            .into_iter()
            .try_for_each(|path| needed(path).map(drop))?;
    }
    let old: OldLedger = store.read("records/ledger.json")?.unwrap_or_default();
    let mut migration = Migration {
        store,
        facts: Vec::new(),
        emptied: Vec::new(),
    };
    migration.facts.push(Fact::Course {
        file: store.put_json(Kind::Input, &course)?,
    });
    let worksheets = migration.inputs(&course)?;
    migration.submissions(&course, &worksheets)?;
    migration.decisions(&old)?;
    let (grades, differences) = migration.keep_grades(&old)?;

    let mut ledger = Ledger::default();
    let update = old.round.max(1);
    let differences = differences
        .into_iter()
        .map(|change| Change { update, ..change });
    ledger.entries.push(Entry {
        update,
        command: "convert from format 1".to_owned(),
        facts: migration.facts,
        changes: old.changes.into_iter().chain(differences).collect(),
        // The file is written anew if equal entries had to be told apart.
        typed: BTreeMap::from_iter(
            store
                .bytes(OVERRIDES)?
                .map(|text| (OVERRIDES.to_owned(), digest(text))),
        ),
        migrated: Some(grades),
        ..Entry::default()
    });
    Ok(ledger)
}

struct Migration<'a> {
    store: &'a Arc<Store>,
    facts: Vec<Fact>,
    /// The students' folders that hold no attempt. A run that was killed leaves those too.
    emptied: Vec<String>,
}

type Grades = Vec<(String, String, String)>;

impl Migration<'_> {
    fn state(&self) -> Result<LedgerState> {
        let mut facts = Facts::default();
        self.facts.iter().for_each(|fact| facts.add(fact.clone()));
        LedgerState::new(Arc::new(facts), self.store.clone())
    }

    fn input(&self, path: &str) -> Result<Option<String>> {
        self.store
            .bytes(path)?
            .map(|bytes| self.store.put(Kind::Input, bytes))
            .transpose()
    }

    fn inputs(&mut self, course: &Syllabus) -> Result<Vec<Worksheet>> {
        self.facts
            .extend(self.input(ROSTER)?.map(|file| Fact::Roster { file }));
        if self
            .store
            .bytes(ROSTER)?
            .is_some_and(|it| Export::parse(&it).is_some())
        {
            self.facts
                .extend(self.input(ROSTER)?.map(|file| Fact::CanvasExport { file }));
        }
        self.facts
            .extend(self.input(OVERRIDES)?.map(|file| Fact::Overrides { file }));
        let marks: Vec<Mark> = self.store.read("records/marks.json")?.unwrap_or_default();
        self.facts.extend(marks.into_iter().map(Fact::Mark));
        let mut worksheets = Vec::new();
        for name in course.names() {
            let path = format!("records/moodle/{name}.csv");
            let Some(file) = self.input(&path)? else {
                continue;
            };
            let sheet = Worksheet::parse(
                &self.store.shown(&path),
                &self.store.get(Kind::Input, &file)?,
            )?;
            let participant = |row| Fact::Participant {
                assignment: name.to_owned(),
                participant: sheet.participant(row),
            };
            self.facts.extend(sheet.csv.rows.iter().map(participant));
            self.facts.push(Fact::Worksheet {
                assignment: name.to_owned(),
                file,
            });
            worksheets.push(sheet);
        }
        Ok(worksheets)
    }

    fn submissions(&mut self, course: &Syllabus, worksheets: &[Worksheet]) -> Result<()> {
        let participants: Vec<Vec<_>> = worksheets
            .iter()
            .map(|it| it.csv.rows.iter().map(|row| it.participant(row)).collect())
            .collect();
        let mut all = Vec::new();
        for folder in self.store.list("records/students")? {
            let path = format!("records/students/{folder}/person.json");
            let person = self.store.read(&path)?;
            let mut person: Person = person
                .with_context(|| format!("{} is missing; {REMEDY}", self.store.shown(&path)))?;
            // Format 1 took an address from the worksheets if they agreed on one.
            let name = person.name.clone().unwrap_or_default();
            let rows = participants.iter().filter_map(|rows| {
                rows.iter()
                    .find(|it| person.moodle_ids.contains(&it.id) && it.is_named(&name))
            });
            let addresses: BTreeSet<_> = rows.filter_map(|it| it.keys.first().cloned()).collect();
            if addresses.len() == 1 {
                person.aliases.extend(addresses);
            }
            let count = all.len();
            for assignment in course.names() {
                let attempts: Option<Vec<OldAttempt>> = self.store.read(&format!(
                    "records/students/{folder}/{assignment}.attempts.json"
                ))?;
                for attempt in attempts.unwrap_or_default() {
                    all.push(self.submission(&person, assignment, attempt)?);
                }
            }
            if all.len() == count {
                self.emptied
                    .push(self.store.shown(&format!("records/students/{folder}")));
            }
        }
        all.sort_by_key(|(submission, _)| submission.batch);
        for (submission, examination) in all {
            let examined = Fact::Examined {
                submission: submission.id.clone(),
                examination: Arc::new(examination),
            };
            self.facts
                .extend([Fact::Submission(Arc::new(submission)), examined]);
        }
        Ok(())
    }

    fn submission(
        &self,
        person: &Person,
        assignment: &str,
        old: OldAttempt,
    ) -> Result<(Submission, Examination)> {
        let OldExamination {
            assignment: of_that_day,
            provenance,
            evidence: raw,
            is_error,
        } = old.examined;
        let evidence: Evidence = serde_json::from_str(raw.get())?;
        let work = Work {
            sources: old.sources,
            written: old.written,
        };
        let misfiled = old
            .notes
            .iter()
            .find(|note| note.contains(" looks like an answer to "));
        let defect = match &evidence {
            Evidence::Missing { message }
                if message.ends_with("there are no files")
                    || message.contains("no commit before") =>
            {
                Some(Defect::Empty)
            }
            _ if work.sources.is_empty() => Some(Defect::Unreadable),
            _ => misfiled.cloned().map(Defect::Misfiled),
        };
        let submission = Submission {
            assignment: assignment.to_owned(),
            person: person.clone(),
            origin: Origin {
                submitted: old.submitted,
                team: old.team,
                ..Origin::default()
            },
            batch: old.round,
            work: self.store.put_json(Kind::Work, &work)?,
            code: work.code(),
            has_written: !work.written.is_empty(),
            defect,
            notes: old.notes,
            is_migrated: true,
            ..Submission::default()
        };
        let examination = Examination {
            evidence: self.store.put(Kind::Evidence, raw.get().into())?,
            assignment: self.store.put(Kind::Evidence, of_that_day.get().into())?,
            provenance,
            hidden_tests: had_hidden_tests(&evidence),
            is_error,
        };
        Ok((submission.named(0), examination))
    }

    fn decisions(&mut self, old: &OldLedger) -> Result<()> {
        let mut state = self.state()?;
        let fingerprints: Vec<_> = state.overrides.iter().map(old_fingerprint).collect();
        let text = overrides::tell_apart((&state.overrides_text, &state.overrides))?;
        if text != state.overrides_text {
            self.facts.push(Fact::Overrides {
                file: self.store.put(Kind::Input, text.into_bytes())?,
            });
            state = self.state()?;
        }
        for (entry, fingerprint) in state.overrides.iter().zip(fingerprints) {
            let standing = entry
                .student
                .as_ref()
                .and_then(|id| old.standings.get(id)?.get(&entry.assignment));
            let code = old
                .appealed
                .get(&fingerprint)
                .or(standing.map(|it| &it.code))
                .cloned()
                .unwrap_or_default();
            self.facts.push(Fact::Decided {
                entry: entry.fingerprint.clone(),
                on: Decided {
                    code,
                    newest: String::new(),
                },
            });
        }
        Ok(())
    }

    /// Holds each student to the submission that counted. Returns the grades, and any that differ all the same.
    fn keep_grades(&mut self, old: &OldLedger) -> Result<(Grades, Vec<Change>)> {
        let standings = || {
            old.standings
                .iter()
                .flat_map(|(id, all)| all.iter().map(move |(name, it)| (id, name, it)))
        };
        let state = self.state()?;
        let rows = grades::rows(&state)?;
        let by_id: BTreeMap<_, _> = rows.iter().map(|row| (row.id(), row)).collect();
        for (id, name, standing) in standings().filter(|(_, _, it)| !it.code.is_empty()) {
            let student = state.register.get(id);
            let own = student.and_then(|it| {
                it.submissions(name)
                    .iter()
                    .rfind(|it| it.submission.code == standing.code)
            });
            let of_false_group =
                || student.and_then(|it| false_partners_work(&state, it, name, &standing.code));
            let now = by_id
                .get(id.as_str())
                .and_then(|row| row.get(name)?.1.counted.as_ref());
            if now.is_none_or(|it| it.submission.code != standing.code) {
                let Some(counted) = own.or_else(of_false_group) else {
                    // Work that now counts for somebody who did not have it has moved, and is not lost.
                    let had_it = |id: &str| {
                        old.standings
                            .get(id)
                            .and_then(|all| all.get(name))
                            .is_some_and(|it| it.code == standing.code)
                    };
                    let has_it = |it: &Student| {
                        it.submissions(name)
                            .last()
                            .is_some_and(|it| it.submission.code == standing.code)
                    };
                    if self.emptied.is_empty()
                        && state
                            .register
                            .students
                            .values()
                            .any(|it| has_it(it) && !had_it(&it.id))
                    {
                        continue;
                    }
                    let folder = self
                        .emptied
                        .first()
                        .cloned()
                        .unwrap_or_else(|| self.store.shown("records/students"));
                    bail!(
                        "the file {name}.attempts.json of {id} is missing from {folder}; {REMEDY}. \
                         If you have edited roster.csv since the last run, put it back for this one"
                    );
                };
                self.facts.push(Fact::Carried(Carried {
                    student: id.clone(),
                    submission: counted.id().to_owned(),
                }));
            }
        }

        let (mut grades, mut differences) = (Vec::new(), Vec::new());
        for row in grades::rows(&self.state()?)? {
            for (result, standing) in row.all() {
                let Some(was) = old
                    .standings
                    .get(row.id())
                    .and_then(|all| all.get(&result.name))
                else {
                    continue;
                };
                if was.score != result.score {
                    differences.push(Change {
                        update: 0,
                        id: row.id().to_owned(),
                        assignment: result.name.clone(),
                        before: was.score.map_or(NO_GRADE.to_owned(), |score| {
                            format!("{score}/{}", was.max_score)
                        }),
                        after: standing.shown(),
                        cause: grades::causes::NEW_GRADER.to_owned(),
                    });
                }
                grades.push((row.id().to_owned(), result.name.clone(), standing.shown()));
            }
        }
        Ok((grades, differences))
    }
}

/// Work of somebody who has the same words in the roster's `group` column, though they name no group.
fn false_partners_work<'a>(
    state: &'a LedgerState,
    student: &Student,
    assignment: &str,
    code: &str,
) -> Option<&'a Filed> {
    let cell = |it: &Student| {
        it.entry
            .as_ref()?
            .group_cell(assignment)
            .map(plain_words)
            .filter(|words| !words.is_empty())
    };
    let own = cell(student)?;
    let partners = state
        .register
        .students
        .values()
        .filter(|it| cell(it).as_ref() == Some(&own));
    partners
        .flat_map(|it| it.submissions(assignment))
        .rfind(|it| it.submission.code == code)
}

/// Format 1 did not record this. Only an answer that passed every test shows that there were none.
fn had_hidden_tests(evidence: &Evidence) -> Option<bool> {
    let Evidence::Tested {
        unbuilt, verdicts, ..
    } = evidence
    else {
        return None;
    };
    let ran_all = unbuilt.is_empty() && verdicts.iter().all(|it| it.outcome == Outcome::Passed);
    Some(verdicts.iter().any(|it| it.hidden)).filter(|has_them| *has_them || ran_all)
}

fn old_fingerprint(entry: &Override) -> String {
    let decision = match &entry.decision {
        Decision::Adjust(points) => points.to_string(),
        Decision::Waive(waiver) => {
            format!("{} {}", waiver.rule, waiver.part.as_deref().unwrap_or(""))
        }
        Decision::Confirm(part) => part.clone(),
        _ => String::new(),
    };
    digest(
        [
            entry.student.as_deref().unwrap_or(""),
            &entry.assignment,
            &decision,
            &entry.author,
            &entry.reason,
        ]
        .join("\0"),
    )
}
