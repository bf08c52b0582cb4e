//! Finds out whose method is called, and what the methods of plain data and cells do.

use super::run::{Evaluation, Flow, LOST};
use super::value::{Value, is_foreign};
use super::{Access, Act, Change, Pause, Place, Term, View};
use crate::program::{At, FunctionId, Receiver, Ty};

/// Methods that change nothing, and give the same answer for the same data.
const PURE: &str = "len is_empty capacity contains contains_key front back first last get peek iter keys \
    values clone cloned copied to_owned to_vec to_string into eq ne lt le gt ge cmp partial_cmp min max \
    clamp pow abs abs_diff div_ceil rem_euclid is_multiple_of is_null id timed_out is_leader is_zero \
    count sum enumerate rev zip skip step_by chain collect into_iter binary_search is_completed addr \
    mul_f32 mul_f64 is_poisoned first_key_value";
const OBSERVERS: &str = "len is_empty contains contains_key get peek iter count is_completed";
const PURE_PREFIXES: [&str; 4] = ["wrapping_", "saturating_", "checked_", "overflowing_"];
/// Methods that give another view of the same memory.
const VIEWS: &str = "as_ref as_mut as_deref as_deref_mut as_slice as_mut_slice as_ptr as_mut_ptr borrow \
    borrow_mut deref deref_mut cast cast_mut cast_const assume_init_ref assume_init_mut by_ref";
/// Methods of a raw pointer that reach what it points to.
const THROUGH_POINTER: &str = "as_ref as_mut read read_volatile write write_volatile replace swap";
/// Methods that call their closure before they return, or as their iterator is used up.
const ADAPTORS: &str = "map for_each filter filter_map flat_map find find_map position rposition any all \
    fold retain retain_mut take_while skip_while min_by_key max_by_key sort_by sort_by_key inspect \
    pop_if pop_front_if pop_back_if take_if with with_borrow with_borrow_mut get_or_insert_with \
    or_insert_with resize_with";

pub fn is_among(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

impl Evaluation<'_> {
    pub fn call_method(
        &mut self,
        mut receiver: Value,
        name: &str,
        mut arguments: Vec<Value>,
        at: At,
    ) -> Flow<Value> {
        if let Value::Shared(pointer) = self.peek(&receiver)
            && pointer.view == View::Address
            && is_among(THROUGH_POINTER, name)
        {
            receiver = Value::Shared(pointer.viewed(View::Shared));
            if name.starts_with("as_") {
                return Ok(receiver);
            }
        }
        loop {
            self.step()?;
            if let Ty::Own(id, _) = self.type_of(&receiver)
                && let Some(method) = self.own_method(id, name)?
                && !(name == "clone" && self.is_pointer(&receiver))
            {
                return self.call_on(method, receiver, arguments, at);
            }
            if let Some(value) = self.wrapper_method(&receiver, name, &mut arguments, at)? {
                return Ok(value);
            }
            match self.unwrap_pointer(&receiver, at)? {
                Some(inner) => receiver = inner,
                None => break,
            }
        }
        let place = self.as_place(&receiver);
        if let Some(place) = &place
            && let Some(value) = self.primitive_method(place, name, &mut arguments, at)?
        {
            return Ok(value);
        }
        if let Some(method) = self.guess_method(&receiver, name, arguments.len())? {
            return self.call_on(method, receiver, arguments, at);
        }
        if let Some(value) = self.option_method(&receiver, name, &mut arguments, at)? {
            return Ok(value);
        }
        match (name, arguments.len()) {
            ("spawn", 1) | ("spawn_scoped", 2)
                if matches!(arguments.last(), Some(Value::Closure(..))) =>
            {
                Ok(self.spawn(arguments.pop().unwrap_or_default(), at))
            }
            ("join", 0) => Ok(Value::Data(self.emit(Act::Join, at))),
            ("unpark", 0) => Ok(Value::Data(self.emit(Act::Unpark, at))),
            ("spin" | "snooze", 0) => {
                let advanced = self.unknown().typed(Ty::Scalar).counted(self.now());
                self.store(self.follow(receiver), Value::Data(advanced), at)?;
                Ok(Value::Data(self.emit(Act::Pause(Pause::Yield), at)))
            }
            _ => self.data_method(receiver, place, name, arguments, at),
        }
    }

    /// Whether this is a variable that holds an `Arc` or a reference, whose clone is no copy.
    fn is_pointer(&self, receiver: &Value) -> bool {
        matches!(receiver, Value::Own(slot) if matches!(self.memory[*slot], Value::Own(_)))
    }

    fn call_on(
        &mut self,
        method: FunctionId,
        receiver: Value,
        mut arguments: Vec<Value>,
        at: At,
    ) -> Flow<Value> {
        let this = match self.program.functions[method].receiver {
            Some(Receiver::Owned) => self.load(receiver, at),
            _ => self.follow(receiver),
        };
        arguments.insert(0, this);
        self.call_own(method, arguments, at)
    }

    /// The methods of a guard, or of an `Arc`, that are not those of what it holds.
    fn wrapper_method(
        &mut self,
        receiver: &Value,
        name: &str,
        arguments: &mut Vec<Value>,
        at: At,
    ) -> Flow<Option<Value>> {
        match self.peek(receiver) {
            Value::Record(_) if name == "clone" && self.is_pointer(receiver) => {
                Ok(Some(self.follow(receiver.clone())))
            }
            Value::Guard {
                is_result: true, ..
            } if is_among(
                "unwrap expect unwrap_or_else unwrap_unchecked ok map_err or_else",
                name,
            ) =>
            {
                self.option_method(receiver, name, arguments, at)
            }
            // `is_some` would be asked of a guarded `Option`, but `is_ok` of the lock's result.
            Value::Guard {
                is_result: true, ..
            } if is_among("is_ok is_err map and_then map_or is_ok_and", name) => {
                self.option_method(receiver, name, arguments, at)
            }
            Value::Guard {
                is_result: true, ..
            } if is_among(
                "unwrap_or inspect inspect_err into_inner into_iter into or and ok_or map_or_else",
                name,
            ) =>
            {
                Err(LOST)
            }
            // An extension trait for the lock's result, or for the guard.
            Value::Guard { .. } => {
                let functions = &self.program.functions;
                let mut extensions = self
                    .relevance
                    .methods_named(name)
                    .iter()
                    .filter(|&&id| functions[id].owner.is_none());
                match (extensions.next(), extensions.next()) {
                    (None, _) => Ok(None),
                    (Some(&only), None) => self
                        .call_on(only, receiver.clone(), std::mem::take(arguments), at)
                        .map(Some),
                    _ => Err(LOST),
                }
            }
            _ => Ok(None),
        }
    }

    /// The crate's own method that a call may mean, where the receiver's type does not say.
    fn guess_method(
        &self,
        receiver: &Value,
        name: &str,
        arguments: usize,
    ) -> Flow<Option<FunctionId>> {
        let ty = self.type_of(receiver);
        let fits = |id: &FunctionId| {
            let function = &self.program.functions[*id];
            let is_open = matches!(ty, Ty::Unknown | Ty::Parameter(_));
            function.parameters.len() == arguments + 1 && (is_open || function.owner.is_none())
        };
        let candidates: Vec<_> = self
            .relevance
            .methods_named(name)
            .iter()
            .copied()
            .filter(fits)
            .collect();
        let is_standard =
            is_among(PURE, name) || is_among(VIEWS, name) || change_of(name).is_some();
        match candidates[..] {
            // An extension trait, or a method that a trait provides.
            [only]
                if self.program.functions[only].owner.is_none()
                    && ty != Ty::Unknown
                    && !is_standard =>
            {
                Ok(Some(only))
            }
            _ if is_foreign(&ty) && is_standard => Ok(None),
            _ if candidates
                .iter()
                .any(|&id| self.relevance.may_synchronize(id))
                && !self.is_guarded(receiver) =>
            {
                Err(LOST)
            }
            _ => Ok(None),
        }
    }

    fn is_guarded(&self, receiver: &Value) -> bool {
        matches!(self.peek(receiver), Value::Shared(place) if place.access == Access::Guarded)
    }

    fn primitive_method(
        &mut self,
        place: &Place,
        name: &str,
        arguments: &mut Vec<Value>,
        at: At,
    ) -> Flow<Option<Value>> {
        if let Some(value) = self.atomic_method(place, name, arguments, at)? {
            return Ok(Some(value));
        }
        if let Some(value) = self.lock_method(place, name, arguments, at)? {
            return Ok(Some(value));
        }
        let inside = || place.inside(Access::Unguarded);
        Ok(Some(match (&place.ty, name) {
            (Ty::UnsafeCell(_), "get" | "borrow" | "borrow_mut" | "as_ptr")
            | (Ty::Cell(_), "as_ptr") => {
                self.emit(Act::Expose(inside()), at);
                Value::Shared(inside().viewed(match name {
                    "borrow" => View::Shared,
                    "borrow_mut" => View::Exclusive,
                    _ => View::Address,
                }))
            }
            (Ty::Cell(_), "get") => Value::Data(self.read(&inside(), at)),
            (Ty::Cell(_) | Ty::UnsafeCell(_), "set" | "replace" | "take" | "update" | "swap") => {
                Value::Data(self.write(&inside(), Change::Other, at))
            }
            // `&mut` proves that nobody else is there.
            (Ty::Mutex(_) | Ty::Cell(_) | Ty::UnsafeCell(_), "get_mut" | "into_inner") => {
                Value::Shared(place.inside(Access::Plain))
            }
            (Ty::Pointer(_), "add" | "sub" | "offset" | "wrapping_add") if arguments.len() == 1 => {
                let offset = self.term_of(&arguments[0], at);
                self.part_of(place.element(offset))?
            }
            (Ty::Pointer(_), "as_ref" | "as_mut") => self.pointee(place, at),
            (Ty::Pointer(_), "read" | "read_volatile" | "write" | "write_volatile") => {
                let pointee = self.pointee(place, at);
                self.call_method(pointee, name, std::mem::take(arguments), at)?
            }
            _ => return Ok(None),
        }))
    }

    fn data_method(
        &mut self,
        receiver: Value,
        place: Option<Place>,
        name: &str,
        mut arguments: Vec<Value>,
        at: At,
    ) -> Flow<Value> {
        let ty = self.type_of(&receiver);
        if self.relevance.is_overloaded(&ty) {
            return Err(LOST);
        }
        let shared = place.filter(|place| place.access != Access::Plain);
        if is_among(VIEWS, name) {
            let is_address = shared.is_some_and(|place| place.view == View::Address);
            let view = if is_address {
                View::Address
            } else {
                View::Doubtful
            };
            return Ok(self.follow(receiver).viewed(view));
        }
        match (name, self.peek(&receiver)) {
            ("clone" | "into", Value::Shared(place)) if shared.is_none() => {
                return Ok(Value::Shared(place));
            }
            ("clone", record @ Value::Record(_)) if !self.owns_something(&record) => {
                return Ok(self.copy(record, &mut 32));
            }
            ("into", Value::Record(_)) => return Ok(self.load(receiver, at)),
            _ => {}
        }
        if let Some(value) = self.adaptor_loop(&receiver, name, &arguments, at)? {
            return Ok(value);
        }
        let has_closure = is_among(ADAPTORS, name)
            && matches!(
                arguments.last().map(|last| self.peek(last)),
                Some(Value::Closure(..))
            );
        if has_closure {
            let closure = arguments.pop().unwrap_or_default();
            let result = self.visit_elements(&receiver, closure, name, at)?;
            arguments.push(Value::Data(result));
        }
        let changes = is_among("retain retain_mut sort_by sort_by_key resize_with", name)
            || name.contains("_if")
            || name.contains("insert");
        // Something of an unknown type, such as a channel, may change behind a shared reference.
        let may_change = shared.is_none() && !is_foreign(&ty) && is_among(OBSERVERS, name);
        let is_pure = is_among(PURE, name) && !may_change
            || PURE_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
            || is_among("read read_volatile", name) && arguments.is_empty() && shared.is_some()
            || has_closure && !changes && !name.starts_with("with");
        if is_pure {
            if arguments.iter().any(|it| self.must_be_followed(it)) {
                return Err(LOST);
            }
            let mut inputs = vec![self.term_of(&receiver, at)];
            inputs.extend(arguments.iter().map(|argument| self.term_of(argument, at)));
            return Ok(Value::Data(
                Term::apply(name, inputs).typed(result_type(&ty, name)),
            ));
        }
        let Some(place) = shared else {
            let takes_guard = self.any_part(&self.peek(&receiver), &mut 64, &|part| {
                matches!(part, Value::Guard { .. })
            });
            if takes_guard {
                return Err(LOST);
            }
            let is_chore = matches!(
                (self.peek(&receiver), &ty),
                (Value::Data(_), Ty::Collection(_))
            );
            let first = self.events.len();
            arguments.insert(0, receiver);
            let result = self.call_unseen(arguments, at)?;
            for event in &mut self.events[first..] {
                if is_chore && matches!(event.act, Act::Work) {
                    event.act = Act::Chore;
                }
            }
            return Ok(self.ascribe(result, &result_type(&ty, name)));
        };
        let arguments_given = !arguments.is_empty();
        for argument in arguments {
            self.give_away(argument, at)?;
        }
        let change = match change_of(name) {
            // A `VecDeque` or a map gives an `Option` instead.
            Some(Change::Remove) if !matches!(ty, Ty::Collection(_) | Ty::Unknown) => Change::Other,
            None if name.starts_with("write") && arguments_given => Change::Other,
            change => change.unwrap_or(Change::Unknown),
        };
        Ok(Value::Data(
            self.write(&place, change, at).typed(result_type(&ty, name)),
        ))
    }
}

fn change_of(method: &str) -> Option<Change> {
    Some(match method {
        "push" | "push_back" | "push_front" => Change::Push,
        "pop" | "pop_front" | "pop_back" | "pop_first" | "pop_last" | "take" => Change::Pop,
        "remove" | "swap_remove" => Change::Remove,
        "insert" | "clear" | "drain" | "extend" | "append" | "replace" => Change::Other,
        _ => return None,
    })
}

fn result_type(receiver: &Ty, method: &str) -> Ty {
    let gives_element = method.starts_with("pop")
        || is_among(
            "front back first last get peek next front_mut get_mut",
            method,
        );
    match receiver {
        Ty::Collection(element) if gives_element => Ty::Option(element.clone()),
        _ if is_among(
            "clone cloned copied iter iter_mut into_iter drain take rev to_vec",
            method,
        ) =>
        {
            receiver.clone()
        }
        _ if method.starts_with("pop") => Ty::Option(Ty::Unknown.into()),
        _ if is_among("len is_empty count", method) => Ty::Scalar,
        _ => Ty::Unknown,
    }
}
