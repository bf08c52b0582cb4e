//! Runs one schedule: gives turns to coroutines, and takes their questions to a chooser.

use super::chooser::{Chooser, Offer, Replay};
use super::grace::Grace;
use super::{End, Patience, Schedule, Settings};
use crate::record::{Event, Failure, Standing, ThreadIndex, UnlockedAccess};
use crate::runtime::memory::Stack;
use crate::runtime::spawn::{self, Birth};
use crate::runtime::spin::{Loop, SpinKey};
use crate::runtime::thread::{Pending, members};
use crate::runtime::turn::{Question, Yielder};
use crate::runtime::{INSIDE, with};
use corosensei::CoroutineResult;
use corosensei::stack::Stack as _;
use std::cell::RefCell;
use std::mem;
use std::sync::Arc;

/// What it costs to start a schedule, in steps.
const START_STEPS: u64 = 1_000;

thread_local! {
    /// The stacks that are not in use. Each thread of a schedule always gets the same one.
    static STACKS: RefCell<Vec<Option<Stack>>> = const { RefCell::new(Vec::new()) };
}

type Coroutine = corosensei::Coroutine<u32, Option<Question>, (), Stack>;

/// The body of a test. It runs as thread 0, once for each schedule.
pub type Scenario = Arc<dyn Fn() + Send + Sync>;

/// What came of one schedule.
#[derive(Debug, Clone)]
pub struct Run {
    /// The way to run it again.
    pub schedule: Schedule,
    /// How it ended.
    pub end: End,
    /// What happened, if it was a replay.
    pub events: Vec<Event>,
    /// Where each thread stood at the end, if it was a replay.
    pub standings: Vec<Standing>,
    /// See [`Settings::guard_atomics`].
    pub unlocked_access: Option<UnlockedAccess>,
    /// How often the model misbehaved.
    pub faults: u32,
    /// The accesses to memory that fail it, by their serial numbers.
    pub(super) at_fault: Vec<u32>,
    pub(super) longest_plain_streak: u64,
    /// What it took of the budget.
    pub(super) steps: u64,
    pub(super) work: u64,
    pub(super) turns: u32,
    /// Whether a thread was taken to spin for ever, and whether one got out after all.
    pub(super) gave_up_on_spinner: bool,
    pub(super) spinner_escaped: bool,
    /// Whether the chooser made every decision.
    pub(super) whole: bool,
    pub(super) peeked: bool,
    /// Whether the drop of an `Arc` could be delayed, and whether one was.
    pub(super) can_delay: bool,
    pub(super) has_delay: bool,
}

/// What the machine knows of the schedule in progress.
#[derive(Default)]
struct Progress {
    deviations: Vec<(u32, u32)>,
    last_thread: ThreadIndex,
    faults: u32,
    grace: Option<Grace>,
    gave_up_on_spinner: bool,
    spinner_escaped: bool,
    /// A loop is being probed, so the chooser is left out and the schedule is run again.
    probing: bool,
    past_quota: bool,
    can_delay: bool,
    has_delay: bool,
    spent_at_start: u64,
}

pub struct Machine {
    pub settings: Settings,
    /// Whether to keep the events and put them into words.
    pub narrate: bool,
    /// If set, events get their call stacks, and these accesses become events.
    pub pinpoint: Option<Vec<u32>>,
    /// Stands in for the settings' patience in a grace period.
    pub grace_patience: Option<Patience>,
    /// Each loop that was probed, and whether it is endless.
    pub lessons: Vec<(SpinKey, bool)>,
    /// The turn after which to pause.
    last_turn: u32,
    scenario: Scenario,
    coroutines: Vec<Coroutine>,

    progress: Progress,
}

impl Machine {
    pub fn new(scenario: Scenario, settings: Settings) -> Self {
        crate::panic::install_hook();
        Self {
            settings,
            narrate: false,
            grace_patience: None,
            lessons: Vec::new(),
            last_turn: u32::MAX,
            scenario,
            coroutines: Vec::new(),
            pinpoint: None,
            progress: Progress::default(),
        }
    }

    pub fn run(&mut self, chooser: &mut dyn Chooser) -> Run {
        loop {
            self.play(chooser);
            if !self.progress.probing && !with(|e| e.was_watched_late) {
                chooser.end(with(|e| e.footprint));
                return self.conclude();
            }
            with(|e| {
                if e.was_watched_late {
                    return;
                }
                for index in 0..e.threads.len() {
                    e.current = index;
                    e.end_run_out(false);
                }
                self.lessons.append(&mut e.lessons);
            });
        }
    }

    /// Runs the first `turns` turns of a schedule, and leaves the threads as they are.
    pub fn play_until(&mut self, schedule: &Schedule, turns: u32) {
        self.last_turn = turns;
        self.play(&mut Replay(schedule));
        self.last_turn = u32::MAX;
    }

    fn play(&mut self, chooser: &mut dyn Chooser) {
        self.start();
        chooser.begin();
        while let Some(offer) = self.settle(chooser) {
            if self.last_turn == u32::MAX && with(|e| e.was_watched_late) {
                return;
            }
            self.progress.past_quota |= with(|e| e.turns) > chooser.max_turns();
            let thread = match self.progress {
                Progress {
                    past_quota: true, ..
                } => at_random(&offer),
                Progress { probing: true, .. } => offer.uneventful(),
                _ => chooser.thread(&offer),
            };
            self.accept(&offer, thread, chooser);
        }
    }

    pub fn start(&mut self) {
        self.abandon_threads();
        self.progress = Progress::default();
        let scenario = Arc::clone(&self.scenario);
        with(|e| {
            e.reset(&self.settings);
            e.pinpoint = self.pinpoint.clone();
            self.progress.spent_at_start = e.budget.spent;
            (e.recording, e.narrating) = (self.narrate, self.narrate);
            let main = Birth {
                role: "main",
                twin: None,
            };
            e.add_thread(main, Box::new(move || scenario()));
            // It comes first, since the count is a static too.
            super::note_progress();
            let steps = e
                .memory
                .as_mut()
                .map_or(0, |memory| memory.begin_schedule());
            e.spend(START_STEPS + steps);
        });
    }

    /// Takes the turns that need no decision. Returns `None` once the schedule is over.
    pub fn settle(&mut self, chooser: &mut dyn Chooser) -> Option<Offer> {
        loop {
            if with(|e| e.end.is_some() || e.turns >= self.last_turn) {
                return None;
            }
            if self.progress.grace.is_some() {
                self.go_on_with_grace(chooser);
                continue;
            }
            let (movable, invisible) = with(|e| {
                let movable = e.movable();
                // Starting and joining commute with everything, so one order stands for all.
                let invisible = |&index: &ThreadIndex| {
                    matches!(e.threads[index].pending, Pending::Start | Pending::Join(_))
                };
                (
                    movable,
                    members(movable)
                        .find(invisible)
                        .filter(|_| !e.settings.unreduced),
                )
            });
            if let Some(thread) = invisible {
                self.give_turn(thread, chooser);
            } else if movable != 0 {
                return Some(self.offer(movable));
            } else {
                self.progress.grace = with(|e| Grace::begin(e));
                if self.progress.grace.is_none() {
                    self.come_to_rest(chooser);
                }
            }
        }
    }

    fn offer(&self, movable: u64) -> Offer {
        with(|e| Offer {
            position: e.decisions,
            movable,
            distinct: if e.settings.unreduced {
                movable
            } else {
                e.without_twins(movable)
            },
            running: Some(self.progress.last_thread).filter(|last| movable & 1 << last != 0),
            footprint: mem::take(&mut e.footprint),
            objects: e.objects,
        })
    }

    /// Gives the turn on offer to `thread`.
    pub fn accept(&mut self, offer: &Offer, thread: ThreadIndex, chooser: &mut dyn Chooser) {
        if thread != offer.uneventful() {
            self.progress
                .deviations
                .push((offer.position, thread as u32));
        }
        self.progress.last_thread = thread;
        with(|e| {
            e.decisions += 1;
            e.threads[thread].has_moved = true;
        });
        self.give_turn(thread, chooser);
    }

    /// These turns take no place in the schedule, so that it can be replayed with more of them.
    fn go_on_with_grace(&mut self, chooser: &mut dyn Chooser) {
        let patience = self.grace_patience.unwrap_or(self.settings.patience);
        let next = self
            .progress
            .grace
            .as_mut()
            .and_then(|grace| with(|e| grace.next_thread(e, patience)));
        let Some(thread) = next else {
            self.progress.grace = None;
            // A spinner may have used its laps to go to sleep.
            self.progress.gave_up_on_spinner |= with(|e| Grace::begin(e)).is_some();
            return self.come_to_rest(chooser);
        };
        let place = with(|e| (e.turns, e.decisions));
        self.give_turn(thread, chooser);
        with(|e| {
            (e.turns, e.decisions) = place;
            if self
                .progress
                .grace
                .take_if(|grace| grace.is_broken(e))
                .is_some()
            {
                self.progress.spinner_escaped = true;
            }
        });
    }

    fn come_to_rest(&mut self, chooser: &mut dyn Chooser) {
        match with(|e| {
            e.threads
                .iter()
                .position(|thread| thread.pending == Pending::Rest)
        }) {
            Some(thread) => {
                self.progress.last_thread = thread;
                self.give_turn(thread, chooser);
            }
            None => with(|e| {
                if e.threads[0].pending == Pending::Done {
                    e.finish(End::Passed);
                } else if !e.time_out_a_lock() {
                    e.finish(End::Failed(Failure::Stuck));
                }
            }),
        }
    }

    pub fn give_turn(&mut self, thread: ThreadIndex, chooser: &mut dyn Chooser) {
        if thread >= self.coroutines.len() {
            with(|e| mem::take(&mut e.births))
                .into_iter()
                .for_each(|body| self.add_coroutine(body));
        }
        with(|e| {
            e.lift_hold(thread);
            e.turns += 1;
            e.current = thread;
            e.me().frames.activate();
        });
        let mut answer = 0;
        loop {
            INSIDE.set(true);
            let stopped = self.coroutines[thread].resume(answer);
            INSIDE.set(false);
            match stopped {
                CoroutineResult::Yield(Some(question)) => answer = self.decide(question, chooser),
                _ => return,
            }
        }
    }

    fn decide(&mut self, question: Question, chooser: &mut dyn Chooser) -> u32 {
        let position = with(|e| {
            e.decisions += 1;
            e.decisions - 1
        });
        let progress = &mut self.progress;
        let answer = match question {
            _ if progress.grace.is_some() => 0,
            Question::Spin(key) => {
                let known = match self.lessons.iter().find(|(learnt, _)| *learnt == key) {
                    Some((_, true)) => Loop::Endless,
                    Some((_, false)) => Loop::Bounded,
                    None if progress.probing => Loop::Endless,
                    None => Loop::Unknown,
                };
                let treatment = chooser.spin(position, known);
                progress.probing |= matches!(treatment, Loop::Unknown);
                treatment as u32
            }
            _ if progress.probing || progress.past_quota => 0,
            _ => chooser.answer(position, question),
        };
        if let Question::Delay = question {
            progress.can_delay = true;
            progress.has_delay |= answer != 0;
        }
        if answer != 0 {
            progress.deviations.push((position, answer));
            progress.faults += u32::from(question.is_fault());
            with(|e| e.me().has_moved = true);
        }
        answer
    }

    pub fn conclude(&mut self) -> Run {
        self.abandon_threads();
        let progress = mem::take(&mut self.progress);
        with(|e| Run {
            schedule: Schedule {
                every_operation: self.settings.every_operation,

                patience: self.settings.patience,

                deviations: progress.deviations,
            },
            end: e.end.clone().unwrap_or(End::Passed),
            events: if self.narrate {
                mem::take(&mut e.events)
            } else {
                Vec::new()
            },
            standings: (0..e.threads.len())
                .take_while(|_| self.narrate)
                .map(|index| e.standing(index))
                .collect(),
            unlocked_access: e.unlocked_access,
            work: e.work + 4 * e.threads.len() as u64,
            turns: e.turns,
            faults: progress.faults,
            at_fault: mem::take(&mut e.at_fault),
            longest_plain_streak: e.longest_plain_streak,
            steps: e.budget.spent - progress.spent_at_start,
            gave_up_on_spinner: progress.gave_up_on_spinner,
            spinner_escaped: progress.spinner_escaped,
            whole: !progress.past_quota,
            peeked: e.peeked,
            can_delay: progress.can_delay,
            has_delay: progress.has_delay,
        })
    }

    fn add_coroutine(&mut self, body: Box<dyn FnOnce()>) {
        let index = self.coroutines.len();
        let stack = STACKS.with_borrow_mut(|stacks| stacks.get_mut(index)?.take());
        let stack = stack.unwrap_or_else(|| Stack::of_thread(index));
        with(|e| {
            let watched = e
                .memory
                .as_ref()
                .map_or(usize::MAX, |memory| memory.watched[index]);
            let frames = &mut e.threads[index].frames;
            frames.stack = stack.limit().get()..stack.base().get();
            frames.watched = watched.min(frames.stack.end);
        });
        // If the thread never starts, its closure must leak like the rest of its schedule.
        let body = mem::ManuallyDrop::new(body);
        self.coroutines
            .push(Coroutine::with_stack(stack, move |yielder: &Yielder, _| {
                with(|e| e.me().yielder = Some(yielder));
                spawn::run(mem::ManuallyDrop::into_inner(body));
            }));
    }

    /// Ends the schedule for good, and puts the statics back.
    pub fn abandon_threads(&mut self) {
        with(|e| e.memory.as_mut().map(|memory| memory.end_schedule()));
        while let Some(mut coroutine) = self.coroutines.pop() {
            // SAFETY: what is on the stack is leaked, and no thread of that schedule runs again.
            unsafe { coroutine.force_reset() };
            let index = self.coroutines.len();
            STACKS.with_borrow_mut(|stacks| {
                stacks.resize_with(stacks.len().max(index + 1), || None);
                stacks[index] = Some(coroutine.into_stack());
            });
        }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.abandon_threads();
    }
}

/// A fair choice that depends on the position alone.
pub fn at_random(offer: &Offer) -> ThreadIndex {
    let scrambled = offer
        .position
        .wrapping_mul(0x9E37_79B9)
        .rotate_left(15)
        .wrapping_mul(0x85EB_CA6B)
        >> 16;
    let nth = scrambled % offer.movable.count_ones();
    members(offer.movable)
        .nth(nth as usize)
        .unwrap_or(offer.uneventful())
}
