//! Under `cargo test`: the tests of `tests/loom.rs`, as trials beside the scenarios.

use super::cargo::{course_root, prepare};
use crate::Suite;
use libtest_mimic::{Completion, Failed, Trial};
use runner::loom::{self, Opinion};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, OnceLock};

pub struct LoomTests {
    suite: &'static Suite,
    folder: &'static Path,
    /// Those that the command line asks for.
    wanted: Vec<String>,
    /// Nothing is built until one of the trials runs.
    opinions: OnceLock<Result<BTreeMap<String, Opinion>, String>>,
}

fn trial_name(test: &str) -> String {
    format!("loom::{test}")
}

impl LoomTests {
    pub fn find(
        suite: &'static Suite,
        folder: &'static Path,
        is_wanted: impl Fn(String) -> bool,
    ) -> Arc<Self> {
        let path =
            course_root(folder).map(|root| root.join(loom::path_of_tests(&suite.assignment)));
        let code = path.ok().and_then(|path| fs::read(path).ok());
        let mut wanted = loom::test_names(&String::from_utf8_lossy(&code.unwrap_or_default()));
        wanted.retain(|test| is_wanted(trial_name(test)));
        Arc::new(Self {
            suite,
            folder,
            wanted,
            opinions: OnceLock::new(),
        })
    }

    pub fn trials(self: &Arc<Self>) -> impl Iterator<Item = Trial> {
        self.wanted.iter().map(|test| {
            let (tests, name) = (Arc::clone(self), test.clone());
            Trial::ignorable_test(trial_name(test), move || tests.trial(&name))
        })
    }

    fn trial(&self, test: &str) -> Result<Completion, Failed> {
        let ask = || {
            let (runner, sources) = prepare(self.suite, self.folder)?;
            let opinions = runner.ask_loom(&self.suite.assignment, &sources, &self.wanted);
            opinions.map_err(|error| format!("{error:#}"))
        };
        match self
            .opinions
            .get_or_init(ask)
            .as_ref()
            .map(|all| &all[test])
        {
            Ok(Opinion::Passed) => Ok(Completion::Completed),
            Ok(Opinion::Failed(how)) => Err(how.into()),
            Ok(Opinion::Unjudged(why)) | Err(why) => {
                let why = why.lines().next().unwrap_or_default();
                Ok(Completion::ignored_with(format!(
                    "loom cannot judge: {why}"
                )))
            }
        }
    }

    /// Prints a reason that was too long for its test's line, such as the compiler's errors.
    pub fn explain(&self) {
        let why = match self.opinions.get() {
            Some(Ok(all)) => match all.values().next() {
                Some(Opinion::Unjudged(why)) => why,
                _ => return,
            },
            Some(Err(why)) => why,
            None => return,
        };
        if why.contains('\n') {
            eprintln!("note: loom cannot judge, which costs no points: {why}");
        }
    }
}
