//! The reduced search reaches every outcome that the plain one does, on generated programs.

use crate::support::*;
use grader_model::probe;
use grader_model::search::{Explorer, Plan, Settings};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use std::collections::BTreeSet;
use std::sync::Arc;

const PROGRAMS: usize = 250;

#[derive(Debug, Clone)]
enum Instruction {
    Load(usize, bool),
    Store(usize, usize),
    Add(usize),
    WeakExchange(usize),
    SpinUntilSet(usize),
    Fence,
    Notify(bool),
    Park,
    UnparkFirst,
    /// Appends to the mutex's number, which so records the order of its holders.
    Locked(usize, Option<Box<Instruction>>),
    TryLocked(usize),
    Wait,
}

fn step() -> impl Strategy<Value = Instruction> {
    let (object, flag) = (|| 0..2usize, any::<bool>);
    let simple = prop_oneof![
        3 => (object(), flag()).prop_map(|(word, strong)| Instruction::Load(word, strong)),
        3 => (object(), 0..3usize).prop_map(|(word, value)| Instruction::Store(word, value)),
        1 => object().prop_map(Instruction::Add),
        1 => object().prop_map(Instruction::WeakExchange),
        1 => object().prop_map(Instruction::SpinUntilSet),
        1 => Just(Instruction::Fence),
        3 => flag().prop_map(Instruction::Notify),
        1 => Just(Instruction::Park),
        1 => Just(Instruction::UnparkFirst),
        2 => object().prop_map(|lock| Instruction::Locked(lock, None)),
        1 => object().prop_map(Instruction::TryLocked),
        3 => Just(Instruction::Wait),
    ];
    prop_oneof![
        3 => simple.clone(),
        1 => (object(), simple).prop_map(|(lock, inner)| Instruction::Locked(lock, Some(Box::new(inner)))),
    ]
}

/// Each thread's steps, and whether the last thread is symmetric to the one before.
type Program = (Vec<Vec<Instruction>>, bool);

fn program() -> impl Strategy<Value = Program> {
    let threads = |count, steps| prop::collection::vec(prop::collection::vec(step(), steps), count);
    prop_oneof![
        (threads(2, 1..4), Just(false)),
        (threads(3, 1..3), Just(false)),
        (threads(2, 1..3), Just(true))
    ]
}

#[derive(Default)]
struct World {
    words: [AtomicUsize; 2],
    locks: [Mutex<usize>; 2],
    changed: Condvar,
    /// What each thread has seen. Only that thread writes its list.
    seen: [std::sync::Mutex<Vec<usize>>; 3],
}

impl World {
    fn perform(&self, step: &Instruction, thread: usize) {
        let see = |value: usize| self.seen[thread].lock().unwrap().push(value);
        let count = |holders: &mut usize| see(std::mem::replace(holders, *holders + 1));
        match step {
            Instruction::Load(word, strong) => {
                see(self.words[*word].load(if *strong { SeqCst } else { Relaxed }))
            }
            Instruction::Store(word, value) => self.words[*word].store(*value, Release),
            Instruction::Add(word) => see(self.words[*word].fetch_add(1, Relaxed)),
            Instruction::WeakExchange(word) => see(self.words[*word]
                .compare_exchange_weak(0, 5, Acquire, Relaxed)
                .unwrap_or(9)),
            Instruction::SpinUntilSet(word) => while self.words[*word].load(Acquire) == 0 {},
            Instruction::Fence => fence(SeqCst),
            Instruction::Notify(true) => self.changed.notify_all(),
            Instruction::Notify(false) => self.changed.notify_one(),
            Instruction::Park => thread::park(),
            Instruction::UnparkFirst => probe::unpark(1),
            Instruction::Locked(lock, inner) => {
                let mut held = self.locks[*lock].lock().unwrap();
                count(&mut held);
                inner.iter().for_each(|inner| self.perform(inner, thread));
            }
            Instruction::TryLocked(lock) => self.locks[*lock]
                .try_lock()
                .map_or_else(|_| see(9), |mut held| count(&mut held)),
            Instruction::Wait => {
                count(&mut self.changed.wait(self.locks[0].lock().unwrap()).unwrap())
            }
        }
    }
}

/// Every outcome, and how many schedules it took; `None` if there are too many.
fn outcomes(
    (threads, has_twin): Program,
    unreduced: bool,
) -> Option<(BTreeSet<Vec<Vec<usize>>>, u64)> {
    let outcomes = Arc::new(std::sync::Mutex::new(BTreeSet::new()));
    let (found, threads) = (Arc::clone(&outcomes), Arc::new(threads));
    let scenario = move || {
        let world = Arc::new(World::default());
        for thread in 0..threads.len() + usize::from(has_twin) {
            let (world, threads) = (Arc::clone(&world), Arc::clone(&threads));
            let symmetric_to = (thread == threads.len()).then_some(thread);
            let body = move || {
                for step in &threads[thread.min(threads.len() - 1)] {
                    let outer = probe::enter("step", String::new());
                    world.perform(step, thread);
                    probe::leave(outer, None);
                    world.seen[thread].lock().unwrap().push(usize::MAX);
                }
            };
            probe::spawn("thread", symmetric_to, Box::new(body));
        }
        probe::wait_for_quiescence(0);
        let mut seen: Vec<_> = world
            .seen
            .iter()
            .map(|seen| seen.lock().unwrap().clone())
            .collect();
        if has_twin {
            seen[1..].sort();
        }
        found.lock().unwrap().insert(seen);
        probe::pass();
    };
    let settings = Settings {
        unreduced,
        every_operation: unreduced,
        ..Settings::default()
    };
    let found = Explorer::new(Arc::new(scenario), settings).explore(Plan::Walk { work: 400_000 });
    assert!(found.failure.is_none());
    let outcomes = outcomes.lock().unwrap().clone();
    found.exhaustive.then_some((outcomes, found.schedules))
}

#[test]
fn reduced_and_unreduced_searches_reach_the_same_outcomes() {
    let mut runner = TestRunner::deterministic();
    let (mut compared, mut plain_schedules, mut reduced_schedules) = (0, 0, 0);
    for _ in 0..PROGRAMS {
        let program = program().new_tree(&mut runner).unwrap().current();
        let Some(plain) = outcomes(program.clone(), true) else {
            continue;
        };
        let reduced = outcomes(program.clone(), false).expect("the reduced search is the smaller");
        assert_eq!(reduced.0, plain.0, "{program:?}");
        compared += 1;
        plain_schedules += plain.1;
        reduced_schedules += reduced.1;
    }
    assert!(
        compared > PROGRAMS / 2,
        "only {compared} programs were small enough"
    );
    assert!(
        reduced_schedules * 10 < plain_schedules,
        "the reductions were not in play"
    );
}
