//! Turns the paths through an answer into its [`Outline`].

mod touches;

use crate::flow::{
    Access, Act, AtomicOp, Ending, Entry, Event, Path, Place, Root, Shape, Step, Term,
};
use crate::program::{At, Program, Storage};
use crate::rules::succeeded;
use report::outline::{Course, Operation, OperationKind, Outline, Reading, Stretch, Touch, Until};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

/// `parts_of` names the parts whose tests may call an entry.
pub fn of(
    program: &Program,
    entries: &[Entry],
    parts_of: impl Fn(&Entry) -> Vec<String>,
) -> Outline {
    let mut drafter = Drafter {
        program,
        outline: Outline::default(),
        operations: HashMap::new(),
    };
    for entry in entries {
        drafter.add(entry, &parts_of(entry));
    }
    let is_static = |storage| matches!(storage, Storage::Static | Storage::StaticMut);
    let mut outline = drafter.outline;
    if !outline.touches.iter().any(|touch| touch.is_write) {
        outline = Outline::default();
    }
    outline.has_statics =
        program.has_gaps || program.globals.iter().any(|it| is_static(it.storage));
    outline
}

struct Drafter<'p> {
    program: &'p Program,
    outline: Outline,
    /// An unlock has the site of its lock, hence the kind.
    operations: HashMap<(Vec<At>, OperationKind), usize>,
}

impl Drafter<'_> {
    fn add(&mut self, entry: &Entry, parts: &[String]) {
        let name = &*self.program.functions[entry.function].name;
        let mut calls = Vec::new();
        if !entry.is_exhausted {
            calls.push((name, vec![unknown_after(None)]));
        }
        for path in entry.paths.iter().filter(|_| entry.is_exhausted) {
            let whole = 0..path.events.len();
            match path.guard_returned_at {
                Some(end) => {
                    calls.push((name, self.stretches(path, 0..end, Ending::Returned)));
                    calls.push(("drop", self.stretches(path, end..whole.end, path.ending)));
                }
                None => calls.push((name, self.stretches(path, whole, path.ending))),
            }
        }
        // Ways with other operations are kept apart, so that what a call does later can tell
        // which branch it took earlier.
        let mut courses: BTreeMap<_, BTreeSet<Stretch>> = BTreeMap::new();
        for (name, stretches) in calls {
            let operations: BTreeSet<_> = stretches.iter().map(|it| it.after).collect();
            let course = courses.entry((name, operations)).or_default();
            course.extend(stretches);
        }
        for ((name, _), stretches) in courses {
            self.outline.courses.push(Course {
                function: name.to_owned(),
                parts: parts.to_vec(),
                stretches: Vec::from_iter(stretches),
            });
        }
    }

    fn stretches(&mut self, path: &Path, call: Range<usize>, ending: Ending) -> Vec<Stretch> {
        let mut stretches = Vec::new();
        let mut open = unknown_after(None);
        for (index, event) in path.within(call.clone()) {
            if matches!(event.act, Act::Spawn | Act::Join) {
                stretches.push(unknown_after(open.after));
                return stretches;
            }
            if let Some(kind) = kind_of(event) {
                let operation = self.operation(event, kind);
                open.until = Until::Operation(operation);
                stretches.push(open);
                open = unknown_after(Some(operation));
                if kind == OperationKind::Update {
                    let until = Until::Operation(operation);
                    stretches.push(Stretch {
                        until,
                        ..open.clone()
                    });
                }
                open.given = reading(path, index);
            }
            for touch in touches::at(self.program, path, call.clone(), index) {
                open.touches.push(self.touch(touch));
            }
        }
        match ending {
            Ending::Returned => stretches.push(Stretch {
                until: Until::Return,
                ..open
            }),
            Ending::Lost | Ending::Unfinished => stretches.push(unknown_after(open.after)),
            Ending::GoesOn | Ending::Panicked => {}
        }
        stretches
    }

    fn operation(&mut self, event: &Event, kind: OperationKind) -> usize {
        let (program, known) = (self.program, &mut self.outline.operations);
        let number = self.operations.entry((event.site(), kind));
        *number.or_insert_with_key(|(site, _)| {
            let object = event.locked().or(event.accessed()).filter(|object| {
                matches!(object.root, Root::Receiver(_)) && object.access == Access::Plain
            });
            known.push(Operation {
                kind,
                places: site.iter().map(|&at| program.location(at)).collect(),
                field: object.and_then(way_to).filter(|way| is_exact(way)),
            });
            known.len() - 1
        })
    }

    fn touch(&mut self, touch: Touch) -> usize {
        let known = &mut self.outline.touches;
        let is_same = |other: &Touch| {
            (&other.at, &other.path) == (&touch.at, &touch.path)
                && (other.is_write, other.is_sure) == (touch.is_write, touch.is_sure)
        };
        let Some(index) = known.iter().position(is_same) else {
            known.push(touch);
            return known.len() - 1;
        };
        // A helper is to blame if any of its callers holds no lock.
        known[index].cover = known[index].cover.max(touch.cover);
        index
    }
}

fn unknown_after(after: Option<usize>) -> Stretch {
    Stretch {
        after,
        given: None,
        touches: Vec::new(),
        until: Until::Unknown,
    }
}

fn kind_of(event: &Event) -> Option<OperationKind> {
    Some(match &event.act {
        Act::Lock { .. } => OperationKind::Lock,
        Act::Unlock => OperationKind::Unlock,
        Act::Wait { .. } => OperationKind::Wait,
        Act::Notify { .. } => OperationKind::Notify,
        Act::Park { .. } => OperationKind::Park,
        Act::Unpark => OperationKind::Unpark,
        Act::Fence(_) => OperationKind::Fence,
        Act::Atomic(atomic) => match atomic.op {
            AtomicOp::Load => OperationKind::Load,
            AtomicOp::Update => OperationKind::Update,
            _ => OperationKind::Write,
        },
        _ => return None,
    })
}

/// What the path's branches say that an atomic operation came to.
fn reading(path: &Path, index: usize) -> Option<Reading> {
    match path.events[index].atomic()?.op {
        AtomicOp::CompareExchange => return succeeded(path, index).map(Reading::Exchanged),
        AtomicOp::Update => return None,
        _ => {}
    }
    let is_result = |term: &Term| matches!(term.shape(), Shape::Result(number) if *number == path.first_number + index);
    path.tests(path.after(index)).find_map(|(_, test)| {
        let (number, is_equal) = match test.term.as_equality() {
            Some((subject, constant)) if is_result(subject) => {
                (constant.as_number()?, test.outcome)
            }
            _ if is_result(&test.term) => (0, !test.outcome),
            _ => return None,
        };
        // A larger or negative number may have been cast on the way.
        let number = u64::try_from(number).ok().filter(|&number| number < 128)?;
        Some(if is_equal {
            Reading::Is(number)
        } else {
            Reading::IsNot(number)
        })
    })
}

/// `None` unless it is reached from `self` or from a static.
fn way_to(place: &Place) -> Option<Vec<String>> {
    let root = match place.root {
        Root::Receiver(ty) => format!("type {ty}"),
        Root::Global(id) => format!("static {id}"),
        _ => return None,
    };
    let steps = place.steps.iter().map(|step| match step {
        Step::Field(name) => name.to_string(),
        Step::Inside => Touch::INSIDE.to_owned(),
        Step::Index(index) => {
            let number = index.as_number();
            number.map_or(Touch::SOME_ELEMENT.to_owned(), |it| format!("[{it}]"))
        }
    });
    Some([root].into_iter().chain(steps).collect())
}

/// Whether every call on the same `self` finds the same memory that way.
fn is_exact(way: &[String]) -> bool {
    way.iter().all(|step| step != Touch::SOME_ELEMENT)
}
