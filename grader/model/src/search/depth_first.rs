//! Stateless depth-first search, with sleep sets (Godefroid, 1996).
//!
//! `path` holds the decisions of the current schedule. The next schedule repeats them up to the
//! last one that has an untried option, takes that option, and takes the default from there on.
//!
//! Once a thread's step has been tried at some point, that thread *sleeps* in the other branches of
//! that point. It wakes when another step conflicts with its step.
//!
//! Invariant: a schedule that runs a sleeping thread differs from an earlier schedule only in the
//! order of steps that commute, so it need not be run. A bound on preemptions could have cut that
//! earlier schedule off, so a bounded search uses no sleep sets.

use super::chooser::{Chooser, SchedulingPoint};
use crate::record::{ObjectId, ThreadIndex};
use crate::runtime::footprint::Footprint;
use crate::runtime::question::Question;
use crate::runtime::thread::ThreadSet;

/// After this many steps, a schedule goes on with fair choices. A search could not cover a longer
/// one, and it may hold a spin that was not detected.
const MAX_STEPS: u32 = 2_000;

/// A decision with more than one option.
struct Node {
    position: u32,
    /// A set of threads, or the number of answers to a question.
    options: ThreadSet,
    /// Likewise.
    untried: ThreadSet,
    chosen: u32,
    is_thread: bool,
    objects: ObjectId,
    /// What the chosen thread's step touches, over all the answers within it.
    footprint: Footprint,
    tried: Vec<(u32, Footprint)>,
}

#[derive(Default)]
pub struct DepthFirst {
    max_preemptions: Option<u32>,
    max_faults: u32,
    /// Whether its faults are delayed drops of an `Arc`, or all the others.
    delays: bool,
    sleep_sets: bool,
    path: Vec<Node>,
    /// Whether the same decisions led to different options, so that the search means nothing.
    pub diverged: bool,

    depth: usize,
    preemptions: u32,
    faults: u32,
    asleep: Vec<(u32, Footprint)>,
    node_of_step: Option<usize>,
    /// All that can follow has been seen. It still runs to its end.
    redundant: bool,
}

impl DepthFirst {
    pub fn unbounded(max_faults: u32, sleep_sets: bool) -> Self {
        Self {
            max_faults,
            sleep_sets,
            ..Self::default()
        }
    }

    pub fn bounded(max_preemptions: u32, max_faults: u32) -> Self {
        Self {
            max_preemptions: Some(max_preemptions),
            max_faults,
            ..Self::default()
        }
    }

    pub fn injecting_delays(self, delays: bool) -> Self {
        Self { delays, ..self }
    }

    /// Moves on to the next schedule. Returns false if there is none.
    pub fn advance(&mut self) -> bool {
        while let Some(node) = self.path.last_mut() {
            if node.untried == 0 {
                self.path.pop();
                continue;
            }
            if node.is_thread && self.sleep_sets {
                let footprint = std::mem::take(&mut node.footprint);
                node.tried
                    .push((node.chosen, footprint.for_any_numbering(node.objects)));
            }
            if node.is_thread {
                node.chosen = node.untried.trailing_zeros();
                node.untried &= node.untried - 1;
            } else {
                (node.chosen, node.untried) = (node.chosen + 1, node.untried - 1);
            }
            return true;
        }
        false
    }

    /// The option to take: `first`, if this decision is new.
    fn decide(
        &mut self,
        position: u32,
        options: ThreadSet,
        first: u32,
        point: Option<&SchedulingPoint>,
    ) -> u32 {
        let untried = point.map_or(options - 1, |_| options & !(1 << first));
        if untried == 0 {
            return first;
        }
        if self.depth == self.path.len() {
            self.path.push(Node {
                position,
                options,
                untried,
                chosen: first,
                is_thread: point.is_some(),
                objects: point.map_or(0, |point| point.objects),
                footprint: Footprint::default(),
                tried: Vec::new(),
            });
        }
        let node = &self.path[self.depth];
        if (node.position, node.options, node.is_thread) != (position, options, point.is_some()) {
            (self.diverged, self.redundant) = (true, true);
            return first;
        }
        if node.is_thread {
            self.asleep.extend(&node.tried);
            self.node_of_step = Some(self.depth);
        }
        self.depth += 1;
        node.chosen
    }

    fn end_step(&mut self, footprint: Footprint) {
        if let Some(node) = self.node_of_step.take() {
            self.path[node].footprint.add(footprint);
        }
        self.asleep
            .retain(|(_, sleeper)| !sleeper.conflicts_with(footprint));
    }
}

impl Chooser for DepthFirst {
    fn begin(&mut self) {
        (self.depth, self.preemptions, self.faults) = (0, 0, 0);
        (self.node_of_step, self.redundant) = (None, false);
        self.asleep.clear();
    }

    fn thread(&mut self, point: &SchedulingPoint) -> ThreadIndex {
        self.end_step(point.footprint);
        let mut options = self
            .asleep
            .iter()
            .fold(point.distinct, |set, &(thread, _)| set & !(1 << thread));
        if let Some(running) = point.running
            && self.max_preemptions == Some(self.preemptions)
        {
            options = 1 << running;
        }
        self.redundant |= options == 0;
        if self.redundant {
            return point.by_default();
        }
        let running = point.running.filter(|running| options & 1 << running != 0);
        let first = running.map_or(options.trailing_zeros(), |running| running as u32);
        let chosen = self.decide(point.position, options, first, Some(point)) as usize;
        self.preemptions += u32::from(point.running.is_some_and(|running| running != chosen));
        chosen
    }

    fn answer(&mut self, position: u32, question: Question) -> u32 {
        let is_allowed =
            self.faults < self.max_faults && self.delays == matches!(question, Question::Delay);
        if self.redundant || question.is_fault() && !is_allowed {
            return 0;
        }
        let answer = self.decide(position, question.options().into(), 0, None);
        self.faults += u32::from(question.is_fault() && answer != 0);
        answer
    }

    fn end(&mut self, footprint: Footprint) {
        self.end_step(footprint);
        self.diverged |= self.depth < self.path.len();
    }

    fn max_steps(&self) -> u32 {
        MAX_STEPS
    }
}
