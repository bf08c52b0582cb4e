//! Chooses the steps of a long schedule that there is room for.

use super::{Step, StepKind, Trace};
use crate::Rule;

/// The culprits that are kept from the middle, each with the step before it.
const CULPRITS: usize = 2;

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

impl Trace {
    /// About `room` rows at most. Routine steps go first, unless `rule` is about them; then the
    /// middle goes, but for its culprits.
    pub fn fold(&self, room: usize, rule: Option<Rule>) -> Folded {
        let mut steps = join_returns(self.steps.iter());
        let is_routine = |step: &Step| step.kind == StepKind::Routine;
        let dropped_routine = steps.len() > room - room / 5 * 2
            && !rule.is_some_and(is_about_locking)
            && steps.iter().any(is_routine);
        if dropped_routine {
            steps = join_returns(self.steps.iter().filter(|step| !is_routine(step)));
        }
        Folded {
            rows: rows(&steps, &choose(&steps, room)),
            dropped_routine,
        }
    }
}

fn is_about_locking(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        UnlockedAccess | SplitCriticalSection | BusyWait | WaitHoldingLock | LockOrder
    )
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

fn choose(steps: &[Step], room: usize) -> Vec<bool> {
    if steps.len() <= room {
        return vec![true; steps.len()];
    }
    let middle = (room / 5).max(1)..steps.len() - room / 5 * 3;
    let mut shown: Vec<_> = (0..steps.len())
        .map(|index| !middle.contains(&index))
        .collect();
    let culprits = middle
        .rev()
        .filter(|index| steps[*index].kind == StepKind::Culprit);
    for index in culprits.take(CULPRITS) {
        shown[index - 1..=index].fill(true);
    }
    shown
}

fn rows(mut steps: &[Step], shown: &[bool]) -> Vec<Row> {
    let mut rows = Vec::new();
    for run in shown.chunk_by(|a, b| a == b) {
        let (these, later) = steps.split_at(run.len());
        if run[0] || run.len() == 1 {
            rows.extend(these.iter().cloned().map(Row::Step));
        } else {
            rows.push(Row::Gap(run.len()));
        }
        steps = later;
    }
    rows
}
