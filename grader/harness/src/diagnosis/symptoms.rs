//! Help for a hang or a panic that no rule explains. It speaks of what happened, and not of a promise.

use super::events::subject;
use crate::place;
use model::record::{Activity, Failure, ThreadState};
use model::search::{End, Run};
use scoring::{ConstructKind, Location};

/// `None` where the scenario has seen its own promise broken, since the check's hint then fits.
pub fn hint_for(run: &Run) -> Option<String> {
    let hint = match &run.end {
        End::Failed(Failure::Panic(_)) => {
            "Start from the line that panics. What does it assume, and which earlier step made that false?"
        }
        End::Failed(Failure::EndlessLoop(_)) => {
            "What does the loop test, and how could another thread change that while this one runs?"
        }
        End::Failed(Failure::StackOverflow(_)) => {
            "Which function calls itself, and what should end that?"
        }
        _ => {
            let thread = blocked(run)?;
            let call = subject(thread.call);
            return Some(match thread.activity {
                Activity::Waiting { .. } => format!(
                    "{call} sleeps, and nothing will let it go on. Compare what it waits for with the state at the \
                     end. Is its test wrong, or has a call left the state wrong?"
                ),
                Activity::Parked { .. } => format!(
                    "{call} stays parked. Which call should let it go on, and what does that call find?"
                ),
                Activity::Spinning { .. } => format!(
                    "{call} spins for ever. Which call should change the value that it reads?"
                ),
                _ => format!(
                    "{call} never gets the lock. Who holds it, and where should it be released?"
                ),
            });
        }
    };
    Some(hint.to_owned())
}

/// The closure of a `wait_while` at which a thread sleeps for ever, or which it passed before a panic.
pub fn remarks_on(run: &Run) -> Vec<(Location, String)> {
    let closure = || {
        let outline = place::outline();
        let End::Failed(Failure::Panic(panic)) = &run.end else {
            let sleeper =
                blocked(run).filter(|it| matches!(it.activity, Activity::Waiting { .. }))?;
            return outline.innermost(&ConstructKind::WaitWhile, &place::of(sleeper.site?)?);
        };
        let at = place::in_file(&panic.file, panic.line, panic.column)?;
        let (function, _) = outline.function_at(&at)?;
        let mut before = outline
            .0
            .iter()
            .filter(|it| function.contains(&it.at) && it.at.line <= at.line);
        before.rfind(|it| it.kind == ConstructKind::WaitWhile)
    };
    let label = "the closure says when to go on waiting, and not when to stop";
    Vec::from_iter(closure().map(|it| (it.at.clone(), label.to_owned())))
}

/// The thread whose blocking is the failure.
fn blocked(run: &Run) -> Option<&ThreadState> {
    let is_blocked = |it: &&ThreadState| {
        matches!(
            it.activity,
            Activity::Waiting { .. }
                | Activity::Parked { .. }
                | Activity::Spinning { .. }
                | Activity::Locking { .. }
        )
    };
    match run.end {
        End::Failed(Failure::Stuck) => run.thread_states.iter().find(is_blocked),
        End::Failed(Failure::Assertion { about, .. }) => {
            run.thread_states.get(about?).filter(is_blocked)
        }
        _ => None,
    }
}
