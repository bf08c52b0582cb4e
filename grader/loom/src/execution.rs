//! What lasts for one of loom's executions, and how an object finds its loom counterpart in it.
//!
//! These records are small, and each test has a process of its own. So they are leaked, which
//! leaves the answer's types without a destructor, as they are in `std`.

use crate::thread::Thread;
use loom::sync::atomic::AtomicU64;
use std::cell::{Cell, OnceCell, RefCell};
use std::panic::RefUnwindSafe;
use std::sync::Mutex;

/// loom takes an atomic that is made after its users have started for a race. So they are made first.
const ATOMICS: usize = 16;
/// A short spin ends within this many steps, and so reaches the code that follows it.
const SPIN_BUDGET: u32 = 100;

#[derive(Debug)]
pub struct Execution {
    unused_atomics: RefCell<Vec<AtomicU64>>,
    pub threads: Cell<usize>,
}

/// The running thread.
#[derive(Debug)]
pub struct Current {
    pub execution: &'static Execution,
    pub thread: Thread,
    spins: Cell<u32>,
}

loom::lazy_static! {
    static ref EXECUTION: &'static Execution = leak(Execution {
        unused_atomics: RefCell::new((0..ATOMICS).map(|_| AtomicU64::new(0)).collect()),
        threads: Cell::new(0),
    });
}

loom::thread_local! {
    static CURRENT: OnceCell<&'static Current> = OnceCell::new();
}

pub fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

impl Execution {
    pub fn take_atomic(&self) -> AtomicU64 {
        self.unused_atomics.borrow_mut().pop().unwrap_or_else(|| {
            doubt("the test uses more atomics than were set aside for it");
            panic!("no atomic is left of {ATOMICS}")
        })
    }
}

impl Current {
    fn new(execution: &'static Execution, thread: Thread) -> &'static Self {
        leak(Self {
            execution,
            thread,
            spins: Cell::new(0),
        })
    }
}

pub fn current() -> &'static Current {
    let started_by_the_test = || Current::new(*EXECUTION, Thread::new(*EXECUTION, None));
    CURRENT.with(|current| *current.get_or_init(started_by_the_test))
}

/// The first thing that a thread of the answer does. It may outlive the test's body, and with that `EXECUTION`.
pub fn start(execution: &'static Execution, thread: Thread) {
    CURRENT.with(|current| _ = current.set(Current::new(execution, thread)));
}

/// One step of a spin. Once the budget is used up, each step lets another thread run.
pub fn spin() {
    let spins = &current().spins;
    spins.update(|spins| spins + 1);
    if spins.get() > SPIN_BUDGET {
        loom::thread::yield_now();
    }
}

/// Tells the runner, once, why a failure of this test would prove nothing.
pub fn doubt(reason: &'static str) {
    static TOLD: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    let mut told = TOLD.lock().expect("never held in a panic");
    if !told.contains(&reason) {
        told.push(reason);
        eprintln!("doubt: {reason}");
    }
}

/// A loom object that is made at its first use, so that its owner can have a `const fn new`.
#[derive(Debug)]
pub struct Binding<T: 'static>(Cell<Option<(&'static Execution, &'static T)>>);

// SAFETY: loom runs all of its threads on one thread of the system.
unsafe impl<T> Send for Binding<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Binding<T> {}
impl<T> RefUnwindSafe for Binding<T> {}
impl<T> std::panic::UnwindSafe for Binding<T> {}

impl<T> Default for Binding<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Binding<T> {
    pub const fn new() -> Self {
        Self(Cell::new(None))
    }

    /// The latest object, which may be of an earlier execution.
    pub fn latest(&self) -> Option<&'static T> {
        self.0.get().map(|(_, object)| object)
    }

    pub fn get(&self, make: impl FnOnce() -> T) -> &'static T {
        let execution = current().execution;
        match self.0.get() {
            Some((bound_in, object)) if std::ptr::eq(bound_in, execution) => return object,
            Some(_) => doubt("a `static` keeps its data from one of loom's executions to the next"),
            None => {}
        }
        let object = leak(make());
        self.0.set(Some((execution, object)));
        object
    }
}
