//! Who notifies each condition variable.

use super::Case;
use crate::flow::{Act, Ending, Entry, Key, Path, Place, Root};
use crate::program::{Mention, Program, Target};
use std::collections::HashSet;

pub struct Notify<'a> {
    pub entry: &'a Entry,
    pub path: &'a Path,
    pub index: usize,
    pub condvar: &'a Place,
    pub all: bool,
}

pub struct Condvars<'a> {
    program: &'a Program,
    pub notifies: Vec<Notify<'a>>,
    /// Every notify in the source was met on some path, and no code is missing.
    knows_all: bool,
    unfinished: Vec<&'a Entry>,
}

impl<'a> Condvars<'a> {
    pub fn of(case: &Case<'a>) -> Self {
        let program = case.program;
        let mut notifies = Vec::new();
        for entry in case.all {
            for (path, index, event) in entry.events() {
                if let Act::Notify { condvar, all } = &event.act {
                    notifies.push(Notify {
                        entry,
                        path,
                        index,
                        condvar,
                        all: *all,
                    });
                }
            }
        }
        let met: HashSet<_> = notifies
            .iter()
            .map(|notify| notify.path.events[notify.index].at)
            .collect();
        let is_notify = |name: &str| name == "notify_one" || name == "notify_all";
        let mut mentions = case
            .live
            .iter()
            .flat_map(|&id| &program.functions[id].mentions);
        let is_shared = (case.all.iter().flat_map(Entry::events))
            .any(|(.., event)| matches!(event.act, Act::Share));
        let knows_all = !program.has_gaps
            && !is_shared
            && mentions.all(|mention| match mention {
                Mention::Method { name, at, .. } if is_notify(name) => met.contains(at),
                Mention::Path(Target::External(path), at) if is_notify(&path[path.len() - 1]) => {
                    met.contains(at)
                }
                _ => true,
            });
        let is_unfinished = |entry: &&Entry| {
            entry
                .paths
                .iter()
                .any(|path| path.ending == Ending::Unfinished)
        };
        Condvars {
            program,
            notifies,
            knows_all,
            unfinished: case.all.iter().filter(is_unfinished).collect(),
        }
    }

    /// The notifies that may be sent to this condition variable.
    pub fn notifiers(&self, condvar: &Place) -> impl Iterator<Item = &Notify<'a>> {
        let is_distinct = self.is_distinct(condvar);
        (self.notifies.iter()).filter(move |notify| {
            notify.condvar.may_be(condvar) || !is_distinct || !self.is_distinct(notify.condvar)
        })
    }

    /// Whether [`Self::notifiers`] leaves none out.
    pub fn knows_notifiers(&self, condvar: &Place) -> bool {
        let functions = &self.program.functions;
        let is_private = match (&condvar.key, &condvar.root) {
            (Key::Field(ty, name), _) => {
                let is_written = self
                    .unfinished
                    .iter()
                    .all(|entry| functions[entry.function].owner != Some(*ty));
                is_written
                    && self.program.types[*ty]
                        .fields
                        .iter()
                        .any(|field| field.name == *name && !field.is_public)
            }
            (_, Root::Global(id)) => {
                !self.program.globals[*id].is_public && self.unfinished.is_empty()
            }
            _ => self.unfinished.is_empty(),
        };
        self.knows_all && is_private && self.is_distinct(condvar)
    }

    pub fn is_never_notified(&self, condvar: &Place) -> bool {
        self.knows_notifiers(condvar) && self.notifiers(condvar).next().is_none()
    }

    /// Whether it goes by one key only. One behind an `Arc` may be held by fields of any name.
    fn is_distinct(&self, condvar: &Place) -> bool {
        match (&condvar.key, &condvar.root) {
            (Key::Field(ty, name), _) => self.program.types[*ty]
                .fields
                .iter()
                .any(|field| field.name == *name && field.owns_condvar),
            (_, Root::Global(_) | Root::Made(..)) => condvar.is_common(),
            _ => false,
        }
    }
}
