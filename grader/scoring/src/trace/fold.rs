//! Chooses the steps of a long schedule that there is room for.

use super::{Step, StepKind, Trace};
use crate::{CheckResult, Location, Rule, ScoredFinding};

/// Of each kind of step that matters, the middle of a schedule keeps the last so many.
const KEPT_OF_A_KIND: usize = 3;
/// The steps that are kept of a call that the diagnostic names.
const STEPS_OF_A_CALL: usize = 4;

#[derive(Debug)]
pub struct Folded {
    pub rows: Vec<Row>,
    /// Whether routine steps were left out, with no gap to mark them.
    pub dropped_routine: bool,
}

#[derive(Debug)]
pub enum Row {
    Step(Step),
    /// So many steps are left out here.
    Gap(usize),
}

/// What a diagnostic is about. The steps that show it are never left out.
#[derive(Debug, Default)]
pub struct Focus<'a> {
    rule: Option<Rule>,
    lines: Vec<&'a Location>,
    /// What its sentences have between backticks, such as the name of a call.
    names: Vec<&'a str>,
}

impl<'a> Focus<'a> {
    pub fn of_finding(finding: &'a ScoredFinding) -> Self {
        Self {
            rule: Some(finding.rule),
            lines: finding.marks().iter().map(|mark| mark.at).collect(),
            names: quoted(&finding.message).collect(),
        }
    }

    pub fn of_check(check: &'a CheckResult) -> Self {
        let sentences = check.hint.iter().chain([&check.message]);
        Self {
            rule: check.cause,
            lines: check.marks().iter().map(|mark| mark.at).collect(),
            names: sentences.flat_map(|text| quoted(text)).collect(),
        }
    }

    fn has_line_of(&self, step: &Step) -> bool {
        let is_named = |at| self.lines.iter().any(|line| line.is_on_line_of(at));
        step.at.as_ref().is_some_and(is_named)
    }

    fn is_about_locking(&self) -> bool {
        use Rule::*;
        self.rule.is_some_and(|rule| {
            matches!(
                rule,
                UnlockedAccess
                    | SplitCriticalSection
                    | BusyWait
                    | WaitHoldingLock
                    | LockOrder
                    | NonAtomicAcquire
            )
        })
    }
}

fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

impl Trace {
    pub fn unfolded(&self) -> Folded {
        Folded {
            rows: self.steps.iter().cloned().map(Row::Step).collect(),
            dropped_routine: false,
        }
    }

    /// Shortens a schedule of more than about `room` rows. Routine steps go first, unless the rule
    /// is about them. Then the middle goes, except for the steps that matter.
    pub fn fold(&self, room: usize, focus: &Focus) -> Folded {
        let mut steps = join_returns(self.steps.iter());
        let is_routine = |step: &Step| step.kind == StepKind::Routine && !focus.has_line_of(step);
        let dropped_routine = steps.len() > room - room / 5 * 2
            && !focus.is_about_locking()
            && steps.iter().any(is_routine);
        if dropped_routine {
            steps = join_returns(self.steps.iter().filter(|step| !is_routine(step)));
        }
        Folded {
            rows: rows(&steps, &choose(&steps, room, focus)),
            dropped_routine,
        }
    }
}

/// A call that returns with nothing in between takes one row: `len() returns`.
fn join_returns<'a>(steps: impl Iterator<Item = &'a Step>) -> Vec<Step> {
    let mut joined: Vec<Step> = Vec::new();
    let mut previous: Option<&Step> = None;
    for step in steps {
        let follows_its_call =
            previous.is_some_and(|call| (call.kind, call.thread) == (StepKind::Call, step.thread));
        match joined.last_mut() {
            Some(call) if follows_its_call && step.kind == StepKind::Return => {
                call.text += &format!(" {}", step.text)
            }
            _ => joined.push(step.clone()),
        }
        previous = Some(step);
    }
    joined
}

fn choose(steps: &[Step], room: usize, focus: &Focus) -> Vec<bool> {
    // A gap costs the reader more than a few extra rows do.
    if steps.len() <= room + room / 2 {
        return vec![true; steps.len()];
    }
    let middle = (room / 5).max(1)..steps.len() - room / 5 * 3;
    let mut shown = Vec::from_iter((0..steps.len()).map(|index| !middle.contains(&index)));
    let latest = |is_wanted: &dyn Fn(&Step) -> bool, count| {
        let wanted = (0..steps.len()).rev().filter(|&it| is_wanted(&steps[it]));
        Vec::from_iter(wanted.take(count))
    };
    let mut kept = latest(&|step| step.kind == StepKind::Culprit, KEPT_OF_A_KIND);
    for line in &focus.lines {
        let is_on_it = |step: &Step| step.at.as_ref().is_some_and(|at| at.is_on_line_of(line));
        kept.extend(latest(&is_on_it, 1));
    }
    kept.extend(last_changes(steps).into_iter().take(2 * KEPT_OF_A_KIND));
    for index in kept {
        shown[index] = true;
        shown[call_of(steps, index)] = true;
    }
    for name in &focus.names {
        let is_call =
            |step: &Step| step.kind == StepKind::Call && step.text.split('(').next() == Some(name);
        for call in latest(&is_call, 1) {
            let own = (call..steps.len()).filter(|&it| steps[it].thread == steps[call].thread);
            let inside = own.take_while(|&it| it == call || steps[it].kind != StepKind::Call);
            inside.take(STEPS_OF_A_CALL).for_each(|it| shown[it] = true);
        }
    }
    shown
}

/// The step that gave each field its final value, the latest first.
fn last_changes(steps: &[Step]) -> Vec<usize> {
    let field = |index: usize| steps[index].text.split(':').next();
    let mut changes = Vec::new();
    for index in (0..steps.len()).rev() {
        if steps[index].kind == StepKind::State
            && changes.iter().all(|&it| field(it) != field(index))
        {
            changes.push(index);
        }
    }
    changes
}

/// The call that a step belongs to, or else the step itself.
fn call_of(steps: &[Step], index: usize) -> usize {
    let is_own_call =
        |step: &Step| (step.kind, step.thread) == (StepKind::Call, steps[index].thread);
    steps[..=index]
        .iter()
        .rposition(is_own_call)
        .unwrap_or(index)
}

fn rows(mut steps: &[Step], shown: &[bool]) -> Vec<Row> {
    let mut rows = Vec::new();
    for run in shown.chunk_by(|a, b| a == b) {
        let (these, later) = steps.split_at(run.len());
        if run[0] || run.len() <= 2 {
            rows.extend(these.iter().cloned().map(Row::Step));
        } else {
            rows.push(Row::Gap(run.len()));
        }
        steps = later;
    }
    rows
}
