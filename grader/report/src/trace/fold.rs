//! Chooses the steps of a long schedule that there is room for.

use super::{Step, StepKind, Trace};

/// The culprits that are kept from the middle, each with the step before it.
const CULPRITS: usize = 2;

#[derive(Debug)]
pub struct Folded<'a> {
    pub rows: Vec<Row<'a>>,
    /// Whether routine steps were left out, with no gap to mark them.
    pub dropped_routine: bool,
}

#[derive(Debug)]
pub enum Row<'a> {
    Step(&'a Step),
    /// So many steps are left out here.
    Gap(usize),
}

impl Trace {
    /// About `room` rows at most. Routine steps go first, then the middle but for its culprits.
    pub fn fold(&self, room: usize) -> Folded<'_> {
        let is_short = self.steps.len() <= room - room / 5 * 2;
        let matters = |step: &&Step| is_short || step.kind != StepKind::Routine;
        let kept: Vec<_> = self.steps.iter().filter(matters).collect();
        Folded {
            rows: rows(&kept, &choose(&kept, room)),
            dropped_routine: kept.len() < self.steps.len(),
        }
    }
}

fn choose(steps: &[&Step], room: usize) -> Vec<bool> {
    if steps.len() <= room {
        return vec![true; steps.len()];
    }
    let middle = (room / 5).max(1)..steps.len() - room / 2;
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

fn rows<'a>(mut steps: &[&'a Step], shown: &[bool]) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for run in shown.chunk_by(|a, b| a == b) {
        let (these, later) = steps.split_at(run.len());
        if run[0] || run.len() == 1 {
            rows.extend(these.iter().copied().map(Row::Step));
        } else {
            rows.push(Row::Gap(run.len()));
        }
        steps = later;
    }
    rows
}
