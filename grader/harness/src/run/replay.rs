//! Runs one schedule again in this very process, where a debugger can follow it.
//!
//! A token reads `assignment/part/check/<engine><case>/<schedule>`.

use crate::diagnosis;
use crate::suite::{Case, Suite, Test};
use crate::trace::{self, Words};
use model::record::Event;
use model::search::{Echo, End, Schedule};
use scoring::{Engine, text};

/// In place of a schedule too long to type. The search finds the same one every time.
const SEARCH_AGAIN: &str = "search";
const MAX_SCHEDULE_CHARS: usize = 60;

impl Suite {
    pub(crate) fn token(&self, test: &Test, case: usize, schedule: &Schedule) -> String {
        let schedule = Some(schedule.to_string()).filter(|text| text.len() <= MAX_SCHEDULE_CHARS);
        format!(
            "{}/{}",
            self.case_name(test, case),
            schedule.as_deref().unwrap_or(SEARCH_AGAIN)
        )
    }

    fn case_name(&self, test: &Test, case: usize) -> String {
        let engine = match test.engine {
            Engine::Search => 's',

            Engine::Stress => 'w',
            _ => '-',
        };
        let hidden = if test.hidden { "h" } else { "" };
        format!(
            "{}/{}/{}/{hidden}{engine}{case}",
            self.assignment.name, test.part, test.check
        )
    }

    fn find_case(&self, name: &str) -> Option<(&Test, &Case)> {
        let on_model = self
            .tests
            .iter()
            .filter(|test| test.engine != Engine::Threads);
        let mut cases = on_model.flat_map(|test| {
            test.cases
                .iter()
                .enumerate()
                .map(move |(index, case)| (test, index, case))
        });
        cases
            .find(|&(test, index, _)| self.case_name(test, index) == name)
            .map(|(test, _, case)| (test, case))
    }
}

pub fn run(suite: &Suite, token: &str) -> Result<(), String> {
    let unknown = || {
        format!(
            "`{token}` names no test of `{}` that this answer builds with",
            suite.assignment.name
        )
    };
    let (name, schedule) = token.rsplit_once('/').ok_or_else(unknown)?;
    let (test, case) = suite.find_case(name).ok_or_else(unknown)?;
    // SAFETY: this process has no other thread.
    unsafe { suite.take_over_process() };
    let mut explorer = suite.explorer(test, case);
    let schedule = match schedule {
        SEARCH_AGAIN => {
            let found = explorer.explore(case.plan);
            found
                .failure
                .or(found.unlocked)
                .map(|run| run.schedule)
                .unwrap_or_default()
        }
        text => text.parse()?,
    };
    explorer.settings().echo = Some(Echo(print_step));
    let run = explorer.replay(&schedule);
    explorer.settings().echo = None;
    let run = explorer.pinpoint(&run);

    anstream::println!("\n{}", text::trace(&trace::tell(&run, None, false)));
    match (&run.end, run.unlocked_access) {
        (End::Failed(failure), ..) => {
            println!("failed: {}", text::plain(&trace::summary(&run, failure)))
        }
        (End::Limit(reason), ..) => println!("cut short: {reason}"),
        (End::Passed, Some(access)) => {
            println!("the lock is not held at line {}", access.site.line())
        }
        (End::Passed, None) if diagnosis::poll_in(&mut explorer, &run).is_some() => {
            println!("a thread polls, and stops only because the one that it waits for gets a step")
        }
        (End::Passed, None) => println!(
            "this schedule passes. After an edit it may not be the same schedule, so grade again."
        ),
    }
    Ok(())
}

fn print_step(threads: &[String], event: &Event) {
    if let Some(step) = Words::new(threads, true).step(event) {
        let at = step
            .at
            .map_or(String::new(), |at| format!("{}:{}", at.file, at.line));
        println!(
            "{}",
            text::plain(format!("{:<14} {:<36} {at}", threads[step.thread], step.text).trim_end())
        );
    }
}
