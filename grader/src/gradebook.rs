//! The folder of `--out`: every attempt of the term, and the files that are made of them.
//!
//! Attempts are stored as they are graded, and everything else is made anew from them. So a run
//! can be killed at any moment, and the next one gives the files that it would have given.

mod inputs;
mod publish;
mod shard;
mod store;

pub use inputs::InputArgs;
pub use publish::Published;
pub use shard::Shard;
pub use store::Store;

use crate::exports::moodle::Worksheet;
use crate::intake::{Person, Submitted};
use crate::term::{Attempt, Ledger, Syllabus, Term, Times};
use anyhow::{Result, ensure};
use inputs::Inputs;
use std::collections::BTreeMap;
use std::path::Path;

/// What a run is about to add.
#[derive(Default)]
pub struct Incoming<'a> {
    /// The whole class, even where a shard grades only some of it.
    pub people: Vec<Person>,
    pub assignments: Vec<String>,
    /// Gradebooks that are being merged in.
    pub others: &'a [Store],
}

/// An open gradebook, which no other run can open.
pub struct Gradebook {
    pub store: Store,
    pub term: Term,
    ledger: Ledger,
    times: Times,
    edited_sheet: Option<inputs::File>,
    /// By assignment.
    worksheets: BTreeMap<String, Worksheet>,
}

impl Gradebook {
    /// Checks every input before it changes anything.
    pub fn open(
        folder: &Path,
        syllabus: &Syllabus,
        args: &InputArgs,
        incoming: &Incoming,
    ) -> Result<Self> {
        let given = args.read()?;
        if !Store::exists(folder) {
            Inputs::gather(None, syllabus, &given, incoming)?;
        }
        let store = Store::create(folder)?;
        let earlier: Option<Syllabus> = store.read(store::SYLLABUS)?;
        ensure!(
            !syllabus.is_built_in || earlier.is_none_or(|earlier| earlier.is_built_in),
            "{} was graded with a course of your own; stand in its folder, or name it with --course",
            folder.display()
        );
        let inputs = Inputs::gather(Some(&store), syllabus, &given, incoming)?;
        let ledger = store.read(store::LEDGER)?.unwrap_or_default();
        inputs.keep(&store)?;
        Ok(Self {
            store,
            ledger,
            term: inputs.term,
            times: inputs.times,
            edited_sheet: inputs.edited_sheet,
            worksheets: inputs.worksheets,
        })
    }

    pub fn enrol(&self, person: &Person) -> Result<()> {
        self.store.add_person(person)
    }

    /// Adds attempts of a student who is enrolled, the newest last.
    pub fn record(&self, id: &str, assignment: &str, attempts: Vec<Attempt>) -> Result<()> {
        let mut history = self.store.history(id, assignment)?;
        for attempt in attempts {
            Attempt {
                round: self.ledger.round,
                ..attempt
            }
            .join(&mut history);
        }
        self.store.set_history(id, assignment, &history)
    }

    /// Dates the newest attempt of each student in `--times`. For a group, that is the group's.
    pub fn apply_times(&self, is_given: impl Fn(&str) -> bool) -> Result<()> {
        self.apply_worksheet_times(&is_given)?;
        let mut dated = BTreeMap::new();
        for ((student, assignment), time) in &self.times.0 {
            let student = self
                .term
                .register
                .find(student)
                .map_err(anyhow::Error::msg)?;
            let has_work = |id: &&str| self.store.has_history(id, assignment);
            let own: Vec<_> = student
                .records
                .iter()
                .map(String::as_str)
                .filter(has_work)
                .collect();
            let records = if own.is_empty() {
                self.term.register.records_of(student, assignment)
            } else {
                own.clone()
            };
            for id in records.into_iter().filter(|id| is_given(id)) {
                // Whoever handed it in knows best; of the others, the earliest.
                let claim = (own.is_empty(), *time);
                dated
                    .entry((id, assignment))
                    .and_modify(|known| *known = claim.min(*known))
                    .or_insert(claim);
            }
        }
        for ((id, assignment), (_, time)) in dated {
            let mut history = self.store.history(id, assignment)?;
            if let Some(newest) = history.last_mut() {
                (newest.submitted, newest.resubmitted) = (Submitted::Given(time), None);
                self.store.set_history(id, assignment, &history)?;
            }
        }
        Ok(())
    }

    /// Dates the newest attempts that have no time yet by the worksheets that this run was given.
    fn apply_worksheet_times(&self, is_given: &impl Fn(&str) -> bool) -> Result<()> {
        for (assignment, sheet) in self.worksheets.iter().filter(|(_, sheet)| sheet.is_new) {
            for person in self
                .store
                .people()?
                .iter()
                .filter(|person| is_given(&person.id))
            {
                let mut history = self.store.history(&person.id, assignment)?;
                if let Some(newest) = history
                    .last_mut()
                    .filter(|newest| newest.submitted.trusted().is_none())
                    && let Some(time) = sheet.submitted(person, self.term.policy.zone.as_ref())
                {
                    newest.submitted = Submitted::Platform(time);
                    self.store.set_history(&person.id, assignment, &history)?;
                }
            }
        }
        Ok(())
    }
}
