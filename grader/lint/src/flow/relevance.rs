//! Which functions have to do with synchronization at all, judged by the names that they call.

use super::methods::is_among;
use crate::program::{FunctionId, Mention, Name, Program, Storage, Target, Ty, TypeId};
use std::collections::{HashMap, HashSet};

const METHODS: &str = "lock try_lock notify_one notify_all unpark spawn join load store swap snooze spin \
    compare_exchange compare_exchange_weak compare_and_swap";
const FUNCTIONS: &str = "park park_timeout unpark sleep yield_now spin_loop fence spawn scope";

pub struct Relevance {
    /// For each function, the fewest calls that lie between it and some synchronization.
    distances: Vec<Option<u32>>,
    methods: HashMap<Name, Vec<FunctionId>>,
    /// The names of the crate's functions that may synchronize.
    synchronizing: HashSet<Name>,
    /// The types with an operator, an iterator or a conversion that may synchronize. `None`
    /// stands for any of the crate's types.
    overloaded: HashSet<Option<TypeId>>,
    pub uses_parking_lot: bool,
    /// Nothing but a test's closures comes from outside, so any stored function is the crate's own.
    pub is_an_answer: bool,
}

impl Relevance {
    pub fn of(program: &Program) -> Relevance {
        let mut methods: HashMap<Name, Vec<FunctionId>> = HashMap::new();
        let mut callers: HashMap<&str, Vec<FunctionId>> = HashMap::new();
        let mut distances = vec![None; program.functions.len()];
        let mut queue = std::collections::VecDeque::new();
        for (id, function) in program.functions.iter().enumerate() {
            if function.receiver.is_some() {
                methods.entry(function.name.clone()).or_default().push(id);
            }
            for name in function
                .mentions
                .iter()
                .filter_map(|mention| mention.called_name(program))
            {
                callers.entry(name).or_default().push(id);
            }
            if function
                .mentions
                .iter()
                .any(|mention| synchronizes(mention, program))
            {
                distances[id] = Some(0);
                queue.push_back((id, 0));
            }
        }
        while let Some((id, distance)) = queue.pop_front() {
            for caller in callers
                .remove(&*program.functions[id].name)
                .unwrap_or_default()
            {
                if distances[caller].is_none() {
                    distances[caller] = Some(distance + 1);
                    queue.push_back((caller, distance + 1));
                }
            }
        }
        let mut mentions = (program
            .functions
            .iter()
            .flat_map(|function| &function.mentions))
        .chain(program.types.iter().flat_map(|ty| &ty.mentions))
        .chain(program.globals.iter().flat_map(|global| &global.mentions));
        let uses_parking_lot = mentions.any(|mention| {
            matches!(mention, Mention::Path(Target::External(path), _) if &*path[0] == "parking_lot")
        });
        let synchronizing = (program.functions.iter().zip(&distances))
            .filter(|(_, distance)| distance.is_some())
            .map(|(function, _)| function.name.clone());
        let overloaded = (program.functions.iter().zip(&distances))
            .filter(|(function, distance)| distance.is_some() && function.runs_out_of_sight())
            .map(|(function, _)| function.owner.filter(|_| function.receiver.is_some()));
        Relevance {
            overloaded: overloaded.collect(),
            synchronizing: synchronizing.collect(),
            distances,
            methods,
            uses_parking_lot,
            is_an_answer: !program.exports.is_empty(),
        }
    }

    pub fn distance(&self, function: FunctionId) -> Option<u32> {
        self.distances[function]
    }

    pub fn may_synchronize(&self, function: FunctionId) -> bool {
        self.distances[function].is_some()
    }

    /// Whether an operator, a loop or a conversion may synchronize when it is given this type.
    pub fn is_overloaded(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::Own(id, _) if [Some(*id), None].iter().any(|it| self.overloaded.contains(it)))
    }

    /// Whether running what is mentioned may synchronize.
    pub fn leads_to_synchronization(&self, mention: &Mention, program: &Program) -> bool {
        let name = mention.called_name(program);
        synchronizes(mention, program) || name.is_some_and(|name| self.synchronizing.contains(name))
    }

    /// The crate's functions of this name that take `self`.
    pub fn methods_named(&self, name: &str) -> &[FunctionId] {
        self.methods.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn is_method(&self, name: &str) -> bool {
        self.methods_named(name)
            .iter()
            .any(|&id| self.may_synchronize(id))
    }
}

fn synchronizes(mention: &Mention, program: &Program) -> bool {
    match mention {
        Mention::Method { name, .. } => {
            is_among(METHODS, name) || name.starts_with("wait") || name.starts_with("fetch_")
        }
        Mention::Path(Target::Global(id), _) => program.globals[*id].storage == Storage::StaticMut,
        Mention::Path(Target::External(path), _) => {
            let is_primitive = |name: &Name| {
                matches!(
                    Ty::external(name, Vec::new()),
                    Ty::Mutex(_) | Ty::RwLock(_) | Ty::Condvar | Ty::Atomic | Ty::UnsafeCell(_)
                )
            };
            is_among(FUNCTIONS, &path[path.len() - 1])
                || path.iter().rev().take(2).any(is_primitive)
        }
        Mention::Path(..) => false,
    }
}
