//! Describes a schedule in the student's own calls and lines.

mod observed;
mod words;

pub use words::{Words, summary};

use crate::place;
use model::record::{AccessKind, Action, Activity, Event, Failure, ObjectId, ThreadIndex};
use model::search::{End, Run};
use scoring::{FinalState, Location, Step, StepKind, Trace};
use std::collections::{BTreeMap, BTreeSet};
use std::{mem, ptr};

/// The longest loop, in steps, whose iterations are left out.
const MAX_ITERATION: usize = 12;
/// A longer schedule loses its middle before it is stored.
const MAX_STEPS: usize = 400;

/// `culprit` is one of the run's events, whose step is marked.
pub fn tell(run: &Run, culprit: Option<&Event>, with_orderings: bool) -> Trace {
    let threads: Vec<_> = run
        .thread_states
        .iter()
        .map(|state| state.name.clone())
        .collect();
    let mut words = Words::new(&threads, with_orderings);
    let mut steps = Vec::new();
    let (mut last_at_culprit, mut is_marked) = (None, false);
    let guards = if with_orderings {
        BTreeSet::new()
    } else {
        guard_operations(&run.events)
    };
    for (event, iterations) in without_repeats(&calls_when_they_matter(&run.events)) {
        let Some(mut step) = words.step(event) else {
            continue;
        };
        step.observed = observed::of(run, event, &step.text);
        if step.kind == StepKind::Action && guards.contains(&ptr::from_ref(event)) {
            step.kind = StepKind::Routine;
        }
        // If the culprit is in an iteration that is left out, the one before it stands in.
        if culprit.is_some_and(|it| ptr::eq(it, event) || !is_marked && is_alike(it, event)) {
            last_at_culprit = Some(steps.len());
            is_marked = culprit.is_some_and(|it| ptr::eq(it, event));
        }
        let thread = step.thread;
        steps.push(step);
        if iterations > 0 {
            steps.push(Step {
                thread,
                kind: StepKind::Note,
                text: format!("(and {iterations} more times)"),
                at: None,
                observed: None,
            });
        }
    }
    if let Some(index) = last_at_culprit {
        steps[index].kind = StepKind::Culprit;
    }
    mark_the_end(run, &mut steps);
    if steps.len() > MAX_STEPS {
        let cut = steps.len() - MAX_STEPS;
        let note = Step {
            thread: 0,
            kind: StepKind::Note,
            text: format!("({cut} steps left out)"),
            at: None,
            observed: observed::of_all(&steps[MAX_STEPS / 4..][..cut]),
        };
        steps.splice(MAX_STEPS / 4..MAX_STEPS / 4 + cut, [note]);
    }
    // The first thread that stands in the student's code is shown as the place of the failure.
    let mut in_order = Vec::from_iter(0..threads.len());
    in_order.sort_by_key(|&thread| Some(thread) != subject_of(&run.end));
    let standing = in_order.into_iter().map(|thread| FinalState {
        thread,
        text: words.thread_state(run, thread),
        at: final_place(run, thread),
    });
    Trace {
        state: Vec::new(),
        standing: standing.collect(),
        threads: threads.clone(),
        steps,
    }
}

/// A thread that could go on has nothing to do with the failure, unless the failure is about it.
fn final_place(run: &Run, thread: ThreadIndex) -> Option<Location> {
    let is_running = run.thread_states[thread].activity == Activity::Running;
    if is_running && run.end != End::Failed(Failure::Endless(thread)) {
        return None;
    }
    place::of_event(&place::last_operation(run, thread)?)
}

/// The operations that take a free spinlock and release it within one call, with none of the test's
/// own steps in between. They are as routine as the locks and unlocks of a mutex.
fn guard_operations(events: &[Event]) -> BTreeSet<*const Event> {
    let mut routine = BTreeSet::new();
    let mut open: BTreeMap<ThreadIndex, Vec<(ObjectId, &Event)>> = BTreeMap::new();
    for event in events {
        match (&event.action, open.get_mut(&event.thread)) {
            (Action::Call { .. }, _) => drop(open.insert(event.thread, Vec::new())),
            (Action::Return(_), _) => drop(open.remove(&event.thread)),
            (Action::Note(_) | Action::Data { .. }, Some(taken)) => taken.clear(),
            (Action::Atomic(it), Some(taken)) => match (it.kind, it.before, it.after) {
                (AccessKind::Modify | AccessKind::Exchanged, 0, 1) => taken.push((it.word, event)),
                (AccessKind::Store, 1, 0) => {
                    for (_, take) in taken.extract_if(.., |(word, _)| *word == it.word) {
                        routine.extend([take, event].map(ptr::from_ref));
                    }
                }
                _ => {}
            },
            _ => {}
        }
    }
    routine
}

fn is_alike(a: &Event, b: &Event) -> bool {
    (a.thread, a.site) == (b.thread, b.site)
        && a.site.is_some()
        && mem::discriminant(&a.action) == mem::discriminant(&b.action)
}

fn subject_of(end: &End) -> Option<ThreadIndex> {
    match end {
        End::Failed(Failure::Assertion { about, .. }) => *about,
        End::Failed(
            Failure::Endless(thread)
            | Failure::Livelock(thread)
            | Failure::EndlessLoop(thread)
            | Failure::StackOverflow(thread)
            | Failure::OutOfMemory(thread),
        ) => Some(*thread),
        _ => None,
    }
}

fn mark_the_end(run: &Run, steps: &mut [Step]) {
    let Some(last) = steps.last_mut() else {
        return;
    };
    match &run.end {
        End::Failed(Failure::Panic(panic) | Failure::Unwritten(panic)) => {
            // In a program, other threads go on after the panic that is at fault.
            let own = steps
                .iter_mut()
                .rfind(|it| it.thread == panic.thread && it.kind == StepKind::Culprit);
            own.into_iter()
                .for_each(|it| it.at = place::in_file(&panic.file, panic.line, panic.column));
        }
        End::Failed(Failure::Race { name, .. }) if *name != model::record::PLAIN_MEMORY => {
            last.kind = StepKind::Culprit
        }
        _ => {}
    }
}

/// The model starts every thread at once. A call reads better just before its first operation.
pub fn calls_when_they_matter(events: &[Event]) -> Vec<&Event> {
    let mut ordered = Vec::with_capacity(events.len());
    let mut held: Vec<&Event> = Vec::new();
    for event in events {
        if matches!(event.action, Action::Call { .. }) {
            held.push(event);
        } else {
            ordered.extend(held.extract_if(.., |call| call.thread == event.thread));
            ordered.push(event);
        }
    }
    // A call that never got as far as an operation shows only in where its thread stands.
    ordered
}

/// Each event, with how many iterations that follow it are left out.
fn without_repeats<'a>(events: &[&'a Event]) -> Vec<(&'a Event, usize)> {
    let mut kept = Vec::new();
    let mut index = 0;
    while index < events.len() {
        model::search::heartbeat();
        let rest = &events[index..];
        let repeats = |iteration: usize| {
            rest.iter()
                .zip(rest.iter().skip(iteration))
                .take_while(|(a, b)| is_alike(a, b))
                .count()
                / iteration
        };
        // The last iteration is kept, since it may end differently.
        match (1..=MAX_ITERATION)
            .map(|iteration| (iteration, repeats(iteration)))
            .find(|&(_, repeats)| repeats >= 3)
        {
            Some((iteration, repeats)) => {
                kept.extend(rest[..iteration].iter().map(|&event| (event, 0)));
                kept.last_mut().expect("an iteration has a step").1 = repeats - 1;
                index += iteration * repeats;
            }
            None => {
                kept.push((rest[0], 0));
                index += 1;
            }
        }
    }
    kept
}
