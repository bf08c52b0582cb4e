//! `non-atomic-acquire`: a load and a later write stand where one read-modify-write is needed.

use super::claims::{LockWords, may_be_protected, saw_zero};
use super::{Case, Fault, threads};
use crate::flow::{Act, Atomic, AtomicOp, Ending, Entry, Path, Shape, Term};
use scoring::{Kind, Rule};

pub fn faults(case: &Case, words: &LockWords) -> Vec<Fault> {
    let mut faults = Vec::new();
    if matches!(case.kind, Some(Kind::Monitor | Kind::Client)) {
        return faults;
    }
    for entry in case.lock_operations() {
        let mut judged = std::collections::HashSet::new();
        for (path, index, event) in entry.events() {
            let Some(write) = event
                .atomic()
                .filter(|atomic| event.writes() && atomic.place.is_common())
            else {
                continue;
            };
            let gap = Gap {
                case,
                words,
                entry,
                path,
                index,
                write,
            };
            if let Some((load, message)) = gap.test_then_set().or_else(|| gap.read_then_update())
                && !may_be_protected(path, index)
                && judged.insert(event.site())
                && gap.has_rivals()
            {
                let fault = Fault::of(
                    Rule::NonAtomicAcquire,
                    event,
                    message,
                    "another thread can get in before this",
                );
                faults.push(fault.and(
                    path.events[load].at,
                    "two threads can both see the same value here",
                ));
            }
        }
    }
    faults
}

/// An atomic write, which may rest on an earlier load.
struct Gap<'c, 'a> {
    case: &'c Case<'a>,
    words: &'c LockWords<'a>,
    entry: &'a Entry,
    path: &'a Path,
    index: usize,
    write: &'a Atomic,
}

impl Gap<'_, '_> {
    fn is_load(&self, index: usize) -> bool {
        let atomic = self.path.events[index].atomic();
        atomic.is_some_and(|atomic| atomic.op == AtomicOp::Load && atomic.place == self.write.place)
    }

    /// It sees that the word is free, and then takes it without looking.
    fn test_then_set(&self) -> Option<(usize, &'static str)> {
        let path = self.path;
        let is_filler = |act: &Act| {
            matches!(
                act,
                Act::Test(_) | Act::Turn(_) | Act::Leave | Act::Pause(_) | Act::Fence(_)
            )
        };
        let (load, look) = path
            .within(0..self.index)
            .rfind(|(_, event)| !is_filler(&event.act))?;
        let was_zero = saw_zero(path, load).filter(|_| self.is_load(load))?;
        let names = [self.entry.function, path.events[self.index].function]
            .map(|id| self.case.function_name(id));
        let is_named = |words: &[&str]| {
            names
                .iter()
                .any(|name| words.iter().any(|word| name.contains(word)))
        };
        let reports_success = path.returned.as_ref().is_some_and(is_success);
        if is_named(&["unlock", "release"]) || !self.words.is_spin(look.at) && !reports_success {
            return None;
        }
        let writes_zero = self.write.operand.as_ref()?.as_number() == Some(0);
        let takes = match was_zero {
            true => {
                !writes_zero
                    && (self.write.operand.as_ref()?.is_constant()
                        || is_named(&["lock", "acquire"]))
            }
            false => writes_zero && is_named(&["lock", "acquire"]),
        };
        let is_ignored = path.ending == Ending::Returned
            && !path
                .choices(path.after(self.index))
                .any(|(_, test)| path.depends_on(&test.term, self.index))
            && !path
                .returned
                .as_ref()
                .is_some_and(|term| path.depends_on(term, self.index));
        let message = match self.write.op {
            AtomicOp::Store if takes => {
                "the lock is tested by a load and taken by a separate store"
            }
            AtomicOp::Swap | AtomicOp::CompareExchange if takes && is_ignored => {
                "the lock counts as taken whatever this operation finds"
            }
            AtomicOp::Subtract if !was_zero && is_ignored => {
                "the count is tested by a load and lowered in a separate step"
            }
            _ => return None,
        };
        (!self.is_handshake(was_zero)).then_some((load, message))
    }

    /// Whether another thread spins until it sees what this one writes, so that the two take turns.
    fn is_handshake(&self, was_zero: bool) -> bool {
        let mut events = self.case.all.iter().flat_map(Entry::events);
        self.case.kind.is_none()
            && events.any(|(path, index, event)| {
                let is_look = event.atomic().is_some_and(|atomic| {
                    atomic.op == AtomicOp::Load && atomic.place.may_be(&self.write.place)
                });
                let leaves = || {
                    let next = path
                        .within(path.after(index))
                        .find(|(_, event)| !matches!(event.act, Act::Test(_)));
                    next.is_some_and(|(_, event)| matches!(event.act, Act::Leave))
                };
                is_look
                    && self.words.is_spin(event.at)
                    && saw_zero(path, index) == Some(!was_zero)
                    && leaves()
            })
    }

    /// It stores what it worked out from a load, though it is not the only writer.
    fn read_then_update(&self) -> Option<(usize, &'static str)> {
        let path = self.path;
        let stored = self
            .write
            .operand
            .as_ref()
            .filter(|_| self.write.op == AtomicOp::Store)?;
        let load = path.sources(stored).find(|&source| self.is_load(source))?;
        // A cache that is filled when it is found empty may be filled twice.
        if saw_zero(path, load) == Some(true) {
            return None;
        }
        let is_ticket = path.choices(path.after(self.index)).any(|(_, test)| {
            let is_turn =
                |source: usize| source > self.index && self.words.is_spin(path.events[source].at);
            path.depends_on(&test.term, load) && path.sources(&test.term).any(is_turn)
        });
        let does_nothing_else = path.all().all(|(index, event)| {
            index == self.index
                || self.is_load(index)
                || matches!(
                    event.act,
                    Act::Test(_) | Act::Turn(_) | Act::Leave | Act::Pause(_) | Act::Fence(_)
                )
        });
        let is_fetch = does_nothing_else
            && path
                .returned
                .as_ref()
                .is_some_and(|term| path.depends_on(term, load));
        let is_race = self.entry.thread.is_some()
            && threads::is_unordered(self.entry, path, self.index, |_| false);
        let message = "the value is read by a load and updated by a separate store";
        (is_ticket || is_fetch || is_race).then_some((load, message))
    }

    /// Whether two threads can be here at once.
    fn has_rivals(&self) -> bool {
        let (case, entry) = (self.case, self.entry);
        if entry.thread.is_none() && case.function_name(entry.function) != "main" {
            return !matches!(self.write.place.root, crate::flow::Root::Made(..));
        }
        let at = self.path.events[self.index].at;
        let comes_here = |other: &Entry| {
            other
                .events()
                .any(|(.., event)| event.at == at && event.accessed() == Some(&self.write.place))
        };
        entry.thread.is_some()
            && case.all.iter().any(|other| {
                let is_shared = !std::ptr::eq(other, entry)
                    || !threads::is_made_in_a_loop(case, entry, &self.write.place);
                other.thread.is_some()
                    && other.function == entry.function
                    && is_shared
                    && comes_here(other)
                    && threads::overlap(case, entry, other)
            })
    }
}

/// `true`, `Some(…)` or `Ok(…)`.
fn is_success(term: &Term) -> bool {
    term.as_number() == Some(1)
        || matches!(term.shape(), Shape::Apply(name, _) if &**name == "Some")
}
