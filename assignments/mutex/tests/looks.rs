//! Counts a waiter's looks at a lock whose layout is unknown.
//!
//! A lock and an unlock with nobody else about show what each atomic is for.

use harness::record::{AccessKind, Action, AtomicAccess, Event, ObjectId};

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// It tells a held lock from a free one.
    LockWord,
    /// A guard spinlock's: `lock` and `unlock` do the same to it, in so many changes for one hold.
    Guard(usize),
    /// Such as a waiter's own flag.
    Other,
}

/// The accesses of an uncontended `lock`, and of its unlock.
pub struct Layout {
    pub locking: Vec<AtomicAccess>,
    pub unlocking: Vec<AtomicAccess>,
}

pub fn accesses(events: &[Event]) -> Vec<AtomicAccess> {
    let mut accesses = Vec::new();
    for event in events {
        match event.action {
            Action::Atomic(access) => accesses.push(access),
            Action::Park => break,
            _ => {}
        }
    }
    accesses
}

fn changes(access: &AtomicAccess) -> bool {
    // A stale load is recorded with the newer value that it missed.
    access.before != access.after && access.kind != AccessKind::StaleLoad
}

/// `None` if the word is never changed.
fn net_change(accesses: &[AtomicAccess], word: ObjectId) -> Option<u64> {
    let mut net = None;
    for access in accesses {
        if access.word == word && changes(access) {
            let step = access.after.wrapping_sub(access.before);
            net = Some(step.wrapping_add(net.unwrap_or(0)));
        }
    }
    net
}

impl Layout {
    fn purpose(&self, word: ObjectId) -> Purpose {
        let locking = net_change(&self.locking, word);
        match (locking, net_change(&self.unlocking, word)) {
            (None, None | Some(0)) => Purpose::Other,
            // A flag is set and cleared. A ticket counter only goes up.
            (Some(0), None | Some(0)) => Purpose::Guard(2),
            (locking, unlocking) if locking == unlocking => Purpose::Guard(1),
            _ => Purpose::LockWord,
        }
    }

    /// Whether the lock is taken by a read-modify-write, and not by a write under a guard.
    fn is_taken_atomically(&self) -> bool {
        self.locking.iter().any(|access| {
            access.kind != AccessKind::Store
                && changes(access)
                && self.purpose(access.word) == Purpose::LockWord
        })
    }

    /// A look reads a lock word, or takes the guard that the lock's state is behind, or reads a
    /// flag through which the lock would be handed over.
    pub fn looks(&self, waiting: &[AtomicAccess]) -> usize {
        let guarded = !self.is_taken_atomically();
        let (mut reads, mut reads_before_guard, mut most_holds, mut most_polls) = (0, 0, 0, 0);
        let mut words: Vec<(ObjectId, Purpose, usize)> = Vec::new();
        for access in waiting {
            let known = words.iter().position(|known| known.0 == access.word);
            let index = known.unwrap_or_else(|| {
                words.push((access.word, self.purpose(access.word), 0));
                words.len() - 1
            });
            let (_, purpose, count) = &mut words[index];
            let is_read = access.kind != AccessKind::Store;
            match *purpose {
                Purpose::LockWord if is_read => {
                    reads += 1;
                    reads_before_guard += usize::from(most_holds == 0);
                }
                Purpose::Guard(per_hold) if guarded && changes(access) => {
                    *count += 1;
                    most_holds = count.div_ceil(per_hold).max(most_holds);
                }
                Purpose::Other if is_read && !changes(access) => {
                    *count += 1;
                    most_polls = most_polls.max(*count);
                }
                _ => {}
            }
        }
        reads.max(reads_before_guard + most_holds).max(most_polls)
    }
}
