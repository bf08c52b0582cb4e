//! The words for each step of a schedule, and for its end.

use crate::place;
use model::record::{
    AccessKind, Action, Activity, AtomicAccess, Event, Failure, ThreadIndex, ThreadState, Touch,
    ValueFormat, WakeCause,
};
use model::search::{End, Run};
use scoring::{Step, StepKind};

pub struct Words<'a> {
    threads: &'a [String],
    with_orderings: bool,
    /// Addresses differ from run to run, so they are numbered as they appear.
    pointers: Vec<u64>,
}

impl<'a> Words<'a> {
    pub fn new(threads: &'a [String], with_orderings: bool) -> Self {
        Self {
            threads,
            with_orderings,
            pointers: Vec::new(),
        }
    }

    /// `None` for what is the test's own business.
    pub fn step(&mut self, event: &Event) -> Option<Step> {
        use StepKind::{Action as Acts, Call, Culprit, Note, Return, Routine};
        let has_line = event.site.is_some()
            || matches!(
                event.action,
                Action::Memory(_) | Action::Library(_) | Action::Stuck | Action::Count { .. }
            );
        let at = has_line.then(|| place::of_event(event)).flatten();
        let (kind, text) = match &event.action {
            Action::Call { text, .. } => (Call, text.clone()),
            Action::Return(None) => (Return, "returns".to_owned()),
            Action::Return(Some(result)) => (Return, format!("returns {result}")),
            Action::Note(text) => (Note, text.clone()),
            Action::Spawn(_) if event.site.is_none() => return None,
            Action::Spawn(child) => (Acts, format!("starts {}", self.threads[*child])),
            Action::Lock(_) => (Routine, "locks".to_owned()),
            Action::TryLockFailed(_) => (Acts, "try_lock fails".to_owned()),
            // Its site is that of its lock, which would mislead in the margin.
            Action::Unlock(_) => {
                return Some(Step {
                    thread: event.thread,
                    kind: Routine,
                    text: "unlocks".to_owned(),
                    at: None,
                    observed: None,
                });
            }
            Action::Wait { .. } => (Acts, "waits".to_owned()),
            Action::Park => (Acts, "parks".to_owned()),
            Action::Wake(WakeCause::Notified) => (Acts, "wakes up".to_owned()),
            Action::Wake(WakeCause::Spurious) => (Culprit, "wakes for no reason".to_owned()),
            Action::Wake(WakeCause::Timeout) => (Culprit, "times out".to_owned()),
            Action::Notify { all, woken, .. } => (Acts, self.notify(*all, woken)),
            Action::Unpark(thread) => (Acts, format!("unparks {}", self.threads[*thread])),
            Action::Atomic(access) => self.atomic(access),
            Action::Fence(ordering) => (Acts, format!("fence({ordering:?})")),
            Action::Sleep => (Acts, "sleeps for a while".to_owned()),
            Action::Yield => (Routine, "yields".to_owned()),
            Action::Data { name, write } => (
                Note,
                format!("{} {name}", if *write { "writes" } else { "reads" }),
            ),
            Action::Memory(touch) => (Culprit, touches(*touch).to_owned()),
            Action::Count { is_drop: true } => (Acts, "drops an `Arc`".to_owned()),
            Action::Count { is_drop: false } => (Routine, "clones an `Arc`".to_owned()),
            Action::CountRead(count) => (Acts, format!("reads the count of an `Arc`: {count}")),
            Action::Print(text) => (
                Note,
                format!("prints {:?}", text.strip_suffix('\n').unwrap_or(text)),
            ),
            Action::Library(words) => (Acts, (*words).to_owned()),
            Action::Stuck => (Culprit, "never gets past this".to_owned()),
            Action::Panic(_) => (Culprit, "panics".to_owned()),
        };
        Some(Step {
            thread: event.thread,
            kind,
            text,
            at,
            observed: None,
        })
    }

    fn notify(&self, all: bool, woken: &[ThreadIndex]) -> String {
        let method = if all { "notify_all" } else { "notify_one" };
        match woken {
            [] => format!("{method}: nobody"),
            [one] => format!("{method}: {}", self.threads[*one]),
            many => format!("{method}: {} threads", many.len()),
        }
    }

    fn atomic(&mut self, access: &AtomicAccess) -> (StepKind, String) {
        let (before, after) = (
            self.value(access.before, access.format),
            self.value(access.after, access.format),
        );
        let mut method = access
            .method
            .replace("compare_exchange_weak", "CAS")
            .replace("compare_exchange", "CAS");
        if self.with_orderings {
            method = format!("{method}({:?})", access.ordering);
        }
        match access.kind {
            AccessKind::Load => (StepKind::Action, format!("{method}: {before}")),
            AccessKind::StaleLoad => (StepKind::Culprit, format!("{method}: {before}, stale")),
            AccessKind::Store if access.is_out_of_order => (
                StepKind::Culprit,
                format!("{method}: {after}, lands before an earlier store"),
            ),
            AccessKind::Modify | AccessKind::Exchanged if access.is_out_of_order => (
                StepKind::Culprit,
                format!("{method}: {before} -> {after}, stale"),
            ),
            AccessKind::ExchangeFailed if access.is_out_of_order => (
                StepKind::Culprit,
                format!("{method} fails: {before}, stale"),
            ),
            AccessKind::Store => (StepKind::Action, format!("{method}: {after}")),
            AccessKind::Modify | AccessKind::Exchanged => {
                (StepKind::Action, format!("{method}: {before} -> {after}"))
            }
            AccessKind::ExchangeFailed => (StepKind::Action, format!("{method} fails: {before}")),
            AccessKind::ExchangeFailedSpuriously => (
                StepKind::Culprit,
                format!("{method} fails spuriously, as a weak one may"),
            ),
        }
    }

    fn value(&mut self, bits: u64, format: ValueFormat) -> String {
        match format {
            ValueFormat::Bool => (bits != 0).to_string(),
            ValueFormat::Signed => (bits as i64).to_string(),
            ValueFormat::Pointer if bits == 0 => "null".to_owned(),
            ValueFormat::Unsigned if bits == u64::MAX => "MAX".to_owned(),
            // An address may be kept in an integer too.
            ValueFormat::Unsigned if !(1 << 40..1 << 48).contains(&bits) => bits.to_string(),
            ValueFormat::Unsigned | ValueFormat::Pointer => {
                if !self.pointers.contains(&bits) {
                    self.pointers.push(bits);
                }
                format!(
                    "ptr{}",
                    1 + self
                        .pointers
                        .iter()
                        .take_while(|&&known| known != bits)
                        .count()
                )
            }
        }
    }

    pub fn thread_state(&self, run: &Run, thread: ThreadIndex) -> String {
        let state = &run.thread_states[thread];
        let call = state
            .call
            .map_or(String::new(), |call| format!(" in {call}()"));
        match (&run.end, state.activity) {
            (End::Failed(Failure::Panic(panic) | Failure::Unwritten(panic)), _)
                if panic.thread == thread =>
            {
                "panicked".to_owned()
            }
            (_, Activity::Finished) => "finished".to_owned(),
            (_, Activity::Waiting { .. }) => format!("asleep{call}"),
            (_, Activity::Parked { .. }) => format!("parked{call}"),
            (_, Activity::Spinning { .. }) => format!("spinning{call}"),
            (_, Activity::Locking { owner }) if owner == thread => {
                format!("wants a lock that it holds{call}")
            }
            (_, Activity::Locking { owner }) => {
                format!("wants a lock that {} holds{call}", self.threads[owner])
            }
            (_, Activity::Joining(other)) => format!("waits for {} to finish", self.threads[other]),
            (_, Activity::Running) if state.call.is_some() || state.is_answers_own => {
                format!("running{call}")
            }
            (_, Activity::Running | Activity::Paused) => "in the test's own code".to_owned(),
        }
    }
}

fn touches(touch: Touch) -> &'static str {
    match touch {
        Touch::Read => "reads the memory",
        Touch::Write => "writes the memory",
        Touch::AtomicRead | Touch::AtomicWrite => "uses the memory",
        Touch::Free => "frees the memory",
        Touch::Leave => "its variable ends",
    }
}

/// What went wrong, in one sentence.
pub fn summary(run: &Run, failure: &Failure) -> String {
    let name = |thread: ThreadIndex| &run.thread_states[thread].name;
    match failure {
        Failure::Assertion { message, .. } => message.clone(),
        Failure::Overlap { is_shared } => crate::scenario::overlap_in_words(*is_shared).to_owned(),
        Failure::Panic(panic) => format!("{} panics: {}", name(panic.thread), panic.message),
        Failure::Unwritten(panic) => {
            let last_call = run
                .events
                .iter()
                .rev()
                .find_map(|event| match event.action {
                    Action::Call { name, .. } if event.thread == panic.thread => {
                        Some(format!("`{name}`"))
                    }
                    _ => None,
                });
            let at = place::in_file(&panic.file, panic.line, panic.column);
            let at = at.map_or(String::new(), |at| format!(" ({}:{})", at.file, at.line));
            format!(
                "{} is still to be written{at}",
                last_call.unwrap_or_else(|| "something".to_owned())
            )
        }
        Failure::Race {
            name: data,
            earlier,
            later,
        } => {
            format!(
                "{} and {} both use {data}, and nothing orders the two",
                name(*earlier),
                name(*later)
            )
        }
        Failure::Dangling { thread, freed_by } => match freed_by {
            Some(other) if other == thread => {
                format!("{} uses memory that it has freed", name(*thread))
            }
            Some(other) => format!(
                "{} uses memory that {} has freed",
                name(*thread),
                name(*other)
            ),
            None => format!(
                "{} uses a variable of a function that has returned",
                name(*thread)
            ),
        },
        Failure::EndlessLoop(thread) => format!(
            "{} loops for ever without using a lock or an atomic, so no other thread can end the loop\n\
 Look for a loop that tests the same thing again and again. A monitor's loop must `wait` on each turn, \
 and a spinlock's must look at the atomic.",
            name(*thread)
        ),
        Failure::StackOverflow(thread) => {
            format!("{} recurses until it overflows its stack", name(*thread))
        }
        Failure::OutOfMemory(thread) => {
            format!("{} takes the answer past 1 GiB of memory", name(*thread))
        }
        Failure::Stuck => {
            let inside = run
                .thread_states
                .iter()
                .find_map(|state| Some((&state.name, state.call?)));
            inside.map_or("deadlock: no thread can move".to_owned(), |(name, call)| {
                match items_for_the_only_thread(run) {
                    0 => {
                        format!("{name} never returns from `{call}`, and no other thread can move")
                    }
                    1 => format!("{name} sleeps in `{call}` for ever, although an item is there"),
                    items => format!(
                        "{name} sleeps in `{call}` for ever, although {items} items are there"
                    ),
                }
            })
        }
        Failure::Livelock(thread) => format!(
            "livelock: {} repeats the same steps forever, and no thread can end that",
            name(*thread)
        ),
        Failure::Endless(thread) => {
            format!("{} goes on for ever, and no call returns", name(*thread))
        }
    }
}

/// If a thread is alone and waits in a call that takes no item: how many items it has put in, and
/// has not got back.
fn items_for_the_only_thread(run: &Run) -> usize {
    let [
        ThreadState {
            activity: Activity::Waiting { .. },
            ..
        },
    ] = run.thread_states[..]
    else {
        return 0;
    };
    let (mut items, mut is_giving) = (0_usize, false);
    for event in &run.events {
        match &event.action {
            Action::Call { name, text } => {
                is_giving = *name != "new" && text.contains("item ");
                items += usize::from(is_giving);
            }
            Action::Note(text) if text.starts_with("has item ") => items = items.saturating_sub(1),
            _ => {}
        }
    }
    if is_giving { 0 } else { items }
}
