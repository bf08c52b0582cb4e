//! What the standard library's free and associated functions do.

use super::run::{Evaluation, Exit, Flow, LOST};
use super::value::Value;
use super::{Access, Act, Change, Ending, Pause, Place, Root, Term, View};
use crate::program::{At, Name, Ty};

impl Evaluation<'_> {
    pub fn call_external(
        &mut self,
        path: &[Name],
        mut arguments: Vec<Value>,
        at: At,
    ) -> Flow<Value> {
        let name = &*path[path.len() - 1];
        let owner = path.len().checked_sub(2).map_or("", |index| &*path[index]);
        let owner_type = Ty::external(owner, Vec::new());
        let event = match (owner, name, arguments.len()) {
            (_, "park", 0) => Act::Park { is_timed: false },
            (_, "park_timeout" | "park_timeout_ms", 1) => Act::Park { is_timed: true },
            ("thread" | "", "sleep" | "sleep_ms", 1) => Act::Pause(Pause::Sleep),
            (_, "yield_now" | "spin_loop" | "spin_loop_hint", 0) => Act::Pause(Pause::Yield),
            (_, "fence", 1) => Act::Fence(self.ordering(&arguments[0])),
            (_, "compiler_fence", 1) => return Ok(Value::Nothing),
            ("process", "abort" | "exit", _)
            | (_, "unreachable_unchecked" | "resume_unwind", _) => {
                return Err(Exit::End(Ending::Panicked));
            }
            ("thread" | "", "spawn", 1) => return Ok(self.spawn(arguments.remove(0), at)),
            ("thread" | "crossbeam" | "", "scope", 1) => {
                let result = self.call_value(arguments.remove(0), Vec::new(), Some(at))?;
                self.emit(Act::Join, at);
                return Ok(result);
            }
            (_, "catch_unwind", 1) => {
                let wrapped = Value::Own(self.temporary(arguments.remove(0)));
                let closure = match self.peek(&wrapped) {
                    Value::Record(_) => self.field(wrapped, &"0".into(), at)?,
                    _ => wrapped,
                };
                let result = self.call_value(closure, Vec::new(), Some(at))?;
                return Ok(self.some(result));
            }
            ("mem" | "", "drop", 1) => {
                return self
                    .drop_value(arguments.remove(0), at)
                    .map(|()| Value::Nothing);
            }
            // The lock stays held.
            ("mem", "forget", 1) => return Ok(Value::Nothing),
            ("mem" | "ptr", "replace" | "take" | "swap", 1 | 2) => {
                return self.exchange(name, arguments, at);
            }
            ("ptr", "read" | "read_volatile" | "write" | "write_volatile", 1 | 2)
            | ("UnsafeCell", "raw_get", 1) => {
                return self.call_as_method(name.trim_start_matches("raw_"), arguments, at);
            }
            ("Arc" | "Rc" | "ManuallyDrop", "new" | "from" | "pin", 1)
            | ("Box", "leak" | "into_raw", 1) => {
                // Its end is out of sight, so it is never dropped.
                return Ok(match arguments.remove(0) {
                    guard @ Value::Guard { .. } => {
                        return self.give_away(guard, at).map(Value::Data);
                    }
                    record @ Value::Record(_) => Value::Own(self.allocate(record)),
                    other => other,
                });
            }
            ("Arc" | "Rc", "clone", 1) => {
                let location = self.dereference(arguments.remove(0), at)?;
                return Ok(match self.follow(location) {
                    Value::Shared(place) => self.load(Value::Shared(place), at),
                    Value::Own(slot) if !matches!(self.memory[slot], Value::Record(_)) => {
                        self.memory[slot].clone()
                    }
                    other => other,
                });
            }
            ("NonNull", "new" | "from" | "new_unchecked", 1) => {
                return Ok(arguments.remove(0).viewed(View::Address));
            }
            ("Box" | "CachePadded" | "Pin", "new" | "from" | "new_unchecked", 1)
            | (_, "black_box" | "identity", 1)
            | ("PoisonError", "into_inner", 1) => return Ok(arguments.remove(0)),
            (_, "new" | "default", _) | (_, "const_mutex", 1)
                if is_primitive(&owner_type) || name == "const_mutex" =>
            {
                let content = arguments.first().map(|content| self.type_of(content));
                let ty = Ty::external(
                    if name == "const_mutex" {
                        "Mutex"
                    } else {
                        owner
                    },
                    Vec::from_iter(content),
                );
                return Ok(self.make(ty, at));
            }
            ("Backoff", "new" | "default", 0) => {
                return Ok(Value::Data(self.unknown().typed(Ty::Scalar)));
            }
            ("Duration" | "cmp" | "ptr" | "u8" | "u32" | "u64" | "usize" | "bool", ..)
            | ("thread", "current" | "panicking", 0)
                if !name.starts_with("copy") && !name.starts_with("drop") =>
            {
                let inputs = arguments
                    .iter()
                    .map(|argument| self.summary(argument, 2))
                    .collect();
                return Ok(Value::Data(Term::apply(name, inputs)));
            }
            (_, "new" | "with_capacity", _) if matches!(owner_type, Ty::Collection(_)) => {
                return Ok(Value::Data(self.unknown().typed(owner_type)));
            }
            // These unlock, or change what a guard guards.
            _ if owner.ends_with("Guard") => return Err(LOST),
            _ if owner.starts_with(char::is_uppercase)
                && name != "new"
                && !arguments.is_empty() =>
            {
                return self.call_as_method(name, arguments, at);
            }
            _ => return self.call_unseen(arguments, at),
        };
        self.epoch += usize::from(self.held.is_empty());
        Ok(Value::Data(self.emit(event, at)))
    }

    /// Something new, which other threads may come to share.
    pub fn make(&mut self, ty: Ty, at: At) -> Value {
        let serial = self.first_number + self.made.iter().filter(|&&made| made == at).count();
        self.made.push(at);
        Value::Shared(Place::new(Root::Made(at, serial), ty, Access::Plain))
    }

    /// `mem::replace`, `mem::take` and `mem::swap`.
    fn exchange(&mut self, name: &str, mut arguments: Vec<Value>, at: At) -> Flow<Value> {
        let location = arguments.remove(0).viewed(View::Exclusive);
        if let (Value::Shared(place), "take") = (&location, name) {
            return Ok(Value::Data(
                self.write(place, Change::Pop, at).typed(place.ty.clone()),
            ));
        }
        let old = self.load(location.clone(), at);
        // A plain place is read only when it is used, which must be before it changes.
        let old = match (&location, old) {
            (Value::Shared(_), old) => Value::Data(self.term_of(&old, at)),
            (_, old) => old,
        };
        match (name, arguments.pop()) {
            ("swap", Some(other)) => {
                let new = self.load(other.clone(), at);
                self.store(location, new, at)?;
                self.store(other, old, at).map(|()| Value::Nothing)
            }
            (_, new) => {
                let new = new.unwrap_or_else(|| Value::Data(self.unknown()));
                self.store(location, new, at).map(|()| old)
            }
        }
    }
}

fn is_primitive(ty: &Ty) -> bool {
    matches!(
        ty,
        Ty::Mutex(_) | Ty::RwLock(_) | Ty::Condvar | Ty::Atomic | Ty::Cell(_) | Ty::UnsafeCell(_)
    )
}
