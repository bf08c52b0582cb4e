//! Tells a schedule in the student's own calls and lines.

mod observed;
mod words;

pub use words::{Words, summary};

use crate::place;
use model::record::{Action, Event, Failure, Site, ThreadIndex};
use model::search::{End, Run};
use scoring::{FinalState, Step, StepKind, Trace};

/// The longest loop, in steps, whose iterations are left out.
const MAX_ITERATION: usize = 12;
/// A longer schedule loses its middle before it is stored.
const MAX_STEPS: usize = 400;

/// `culprit` marks the last step at one site.
pub fn tell(run: &Run, culprit: Option<Site>, with_orderings: bool) -> Trace {
    let threads: Vec<_> = run
        .thread_states
        .iter()
        .map(|standing| standing.name.clone())
        .collect();
    let mut words = Words::new(&threads, with_orderings);
    let mut steps = Vec::new();
    let mut last_at_culprit = None;
    for (event, iterations) in without_repeats(&calls_when_they_matter(&run.events)) {
        let Some(mut step) = words.step(event) else {
            continue;
        };
        step.observed = observed::of(run, event, &step.text);
        if culprit.is_some() && event.site == culprit && !matches!(event.action, Action::Unlock(_))
        {
            last_at_culprit = Some(steps.len());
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
    // The first to stand in the student's code is shown as the place of the failure.
    let mut in_order = Vec::from_iter(0..threads.len());
    in_order.sort_by_key(|&thread| Some(thread) != subject_of(&run.end));
    let standing = in_order.into_iter().map(|thread| FinalState {
        thread,
        text: words.thread_state(run, thread),
        at: run.thread_states[thread].site.and_then(place::of),
    });
    Trace {
        state: Vec::new(),
        standing: standing.collect(),
        threads: threads.clone(),
        steps,
    }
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
    let alike = |a: &Event, b: &Event| {
        (a.thread, a.site) == (b.thread, b.site)
            && a.site.is_some()
            && std::mem::discriminant(&a.action) == std::mem::discriminant(&b.action)
    };
    let mut kept = Vec::new();
    let mut index = 0;
    while index < events.len() {
        model::search::heartbeat();
        let rest = &events[index..];
        let repeats = |iteration: usize| {
            rest.iter()
                .zip(rest.iter().skip(iteration))
                .take_while(|(a, b)| alike(a, b))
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
                kept.last_mut().expect("a iteration has a step").1 = repeats - 1;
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
