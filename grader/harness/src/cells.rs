//! Finds races on the answer's own cells, which the model cannot see.
//!
//! The [`Outline`] says which cells a call touches between its operations, and the schedule says
//! what each thread knew at that moment.

mod calls;
mod courses;

use calls::{Call, calls};
use courses::{Courses, Wanted};
use model::engine::{Explorer, Run};
use model::record::{Action, Event, ObjectId};
use report::Location;
use report::outline::{Cover, Outline, Touch};

/// A race shows in every order of the same calls, so a few schedules of each scenario are enough.
pub const SEEDS: u64 = 12;
/// Far more than a small scenario has. It bounds the pairs that are compared.
const MAX_ACCESSES: usize = 400;

/// The cells of one part of an answer.
pub struct Cells<'a> {
    outline: &'a Outline,
    courses: Courses<'a>,
}

/// Two accesses to one cell that nothing orders.
#[derive(Clone)]
pub struct Race<'a> {
    /// The one that looks less protected.
    pub culprit: &'a Touch,
    pub other: &'a Touch,
    /// The schedule, with both put in.
    pub run: Run,
    /// How many of its events it takes to get to the second.
    pub length: usize,
}

struct Access<'a> {
    touch: &'a Touch,
    /// The index of the event that it follows.
    after: usize,
    /// The index of its call.
    call: usize,
}

/// The objects that a call uses in the fields of its `self`.
type Receiver<'a> = Vec<(&'a [String], ObjectId)>;

impl<'a> Cells<'a> {
    /// `None` if the part surely touches no cell.
    pub fn of(outline: &'a Outline, part: &str) -> Option<Self> {
        let courses = Courses::of(outline, part, Wanted::Sure);
        let is_idle = courses.functions_with(|touch| touch.is_sure).is_empty();
        (!is_idle).then_some(Self { outline, courses })
    }

    /// Whether the runs call code that touches a cell at this place, and none of them can race there.
    pub fn acquit(outline: &'a Outline, part: &str, at: &Location, runs: &[&Run]) -> bool {
        let courses = Courses::of(outline, part, Wanted::Possible);
        let is_there = |touch: &Touch| touch.at.is_on_line_of(at);
        let functions = courses.functions_with(is_there);
        let mut events = runs.iter().flat_map(|run| &run.events);
        let is_called = events.any(
            |event| matches!(event.action, Action::Call { name, .. } if functions.contains(&name)),
        );
        let mut cells = Self { outline, courses };
        let may_race = |run: &&Run| {
            let (accesses, _) = cells.accesses(run);
            let mut suspects = accesses.iter().filter(|access| is_there(access.touch));
            suspects.any(|one| accesses.iter().any(|other| one.races_with(other, run)))
        };
        is_called && !runs.iter().any(may_race)
    }

    /// The race with the shortest story among a few schedules.
    pub fn search(&mut self, explorer: &mut Explorer) -> Option<Race<'a>> {
        let has_statics = self.outline.has_statics;
        let runs = (0..SEEDS).map(|seed| explorer.observe(seed));
        runs.filter(|run| !(has_statics && run.follows_abandoned))
            .filter_map(|run| self.race_in(&run))
            .min_by_key(|race| race.length)
    }

    pub fn race_in(&mut self, run: &Run) -> Option<Race<'a>> {
        let (accesses, receivers) = self.accesses(run);
        let has_one_object = has_one_object(run);
        let is_same = |one: &Receiver, other: &Receiver| match one.is_empty() || other.is_empty() {
            // A call that returns early may have used no lock by which to know its `self`.
            true => has_one_object,
            false => one.iter().any(|it| other.contains(it)),
        };
        let races = |earlier: &Access, later: &Access| {
            earlier.races_with(later, run)
                && (earlier.touch.is_static
                    || is_same(&receivers[earlier.call], &receivers[later.call]))
        };
        accesses.iter().enumerate().find_map(|(index, later)| {
            let earlier = accesses[..index].iter().rfind(|it| races(it, later))?;
            Some(Race::new(run, earlier, later))
        })
    }

    /// The run's accesses in order, and the receiver of each of its calls.
    fn accesses(&mut self, run: &Run) -> (Vec<Access<'a>>, Vec<Receiver<'a>>) {
        let (mut accesses, mut receivers) = (Vec::new(), Vec::new());
        for call in calls(&run.events) {
            receivers.push(self.read(&call, receivers.len(), &mut accesses));
        }
        accesses.sort_by_key(|access| access.after);
        accesses.truncate(MAX_ACCESSES);
        (accesses, receivers)
    }

    /// Adds the call's accesses to the list.
    fn read(&mut self, call: &Call, number: usize, accesses: &mut Vec<Access<'a>>) -> Receiver<'a> {
        let outline = self.outline;
        let found = self.courses.follow(call);
        for (touches, &after) in found.touches.iter().zip(&call.moments) {
            accesses.extend(touches.iter().map(|&touch| Access {
                touch: &outline.touches[touch],
                after,
                call: number,
            }));
        }
        let mut receiver = Receiver::new();
        for (field, &object) in found.fields.iter().zip(&call.objects) {
            if let Some(used) = field.zip(object).filter(|used| !receiver.contains(used)) {
                receiver.push(used);
            }
        }
        receiver
    }
}

/// Whether every call of the run has the same `self`. A guard that is dropped is another.
fn has_one_object(run: &Run) -> bool {
    let count = |function| {
        let is_call =
            |event: &&Event| matches!(event.action, Action::Call { name, .. } if name == function);
        run.events.iter().filter(is_call).count()
    };
    count("new") == 1 && count("drop") == 0
}

impl Access<'_> {
    /// Whether the two race, if they have the same `self`.
    fn races_with(&self, other: &Access, run: &Run) -> bool {
        let (one, another) = (&run.events[self.after], &run.events[other.after]);
        !one.is_known_to(another)
            && !another.is_known_to(one)
            && self.touch.conflicts_with(other.touch)
    }
}

impl<'a> Race<'a> {
    fn new(run: &Run, earlier: &Access<'a>, later: &Access<'a>) -> Self {
        let mut run = run.clone();
        for Access { touch, after, .. } in [later, earlier] {
            let action = Action::Cell {
                name: touch.describe(),
                write: touch.is_write,
                file: touch.at.file.clone(),
                line: touch.at.line,
            };
            let event = Event {
                action,
                site: None,
                ..run.events[*after].clone()
            };
            run.events.insert(after + 1, event);
        }
        let (mut culprit, mut other) = (earlier.touch, later.touch);
        if other.cover > culprit.cover {
            (culprit, other) = (other, culprit);
        }
        Self {
            culprit,
            other,
            run,
            length: later.after + 3,
        }
    }

    pub fn is_exposed(&self) -> bool {
        self.culprit.cover == Cover::Exposed
    }
}
