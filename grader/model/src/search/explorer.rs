//! Decides which schedules to try, and makes sure of a failure before it reports one.

use super::chooser::{Chooser, Replay};
use super::depth_first::DepthFirst;
use super::machine::{Machine, Run, Scenario};
use super::sample::{FaultRate, Sample};
use super::{AfterWakeup, End, Livelock, Schedule, Settings, SpinBound, solo_run, wakeup};
use crate::record::{Failure, Site, ThreadIndex, Use};
use crate::runtime::{budget, with};
use std::mem;

/// Misbehaviours in one schedule of the depth-first search. Samples have many more.
const FAULTS: u32 = 1;
const HIGH_FAULT_SAMPLES: u64 = 16;
/// Once a loop is known to be endless, a replay follows it for at least this many fuel.
const KNOWN_LOOP_FUEL: u64 = 1 << 16;
/// A failure that is sure is run at most this often more, to show it.
const REPLAYS: u64 = 4;
/// The operations to spend on each try at a simpler failure.
const SIMPLIFYING_WORK: u64 = 60_000;

/// Which schedules to try. Every limit is a count, so the result is the same on any machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Plan {
    /// All, if `work` operations are enough. If not: those with few preemptions, then samples.
    Search {
        /// The budget of the whole search. The other two share as much again.
        work: u64,
    },
    /// All, or as many as `work` operations allow, and nothing else.
    Walk {
        /// The budget.
        work: u64,
    },
    /// Random ones, from fixed seeds.
    Sample {
        /// How many.
        schedules: u64,
    },
}

/// What an [`Explorer`] found.
#[derive(Debug, Clone, Default)]
pub struct Exploration {
    /// The simplest failure that was found, replayed with its events.
    pub failure: Option<Run>,
    /// A schedule with an [`Run::unlocked_access`], replayed with its events.
    pub unlocked: Option<Run>,
    /// See [`Settings::report_uses`].
    pub uses: Vec<Use>,
    /// Each `notify_all` that was reached.
    pub broadcasts: Vec<Site>,
    /// How many schedules were run.
    pub schedules: u64,
    /// Whether they stand for all there are.
    pub exhaustive: bool,
    /// If not, the most preemptions for which they do.
    pub preemptions: Option<u32>,
    /// Why less was tried than was planned.
    pub cut_short: Option<&'static str>,
}

/// Why an attempt at a plan ended early.
enum Stop {
    Failed(Box<Run>),
    /// See [`Settings::every_operation`].
    Peeked,
    Diverged,
    OverBudget,
}

/// Searches and replays one scenario.
pub struct Explorer {
    machine: Machine,
    found: Exploration,
    steps_of_last_run: u32,
    /// Whether a schedule has dropped an `Arc` that another owner keeps.
    can_delay: bool,
}

impl Explorer {
    /// Nothing is run yet.
    pub fn new(scenario: Scenario, settings: Settings) -> Self {
        Self {
            machine: Machine::new(scenario, settings),

            found: Exploration::default(),
            steps_of_last_run: 0,
            can_delay: false,
        }
    }

    /// The settings, which may be changed between explorations.
    pub fn settings(&mut self) -> &mut Settings {
        &mut self.machine.settings
    }

    /// Whether a thread has been in a loop that does not end by itself.
    pub fn has_met_a_spin(&self) -> bool {
        self.machine
            .loop_cache
            .iter()
            .any(|&(_, is_endless)| is_endless)
    }

    /// Tries the plan's schedules until one fails.
    pub fn explore(&mut self, mut plan: Plan) -> Exploration {
        let mut cut_short = None;
        loop {
            self.found = Exploration {
                cut_short,
                ..Exploration::default()
            };
            match self.attempt(plan) {
                Ok(()) | Err(Stop::OverBudget) => break,
                Err(Stop::Peeked) => self.settings().every_operation = true,
                Err(Stop::Failed(run)) if self.outlasts_its_spinners(&run) => {
                    self.raise_spin_bound()
                }
                Err(Stop::Failed(run)) if budget::out_of_fuel().is_some() || self.report(&run) => {
                    break;
                }
                Err(_) if cut_short.is_some() => break,
                Err(_) => {
                    cut_short = Some("the same schedule does not always do the same");
                    plan = Plan::Sample {
                        schedules: plan.samples_instead(),
                    };
                }
            }
        }
        if self.found.failure.is_none() {
            self.found.cut_short = budget::out_of_fuel().or(self.found.cut_short);
        }
        with(|e| {
            self.found.uses = mem::take(&mut e.uses);
            self.found.broadcasts = mem::take(&mut e.broadcasts);
        });
        mem::take(&mut self.found)
    }

    /// Runs one schedule, with its events.
    pub fn replay(&mut self, schedule: &Schedule) -> Run {
        self.machine.narrate = true;
        let run = self.as_recorded(schedule, |machine| machine.run(&mut Replay(schedule)));
        self.machine.narrate = false;
        run
    }

    /// Runs a replayed schedule once more, whatever is left of the budget. Its events get their call
    /// stacks, and the accesses to memory that fail it are among them.
    pub fn pinpoint(&mut self, replayed: &Run) -> Run {
        let limit = with(|e| mem::replace(&mut e.budget.limit, u64::MAX));
        // The accesses are counted anew, since more of a stack may be watched by now.
        self.machine.pinpoint = Some(match replayed.at_fault.is_empty() {
            true => Vec::new(),
            false => self.replay(&replayed.schedule).at_fault,
        });
        let run = self.replay(&replayed.schedule);
        with(|e| e.budget.limit = limit);
        self.machine.pinpoint = None;
        run
    }

    /// Runs one schedule, and gives each spinner far more iterations in which to get out.
    fn replay_with_high_bound(&mut self, schedule: &Schedule) -> Run {
        self.machine.budget_bound = Some(SpinBound::High);
        let run = self.as_recorded(schedule, |machine| machine.run(&mut Replay(schedule)));
        self.machine.budget_bound = None;
        run
    }

    /// Runs one random schedule in which nothing misbehaves, with its events.
    pub fn observe(&mut self, seed: u64) -> Run {
        self.machine.narrate = true;
        let run = self.run(&mut Sample::new(
            seed,
            FaultRate::NONE,
            self.steps_of_last_run,
        ));
        self.machine.narrate = false;
        run
    }

    /// Plays `step` steps of a schedule, then wakes `thread` for no reason, up to `times` times.
    pub fn inject_wakeup(
        &mut self,
        schedule: &Schedule,
        step: u32,
        thread: ThreadIndex,
        times: u32,
    ) -> AfterWakeup {
        self.as_recorded(schedule, |machine| {
            wakeup::inject_wakeup(machine, schedule, step, thread, times)
        })
    }

    /// Plays `step` steps of a schedule, then runs `thread` alone. `None` if it returns or sleeps.
    pub fn solo_run(
        &mut self,
        schedule: &Schedule,
        step: u32,
        thread: ThreadIndex,
    ) -> Option<Livelock> {
        self.as_recorded(schedule, |machine| {
            solo_run::solo_run(machine, schedule, step, thread)
        })
    }

    fn as_recorded<R>(&mut self, schedule: &Schedule, action: impl FnOnce(&mut Machine) -> R) -> R {
        let settings = self.machine.settings.clone();
        self.settings().every_operation = schedule.every_operation;
        self.settings().spin_bound = schedule.spin_bound;
        let result = action(&mut self.machine);
        self.machine.abandon_threads();
        self.machine.settings = settings;
        result
    }

    fn attempt(&mut self, plan: Plan) -> Result<(), Stop> {
        match plan {
            Plan::Search { work } => self.search(work),
            Plan::Walk { work } => self.exhaust(work),

            Plan::Sample { schedules } => self.sample(schedules, u64::MAX),
        }
    }

    fn exhaust(&mut self, mut work: u64) -> Result<(), Stop> {
        let mut work_for_delays = work / 20;
        let sleep_sets = !self.machine.settings.unreduced;
        let finished = self.walk(DepthFirst::unbounded(FAULTS, sleep_sets), &mut work)?;
        self.found.exhaustive = finished && self.found.cut_short.is_none();
        // The drop of an `Arc` seldom matters, so it gets a small search of its own.
        for preemptions in 1..=2 {
            let search = DepthFirst::bounded(preemptions, FAULTS).injecting_delays(true);
            if !self.can_delay || !self.walk(search, &mut work_for_delays)? {
                break;
            }
        }
        Ok(())
    }

    fn search(&mut self, work: u64) -> Result<(), Stop> {
        self.exhaust(work)?;
        for seed in 0..HIGH_FAULT_SAMPLES {
            self.try_seed(
                seed,
                [FaultRate::HIGH, FaultRate::ALWAYS][seed as usize % 2],
            )?;
        }
        if !self.found.exhaustive {
            let mut work_left = work / 2;
            let mut bound = 0;
            while bound < 4 && self.walk(DepthFirst::bounded(bound, FAULTS), &mut work_left)? {
                self.found.preemptions = Some(bound);
                bound += 1;
            }
            self.sample(u64::MAX, work / 2)?;
        }

        Ok(())
    }

    /// Returns whether it saw every schedule before the work ran out.
    fn walk(&mut self, mut search: DepthFirst, work_left: &mut u64) -> Result<bool, Stop> {
        let mut whole = true;
        while *work_left > 0 {
            let run = self.run(&mut search);
            whole &= run.whole;
            *work_left = work_left.saturating_sub(self.consider(run)?);
            if search.diverged {
                return Err(Stop::Diverged);
            }
            if !search.advance() {
                return Ok(whole);
            }
        }
        Ok(false)
    }

    fn sample(&mut self, schedules: u64, mut work_left: u64) -> Result<(), Stop> {
        for seed in 0..schedules {
            let fault_rate = [FaultRate::NONE, FaultRate::LOW][seed as usize % 2];
            work_left = work_left.saturating_sub(self.try_seed(seed, fault_rate)?);
            if work_left == 0 {
                break;
            }
        }
        Ok(())
    }

    fn try_seed(&mut self, seed: u64, fault_rate: FaultRate) -> Result<u64, Stop> {
        let run = self.run(&mut Sample::new(seed, fault_rate, self.steps_of_last_run));
        self.consider(run)
    }

    fn run(&mut self, chooser: &mut dyn Chooser) -> Run {
        let run = self.machine.run(chooser);
        self.steps_of_last_run = run.steps;
        self.can_delay |= run.can_delay;
        run
    }

    /// Takes note of a run. Returns its work, unless it ends the attempt.
    fn consider(&mut self, run: Run) -> Result<u64, Stop> {
        self.found.schedules += 1;
        if run.unlocked_access.is_some() && self.found.unlocked.is_none() {
            self.found.unlocked =
                Some(self.replay(&run.schedule)).filter(|run| run.unlocked_access.is_some());
        }
        match run.end {
            End::Failed(_) => return Err(Stop::Failed(Box::new(run))),
            End::Limit(_) if budget::out_of_fuel().is_some() => return Err(Stop::OverBudget),
            End::Limit(reason) => self.found.cut_short = Some(reason),
            End::Passed => {}
        }
        if run.peeked && !self.machine.settings.every_operation {
            return Err(Stop::Peeked);
        }
        Ok(run.work)
    }

    /// Whether a thread that the run took for spinning would have got out, given time.
    fn outlasts_its_spinners(&mut self, run: &Run) -> bool {
        if !run.gave_up_on_spinner || run.schedule.spin_bound == SpinBound::High {
            return false;
        }
        let longer = self.replay_with_high_bound(&run.schedule);
        // One that takes a guard a few more times and then sleeps makes no progress, yet is no spinner.
        let all_slept = !longer.gave_up_on_spinner && longer.end == End::Passed;
        all_slept || longer.spinner_escaped && (!run.spinner_escaped || longer.end != run.end)
    }

    fn raise_spin_bound(&mut self) {
        let spin_bound = &mut self.machine.settings.spin_bound;
        *spin_bound = if *spin_bound == SpinBound::Low {
            SpinBound::Medium
        } else {
            SpinBound::High
        };
        self.machine.loop_cache.clear();
    }

    /// Keeps the failure, or a simpler one, if it happens again. Returns whether it did.
    fn report(&mut self, run: &Run) -> bool {
        let failing = |run: &Run| matches!(run.end, End::Failed(_));
        if let End::Failed(Failure::EndlessLoop(_)) = run.end {
            self.settings().endless_fuel = Some(KNOWN_LOOP_FUEL + 2 * run.longest_plain_streak);
        }
        with(|e| e.budget.limit = e.budget.limit.max(e.budget.spent + REPLAYS * run.fuel));
        let replayed = self.replay(&run.schedule);
        if !failing(&replayed) {
            return false;
        }
        let simpler = self
            .simpler_failure(run)
            .filter(|simpler| !self.outlasts_its_spinners(simpler));
        let simpler = simpler
            .map(|simpler| self.replay(&simpler.schedule))
            .filter(failing);
        self.found.failure = simpler.or(Some(replayed));
        (self.found.cut_short, self.found.exhaustive) = (None, false);
        true
    }

    /// The shortest failure among those with the fewest misbehaviours, then preemptions.
    fn simpler_failure(&mut self, run: &Run) -> Option<Run> {
        if matches!(
            run.end,
            End::Failed(
                Failure::Unwritten(_)
                    | Failure::Endless(_)
                    | Failure::EndlessLoop(_)
                    | Failure::StackOverflow(_)
                    | Failure::OutOfMemory(_)
            )
        ) {
            return None;
        }
        let mut bounds = (0..=run.faults.min(FAULTS))
            .flat_map(|faults| (0..=3).map(move |preemptions| (preemptions, faults)));
        bounds.find_map(|(preemptions, faults)| {
            let mut search =
                DepthFirst::bounded(preemptions, faults).injecting_delays(run.has_delay);
            let (mut work, mut shortest) = (0, None::<Run>);
            loop {
                let run = self.run(&mut search);
                // Once there is one, only a little more is spent on a shorter one.
                work += run.work * if shortest.is_some() { 10 } else { 1 };
                if matches!(run.end, End::Failed(_))
                    && shortest.as_ref().is_none_or(|best| run.work < best.work)
                {
                    shortest = Some(run);
                }
                if work > SIMPLIFYING_WORK
                    || budget::out_of_fuel().is_some()
                    || search.diverged
                    || !search.advance()
                {
                    return shortest;
                }
            }
        })
    }
}

impl Plan {
    fn samples_instead(self) -> u64 {
        match self {
            Self::Search { .. } | Self::Walk { .. } => 1_000,
            Self::Sample { schedules } => schedules,
        }
    }
}
