//! Name resolution: modules, blocks, imports and globs.

use crate::program::{Name, Target};
use std::collections::HashMap;

pub type ScopeId = usize;

/// Bounds on the work of resolving, which only absurd webs of imports reach.
const MAX_STEPS: usize = 3_000_000;
const MAX_IMPORT_CHAIN: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Types,
    Values,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Meaning {
    Module(ScopeId),
    /// A type alias, and the rest of the path.
    Alias(usize, Vec<Name>),
    Trait,
    Item(Target),
}

#[derive(Debug, Clone)]
pub struct Import {
    pub path: Vec<Name>,
    /// It starts with `::`.
    pub is_absolute: bool,
}

#[derive(Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub is_block: bool,
    pub items: HashMap<(Name, Namespace), Meaning>,
    pub imports: HashMap<Name, Vec<Import>>,
    pub globs: Vec<Import>,
}

type Key = (ScopeId, Name, Namespace);

#[derive(Default)]
pub struct Scopes {
    pub all: Vec<Scope>,
    /// `extern crate` at the root names a crate in every module.
    pub crates: HashMap<Name, Meaning>,
    pub variants: HashMap<usize, Vec<Name>>,
    settled: HashMap<Key, Option<Meaning>>,
    /// The look-ups of the present query. One still under way reads `None`, which ends cycles.
    seen: HashMap<Key, Option<Meaning>>,
    steps: usize,
    depth: usize,
}

impl Scopes {
    pub fn add(&mut self, parent: Option<ScopeId>, is_block: bool) -> ScopeId {
        self.all.push(Scope {
            parent,
            is_block,
            ..Scope::default()
        });
        self.all.len() - 1
    }

    /// `scope` and those around it, out to the crate root.
    pub fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.all[scope].parent)
    }

    fn module_of(&self, scope: ScopeId) -> ScopeId {
        self.outwards(scope)
            .find(|&scope| !self.all[scope].is_block)
            .unwrap_or(0)
    }

    pub fn resolve(
        &mut self,
        scope: ScopeId,
        path: &[Name],
        is_absolute: bool,
        namespace: Namespace,
    ) -> Meaning {
        let Some((first, rest)) = path.split_first() else {
            return Meaning::Module(0);
        };
        let namespace_of = |rest: &[Name]| {
            if rest.is_empty() {
                namespace
            } else {
                Namespace::Types
            }
        };
        let mut meaning = match &**first {
            "crate" => Meaning::Module(0),
            "self" => Meaning::Module(self.module_of(scope)),
            "super" => self.member(Meaning::Module(self.module_of(scope)), first, namespace),
            _ => (!is_absolute)
                .then(|| self.lexical(scope, first, namespace_of(rest)))
                .flatten()
                .or_else(|| self.crates.get(first).cloned())
                .unwrap_or_else(|| Meaning::Item(Target::External([first.clone()].into()))),
        };
        for (index, name) in rest.iter().enumerate() {
            meaning = self.member(meaning, name, namespace_of(&rest[index + 1..]));
        }
        meaning
    }

    fn lexical(
        &mut self,
        mut scope: ScopeId,
        name: &Name,
        namespace: Namespace,
    ) -> Option<Meaning> {
        loop {
            match self.lookup(scope, name, namespace) {
                None if self.all[scope].is_block => scope = self.all[scope].parent?,
                found => return found,
            }
        }
    }

    pub fn member(&mut self, of: Meaning, name: &Name, namespace: Namespace) -> Meaning {
        let unknown = Meaning::Item(Target::Unknown);
        match of {
            Meaning::Module(module) if &**name == "super" => match self.all[module].parent {
                Some(parent) => Meaning::Module(self.module_of(parent)),
                None => Meaning::Item(Target::External([name.clone()].into())),
            },
            Meaning::Module(module) => self.lookup(module, name, namespace).unwrap_or_else(|| {
                // The file may be one module of a crate whose others are not in sight.
                Meaning::Item(Target::External(["crate".into(), name.clone()].into()))
            }),
            Meaning::Alias(alias, mut rest) => {
                rest.push(name.clone());
                Meaning::Alias(alias, rest)
            }
            Meaning::Trait => Meaning::Item(Target::TraitMember(name.clone())),
            Meaning::Item(Target::Type(id)) => Meaning::Item(Target::Member(id, name.clone())),
            Meaning::Item(Target::External(path)) if path.len() < 16 => Meaning::Item(
                Target::External(path.iter().chain([name]).cloned().collect()),
            ),
            Meaning::Item(_) => unknown,
        }
    }

    fn lookup(&mut self, scope: ScopeId, name: &Name, namespace: Namespace) -> Option<Meaning> {
        if let Some(item) = self.all[scope].items.get(&(name.clone(), namespace)) {
            return Some(item.clone());
        }
        let key = (scope, name.clone(), namespace);
        if let Some(known) = self.settled.get(&key).or(self.seen.get(&key)) {
            return known.clone();
        }
        self.steps += 1 + self.all[scope].globs.len();
        if self.steps > MAX_STEPS || self.depth > MAX_IMPORT_CHAIN {
            return Some(Meaning::Item(Target::Unknown));
        }
        self.seen.insert(key.clone(), None);
        self.depth += 1;
        let found = self.imported(scope, name, namespace);
        self.depth -= 1;
        if self.depth == 0 {
            self.seen = HashMap::new();
            self.settled.insert(key, found.clone());
        } else {
            self.seen.insert(key, found.clone());
        }
        found
    }

    fn imported(&mut self, scope: ScopeId, name: &Name, namespace: Namespace) -> Option<Meaning> {
        let mut out_of_sight = None;
        for import in self.all[scope]
            .imports
            .get(name)
            .cloned()
            .unwrap_or_default()
        {
            self.steps += import.path.len();
            match self.resolve(scope, &import.path, import.is_absolute, namespace) {
                Meaning::Item(Target::External(path)) if &*path[0] == "crate" => {
                    out_of_sight = Some(Meaning::Item(Target::External(path)));
                }
                meaning => return Some(meaning),
            }
        }
        let mut from_outside = None;
        for index in 0..self.all[scope].globs.len() {
            let glob = self.all[scope].globs[index].clone();
            match self.resolve(scope, &glob.path, glob.is_absolute, Namespace::Types) {
                Meaning::Module(module) => match self.lookup(module, name, namespace) {
                    // A private import is not re-exported, so an own item goes before it.
                    Some(found @ Meaning::Item(Target::External(_))) => from_outside = Some(found),
                    Some(found) => return Some(found),
                    None => {}
                },
                Meaning::Item(Target::Type(id))
                    if self.variants.get(&id).is_some_and(|all| all.contains(name)) =>
                {
                    return Some(Meaning::Item(Target::Member(id, name.clone())));
                }
                Meaning::Item(Target::External(path)) if has_member(&path, name) => {
                    from_outside =
                        Some(self.member(Meaning::Item(Target::External(path)), name, namespace));
                }
                _ => {}
            }
        }
        from_outside.or(out_of_sight)
    }
}

/// What a glob import of another crate's module brings in, of the names that the rules care about.
fn has_member(module: &[Name], name: &str) -> bool {
    let members = match module.join("::").as_str() {
        "std" | "core" => "sync thread hint cell mem ptr panic iter",
        "std::sync" | "core::sync" => {
            "atomic mpsc Mutex Condvar RwLock Barrier Once OnceLock LazyLock"
        }
        "std::sync::mpsc" => "channel sync_channel Sender SyncSender Receiver",
        "std::sync::atomic" | "core::sync::atomic" => "fence Ordering",
        "std::thread" => {
            "park park_timeout park_timeout_ms sleep sleep_ms spawn scope yield_now Builder"
        }
        "std::mem" | "core::mem" => "swap replace take forget",
        "std::ptr" | "core::ptr" => "read write read_volatile write_volatile",
        "parking_lot" => {
            "lock_api Mutex Condvar RwLock Once FairMutex ReentrantMutex RawMutex RawRwLock \
             RawFairMutex RawThreadId const_mutex const_rwlock const_fair_mutex const_reentrant_mutex"
        }
        "crossbeam" => "atomic channel deque epoch queue sync thread utils scope",
        "crossbeam::atomic" => "AtomicCell AtomicConsume",
        "crossbeam::channel" => "bounded unbounded after at never tick Sender Receiver Select",
        "crossbeam::deque" => "Injector Stealer Worker",
        "crossbeam::epoch" => "pin unprotected Atomic Collector Owned Shared",
        "crossbeam::queue" => "ArrayQueue SegQueue",
        "crossbeam::sync" => "Parker Unparker ShardedLock WaitGroup",
        "crossbeam::thread" => "scope",
        _ => "",
    };
    members.split(' ').any(|member| member == name)
}
