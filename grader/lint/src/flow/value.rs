//! What a variable can hold.

use super::{Place, Term, View};
use crate::program::{Closure, FunctionId, Name, Program, Target, Ty, TypeId};
use std::rc::Rc;

/// An index into a run's memory.
pub type Slot = usize;

#[derive(Debug, Clone, Default)]
pub enum Value {
    /// `()`, or what is left after a move.
    #[default]
    Nothing,
    Data(Term),
    /// A reference to shared memory.
    Shared(Place),
    /// A reference to one of the thread's own variables, or to a field of one.
    Own(Slot),
    Guard {
        hold: usize,
        data: Place,
        /// It may still be `Ok(guard)`. Nothing is ever poisoned here.
        is_result: bool,
    },
    Record(Rc<Record>),
    Closure(Rc<Closure>, Rc<Frame>),
    Function(Target),
}

/// A tuple, struct or variant that was put together in sight.
#[derive(Debug)]
pub struct Record {
    pub ty: Option<TypeId>,
    pub variant: Option<Name>,
    pub fields: Vec<(Name, Slot)>,
}

/// The variables of one call.
#[derive(Debug, Clone, Default)]
pub struct Frame {
    pub function: FunctionId,
    pub locals: Vec<Option<Slot>>,
}

impl Value {
    pub fn truth(value: bool) -> Value {
        Value::Data(Term::truth(value))
    }

    pub fn viewed(self, view: View) -> Value {
        match self {
            Value::Shared(place) => Value::Shared(place.viewed(view)),
            other => other,
        }
    }

    pub fn is_reference(&self) -> bool {
        matches!(self, Value::Shared(_) | Value::Own(_))
    }
}

impl Record {
    pub fn field(&self, name: &str) -> Option<Slot> {
        let found = self.fields.iter().find(|(field, _)| &**field == name);
        found.map(|(_, slot)| *slot)
    }

    pub fn destructor(&self, program: &Program) -> Option<FunctionId> {
        trait_method(program, self.ty?, "Drop", "drop")
    }
}

pub fn trait_method(
    program: &Program,
    ty: TypeId,
    of_trait: &str,
    name: &str,
) -> Option<FunctionId> {
    (program.methods_named(ty, name)).find(|&id| program.functions[id].implements(of_trait))
}

/// `Ok` is taken for `Some`, and `Err` for `None`.
pub fn variant_name(name: &Name) -> Name {
    match &**name {
        "Ok" => "Some".into(),
        "Err" => "None".into(),
        _ => name.clone(),
    }
}

/// Whether a value of this type is surely not one of the crate's own.
pub fn is_foreign(ty: &Ty) -> bool {
    !matches!(ty, Ty::Unknown | Ty::Parameter(_) | Ty::Own(..))
}
