//! Cuts a schedule's events into the calls that the test has made.

use model::record::{AccessKind, Action, Event, ObjectId, Site};
use report::outline::OperationKind;
use std::collections::HashMap;

pub struct Call {
    pub conduct: Conduct,
    /// For each step, the lock or atomic that it uses.
    pub objects: Vec<Option<ObjectId>>,
    /// The index of the event before each stretch of plain code: one more than there are steps.
    pub moments: Vec<usize>,
}

/// All that decides which way a call has taken through the source.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Conduct {
    pub function: &'static str,
    pub steps: Vec<Step>,
    pub has_returned: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Step {
    pub kind: OperationKind,
    pub site: Option<Site>,
    /// What an operation on an atomic found there.
    pub value: u64,
    pub has_exchanged: bool,
}

/// The outline knows nothing of unwinding or of calls within calls, so those are left out.
pub fn calls(events: &[Event]) -> Vec<Call> {
    let mut done = Vec::new();
    let mut open: HashMap<usize, Call> = HashMap::new();
    for (index, event) in events.iter().enumerate() {
        match event.action {
            Action::Call { name, .. } => _ = open.insert(event.thread, Call::begin(name, index)),
            Action::Panic(_) => _ = open.remove(&event.thread),
            Action::Return(_) => done.extend(open.remove(&event.thread).map(|mut call| {
                call.conduct.has_returned = true;
                call
            })),
            _ => {
                if let Some(call) = open.get_mut(&event.thread) {
                    call.add(index, event);
                }
            }
        }
    }
    done.extend(open.into_values());
    done.sort_by_key(|call| call.moments[0]);
    done
}

impl Call {
    fn begin(function: &'static str, index: usize) -> Self {
        Self {
            conduct: Conduct {
                function,
                steps: Vec::new(),
                has_returned: false,
            },
            objects: Vec::new(),
            moments: vec![index],
        }
    }

    fn add(&mut self, index: usize, event: &Event) {
        let (mut value, mut has_exchanged) = (0, false);
        let (kind, object) = match event.action {
            Action::Lock(mutex) => (OperationKind::Lock, Some(mutex)),
            Action::Unlock(_) => (OperationKind::Unlock, None),
            Action::Wait { .. } => (OperationKind::Wait, None),
            Action::Notify { .. } => (OperationKind::Notify, None),
            Action::Park => (OperationKind::Park, None),
            Action::Unpark(_) => (OperationKind::Unpark, None),
            Action::Fence(_) => (OperationKind::Fence, None),
            Action::Atomic(access) => {
                (value, has_exchanged) = (access.before, access.kind == AccessKind::Exchanged);
                match access.kind {
                    AccessKind::Load | AccessKind::StaleLoad => {
                        (OperationKind::Load, Some(access.word))
                    }
                    _ => (OperationKind::Write, Some(access.word)),
                }
            }
            // The plain code after a sleep runs once the thread is awake.
            Action::Wake(_) => {
                self.moments.pop();
                return self.moments.push(index);
            }
            _ => return,
        };
        self.conduct.steps.push(Step {
            kind,
            site: event.site,
            value,
            has_exchanged,
        });
        self.objects.push(object);
        self.moments.push(index);
    }
}
