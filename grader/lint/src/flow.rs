//! Runs a function on unknown inputs, once for each way through it, and records what it does.
//!
//! Helpers, closures and destructors are run where they are called, so a [`Path`] is a flat list
//! of locks, waits, accesses and tests. A loop is followed for two turns, which is enough to see
//! what happens after a wakeup or a failed attempt.

mod adaptors;
mod atomics;
mod calls;
mod control;
mod data;
mod evaluate;
mod event;
mod functions;
mod locks;
mod methods;
mod options;
mod patterns;
mod place;
mod relevance;
mod run;
mod term;
mod value;

pub use event::{Act, Atomic, AtomicOp, Change, Effect, Ending, Ordering, Path, Pause, Test};
pub use place::{Access, Key, Place, Projection, Root, View};
pub use relevance::Relevance;
pub use term::{Shape, Term};

use crate::program::{At, FunctionId, Program};
use run::{Evaluation, Start};
use std::collections::{BTreeSet, HashSet};

const MAX_PATHS: usize = 2_000;
/// Steps are expressions evaluated, over all the paths of an entry.
const MAX_ENTRY_STEPS: usize = 50_000;
const MAX_THREADS: usize = 24;

/// A place where a thread starts to run the crate's code, with every way on from it.
#[derive(Debug)]
pub struct Entry {
    pub function: FunctionId,
    /// For a closure that the function spawns: the calls that lead to the `spawn`, and that too.
    pub thread: Option<Vec<At>>,
    pub paths: Vec<Path>,
    /// No path was left out, though some may have been given up on.
    pub is_exhausted: bool,
}

impl Entry {
    /// Every path is there, and followed to its end.
    pub fn is_complete(&self) -> bool {
        self.is_exhausted && self.paths.iter().all(|path| path.ending.is_known())
    }

    /// Every event of every path, with its index.
    pub fn events(&self) -> impl Iterator<Item = (&Path, usize, &Effect)> + Clone {
        self.paths
            .iter()
            .flat_map(|path| path.all().map(move |(index, event)| (path, index, event)))
    }
}

pub struct Interpreter<'p> {
    pub program: &'p Program,
    pub relevance: Relevance,
    /// The functions that were run as part of another.
    pub inlined: BTreeSet<FunctionId>,
    steps_left: usize,
}

impl<'p> Interpreter<'p> {
    pub fn new(program: &'p Program, steps: usize) -> Self {
        Interpreter {
            program,
            relevance: Relevance::of(program),
            inlined: BTreeSet::new(),
            steps_left: steps,
        }
    }

    /// The function's entry, and then one for each thread that it spawns.
    pub fn explore(&mut self, function: FunctionId) -> Vec<Entry> {
        let mut starts = vec![Start::function(function)];
        let mut entries = Vec::new();
        while let Some(start) = starts.get(entries.len()).cloned() {
            entries.push(self.explore_from(&start, &mut starts));
        }
        entries
    }

    /// Each run repeats the last one's choices up to the last that can still go the other way.
    fn explore_from(&mut self, start: &Start, starts: &mut Vec<Start>) -> Entry {
        let mut paths = Vec::new();
        let mut choices = Vec::new();
        let floor = self.steps_left.saturating_sub(MAX_ENTRY_STEPS);
        let is_exhausted = loop {
            if paths.len() == MAX_PATHS || self.steps_left <= floor {
                break false;
            }
            let outcome =
                Evaluation::new(self.program, &self.relevance, start, choices).finish(start);
            self.steps_left = self.steps_left.saturating_sub(outcome.steps);
            self.inlined
                .extend(outcome.inlined.iter().filter(|&&id| id != start.function));
            for spawned in outcome.spawned {
                if starts.len() < MAX_THREADS
                    && starts.iter().all(|known| known.site != spawned.site)
                {
                    starts.push(spawned);
                }
            }
            paths.push(outcome.path);
            choices = outcome.choices;
            while choices.pop_if(|choice| *choice).is_some() {}
            match choices.last_mut() {
                Some(last) => *last = true,
                None => break true,
            }
        };
        if is_exhausted {
            mark_assertions(&mut paths);
        }
        Entry {
            function: start.function,
            thread: start.site.clone(),
            is_exhausted,
            paths,
        }
    }
}

/// Marks the tests that can only be passed: failing them always ends in a panic.
fn mark_assertions(paths: &mut [Path]) {
    let outcomes = |panics: bool| -> HashSet<_> {
        let chosen = paths
            .iter()
            .filter(|path| (path.ending == Ending::Panicked) == panics);
        let tests = chosen.flat_map(|path| path.tests(0..path.events.len()));
        tests.map(|(_, test)| (test.site, test.outcome)).collect()
    };
    let (fatal, survived) = (outcomes(true), outcomes(false));
    for event in paths.iter_mut().flat_map(|path| &mut path.events) {
        if let Act::Test(test) = &mut event.act {
            let is_fatal = |outcome| {
                fatal.contains(&(test.site, outcome)) && !survived.contains(&(test.site, outcome))
            };
            test.is_assertion |= is_fatal(true) || is_fatal(false);
        }
    }
}
