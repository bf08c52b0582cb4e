//! Matches patterns, and binds their variables.

use super::data::place_of;
use super::evaluate::address;
use super::run::{Evaluation, Flow, LOST};
use super::value::{Slot, Value, variant_name};
use super::{Shape, Term};
use crate::program::{At, Literal, LocalId, Name, Operator, Pattern};

pub struct Binding {
    local: LocalId,
    location: Value,
    by_ref: bool,
}

/// What stays the same while one pattern is taken apart.
struct Attempt {
    bindings: Vec<Binding>,
    /// The pattern cannot fail, so it is not tested.
    is_certain: bool,
    at: At,
}

impl Evaluation<'_> {
    /// What the pattern binds, if it matches. Nothing is moved yet.
    pub fn test_pattern(
        &mut self,
        pattern: &Pattern,
        subject: Value,
        is_certain: bool,
        at: At,
    ) -> Flow<Option<Vec<Binding>>> {
        let mut attempt = Attempt {
            bindings: Vec::new(),
            is_certain,
            at,
        };
        let matches = self.matches(pattern, subject, false, &mut attempt)?;
        Ok(matches.then_some(attempt.bindings))
    }

    pub fn bind(&mut self, bindings: &[Binding], scope: usize, at: At) {
        for binding in bindings {
            let location = binding.location.clone();
            let value = if binding.by_ref {
                location
            } else {
                self.load(location, at)
            };
            let slot = self.allocate(value);
            self.scopes[scope].push(slot);
            self.set_local(binding.local, slot);
        }
    }

    /// Binds for an arm's `if`, which may look but not take.
    pub fn bind_borrowed(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            let slot = match binding.location {
                Value::Own(slot) if !binding.by_ref => slot,
                _ => self.allocate(binding.location.clone()),
            };
            self.set_local(binding.local, slot);
        }
    }

    fn set_local(&mut self, local: LocalId, slot: Slot) {
        let locals = &mut self.frame.locals;
        locals.resize(locals.len().max(local + 1), None);
        locals[local] = Some(slot);
    }

    fn matches(
        &mut self,
        pattern: &Pattern,
        subject: Value,
        by_ref: bool,
        attempt: &mut Attempt,
    ) -> Flow<bool> {
        self.step()?;
        let at = attempt.at;
        // Behind a reference, variables bind by reference.
        let inner_by_ref =
            by_ref || matches!(subject, Value::Own(slot) if self.memory[slot].is_reference());
        Ok(match pattern {
            Pattern::Wild => true,
            Pattern::Bind {
                local,
                by_ref: explicit,
                inner,
            } => {
                let binding = Binding {
                    local: *local,
                    location: subject.clone(),
                    by_ref: by_ref || *explicit,
                };
                attempt.bindings.push(binding);
                self.matches(inner, subject, by_ref, attempt)?
            }
            Pattern::Copied(inner) => self.matches(inner, self.follow(subject), false, attempt)?,
            Pattern::Equals(constant) => {
                let (found, expected) = (self.term_of(&subject, at), self.term(constant)?);
                self.passes(
                    Term::binary(Operator::Equal, found, expected),
                    pattern,
                    attempt,
                )
            }
            Pattern::Any(cases) => {
                let is_certain = attempt.is_certain;
                for (index, case) in cases.iter().enumerate() {
                    attempt.is_certain = is_certain && index + 1 == cases.len();
                    let bound = attempt.bindings.len();
                    if self.matches(case, subject.clone(), by_ref, attempt)? {
                        attempt.is_certain = is_certain;
                        return Ok(true);
                    }
                    attempt.bindings.truncate(bound);
                }
                false
            }
            Pattern::Fields(fields) => self.fields_match(fields, subject, inner_by_ref, attempt)?,
            Pattern::Variant(name, fields) => {
                let subject = self.coerced(subject, name, inner_by_ref)?;
                let name = variant_name(name);
                self.unwrap_guard(&subject);
                match self.peek(&subject) {
                    Value::Record(record) if record.variant.is_some() => {
                        record.variant == Some(name)
                            && self.fields_match(fields, subject, inner_by_ref, attempt)?
                    }
                    // These stand for their own `Ok`.
                    Value::Guard { .. } | Value::Record(_) => match (&*name, fields.as_slice()) {
                        ("Some", [(_, inner)]) => {
                            self.matches(inner, self.follow(subject), inner_by_ref, attempt)?
                        }
                        _ => false,
                    },
                    _ => {
                        let test = Term::binary(
                            Operator::Equal,
                            self.term_of(&subject, at),
                            Term::named(&name),
                        );
                        self.passes(test, pattern, attempt)
                            && self.fields_match(fields, subject, inner_by_ref, attempt)?
                    }
                }
            }
            Pattern::Other(inner, site) => {
                let shape = Term::new(Shape::Literal(Literal::Other(*site)));
                let test = Term::apply("matches", vec![self.term_of(&subject, at), shape]);
                for pattern in inner {
                    let part = Term::apply("element", vec![test.clone(), self.unknown()]);
                    self.matches(pattern, Value::Shared(place_of(part)), false, attempt)?;
                }
                self.passes(test, pattern, attempt)
            }
        })
    }

    /// A `&guard` that is passed as a `&T` is matched as the `T`.
    fn coerced(&self, subject: Value, variant: &str, is_borrowed: bool) -> Flow<Value> {
        let is_option = matches!(variant, "Some" | "None");
        if !is_borrowed || matches!(variant, "Ok" | "Err") {
            return Ok(subject);
        }
        match self.peek(&subject) {
            Value::Guard {
                data, is_result, ..
            } if !(is_option && is_result) => Ok(Value::Shared(data)),
            Value::Record(record) if record.variant.is_none() && !is_option => Err(LOST),
            _ => Ok(subject),
        }
    }

    fn fields_match(
        &mut self,
        fields: &[(Name, Pattern)],
        subject: Value,
        by_ref: bool,
        attempt: &mut Attempt,
    ) -> Flow<bool> {
        for (name, pattern) in fields
            .iter()
            .filter(|(_, pattern)| !matches!(pattern, Pattern::Wild))
        {
            let part = self.field(subject.clone(), name, attempt.at)?;
            if !self.matches(pattern, part, by_ref, attempt)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn passes(&mut self, test: Term, pattern: &Pattern, attempt: &Attempt) -> bool {
        match attempt.is_certain {
            true => test.as_number() != Some(0),
            false => self.decide(test, (attempt.at, address(pattern))),
        }
    }
}
