//! Runs one test on the model, and gives its verdict.

use crate::cells::Cells;
use crate::diagnosis::{self, Cause};
use crate::suite::{Case, Suite, Test};
use crate::{place, story};
use model::engine::{End, Exploration, Explorer, Plan, Run, Settings};
use model::record::{Facility, Failure, Site};
use report::{Coverage, Engine, Finding, Kind, Location, Outcome, Rule, Verdict, Witness};
use serde::{Deserialize, Serialize};

/// Each of the rubric's facilities, with the model's and its name in a sentence.
const FACILITIES: [(report::Facility, Facility, &str); 10] = [
    (
        report::Facility::Mutex,
        Facility::Mutex,
        "a ready-made mutex",
    ),
    (
        report::Facility::Condvar,
        Facility::Condvar,
        "a ready-made condition variable",
    ),
    (report::Facility::RwLock, Facility::RwLock, "`RwLock`"),
    (
        report::Facility::Barrier,
        Facility::Barrier,
        "a ready-made barrier",
    ),
    (
        report::Facility::Once,
        Facility::Once,
        "`Once`, `OnceLock` or `LazyLock`",
    ),
    (report::Facility::Channel, Facility::Channel, "a channel"),
    (report::Facility::Park, Facility::Park, "`park`"),
    (
        report::Facility::ParkTimeout,
        Facility::ParkTimeout,
        "`park_timeout`",
    ),
    (report::Facility::Sleep, Facility::Sleep, "`sleep`"),
    (
        report::Facility::ReadModifyWrite,
        Facility::ReadModifyWrite,
        "a read-modify-write other than compare-exchange",
    ),
];

/// A verdict, and what is needed to look for advice afterwards.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Judgement {
    pub verdict: Verdict,
    pub broadcasts: Vec<Location>,
    pub suspect: Option<Suspect>,
}

/// A failing schedule that came after an abandoned one.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Suspect {
    pub case: usize,
    pub schedule: String,
}

impl From<Verdict> for Judgement {
    fn from(verdict: Verdict) -> Self {
        Self {
            verdict,
            broadcasts: Vec::new(),
            suspect: None,
        }
    }
}

impl Test {
    pub fn verdict(&self, outcome: Outcome, message: impl Into<String>) -> Verdict {
        Verdict {
            part: self.part.clone(),
            check: self.check.clone(),
            engine: self.engine,
            hidden: self.hidden,
            outcome,
            message: message.into(),
            findings: Vec::new(),
            cleared: Vec::new(),
            trace: None,
            replay: None,
            coverage: None,
        }
    }
}

impl Suite {
    fn kind(&self, test: &Test) -> Kind {
        self.assignment
            .part(&test.part)
            .map_or(self.assignment.kind, |part| self.assignment.kind_of(part))
    }

    pub(crate) fn explorer(&self, test: &Test, case: &Case) -> Explorer {
        let forbidden = |facility| {
            self.assignment
                .part(&test.part)
                .is_some_and(|part| self.assignment.forbids(part, facility))
        };
        let settings = Settings {
            guard_atomics: self.kind(test) == Kind::Monitor,
            plain_data: self.may_be_unsafe,
            report_uses: FACILITIES
                .iter()
                .filter(|row| forbidden(row.0))
                .map(|row| row.1)
                .collect(),
            ..Settings::default()
        };
        Explorer::new(case.scenario.clone(), settings)
    }

    pub(crate) fn judge(&self, test: &Test) -> Judgement {
        let mut judgement = Judgement::from(test.verdict(Outcome::Passed, ""));
        for (index, case) in test.cases.iter().enumerate() {
            let explorer = self.explorer(test, case);
            self.judge_case(test, index, explorer, case.plan, &mut judgement);
            if judgement.verdict.outcome != Outcome::Passed {
                return judgement;
            }
        }
        if test.engine == Engine::Stress && !test.hidden {
            self.audit(&mut judgement.verdict);
        }
        judgement
    }

    /// Adds what one scenario shows to the test's judgement.
    pub(crate) fn judge_case(
        &self,
        test: &Test,
        case: usize,
        mut explorer: Explorer,
        plan: Plan,
        judgement: &mut Judgement,
    ) {
        let found = explorer.explore(plan);
        let broadcasts = found.broadcasts.iter().filter_map(|site| place::of(site));
        judgement.broadcasts.extend(broadcasts);
        judgement.suspect = found.suspect.as_ref().map(|schedule| Suspect {
            case,
            schedule: schedule.to_string(),
        });
        let verdict = &mut judgement.verdict;
        let is_search = |case: &Case| matches!(case.plan, Plan::Search { .. });
        let is_extra = matches!(plan, Plan::Sample { .. })
            && (test.hidden || test.cases.iter().any(is_search));
        note_coverage(verdict, &found, is_extra);
        let uses = found.uses.iter();
        add_findings(
            verdict,
            uses.filter_map(|&(facility, site)| forbidden_use(facility, site)),
        );

        let (cause, run) = match (found.failure, found.unlocked) {
            (Some(run), _) if found.only_in_gaps => self
                .exposed_cell(test, &mut explorer, &run)
                .unwrap_or_else(|| (diagnosis::unguarded_plain_data(&run), run)),
            (Some(failure), unlocked) => {
                match diagnosis::diagnose(&mut explorer, plan, self.kind(test), failure, unlocked) {
                    (None, run) => self
                        .exposed_cell(test, &mut explorer, &run)
                        .unwrap_or((None, run)),
                    explained => explained,
                }
            }
            (None, Some(run)) if verdict.trace.is_none() => (diagnosis::unlocked_access(&run), run),
            (None, _) => return,
        };
        show(verdict, cause, &run);
        verdict.replay = Some(self.token(test, case, &run.schedule));
    }

    /// A race on a cell that is used outside its lock. Any other may be the effect of a bad lock.
    fn exposed_cell(
        &self,
        test: &Test,
        explorer: &mut Explorer,
        failure: &Run,
    ) -> Option<(Option<Cause>, Run)> {
        if !self.may_be_unsafe || matches!(failure.end, End::Failed(Failure::Unwritten(_))) {
            return None;
        }
        let mut cells = Cells::of(self.outline(), &test.part)?;
        let (race, shown) = match cells.race_in(failure) {
            Some(race) => (race.clone(), race.run),
            None => (cells.search(explorer)?, failure.clone()),
        };
        race.is_exposed()
            .then(|| (Some(diagnosis::cell_race(&race)), shown))
    }
}

/// Samples of a larger scenario, on top of a search, take nothing from what the search proved.
fn note_coverage(verdict: &mut Verdict, found: &Exploration, is_extra: bool) {
    let coverage = Coverage {
        schedules: found.schedules,
        exhaustive: found.exhaustive || is_extra,
        preemptions: found.preemptions,
    };
    verdict.coverage = Some(
        verdict
            .coverage
            .map_or(coverage, |so_far| so_far.and(coverage)),
    );
    if let Some(reason) = found.cut_short {
        verdict.message = format!("the search was cut short: {reason}");
    }
}

pub(crate) fn show(verdict: &mut Verdict, cause: Option<Cause>, run: &Run) {
    if let End::Failed(failure) = &run.end {
        verdict.message = story::summary(run, failure);
        verdict.outcome = match failure {
            Failure::Unwritten(_) => Outcome::NotImplemented,
            _ => Outcome::Failed,
        };
    }
    let about_orderings = cause
        .as_ref()
        .is_some_and(|cause| cause.rule == Rule::WeakOrdering);
    // The step that deadlocks never happens, and an earlier one on its line is innocent.
    let marked = cause.as_ref().filter(|cause| cause.rule != Rule::LockOrder);
    verdict.trace = Some(story::tell(
        run,
        marked.and_then(Cause::site),
        about_orderings,
    ));
    add_findings(verdict, cause.and_then(|cause| cause.into_finding(run)));
}

fn add_findings(verdict: &mut Verdict, findings: impl IntoIterator<Item = Finding>) {
    for finding in findings {
        if !verdict
            .findings
            .iter()
            .any(|known| (known.rule, &known.at) == (finding.rule, &finding.at))
        {
            verdict.findings.push(Finding {
                parts: vec![verdict.part.clone()],
                ..finding
            });
        }
    }
}

fn forbidden_use(facility: Facility, site: Site) -> Option<Finding> {
    let (.., name) = FACILITIES.iter().find(|row| row.1 == facility)?;
    Some(Finding {
        rule: Rule::ForbiddenApi,
        witness: Witness::Schedule,
        at: place::of(site)?,
        message: format!("this part may not use {name}"),
        label: "used here".to_owned(),
        related: Vec::new(),
        parts: Vec::new(),
        within: None,
    })
}
