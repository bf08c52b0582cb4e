//! Mutexes and condition variables, from `std` or `parking_lot`.

use super::run::{Evaluation, Flow, LOST};
use super::value::Value;
use super::{Access, Act, Place, Term};
use crate::program::{At, Ty};

impl Evaluation<'_> {
    pub fn lock_method(
        &mut self,
        place: &Place,
        name: &str,
        arguments: &mut Vec<Value>,
        at: At,
    ) -> Flow<Option<Value>> {
        // Where the type is not known, the name will do if no method of the crate has it.
        let is_own = !self.relevance.methods_named(name).is_empty();
        let is_vague = place.ty == Ty::Unknown && !is_own;
        let has_guard = arguments
            .first()
            .is_some_and(|first| matches!(self.peek(first), Value::Guard { .. }));
        let is_condvar = place.ty == Ty::Condvar || is_vague;
        Ok(Some(match (&place.ty, name, arguments.len()) {
            (Ty::Mutex(_), "lock", 0) | (Ty::RwLock(_), "write", 0) => {
                self.acquire(place.clone(), true, false, at)
            }
            (Ty::RwLock(_), "read", 0) => self.acquire(place.clone(), true, true, at),
            // It may be a re-entrant lock, or standard output's.
            (_, "lock", 0) if is_vague => self.acquire(place.clone(), false, false, at),
            (Ty::Mutex(_) | Ty::RwLock(_), ..)
                if name.starts_with("try_") && !name.contains("upgradable") =>
            {
                let attempt = self.emit(Act::Work, at);
                match self.decide(attempt, (at, 0)) {
                    true => {
                        let guard = self.acquire(place.clone(), false, name.contains("read"), at);
                        self.some(guard)
                    }
                    false => {
                        let error = self.record(None, Some("WouldBlock".into()), Vec::new());
                        self.numbered(None, Some("None".into()), vec![error])
                    }
                }
            }
            (Ty::Mutex(_) | Ty::RwLock(_), ..)
                if !is_own && (name.contains("lock") || name.contains("read") || name == "raw") =>
            {
                return Err(LOST);
            }
            (_, "notify_one" | "notify_all", 0) if is_condvar => Value::Data(self.emit(
                Act::Notify {
                    condvar: place.clone(),
                    all: name == "notify_all",
                },
                at,
            )),
            (_, _, 1..) if is_condvar && has_guard && name.starts_with("wait") => {
                self.wait(place, name, std::mem::take(arguments), at)?
            }
            (Ty::Condvar, ..) if name.starts_with("wait") && !is_own => return Err(LOST),
            _ => return Ok(None),
        }))
    }

    pub fn acquire(&mut self, lock: Place, blocks: bool, is_shared: bool, at: At) -> Value {
        let (hold, data) = (self.events.len(), lock.inside(Access::Guarded));
        self.emit(
            Act::Lock {
                lock,
                blocks,
                is_shared,
            },
            at,
        );
        self.held = self.held.iter().copied().chain([hold]).collect();
        self.epoch += 1;
        // `parking_lot` gives no result, so there an `unwrap` is that of a guarded `Option`.
        let is_result = !(self.relevance.uses_parking_lot && matches!(data.ty, Ty::Option(_)));
        Value::Guard {
            hold,
            data,
            is_result,
        }
    }

    /// Notes that the guard at this location has been taken out of its `Ok`.
    pub fn unwrap_guard(&mut self, location: &Value) {
        if let Value::Own(slot) = self.follow(location.clone())
            && let Value::Guard { is_result, .. } = &mut self.memory[slot]
        {
            *is_result = false;
        }
    }

    pub fn release(&mut self, hold: usize) {
        if self.held.contains(&hold) {
            self.emit(Act::Unlock, self.events[hold].at);
            self.held = self
                .held
                .iter()
                .copied()
                .filter(|&other| other != hold)
                .collect();
        }
    }

    /// `std` takes the guard and gives it back, and `parking_lot` borrows it.
    fn wait(
        &mut self,
        condvar: &Place,
        name: &str,
        mut arguments: Vec<Value>,
        at: At,
    ) -> Flow<Value> {
        let guard = arguments.remove(0);
        let Value::Guard { hold, data, .. } = self.peek(&guard) else {
            return Err(LOST);
        };
        let is_timed = !matches!(name, "wait" | "wait_while");
        let is_known = super::methods::is_among(
            "wait wait_while wait_timeout wait_timeout_ms wait_timeout_while wait_for wait_until wait_while_for wait_while_until",
            name,
        );
        if !self.held.contains(&hold) || !is_known {
            return Err(LOST);
        }
        let sleep = |run: &mut Self| {
            run.epoch += 1;
            run.emit(
                Act::Wait {
                    condvar: condvar.clone(),
                    hold,
                    is_timed,
                },
                at,
            )
        };
        let mut outcome = Term::named("Satisfied");
        if name.contains("while") {
            let predicate = arguments
                .get(usize::from(name == "wait_timeout_while"))
                .cloned()
                .ok_or(LOST)?;
            self.repeat(&None, at, |run, turn| {
                run.count_turn(turn)?;
                let answer = run.call_value(
                    predicate.clone(),
                    vec![Value::Shared(data.clone())],
                    Some(at),
                )?;
                let answer = run.term_of(&answer, at);
                let must_wait = run.decide(answer, (at, 0));
                if must_wait {
                    outcome = sleep(run);
                }
                // A timed wait may return with the predicate still true.
                Ok(must_wait && !is_timed)
            })?;
            if is_timed && outcome.is_constant() {
                outcome = Term::truth(false);
            }
        } else {
            outcome = sleep(self);
        }
        Ok(match (guard.is_reference(), is_timed) {
            (true, _) => Value::Data(outcome),
            (false, false) => Value::Guard {
                hold,
                data,
                is_result: true,
            },
            (false, true) => self.numbered(None, None, vec![guard, Value::Data(outcome)]),
        })
    }
}
