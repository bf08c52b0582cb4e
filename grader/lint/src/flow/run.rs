//! The state of one run along one path: its memory, its choices and its record of events.

use super::term::digest;
use super::value::{Frame, Record, Slot, Value};
use super::{Access, Act, Effect, Ending, Path, Place, Relevance, Root, Shape, Term, Test};
use crate::program::{At, FunctionId, Name, Program, Receiver, Ty, TypeId};
use std::rc::Rc;

const MAX_PATH_STEPS: usize = 6_000;
const MAX_EVENTS: usize = 300;

/// Why an expression gives no value.
pub enum Exit {
    Break(Option<Name>, Value),
    Continue(Option<Name>),
    Return(Value),
    End(Ending),
}

pub type Flow<T> = Result<T, Exit>;

pub const LOST: Exit = Exit::End(Ending::Lost);

/// Where an entry's runs begin.
#[derive(Clone)]
pub struct Start {
    pub function: FunctionId,
    pub site: Option<Vec<At>>,
    /// A spawned closure, with the memory of the thread that spawned it.
    pub closure: Option<(Value, Rc<[Value]>)>,
    pub first_number: usize,
    /// Whether a spin is followed into its second turn.
    pub spins: bool,
}

impl Start {
    pub fn function(function: FunctionId) -> Start {
        Start {
            function,
            site: None,
            closure: None,
            first_number: 0,
            spins: true,
        }
    }
}

pub struct Outcome {
    pub path: Path,
    pub choices: Vec<bool>,
    pub spawned: Vec<Start>,
    pub inlined: Vec<FunctionId>,
    pub steps: usize,
}

pub struct Evaluation<'p> {
    pub program: &'p Program,
    pub relevance: &'p Relevance,
    pub entry: FunctionId,
    pub memory: Vec<Value>,
    /// For each open scope, the slots to drop when it ends.
    pub scopes: Vec<Vec<Slot>>,
    /// The temporaries that a `let` keeps alive, by their expression's address, with its scope.
    pub extended: Vec<(usize, usize)>,
    pub frame: Frame,
    pub calls: Rc<[At]>,
    pub running: Vec<FunctionId>,
    pub events: Vec<Effect>,
    pub first_number: usize,
    pub held: Rc<[usize]>,
    /// Rises whenever other threads may have changed shared memory.
    pub epoch: usize,
    pub written: Vec<Place>,
    pub made: Vec<At>,
    /// How many times a loop has gone round again.
    pub retries: usize,
    pub spins: bool,
    pub spawned: Vec<Start>,
    pub inlined: Vec<FunctionId>,
    facts: Vec<(Term, bool)>,
    choices: Vec<bool>,
    next_choice: usize,
    steps: usize,
}

impl<'p> Evaluation<'p> {
    pub fn new(
        program: &'p Program,
        relevance: &'p Relevance,
        start: &Start,
        choices: Vec<bool>,
    ) -> Self {
        let memory = start
            .closure
            .as_ref()
            .map(|(_, memory)| memory.to_vec())
            .unwrap_or_default();
        Evaluation {
            program,
            relevance,
            entry: start.function,
            steps: memory.len() / 8,
            memory,
            scopes: vec![Vec::new()],
            extended: Vec::new(),
            frame: Frame {
                function: start.function,
                locals: Vec::new(),
            },
            calls: Rc::default(),
            running: Vec::new(),
            events: Vec::new(),
            first_number: start.first_number,
            held: Rc::default(),
            epoch: start.first_number,
            written: Vec::new(),
            made: Vec::new(),
            retries: 0,
            spins: start.spins,
            spawned: Vec::new(),
            inlined: Vec::new(),
            facts: Vec::new(),
            choices,
            next_choice: 0,
        }
    }

    pub fn finish(mut self, start: &Start) -> Outcome {
        let at = self.program.functions[start.function].at;
        let (mut returned, mut guard_returned_at) = (None, None);
        let result = self.enter(start, at).and_then(|value| {
            returned = Some(self.summary(&value, 4));
            if self.owns_something(&value) {
                guard_returned_at = Some(self.events.len());
                // The caller works with the guard for a while, and then drops it.
                self.emit(Act::Work, at);
                self.drop_value(value, at)?;
            }
            Ok(())
        });
        let ending = match result {
            Ok(()) => Ending::Returned,
            Err(Exit::End(ending)) => ending,
            Err(_) => Ending::Lost,
        };
        Outcome {
            steps: self.steps + self.events.len() + 10,
            path: Path {
                events: self.events,
                ending,
                returned,
                guard_returned_at,
                first_number: self.first_number,
            },
            choices: self.choices,
            spawned: self.spawned,
            inlined: self.inlined,
        }
    }

    fn enter(&mut self, start: &Start, at: At) -> Flow<Value> {
        if let Some((closure, _)) = &start.closure {
            return self.call_value(closure.clone(), Vec::new(), None);
        }
        let function = &self.program.functions[start.function];
        let mut arguments = Vec::new();
        for (index, (_, ty)) in function.parameters.iter().enumerate() {
            let root = match (index, function.receiver, function.owner) {
                (0, Some(Receiver::Shared), Some(owner)) => Root::Receiver(owner),
                _ => Root::Parameter(start.function, index),
            };
            arguments.push(match ty {
                Ty::Guard(data) => self.acquire(
                    Place::new(root, Ty::Mutex(data.clone()), Access::Plain),
                    false,
                    false,
                    at,
                ),
                _ => Value::Shared(Place::new(root, ty.clone(), Access::Plain)),
            });
        }
        self.call_function(start.function, arguments, None)
    }

    pub fn step(&mut self) -> Flow<()> {
        self.steps += 1;
        match self.steps > MAX_PATH_STEPS || self.events.len() > MAX_EVENTS {
            true => Err(LOST),
            false => Ok(()),
        }
    }

    /// Records an event, and gives the term for what it returns.
    pub fn emit(&mut self, act: Act, at: At) -> Term {
        let (function, calls, held) = (self.frame.function, self.calls.clone(), self.held.clone());
        self.events.push(Effect {
            act,
            at,
            function,
            calls,
            held,
        });
        Term::new(Shape::Result(self.first_number + self.events.len() - 1))
    }

    /// The number of the next event.
    pub fn now(&self) -> usize {
        self.first_number + self.events.len()
    }

    /// A value that equals no other.
    pub fn unknown(&mut self) -> Term {
        self.steps += 1;
        Term::new(Shape::Opaque(digest((self.first_number, self.steps))))
    }

    /// Goes one way in this run, and the other way in a later one.
    pub fn choose(&mut self) -> bool {
        if self.next_choice == self.choices.len() {
            self.choices.push(false);
        }
        self.next_choice += 1;
        self.choices[self.next_choice - 1]
    }

    /// Branches on a term, in keeping with the branches so far.
    pub fn decide(&mut self, term: Term, site: (At, usize)) -> bool {
        self.settle(term, site, None)
    }

    /// Goes on only if the term holds.
    pub fn assume(&mut self, term: Term, at: At) -> Flow<()> {
        match self.settle(term, (at, 0), Some(true)) {
            true => Ok(()),
            false => Err(Exit::End(Ending::Panicked)),
        }
    }

    fn settle(&mut self, term: Term, site: (At, usize), assumed: Option<bool>) -> bool {
        if let Shape::Not(inner) = term.shape() {
            return !self.settle(inner.clone(), site, assumed.map(|truth| !truth));
        }
        if let Some(number) = term.as_number() {
            return number != 0;
        }
        let outcome = self.known(&term).unwrap_or_else(|| {
            let outcome = assumed.unwrap_or_else(|| self.choose());
            self.facts.push((term.clone(), outcome));
            outcome
        });
        self.emit(
            Act::Test(Test {
                term,
                outcome,
                site,
                is_assertion: assumed.is_some(),
            }),
            site.0,
        );
        outcome
    }

    fn known(&self, term: &Term) -> Option<bool> {
        let asked = term
            .as_equality()
            .filter(|(_, constant)| constant.is_constant());
        self.facts
            .iter()
            .find_map(|(fact, outcome)| match (asked, fact.as_equality()) {
                _ if fact == term => Some(*outcome),
                (Some((subject, _)), Some((same, other)))
                    if *outcome && subject == same && other.is_constant() =>
                {
                    Some(false)
                }
                _ => None,
            })
    }

    pub fn allocate(&mut self, value: Value) -> Slot {
        self.memory.push(value);
        self.memory.len() - 1
    }

    /// A slot that is dropped when the innermost scope ends.
    pub fn temporary(&mut self, value: Value) -> Slot {
        let slot = self.allocate(value);
        self.scopes.last_mut().expect("a scope is open").push(slot);
        slot
    }

    pub fn record(
        &mut self,
        ty: Option<TypeId>,
        variant: Option<Name>,
        fields: Vec<(Name, Value)>,
    ) -> Value {
        let fields = fields
            .into_iter()
            .map(|(name, value)| (name, self.allocate(value)))
            .collect();
        Value::Record(
            Record {
                ty,
                variant,
                fields,
            }
            .into(),
        )
    }

    pub fn numbered(
        &mut self,
        ty: Option<TypeId>,
        variant: Option<Name>,
        values: Vec<Value>,
    ) -> Value {
        let fields = values
            .into_iter()
            .enumerate()
            .map(|(index, value)| (index.to_string().into(), value));
        self.record(ty, variant, fields.collect())
    }

    /// Runs `work` in a scope, whose variables and temporaries are then dropped.
    pub fn scoped<T>(&mut self, at: At, work: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.scopes.push(Vec::new());
        let result = work(self);
        let slots = self.scopes.pop().unwrap_or_default();
        if !matches!(result, Err(Exit::End(_))) {
            for slot in slots.into_iter().rev() {
                if self.owns_something(&self.memory[slot]) {
                    let value = std::mem::take(&mut self.memory[slot]);
                    self.drop_value(value, at)?;
                }
            }
        }
        result
    }

    /// Whether dropping the value does something, so that it matters where it is moved.
    pub fn owns_something(&self, value: &Value) -> bool {
        self.any_part(value, &mut 64, &|part| match part {
            Value::Guard { .. } => true,
            Value::Record(record) => record.destructor(self.program).is_some(),
            _ => false,
        })
    }

    /// Whether the value, or one of its fields at any depth, is as `wanted` says.
    pub fn any_part(&self, value: &Value, fuel: &mut u32, wanted: &dyn Fn(&Value) -> bool) -> bool {
        *fuel = fuel.saturating_sub(1);
        wanted(value)
            || matches!(value, Value::Record(record)
                if *fuel > 0 && record.fields.iter().any(|(_, slot)| self.any_part(&self.memory[*slot], fuel, wanted)))
    }

    pub fn drop_value(&mut self, value: Value, at: At) -> Flow<()> {
        self.step()?;
        match &value {
            Value::Guard { hold, .. } => self.release(*hold),
            Value::Record(record) if self.owns_something(&value) => {
                if let Some(destructor) = record.destructor(self.program) {
                    let this = Value::Own(self.allocate(value.clone()));
                    self.call_function(destructor, vec![this], Some(at))?;
                }
                for (_, slot) in &record.fields {
                    let field = std::mem::take(&mut self.memory[*slot]);
                    self.drop_value(field, at)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
