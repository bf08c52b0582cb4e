//! The methods of `Option`, `Result` and `bool`, which are branches in disguise.

use super::place::field_type;
use super::run::{Evaluation, Exit, Flow};
use super::value::Value;
use super::{Access, Change, Ending, Term};
use crate::program::{At, Ty};

impl Evaluation<'_> {
    pub fn some(&mut self, value: Value) -> Value {
        self.numbered(None, Some("Some".into()), vec![value])
    }

    pub fn none(&mut self) -> Value {
        self.record(None, Some("None".into()), Vec::new())
    }

    fn is_some(&mut self, location: &Value, at: At) -> Term {
        match self.peek(location) {
            Value::Record(record) => Term::truth(record.variant.as_deref() != Some("None")),
            Value::Guard { .. } => Term::truth(true),
            _ => self.term_of(location, at).being_some(),
        }
    }

    /// Branches on an `Option` or a `Result`, and takes what is in a `Some` or an `Ok`.
    pub fn payload(&mut self, location: &Value, at: At) -> Flow<Option<Value>> {
        let is_some = self.is_some(location, at);
        Ok(self
            .decide(is_some, (at, 0))
            .then(|| self.take_payload(location, at)))
    }

    fn take_payload(&mut self, location: &Value, at: At) -> Value {
        self.unwrap_guard(location);
        let is_borrowed = matches!(location, Value::Own(slot) if self.memory[*slot].is_reference());
        let inner = match self.peek(location) {
            Value::Record(record) if record.variant.is_some() => {
                record.field("0").map(Value::Own).unwrap_or_default()
            }
            Value::Record(_) | Value::Guard { .. } => self.follow(location.clone()),
            // What a raw pointer's `as_ref` gives is the place itself.
            Value::Shared(place)
                if !matches!(place.ty, Ty::Option(_)) && place.access != Access::Guarded =>
            {
                Value::Shared(place)
            }
            Value::Shared(place) => Value::Shared(place.field(&"0".into(), self.program)),
            other => {
                let whole = self.term_of(&other, at);
                let ty = field_type(whole.ty(), "0", self.program).unwrap_or_default();
                return Value::Data(Term::apply("0", vec![whole]).typed(ty));
            }
        };
        if is_borrowed {
            inner
        } else {
            self.load(inner, at)
        }
    }

    pub fn option_method(
        &mut self,
        receiver: &Value,
        name: &str,
        arguments: &mut Vec<Value>,
        at: At,
    ) -> Flow<Option<Value>> {
        let target = self.peek(receiver);
        let is_option = matches!(self.type_of(receiver), Ty::Option(_))
            || matches!(&target, Value::Guard { .. })
            || matches!(&target, Value::Record(record) if record.ty.is_none());
        let last = arguments.last().cloned().unwrap_or_default();
        let call = |run: &mut Self, inputs| run.call_value(last.clone(), inputs, Some(at));
        Ok(Some(match (name, arguments.len()) {
            ("unwrap" | "unwrap_unchecked", 0) | ("expect", 1) => {
                let is_some = self.is_some(receiver, at);
                self.assume(is_some, at)?;
                self.take_payload(receiver, at)
            }
            ("is_some" | "is_ok", 0) => Value::Data(self.is_some(receiver, at)),
            ("is_none" | "is_err", 0) => Value::Data(self.is_some(receiver, at).negated()),
            ("ok", 0) | ("map_err" | "ok_or" | "ok_or_else", 1) => self.load(receiver.clone(), at),
            ("take", 0) | ("replace", 1) if is_option => {
                let new = match arguments.pop() {
                    Some(value) => self.some(value),
                    None => self.none(),
                };
                match self.follow(receiver.clone()) {
                    Value::Shared(place) => {
                        self.give_away(new, at)?;
                        let change = if name == "take" {
                            Change::Pop
                        } else {
                            Change::Push
                        };
                        Value::Data(self.write(&place, change, at).typed(place.ty.clone()))
                    }
                    Value::Own(slot) => std::mem::replace(&mut self.memory[slot], new),
                    _ => return Err(Exit::End(Ending::Lost)),
                }
            }
            ("then" | "then_some", 1) => {
                let truth = self.term_of(receiver, at);
                let value = match (self.decide(truth, (at, 0)), name) {
                    (true, "then") => call(self, Vec::new())?,
                    (true, _) => last,
                    (false, _) => {
                        self.drop_value(last, at)?;
                        return Ok(Some(self.none()));
                    }
                };
                self.some(value)
            }
            ("unwrap_or_default", 0)
            | (
                "unwrap_or" | "unwrap_or_else" | "or_else" | "and_then" | "is_some_and"
                | "is_ok_and" | "is_none_or" | "map",
                1,
            )
            | ("map_or" | "map_or_else", 2)
                if is_option || name != "map" =>
            {
                match (self.payload(receiver, at)?, name) {
                    (Some(value), "unwrap_or" | "unwrap_or_else" | "unwrap_or_default") => value,
                    (Some(value), "or_else") => self.some(value),
                    (Some(value), "map") => {
                        call(self, vec![value]).map(|value| self.some(value))?
                    }
                    (Some(value), _) => call(self, vec![value])?,
                    (None, "unwrap_or" | "map_or") => arguments.remove(0),
                    (None, "unwrap_or_default") => Value::Data(self.unknown()),
                    (None, "unwrap_or_else" | "or_else" | "map_or_else") => {
                        let error = Value::Data(self.term_of(receiver, at));
                        self.call_value(arguments.remove(0), vec![error], Some(at))?
                    }
                    (None, "and_then" | "map") => self.none(),
                    (None, _) => Value::truth(name == "is_none_or"),
                }
            }
            _ => return Ok(None),
        }))
    }
}
