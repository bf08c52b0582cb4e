//! Chooses the steps of a long schedule that fit on a screen.

use crate::{Step, StepKind};

/// A schedule of up to this many steps is shown whole.
const SHORT: usize = 12;
/// One that is still longer than this without its routine steps loses its middle.
const LONG: usize = 20;
const HEAD: usize = 4;
const TAIL: usize = 10;
/// The culprits that are kept from the middle, each with the step before it.
const CULPRITS: usize = 2;

pub enum Row<'a> {
    Step(&'a Step),
    /// So many steps are left out here.
    Gap(usize),
}

/// The rows to show, and whether routine steps were dropped.
pub fn fold(steps: &[Step]) -> (Vec<Row<'_>>, bool) {
    let matters = |step: &&Step| steps.len() <= SHORT || step.kind != StepKind::Routine;
    let kept: Vec<_> = steps.iter().filter(matters).collect();
    let dropped_routine = kept.len() < steps.len();
    if kept.len() <= LONG {
        return (kept.into_iter().map(Row::Step).collect(), dropped_routine);
    }

    let tail = kept.len() - TAIL;
    let mut shown: Vec<_> = (0..kept.len())
        .map(|index| index < HEAD || index >= tail)
        .collect();
    let culprits = (HEAD..tail)
        .rev()
        .filter(|index| kept[*index].kind == StepKind::Culprit);
    for index in culprits.take(CULPRITS) {
        shown[index - 1..=index].fill(true);
    }

    let mut rows = Vec::new();
    let mut rest = &kept[..];
    for run in shown.chunk_by(|a, b| a == b) {
        let (steps, later) = rest.split_at(run.len());
        if run[0] || run.len() == 1 {
            rows.extend(steps.iter().copied().map(Row::Step));
        } else {
            rows.push(Row::Gap(run.len()));
        }
        rest = later;
    }
    (rows, dropped_routine)
}
