//! Blocks, branches and loops.

use super::evaluate::address;
use super::run::{Evaluation, Exit, Flow, LOST};
use super::value::Value;
use super::{Act, Effect, Ending, Shape, Term};
use crate::program::{Arm, At, Block, Expr, Name, Pattern, Statement, Ty};

/// How many second turns one path may take, over all its loops. This keeps the paths few.
const MAX_RETRIES: usize = 2;
/// A `for` over this many numbers is meant never to run out.
const ENDLESS: i128 = 1_000_000_000;

impl Evaluation<'_> {
    pub fn control_flow(&mut self, expr: &Expr) -> Flow<Value> {
        match expr {
            Expr::Block(block) => self.block(block),
            Expr::If(test, then, otherwise, at) => {
                let taken = self.scoped(*at, |run| match run.condition(test, *at)? {
                    true => run.value(then).map(Some),
                    false => Ok(None),
                })?;
                taken.map_or_else(|| self.value(otherwise), Ok)
            }
            Expr::Match(subject, arms, at) => self.matching(subject, arms, *at),
            Expr::Loop(label, body, at) => self.repeat(label, *at, |run, turn| {
                run.count_turn(turn)?;
                run.value(body).map(|_| true)
            }),
            Expr::For(label, pattern, over, body, at) => {
                self.for_loop(label, pattern, over, body, *at)
            }
            Expr::Break(label, value) => Err(Exit::Break(label.clone(), self.value(value)?)),
            Expr::Continue(label) => Err(Exit::Continue(label.clone())),
            Expr::Return(value) => Err(Exit::Return(self.value(value)?)),
            Expr::Try(value, at) => {
                let location = self.location(value)?;
                match self.payload(&location, *at)? {
                    Some(value) => Ok(value),
                    None => Err(Exit::Return(self.none())),
                }
            }
            _ => Err(LOST),
        }
    }

    /// Branches on a test. What an `if let` binds goes into the innermost scope.
    pub fn condition(&mut self, test: &Expr, at: At) -> Flow<bool> {
        match test {
            Expr::And(left, right, at) => {
                Ok(self.condition(left, *at)? && self.condition(right, *at)?)
            }
            Expr::Let(pattern, subject, at) => {
                let subject = self.location(subject)?;
                let Some(bindings) = self.test_pattern(pattern, subject, false, *at)? else {
                    return Ok(false);
                };
                self.bind(&bindings, self.scopes.len() - 1, *at);
                Ok(true)
            }
            _ => self.scoped(at, |run| {
                let term = run.term(test)?;
                Ok(run.decide(term, (at, address(test))))
            }),
        }
    }

    fn block(&mut self, block: &Block) -> Flow<Value> {
        let at = self.here();
        let result = self.scoped(at, |run| {
            for statement in &block.statements {
                run.statement(statement)?;
            }
            run.scoped(at, |run| run.value(&block.tail))
        });
        match result {
            Err(Exit::Break(label @ Some(_), value)) if label == block.label => Ok(value),
            other => other,
        }
    }

    fn statement(&mut self, statement: &Statement) -> Flow<()> {
        let scope = self.scopes.len() - 1;
        let (pattern, ty, value, otherwise, at) = match statement {
            Statement::Expr(expr) => {
                return self.scoped(self.here(), |run| {
                    run.value(expr).map(|value| _ = run.temporary(value))
                });
            }
            Statement::Let {
                pattern,
                ty,
                value,
                otherwise,
                at,
            } => (pattern, ty, value, otherwise, *at),
        };
        let outer = self.extended.len();
        let matched = self.scoped(at, |run| {
            let subject = match value {
                Some(value) => run.initializer(pattern, ty, value, scope)?,
                None => Value::Own(run.temporary(Value::Nothing)),
            };
            let bindings = run.test_pattern(pattern, subject, otherwise.is_none(), at)?;
            Ok(bindings
                .map(|bindings| run.bind(&bindings, scope, at))
                .is_some())
        });
        self.extended.truncate(outer);
        match (matched?, otherwise) {
            (true, _) => Ok(()),
            (false, Some(otherwise)) => self.value(otherwise).and(Err(LOST)),
            (false, None) => Err(LOST),
        }
    }

    fn initializer(
        &mut self,
        pattern: &Pattern,
        ty: &Ty,
        value: &Expr,
        scope: usize,
    ) -> Flow<Value> {
        self.extend_temporaries(value, pattern.binds_by_ref(), scope);
        if !matches!(pattern, Pattern::Bind { by_ref: false, .. }) {
            return self.location(value);
        }
        let value = self.value(value)?;
        let value = self.ascribe(value, ty);
        Ok(Value::Own(self.temporary(value)))
    }

    /// In `let x = &mut *m.lock();` the guard lives as long as `x`.
    fn extend_temporaries(&mut self, expr: &Expr, is_borrowed: bool, scope: usize) {
        if is_borrowed {
            self.extended.push((address(expr), scope));
        }
        match expr {
            Expr::Borrow(inner) | Expr::BorrowMut(inner) => {
                self.extend_temporaries(inner, true, scope)
            }
            Expr::Field(base, ..) | Expr::Index(base, ..) | Expr::Deref(base, _) if is_borrowed => {
                self.extend_temporaries(base, true, scope);
            }
            Expr::Cast(inner) | Expr::Address(inner) => {
                self.extend_temporaries(inner, false, scope)
            }
            Expr::Block(block) => self.extend_temporaries(&block.tail, false, scope),
            Expr::If(_, then, otherwise, _) => [then, otherwise]
                .iter()
                .for_each(|arm| self.extend_temporaries(arm, false, scope)),
            Expr::Tuple(parts) => parts
                .iter()
                .for_each(|part| self.extend_temporaries(part, false, scope)),
            Expr::Struct(_, fields) => fields
                .iter()
                .for_each(|(_, part)| self.extend_temporaries(part, false, scope)),
            _ => {}
        }
    }

    fn matching(&mut self, subject: &Expr, arms: &[Arm], at: At) -> Flow<Value> {
        let subject = self.location(subject)?;
        for (index, arm) in arms.iter().enumerate() {
            let is_last = index + 1 == arms.len();
            let Some(bindings) = self.test_pattern(&arm.pattern, subject.clone(), is_last, at)?
            else {
                continue;
            };
            let taken = self.scoped(at, |run| {
                let scope = run.scopes.len() - 1;
                if let Some(guard) = &arm.guard {
                    run.bind_borrowed(&bindings);
                    if !run.condition(guard, at)? {
                        return Ok(None);
                    }
                }
                run.bind(&bindings, scope, at);
                run.value(&arm.body).map(Some)
            })?;
            if let Some(value) = taken {
                return Ok(value);
            }
        }
        // The compiler has seen to it that some arm matches, so this path cannot be taken.
        Err(Exit::End(Ending::Panicked))
    }

    /// Runs `turn` until it says that the loop has run out, or leaves it.
    pub fn repeat(
        &mut self,
        label: &Option<Name>,
        at: At,
        mut turn: impl FnMut(&mut Self, usize) -> Flow<bool>,
    ) -> Flow<Value> {
        let is_mine = |target: &Option<Name>| target.is_none() || target == label;
        let mut number = 0;
        let result = loop {
            self.emit(Act::Turn(number), at);
            match self.scoped(at, |run| turn(run, number)) {
                Ok(true) => {}
                Ok(false) => break Ok(Value::Nothing),
                Err(Exit::Continue(target)) if is_mine(&target) => {}
                Err(Exit::Break(target, value)) if is_mine(&target) => break Ok(value),
                Err(Exit::End(ending)) => return Err(Exit::End(ending)),
                Err(other) => break Err(other),
            }
            number += 1;
        };
        self.emit(Act::Leave, at);
        result
    }

    pub fn count_turn(&mut self, number: usize) -> Flow<()> {
        self.retries += number.min(1);
        let is_spent = || self.retries > MAX_RETRIES || !self.spins && self.has_spun();
        match number > 1 || number == 1 && is_spent() {
            true => Err(Exit::End(Ending::GoesOn)),
            false => Ok(()),
        }
    }

    /// Whether the turn that has just ended looked at an atomic, and did not sleep.
    fn has_spun(&self) -> bool {
        let Some((head, earlier)) = self.events.split_last() else {
            return false;
        };
        let is_head =
            |event: &&Effect| matches!(event.act, Act::Turn(_)) && event.is_same_site(head);
        let mut turn = earlier.iter().rev().take_while(|event| !is_head(event));
        turn.clone().any(|event| event.atomic().is_some()) && !turn.any(Effect::sleeps)
    }

    fn for_loop(
        &mut self,
        label: &Option<Name>,
        pattern: &Pattern,
        over: &Expr,
        body: &Expr,
        at: At,
    ) -> Flow<Value> {
        let location = self.operand(over)?;
        let sequence = self.term_of(&location, at);
        self.for_each(label, sequence, at, |run, item| {
            let item = Value::Own(run.temporary(item));
            let bindings = run.test_pattern(pattern, item, true, at)?.ok_or(LOST)?;
            run.bind(&bindings, run.scopes.len() - 1, at);
            run.value(body).map(drop)
        })
    }

    /// Runs `body` on the first items of a sequence, and gives what it breaks with.
    pub fn for_each(
        &mut self,
        label: &Option<Name>,
        sequence: Term,
        at: At,
        body: impl Fn(&mut Self, Value) -> Flow<()>,
    ) -> Flow<Value> {
        let (is_range, ends) = match sequence.shape() {
            Shape::Apply(name, ends) if &**name == ".." => (true, ends.as_slice()),
            _ => (false, &[][..]),
        };
        let length = match ends {
            [_] => Some(ENDLESS),
            [_, end] if end.is_named("MAX") => Some(ENDLESS),
            [start, end] => start
                .as_number()
                .zip(end.as_number())
                .map(|(start, end)| end.saturating_sub(start)),
            _ => None,
        };
        let element_type = match sequence.ty() {
            Ty::Collection(element) => Ty::clone(element),
            _ => Ty::Unknown,
        };
        let instance = self.unknown();
        self.repeat(label, at, |run, turn| {
            let mut item = Term::apply(
                "next",
                vec![
                    sequence.clone(),
                    instance.clone(),
                    Term::number(turn as i128),
                ],
            )
            .counted(run.now());
            if !is_range && turn > 0 {
                // An iterator may do anything, and need not ever end.
                let act = if matches!(sequence.ty(), Ty::Collection(_)) {
                    Act::Chore
                } else {
                    Act::Work
                };
                item = item.with_sources(run.emit(act, at).sources().to_vec());
            }
            let goes_on = match length {
                Some(ENDLESS..) => run.count_turn(turn).map(|()| true)?,
                // `a..b` and `a..=b` look alike here, so only a longer range is sure to go round.
                Some(length @ 1..) if turn < 2 => (turn as i128) < length,
                _ if turn == 2 || turn == 1 && run.retries >= MAX_RETRIES => {
                    run.assume_choice(item.clone().being_some().negated(), at);
                    false
                }
                _ => run.decide(item.clone().being_some(), (at, 0)),
            };
            if goes_on {
                run.retries += usize::from(turn == 1 && length.is_none());
                body(run, Value::Data(item.typed(element_type.clone())))?;
            }
            Ok(goes_on)
        })
    }

    /// Takes one branch of a test whose other branch is not followed.
    fn assume_choice(&mut self, term: Term, at: At) {
        if self.assume(term, at).is_ok()
            && let Some(Effect {
                act: Act::Test(test),
                ..
            }) = self.events.last_mut()
        {
            test.is_assertion = false;
        }
    }
}
