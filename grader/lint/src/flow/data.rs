//! Reading, writing and following references.

use super::place::field_type;
use super::run::{Evaluation, Flow, LOST};
use super::term::digest;
use super::value::{Slot, Value, trait_method};
use super::{Access, Act, Change, Place, Projection, Root, Shape, Term, View};
use crate::program::{At, Mention, Name, Ty};

/// References are followed this far, which ends cycles.
const MAX_HOPS: usize = 16;
const MAX_STEPS: usize = 24;
/// How deep to look into records and closures for something that synchronizes.
const MAX_NESTING: u32 = 4;

impl Evaluation<'_> {
    /// The value at a location: copied, or moved if it owns something.
    pub fn load(&mut self, location: Value, at: At) -> Value {
        match location {
            Value::Own(slot) if self.owns_something(&self.memory[slot]) => {
                std::mem::take(&mut self.memory[slot])
            }
            Value::Own(slot) => self.copy(self.memory[slot].clone(), &mut 32),
            Value::Shared(place) if place.access != Access::Plain => {
                Value::Data(self.read(&place, at))
            }
            other => other,
        }
    }

    /// A copy whose fields can change apart from the original's.
    pub fn copy(&mut self, value: Value, fuel: &mut u32) -> Value {
        match value {
            Value::Record(record) if *fuel as usize > record.fields.len() => {
                *fuel -= record.fields.len() as u32;
                let copy = |(name, slot): &(Name, usize)| {
                    (name.clone(), self.copy(self.memory[*slot].clone(), fuel))
                };
                let fields = record.fields.iter().map(copy).collect();
                self.record(record.ty, record.variant.clone(), fields)
            }
            other => other,
        }
    }

    pub fn store(&mut self, location: Value, value: Value, at: At) -> Flow<()> {
        match location {
            Value::Own(slot) => {
                let old = std::mem::replace(&mut self.memory[slot], value);
                self.drop_value(old, at)
            }
            Value::Shared(place) => {
                let term = self.give_away(value, at)?;
                self.write(&place, Change::Set(term), at);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn read(&mut self, place: &Place, at: At) -> Term {
        let content = self.content(place);
        match place.access {
            Access::Plain => content,
            _ => content.with_sources(self.emit(Act::Read(place.clone()), at).sources().to_vec()),
        }
    }

    /// A term for what a place holds now, equal to an earlier one if nothing can have changed it.
    fn content(&self, place: &Place) -> Term {
        let writes = self
            .written
            .iter()
            .filter(|written| written.overlaps(place))
            .count();
        let epoch = match place.access {
            Access::Plain => 0,
            Access::Guarded => self.epoch,
            Access::Unguarded => self.now(),
        };
        let mut inputs = Vec::from_iter(place.steps.iter().filter_map(|step| match step {
            Projection::Index(index) => Some(index.clone()),
            _ => None,
        }));
        match &place.root {
            Root::Data(term) if place.steps.is_empty() && writes == 0 => return term.clone(),
            Root::Data(term) => inputs.push(term.clone()),
            _ => {}
        }
        let mut term = Term::new(Shape::Opaque(digest((place, writes, epoch))));
        if !inputs.is_empty() {
            inputs.push(term);
            term = Term::apply("", inputs);
        }
        term.typed(place.ty.clone())
    }

    pub fn write(&mut self, place: &Place, change: Change, at: At) -> Term {
        self.written.push(place.clone());
        match place.access {
            Access::Plain => self.emit(Act::Work, at),
            _ => self.emit(Act::Write(place.clone(), change), at),
        }
    }

    /// Follows references to the thread's own variables, as far as one that holds no reference.
    pub fn follow(&self, mut location: Value) -> Value {
        for _ in 0..MAX_HOPS {
            match location {
                Value::Own(slot) if self.memory[slot].is_reference() => {
                    location = self.memory[slot].clone()
                }
                _ => break,
            }
        }
        location
    }

    /// What is at the end of any references, without moving it.
    pub fn peek(&self, value: &Value) -> Value {
        match self.follow(value.clone()) {
            Value::Own(slot) => self.memory[slot].clone(),
            other => other,
        }
    }

    /// The location that `*location` names.
    pub fn dereference(&mut self, location: Value, at: At) -> Flow<Value> {
        let pointer = match &location {
            Value::Own(slot) => self.memory[*slot].clone(),
            other => other.clone(),
        };
        Ok(match pointer {
            Value::Shared(place) if matches!(place.ty, Ty::Pointer(_)) => self.pointee(&place, at),
            Value::Data(term) if matches!(term.ty(), Ty::Pointer(_)) => {
                self.pointee(&place_of(term), at)
            }
            Value::Own(_) | Value::Shared(_) if matches!(location, Value::Own(_)) => {
                pointer.viewed(View::Shared)
            }
            // A `Box` or an `Arc` is taken for what it holds.
            _ => (self.unwrap_pointer(&location, at)?).unwrap_or(location.viewed(View::Doubtful)),
        })
    }

    pub fn pointee(&mut self, pointer: &Place, at: At) -> Value {
        Value::Shared(match pointer.access {
            Access::Plain => pointer.inside(Access::Unguarded),
            // A pointer read from shared memory is a copy, and may well be the thread's own by now.
            _ => place_of(self.read(pointer, at)).inside(Access::Unguarded),
        })
    }

    /// What a guard, or a value with a `Deref` of the crate's own, leads to.
    pub fn unwrap_pointer(&mut self, location: &Value, at: At) -> Flow<Option<Value>> {
        let target = self.peek(location);
        if let Value::Guard { data, .. } = target {
            return Ok(Some(Value::Shared(data)));
        }
        let deref = match self.type_of(&target) {
            Ty::Own(id, _) => trait_method(self.program, id, "Deref", "deref"),
            // A guard that is kept in shared memory cannot be followed.
            Ty::Guard(_) => return Err(LOST),
            _ => None,
        };
        deref
            .map(|deref| self.call_function(deref, vec![location.clone()], Some(at)))
            .transpose()
    }

    pub fn type_of(&self, value: &Value) -> Ty {
        match self.peek(value) {
            Value::Data(term) => term.ty().clone(),
            Value::Shared(place) => place.ty.clone(),
            Value::Record(record) => record.ty.map_or(Ty::Unknown, |id| Ty::Own(id, [].into())),
            _ => Ty::Unknown,
        }
    }

    /// The location of a field, looking through references, guards and `Deref`s.
    pub fn field(&mut self, mut location: Value, name: &Name, at: At) -> Flow<Value> {
        for _ in 0..MAX_HOPS {
            location = self.follow(location);
            let target = self.peek(&location);
            let has_field = match &target {
                Value::Record(record) => match record.field(name) {
                    Some(slot) => return Ok(Value::Own(slot)),
                    None => false,
                },
                other => field_type(&self.type_of(other), name, self.program).is_some(),
            };
            match (has_field, self.as_place(&target)) {
                (true, Some(place)) => return self.part_of(place.field(name, self.program)),
                (_, place) => match (self.unwrap_pointer(&location, at)?, place) {
                    (Some(inner), _) => location = inner,
                    (None, Some(place)) => return self.part_of(place.field(name, self.program)),
                    (None, None) => {
                        let ty = field_type(&self.type_of(&target), name, self.program);
                        let whole = self.term_of(&target, at);
                        let part = Term::apply(name, vec![whole]).typed(ty.unwrap_or_default());
                        return Ok(Value::Shared(place_of(part)));
                    }
                },
            }
        }
        Err(LOST)
    }

    pub fn part_of(&self, place: Place) -> Flow<Value> {
        match place.steps.len() > MAX_STEPS {
            true => Err(LOST),
            false => Ok(Value::Shared(place)),
        }
    }

    /// The location after every reference, guard and `Deref`.
    pub fn innermost(&mut self, mut location: Value, at: At) -> Flow<Value> {
        for _ in 0..MAX_HOPS {
            match self.unwrap_pointer(&location, at)? {
                Some(inner) => location = inner,
                None => return Ok(self.follow(location)),
            }
        }
        Err(LOST)
    }

    pub fn as_place(&self, value: &Value) -> Option<Place> {
        match self.peek(value) {
            Value::Shared(place) => Some(place),
            Value::Data(term) => Some(place_of(term)),
            _ => None,
        }
    }

    /// The value as plain data. Shared memory that it refers to is read.
    pub fn term_of(&mut self, value: &Value, at: At) -> Term {
        match self.peek(value) {
            Value::Shared(place) if place.view == View::Address => self.content(&place),
            Value::Shared(place) | Value::Guard { data: place, .. } => self.read(&place, at),
            other => self.summary(&other, 3),
        }
    }

    /// The value as plain data, to the given depth and without any reading.
    pub fn summary(&mut self, value: &Value, depth: u32) -> Term {
        match self.peek(value) {
            Value::Data(term) => term,
            Value::Shared(place) => self.content(&place),
            Value::Nothing => Term::named("()"),
            Value::Record(record) if depth > 0 && record.fields.len() <= 8 => {
                let name = record.variant.clone().unwrap_or_default();
                if record.fields.is_empty() {
                    return Term::named(&name);
                }
                let fields = record
                    .fields
                    .iter()
                    .map(|(_, slot)| self.summary(&Value::Own(*slot), depth - 1));
                Term::apply(&name, fields.collect())
            }
            _ => self.unknown(),
        }
    }

    /// Hands a value to code or memory that is out of sight.
    pub fn give_away(&mut self, value: Value, at: At) -> Flow<Term> {
        match self.any_part(&value, &mut 64, &|part| self.must_be_followed(part)) {
            true => Err(LOST),
            false => Ok(self.term_of(&value, at)),
        }
    }

    /// Whether the value could unlock, wait or notify while nobody is looking.
    pub fn must_be_followed(&self, value: &Value) -> bool {
        self.synchronizes_within(value, MAX_NESTING)
    }

    fn synchronizes_within(&self, value: &Value, depth: u32) -> bool {
        let program = self.program;
        let synchronizes = |it: &Mention| self.relevance.leads_to_synchronization(it, program);
        match value {
            Value::Guard { .. } => true,
            _ if self.relevance.is_overloaded(&self.type_of(value)) => true,
            Value::Record(record) => record.destructor(program).is_some_and(|destructor| {
                // It may only call a function that it was given.
                let holds = |(_, slot): &(Name, Slot)| {
                    depth > 0 && self.synchronizes_within(&self.memory[*slot], depth - 1)
                };
                self.relevance.may_synchronize(destructor) || record.fields.iter().any(holds)
            }),
            Value::Function(target) => synchronizes(&Mention::Path(target.clone(), At::default())),
            Value::Closure(closure, frame) => {
                let slots = closure.captures.iter();
                let mut captured =
                    slots.filter_map(|&local| Some(&self.memory[(*frame.locals.get(local)?)?]));
                let calls_on = |value: &Value| {
                    matches!(value, Value::Closure(..) | Value::Function(_))
                        && (depth == 0 || self.synchronizes_within(value, depth - 1))
                };
                closure.mentions.iter().any(synchronizes) || captured.any(calls_on)
            }
            _ => false,
        }
    }
}

pub fn place_of(term: Term) -> Place {
    let ty = term.ty().clone();
    Place::new(Root::Data(term), ty, Access::Plain)
}
