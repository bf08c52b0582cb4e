//! Calls of the crate's own functions and closures, and of code that is out of sight.

use super::run::{Evaluation, Exit, Flow, LOST, Start};
use super::value::{Frame, Value};
use super::{Access, Act, Change, Ending, Root, Term, View};
use crate::program::{At, Closure, Expr, FunctionId, Pattern, Target, Ty};
use std::rc::Rc;

const MAX_CALL_DEPTH: usize = 16;
/// Leaves room for all of a thread's events between its first number and its children's.
const THREAD_NUMBERS: usize = 1 << 16;

impl Evaluation<'_> {
    /// `at` is the call's place; an entry has none.
    pub fn call_value(
        &mut self,
        callee: Value,
        arguments: Vec<Value>,
        at: Option<At>,
    ) -> Flow<Value> {
        let here = at.unwrap_or_else(|| self.here());
        match self.peek(&callee) {
            Value::Closure(closure, frame) => self.in_frame(Frame::clone(&frame), at, |run| {
                run.body(&closure.parameters, &closure.body, arguments, here)
            }),
            Value::Function(target) => self.call_target(&target, arguments, here),
            // A variant that has just been given its fields.
            Value::Record(record) if record.fields.is_empty() => {
                Ok(self.numbered(record.ty, record.variant.clone(), arguments))
            }
            other if self.may_be_own_code(&other, &arguments) => Err(LOST),
            _ => self.call_unseen(arguments, here),
        }
    }

    /// Whether a function pointer or boxed closure may be the crate's own, and synchronize.
    fn may_be_own_code(&self, callee: &Value, arguments: &[Value]) -> bool {
        let is_callers =
            matches!(callee, Value::Shared(place) if matches!(place.root, Root::Parameter(..)));
        let can_synchronize = |argument: &Value| {
            let ty = self.type_of(argument);
            matches!(ty, Ty::Own(..) | Ty::Mutex(_) | Ty::Condvar | Ty::Atomic)
                && matches!(self.peek(argument), Value::Shared(_))
        };
        !is_callers && (self.relevance.is_an_answer || arguments.iter().any(can_synchronize))
    }

    fn call_target(&mut self, target: &Target, arguments: Vec<Value>, at: At) -> Flow<Value> {
        match target {
            Target::Function(id) => self.call_own(*id, arguments, at),
            Target::Type(id) => {
                let fields = arguments.into_iter().enumerate().map(|(index, value)| {
                    let name = index.to_string().into();
                    let value = self.as_field(value, Some(*id), &name);
                    (name, value)
                });
                let fields = fields.collect();
                Ok(self.record(Some(*id), None, fields))
            }
            Target::Member(ty, name) => match self.own_method(*ty, name)? {
                Some(id) => self.call_own(id, arguments, at),
                None if &**name == "default" => Ok(self.make(Ty::Own(*ty, [].into()), at)),
                None => self.call_as_method(name, arguments, at),
            },
            Target::TraitMember(name) => self.call_as_method(name, arguments, at),
            Target::External(path) => self.call_external(path, arguments, at),
            Target::Global(_) | Target::Unknown => self.call_unseen(arguments, at),
        }
    }

    /// `Type::method(x, …)` is `x.method(…)`.
    pub fn call_as_method(&mut self, name: &str, mut arguments: Vec<Value>, at: At) -> Flow<Value> {
        if arguments.is_empty() {
            return match self.relevance.is_method(name) && name != "new" && name != "default" {
                true => Err(LOST),
                false => self.call_unseen(arguments, at),
            };
        }
        let receiver = Value::Own(self.temporary(arguments.remove(0)));
        self.call_method(receiver, name, arguments, at)
    }

    /// The one method of this name that the type has. An inherent one goes before a trait's.
    pub fn own_method(&self, ty: usize, name: &str) -> Flow<Option<FunctionId>> {
        let mut found: Vec<_> = self.program.methods_named(ty, name).collect();
        if found.len() > 1 {
            found.retain(|&id| self.program.functions[id].of_trait.is_none());
            if found.len() != 1 {
                return Err(LOST);
            }
        }
        Ok(found.pop())
    }

    /// Runs a function, unless it neither synchronizes nor is given anything that matters.
    pub fn call_own(&mut self, id: FunctionId, arguments: Vec<Value>, at: At) -> Flow<Value> {
        let is_plain =
            |argument: &Value| matches!(self.peek(argument), Value::Data(_) | Value::Nothing);
        match self.relevance.may_synchronize(id) || !arguments.iter().all(is_plain) {
            true => self.call_function(id, arguments, Some(at)),
            false => self.call_unseen(arguments, at),
        }
    }

    pub fn call_function(
        &mut self,
        id: FunctionId,
        arguments: Vec<Value>,
        at: Option<At>,
    ) -> Flow<Value> {
        let function = &self.program.functions[id];
        if self
            .running
            .iter()
            .filter(|&&running| running == id)
            .count()
            > 1
        {
            return Err(Exit::End(Ending::GoesOn));
        }
        if arguments.len() != function.parameters.len() {
            return Err(LOST);
        }
        if at.is_some() {
            self.inlined.push(id);
        }
        self.running.push(id);
        let result = self.in_frame(
            Frame {
                function: id,
                locals: Vec::new(),
            },
            at,
            |run| run.body(&function.parameters, &function.body, arguments, function.at),
        );
        self.running.pop();
        result
    }

    pub fn in_frame(
        &mut self,
        frame: Frame,
        at: Option<At>,
        work: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        if self.calls.len() >= MAX_CALL_DEPTH {
            return Err(LOST);
        }
        let calls = self.calls.iter().copied().chain(at).collect();
        let outer = (
            std::mem::replace(&mut self.frame, frame),
            std::mem::replace(&mut self.calls, calls),
            std::mem::take(&mut self.extended),
        );
        let result = work(self);
        (self.frame, self.calls, self.extended) = outer;
        result
    }

    fn body(
        &mut self,
        parameters: &[(Pattern, Ty)],
        body: &Expr,
        arguments: Vec<Value>,
        at: At,
    ) -> Flow<Value> {
        let mut arguments = arguments.into_iter();
        let result = self.scoped(at, |run| {
            for (pattern, ty) in parameters {
                let argument = arguments
                    .next()
                    .unwrap_or_else(|| Value::Data(run.unknown()));
                let argument = run.coerce(argument, ty, at)?;
                let slot = Value::Own(run.temporary(argument));
                let bindings = run.test_pattern(pattern, slot, true, at)?.ok_or(LOST)?;
                run.bind(&bindings, run.scopes.len() - 1, at);
            }
            run.value(body)
        });
        match result {
            Err(Exit::Return(value)) => Ok(value),
            other => other,
        }
    }

    /// `&mut guard` becomes a reference to the data where the parameter asks for that.
    fn coerce(&mut self, argument: Value, ty: &Ty, at: At) -> Flow<Value> {
        let wants_data = !matches!(
            ty,
            Ty::Guard(_) | Ty::Unknown | Ty::Parameter(_) | Ty::Option(_)
        );
        let is_wrapped = match self.peek(&argument) {
            Value::Guard { .. } => true,
            Value::Record(record) => {
                record.ty.is_some() && !matches!(ty, Ty::Own(id, _) if Some(*id) == record.ty)
            }
            _ => false,
        };
        let inner = match argument.is_reference() && wants_data && is_wrapped {
            true => self.unwrap_pointer(&argument, at)?,
            false => None,
        };
        Ok(self.ascribe(inner.unwrap_or(argument), ty))
    }

    pub fn closure(&mut self, closure: &Rc<Closure>) -> Flow<Value> {
        let mut frame = self.frame.clone();
        for &local in closure.captures.iter().filter(|_| closure.is_move) {
            let Some(Some(slot)) = frame.locals.get_mut(local) else {
                continue;
            };
            if self.any_part(&self.memory[*slot], &mut 64, &|part| {
                matches!(part, Value::Guard { .. })
            }) {
                return Err(LOST);
            }
            let value = self.load(Value::Own(*slot), self.here());
            *slot = self.allocate(value);
        }
        Ok(Value::Closure(closure.clone(), frame.into()))
    }

    /// Notes a new thread, which is explored as an entry of its own.
    pub fn spawn(&mut self, closure: Value, at: At) -> Value {
        self.spawned.push(Start {
            function: self.entry,
            site: Some(self.calls.iter().copied().chain([at]).collect()),
            closure: Some((closure, self.memory.as_slice().into())),
            first_number: self.first_number + THREAD_NUMBERS,
            spins: self.spins,
        });
        Value::Data(self.emit(Act::Spawn, at))
    }

    /// A call that may read and change whatever it is given, and return anything.
    pub fn call_unseen(&mut self, arguments: Vec<Value>, at: At) -> Flow<Value> {
        let mut inputs = Vec::new();
        for argument in arguments {
            if self.any_part(&self.peek(&argument), &mut 64, &is_condvar) {
                self.emit(Act::Share, at);
            }
            match (&argument, self.peek(&argument)) {
                (
                    Value::Own(_) | Value::Shared(_),
                    Value::Shared(place) | Value::Guard { data: place, .. },
                ) if place.access != Access::Plain => {
                    let is_exclusive = place.view == View::Exclusive;
                    let change = if is_exclusive {
                        Change::Lent
                    } else {
                        Change::Unknown
                    };
                    inputs.push(self.write(&place, change, at));
                }
                (Value::Own(_), Value::Data(old)) => {
                    let changed =
                        Term::apply("changed", vec![old.clone(), self.emit(Act::Work, at)]);
                    if let Value::Own(slot) = self.follow(argument) {
                        self.memory[slot] = Value::Data(changed.typed(old.ty().clone()));
                    }
                    inputs.push(old);
                }
                // It may be called at any time, and change the variables that it names.
                (_, Value::Closure(closure, _))
                    if !closure.is_move && !closure.captures.is_empty() =>
                {
                    return Err(LOST);
                }
                _ => inputs.push(self.give_away(argument, at)?),
            }
        }
        inputs.push(self.emit(Act::Work, at));
        Ok(Value::Data(Term::apply("call", inputs)))
    }
}

/// A condition variable, alone or in the usual pair with its mutex.
fn is_condvar(value: &Value) -> bool {
    matches!(value, Value::Shared(place) if match &place.ty {
        Ty::Tuple(parts) => parts.contains(&Ty::Condvar),
        ty => *ty == Ty::Condvar,
    })
}
