//! Atomic operations.

use super::run::{Evaluation, Flow};
use super::value::Value;
use super::{Act, Atomic, AtomicOp, Ordering, Place, Shape};
use crate::program::{At, Ty};

impl Evaluation<'_> {
    pub fn ordering(&mut self, value: &Value) -> Option<Ordering> {
        let term = self.summary(value, 1);
        let Shape::Named(name) = term.shape() else {
            return None;
        };
        Some(match &**name {
            "Relaxed" => Ordering::Relaxed,
            "Acquire" => Ordering::Acquire,
            "Release" => Ordering::Release,
            "AcqRel" => Ordering::AcqRel,
            "SeqCst" => Ordering::SeqCst,
            _ => return None,
        })
    }

    pub fn atomic_method(
        &mut self,
        place: &Place,
        name: &str,
        arguments: &[Value],
        at: At,
    ) -> Flow<Option<Value>> {
        // The position of the ordering. The operand comes just before it.
        let (op, position) = match (name, arguments.len()) {
            ("load", 1) => (AtomicOp::Load, 0),
            ("store", 2) => (AtomicOp::Store, 1),
            ("swap" | "fetch_or" | "fetch_and", 2) => (AtomicOp::Swap, 1),
            ("compare_exchange" | "compare_exchange_weak", 4) => (AtomicOp::CompareExchange, 2),
            ("compare_and_swap", 3) => (AtomicOp::Swap, 2),
            ("fetch_add", 2) => (AtomicOp::Add, 1),
            ("fetch_sub", 2) => (AtomicOp::Subtract, 1),
            ("fetch_update" | "try_update" | "update", 3) => (AtomicOp::Update, 0),
            ("fetch_not", 1) => (AtomicOp::Other, 0),
            (_, 2) if name.starts_with("fetch_") => (AtomicOp::Other, 1),
            _ => return Ok(None),
        };
        let ordering = self.ordering(&arguments[position]);
        let is_vague = matches!(place.ty, Ty::Unknown) && ordering.is_some();
        if place.ty != Ty::Atomic && !is_vague {
            return Ok(None);
        }
        let mut term =
            |index: Option<usize>| index.map(|index| self.term_of(&arguments[index], at));
        let (expected, operand) = (term(position.checked_sub(2)), term(position.checked_sub(1)));
        let result = self.emit(
            Act::Atomic(Atomic {
                place: place.clone(),
                op,
                ordering,
                operand,
                expected,
            }),
            at,
        );
        Ok(Some(Value::Data(
            match op == AtomicOp::CompareExchange || name.ends_with("_update") {
                true => result.typed(Ty::Option(Ty::Scalar.into())),
                false => result.typed(Ty::Scalar),
            },
        )))
    }
}
