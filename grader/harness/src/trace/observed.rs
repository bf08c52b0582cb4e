//! What the runner needs in order to add the student's names and state to a step.

use crate::place;
use model::record::{Action, Event, ObjectId};
use model::search::Run;
use scoring::{Object, Observed, Snapshot, Step, Subject};

/// `text` is what the step says without a name.
pub fn of(run: &Run, event: &Event, text: &str) -> Option<Box<Observed>> {
    let object = |id: ObjectId| {
        let origin = run.origins.iter().find(|(object, _)| *object == id);
        Object {
            id,
            made_at: origin.and_then(|(_, site)| place::of(site)),
        }
    };
    let (verb, method) = (
        || (format!("{text} "), String::new()),
        || (String::new(), format!(".{text}")),
    );
    let subject = match event.action {
        Action::Lock(mutex) | Action::Unlock(mutex) => Some((mutex, verb())),
        Action::Wait { condvar } => Some((condvar, (format!("{text} on "), String::new()))),
        Action::TryLockFailed(id) | Action::Notify { condvar: id, .. } => Some((id, method())),
        Action::Atomic(access) => Some((access.word, method())),
        _ => None,
    };
    let snapshots = event.snapshots.iter().map(|it| Snapshot {
        lock: object(it.lock),
        type_name: it.type_name.to_owned(),
        bytes: it.bytes.clone(),
    });
    let observed = Observed {
        subject: subject.map(|(id, (before, after))| Subject {
            object: object(id),
            before,
            after,
        }),
        snapshots: snapshots.collect(),
    };
    (observed != Observed::default()).then(|| Box::new(observed))
}

/// The last state of each lock, for a step that replaces all of these.
pub fn of_all(steps: &[Step]) -> Option<Box<Observed>> {
    let mut snapshots: Vec<Snapshot> = Vec::new();
    let observed = steps.iter().filter_map(|step| step.observed.as_ref());
    for snapshot in observed.flat_map(|it| &it.snapshots).rev() {
        if snapshots.iter().all(|known| known.lock != snapshot.lock) {
            snapshots.push(snapshot.clone());
        }
    }
    Some(Box::new(Observed {
        subject: None,
        snapshots,
    }))
}
