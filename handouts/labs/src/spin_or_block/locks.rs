//! The locks that compete. To try one of your own, add it to the list.

use super::contest::{Contest, Reading};

pub struct Lock {
    pub name: &'static str,
    /// Where the student writes it, unless it is a library's.
    pub assignment: Option<&'static str>,
    /// `None` if its assignment is not in this repository.
    pub enter: Option<fn(&Contest) -> Reading>,
}

impl Lock {
    pub fn only_spins(&self) -> bool {
        self.assignment == Some("spinlock")
    }
}

macro_rules! lock {
    ($name:literal in $assignment:literal, $($how:tt)+) => {
        Lock {
            name: $name,
            assignment: Some($assignment),
            #[cfg(feature = $assignment)]
            enter: lock!($name, $($how)+).enter,
            #[cfg(not(feature = $assignment))]
            enter: None,
        }
    };
    ($name:literal, $new:expr, |$lock:ident, $critical:ident| $body:expr) => {
        Lock {
            name: $name,
            assignment: None,
            enter: Some(|contest| {
                let $lock = $new;
                contest.run(|$critical| $body)
            }),
        }
    };
}

pub static LOCKS: [Lock; 8] = [
    lock!("TasLock" in "spinlock", spinlock::TasLock::new(), |lock, critical| {
        lock.lock();
        critical();
        lock.unlock();
    }),
    lock!("SpinLock" in "spinlock", spinlock::SpinLock::new(()), |lock, critical| {
        let _guard = lock.lock();
        critical();
    }),
    lock!("TicketLock" in "spinlock", spinlock::TicketLock::new(), |lock, critical| {
        lock.lock();
        critical();
        lock.unlock();
    }),
    lock!("McsLock" in "spinlock", spinlock::McsLock::new(), |lock, critical| {
        lock.with(critical);
    }),
    lock!("QueueMutex" in "mutex", mutex::QueueMutex::new(), |lock, critical| {
        assert!(lock.lock().is_ok(), "`lock` gives an error to a thread that does not hold it");
        critical();
        assert!(lock.unlock().is_ok(), "`unlock` gives an error to the holder");
    }),
    lock!("Mutex" in "mutex", mutex::Mutex::new(()), |lock, critical| {
        let _guard = lock.lock();
        critical();
    }),
    lock!("std", std::sync::Mutex::new(()), |lock, critical| {
        let _guard = lock.lock();
        critical();
    }),
    lock!(
        "parking_lot",
        parking_lot::Mutex::new(()),
        |lock, critical| {
            let _guard = lock.lock();
            critical();
        }
    ),
];
