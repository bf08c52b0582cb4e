//! A second look at a part that has passed its checks, with the source witness's outline in hand.
//!
//! It finds polls, and races on the answer's own cells, that change no result. It also clears the
//! source's findings that have come to nothing.

use crate::cells::{Cells, SEEDS};
use crate::diagnosis::Cause;
use crate::suite::{Case, Suite, Test};
use crate::{diagnosis, judge, place};
use model::engine::{End, Explorer, Nudged, Plan, Run};
use model::record::Action;
use report::outline::Suspicion;
use report::{Engine, Location, Rule, Verdict};

/// Of one line in one schedule. A bounded spin makes thousands, all alike.
const MAX_VISITS: usize = 8;

impl Suite {
    pub(crate) fn audit(&self, verdict: &mut Verdict) {
        let part = verdict.part.clone();
        verdict.cleared = self.cleared(&part);
        if verdict.findings.is_empty() {
            (self.find_cell_race(&part, verdict)).or_else(|| self.find_poll(&part, verdict));
        }
    }

    /// The part's small, public scenarios, each with its place in its test.
    fn searched<'a>(&'a self, part: &'a str) -> impl Iterator<Item = (&'a Test, usize, &'a Case)> {
        let tests = self.tests.iter();
        tests
            .filter(move |test| test.part == part && test.engine == Engine::Search && !test.hidden)
            .flat_map(|test| (0..test.cases.len()).map(move |case| (test, case, &test.cases[case])))
            .filter(|(.., case)| matches!(case.plan, Plan::Search { .. }))
    }

    fn find_cell_race(&self, part: &str, verdict: &mut Verdict) -> Option<()> {
        let mut cells = Cells::of(self.outline(), part)?;
        let (test, index, mut explorer, mut race) =
            self.searched(part).find_map(|(test, index, case)| {
                let mut explorer = self.explorer(test, case);
                let race = cells.search(&mut explorer)?;
                Some((test, index, explorer, race))
            })?;
        let weak = diagnosis::weak_ordering_behind(&race, &mut cells, &mut explorer);
        let cause = weak.unwrap_or_else(|| diagnosis::cell_race(&race));
        race.run.events.truncate(race.length);
        self.show_unfinished(verdict, cause, race.run, (test, index))
    }

    fn find_poll(&self, part: &str, verdict: &mut Verdict) -> Option<()> {
        // Each experiment is given up halfway, which may leave a static in a state of no real run.
        if self.outline().has_statics {
            return None;
        }
        let (scenario, (cause, run)) = self.searched(part).find_map(|(test, index, case)| {
            let Observed { mut explorer, runs } = Observed::of(self.explorer(test, case));
            let poll = (runs.iter()).find_map(|run| diagnosis::poll_in(&mut explorer, run))?;
            Some(((test, index), poll))
        })?;
        self.show_unfinished(verdict, cause, run, scenario)
    }

    /// The story stops at the fault, so how the schedule ends is beside the point.
    fn show_unfinished(
        &self,
        verdict: &mut Verdict,
        cause: Cause,
        mut run: Run,
        (test, case): (&Test, usize),
    ) -> Option<()> {
        run.end = End::Passed;
        judge::show(verdict, Some(cause), &run);
        verdict.trace.as_mut()?.standing.clear();
        verdict.replay = Some(self.token(test, case, &run.schedule));
        Some(())
    }

    fn cleared(&self, part: &str) -> Vec<Suspicion> {
        let outline = self.outline();
        let mut suspicions = outline.suspicions.clone();
        if suspicions.is_empty() {
            return suspicions;
        }
        let observe = |(test, _, case)| Observed::of(self.explorer(test, case));
        let mut observed: Vec<_> = self.searched(part).map(observe).collect();
        suspicions.retain(|Suspicion { rule, at }| match rule {
            Rule::WaitNotInLoop => holds_when_woken(at, &mut observed),
            Rule::BusyWait => never_circles(at, &mut observed),
            Rule::UnlockedAccess => {
                let runs: Vec<_> = observed.iter().flat_map(|it| &it.runs).collect();
                Cells::acquit(outline, part, at, &runs) || is_always_locked(at, &runs)
            }
            // Each of the others makes a schedule fail, and none has.
            _ => (observed.iter().flat_map(|it| &it.runs)).any(|run| visits(run, at).count() > 0),
        });
        suspicions
    }
}

/// A few schedules of one scenario.
struct Observed {
    explorer: Explorer,
    runs: Vec<Run>,
}

impl Observed {
    fn of(mut explorer: Explorer) -> Self {
        let runs = (0..SEEDS).map(|seed| explorer.observe(seed)).collect();
        Self { explorer, runs }
    }
}

/// The indices of the operations on a line.
fn visits<'a>(run: &'a Run, at: &'a Location) -> impl Iterator<Item = usize> + 'a {
    (0..run.events.len()).filter(|&index| {
        let place = run.events[index].site.and_then(place::of);
        place.is_some_and(|place| place.is_on_line_of(at))
    })
}

/// Whether threads sleep on this line, and go back to sleep when they are woken for no reason.
fn holds_when_woken(at: &Location, observed: &mut [Observed]) -> bool {
    let mut outcomes = Vec::new();
    for Observed { explorer, runs } in observed {
        let nudge =
            |run| visits(run, at).find_map(|it| diagnosis::woken_at_once(explorer, run, it));
        outcomes.extend(runs.iter().filter_map(nudge));
    }
    !outcomes.contains(&Nudged::GoesOn) && outcomes.iter().any(|it| matches!(it, Nudged::Sleeps(_)))
}

/// Whether threads come to this line, and get away from it however slow the others are.
fn never_circles(at: &Location, observed: &mut [Observed]) -> bool {
    let mut is_run = false;
    for Observed { explorer, runs } in observed {
        for run in runs.iter() {
            for index in visits(run, at).take(MAX_VISITS) {
                is_run = true;
                if diagnosis::circles_after(explorer, run, index).is_some() {
                    return false;
                }
            }
        }
    }
    is_run
}

/// Whether atomics are used on this line, and only by threads that hold a mutex.
fn is_always_locked(at: &Location, runs: &[&Run]) -> bool {
    let uses = runs.iter().flat_map(|run| {
        let is_atomic = |&index: &usize| matches!(run.events[index].action, Action::Atomic(_));
        visits(run, at).filter(is_atomic).map(|index| {
            diagnosis::mutexes_held(&run.events[..index], run.events[index].thread).len()
        })
    });
    uses.min().is_some_and(|held| held > 0)
}
