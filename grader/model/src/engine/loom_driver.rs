//! Lets loom make the decisions.
//!
//! Each model thread has a loom thread as its puppeteer. Before the model thread's next
//! operation, the puppeteer does the like on a loom atomic, so loom's own partial-order reduction
//! picks the order of the threads, and its memory model the store that a load reads. The answer
//! itself stays on our coroutines, which can be abandoned, and on our hostile primitives.

use super::chooser::{Chooser, Offer};
use super::machine::{Machine, Run};
use crate::record::{ObjectId, ThreadIndex};
use crate::runtime::spin::Loop;
use crate::runtime::thread::{Next, Pending, members};
use crate::runtime::turn::Question;
use crate::runtime::{End, with};
use loom::sync::atomic::{AtomicBool, AtomicUsize};
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, SeqCst};

/// loom has five threads, and its first only tosses the coins.
const MAX_PUPPETS: usize = 4;
/// Objects past these share a mirror, and questions past these get the default.
const MIRRORS: usize = 10;
const COINS: usize = 10;
const MAX_TURNS: u32 = 400;

/// Runs schedules until `visit` returns false. Returns false if loom broke down first.
pub fn explore(
    machine: &mut Machine,
    max_preemptions: usize,
    visit: &mut dyn FnMut(Run) -> bool,
) -> bool {
    let mut builder = loom::model::Builder::new();
    // All are set, since the defaults come from `LOOM_*` variables.
    builder.max_threads = MAX_PUPPETS + 1;
    builder.max_branches = 20 * MAX_TURNS as usize;
    builder.preemption_bound = Some(max_preemptions);
    (
        builder.max_permutations,
        builder.max_duration,
        builder.checkpoint_file,
    ) = (None, None, None);
    (builder.checkpoint_interval, builder.location, builder.log) = (usize::MAX, false, false);

    let show = Show {
        machine: RefCell::new(machine),
        visit: RefCell::new(visit),
        stopped: Cell::new(false),
    };
    // SAFETY: loom asks for `'static`, but keeps nothing once `check` has returned.
    let show = Local(unsafe { std::mem::transmute::<&Show<'_>, &'static Show<'static>>(&show) });
    let stopped = &show.get().stopped;
    panic::catch_unwind(AssertUnwindSafe(|| builder.check(move || open(show.get())))).is_ok()
        || stopped.get()
}

/// Passes a value to loom's threads, which all share this OS thread.
struct Local<T>(T);

// SAFETY: see above; the value never really leaves its thread.
unsafe impl<T> Send for Local<T> {}
// SAFETY: likewise.
unsafe impl<T> Sync for Local<T> {}

impl<T: Clone> Local<T> {
    fn get(&self) -> T {
        self.0.clone()
    }
}

struct Show<'a> {
    machine: RefCell<&'a mut Machine>,
    visit: RefCell<&'a mut dyn FnMut(Run) -> bool>,
    stopped: Cell<bool>,
}

/// One schedule's loom objects.
struct Stage {
    show: &'static Show<'static>,
    /// Each holds a count of the writes to it, beside the same count as we know it.
    mirrors: Vec<(AtomicUsize, Cell<usize>)>,
    coins: Vec<AtomicBool>,
    coins_tossed: Cell<usize>,
    misbehaved: Cell<bool>,
    puppeteers: RefCell<Vec<loom::thread::Thread>>,
    parked: Cell<u64>,
    /// `None` once the schedule is over.
    offer: Cell<Option<Offer>>,
}

/// loom has no call for a choice. But a load that races with a store may read either value.
fn open(show: &'static Show<'static>) {
    if show.stopped.get() {
        panic::resume_unwind(Box::new("the only way to end loom's search"));
    }
    let stage = Rc::new(Stage {
        show,
        mirrors: (0..MIRRORS)
            .map(|_| (AtomicUsize::new(0), Cell::new(0)))
            .collect(),
        coins: (0..COINS).map(|_| AtomicBool::new(false)).collect(),
        coins_tossed: Cell::new(0),
        misbehaved: Cell::new(false),
        puppeteers: RefCell::default(),
        parked: Cell::new(0),
        offer: Cell::new(None),
    });
    loom::stop_exploring();
    stage.hire();
    stage
        .coins
        .iter()
        .for_each(|coin| coin.store(true, Relaxed));
    loom::explore();
}

impl Stage {
    fn hire(self: &Rc<Self>) {
        let (stage, thread) = (Local(Rc::clone(self)), self.puppeteers.borrow().len());
        let builder = loom::thread::Builder::new().stack_size(0x4000);
        let handle = builder
            .spawn(move || stage.get().perform(thread))
            .expect("loom's spawn cannot fail");
        self.puppeteers.borrow_mut().push(handle.thread().clone());
    }

    fn perform(self: Rc<Self>, thread: ThreadIndex) {
        if thread == 0 {
            self.show.machine.borrow_mut().start();
            self.settle();
        }
        while self.offer.get().is_some() && with(|e| e.threads[thread].pending != Pending::Done) {
            // loom may run the other puppeteers here.
            let age = self.mirror(thread);
            match self.offer.get() {
                Some(offer) if offer.movable & 1 << thread != 0 => {
                    self.show.machine.borrow_mut().accept(
                        &offer,
                        thread,
                        &mut Coins { stage: &self, age },
                    );
                    self.settle();
                }
                Some(_) => {
                    self.parked.set(self.parked.get() | 1 << thread);
                    loom::thread::park();
                }
                None => {}
            }
        }
    }

    /// Returns how many stores back loom has a load read.
    fn mirror(&self, thread: ThreadIndex) -> usize {
        let touch = with(|e| match e.threads[thread].pending {
            Pending::Ready(touch) => touch,
            Pending::Lock(mutex) => Next::Write(e.mutexes[mutex].id, AcqRel),
            Pending::Park { .. } => Next::Write(e.threads[thread].token_id, Acquire),
            Pending::Gate(gate) => Next::Write(e.signals[gate].id, Acquire),
            _ => Next::Nothing,
        });
        let mirror = |object: ObjectId| &self.mirrors[object as usize % MIRRORS];
        match touch {
            Next::Load(object, ordering) if ordering != SeqCst && !self.misbehaved.get() => {
                let (atomic, writes) = mirror(object);
                let seen = atomic.load(ordering);
                return writes.get() - seen;
            }
            Next::Load(object, ordering) | Next::Write(object, ordering) => {
                let (atomic, writes) = mirror(object);
                writes.set(atomic.fetch_add(1, ordering) + 1);
            }
            Next::Fence(ordering) => loom::sync::atomic::fence(ordering),
            Next::Nothing => {}
        }
        0
    }

    fn settle(self: &Rc<Self>) {
        let mut machine = self.show.machine.borrow_mut();
        let mut offer = machine.settle(&mut Coins {
            stage: self,
            age: 0,
        });
        let (threads, turns) = with(|e| (e.threads.len(), e.turns));
        if offer
            .take_if(|_| threads > MAX_PUPPETS || turns > MAX_TURNS)
            .is_some()
        {
            with(|e| {
                e.finish(End::Limit(
                    "a schedule has too many threads or steps for loom",
                ))
            });
        }
        self.offer.set(offer);
        match offer {
            Some(_) => {
                while self.puppeteers.borrow().len() < threads {
                    self.hire();
                }
            }
            None => self
                .show
                .stopped
                .set(!self.show.visit.borrow_mut()(machine.conclude())),
        }
        let to_wake = self.parked.get() & offer.map_or(!0, |offer| offer.movable);
        self.parked.set(self.parked.get() & !to_wake);
        members(to_wake).for_each(|thread| self.puppeteers.borrow()[thread].unpark());
    }

    fn toss(&self) -> bool {
        let coin = self
            .coins
            .get(self.coins_tossed.replace(self.coins_tossed.get() + 1));
        coin.is_some_and(|coin| coin.load(Relaxed))
    }
}

struct Coins<'a> {
    stage: &'a Stage,
    age: usize,
}

impl Chooser for Coins<'_> {
    fn thread(&mut self, offer: &Offer) -> ThreadIndex {
        offer.uneventful()
    }

    fn answer(&mut self, _position: u32, question: Question) -> u32 {
        let last = question.options() - 1;
        let answer = match question {
            _ if question.is_fault() && self.stage.misbehaved.get() => 0,
            Question::Staleness(_) => self.age.min(last as usize) as u32,
            _ => (0..last).take_while(|_| self.stage.toss()).count() as u32,
        };
        if answer != 0 && question.is_fault() {
            self.stage.misbehaved.set(true);
        }
        answer
    }

    /// loom cannot start a schedule over, so there is no probing.
    fn spin(&mut self, _position: u32, known: Loop) -> Loop {
        match known {
            Loop::Unknown => Loop::Endless,
            known => known,
        }
    }
}
