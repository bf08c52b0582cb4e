//! Evaluates expressions.

use super::data::place_of;
use super::run::{Evaluation, Exit, Flow, LOST};
use super::value::{Value, variant_name};
use super::{Access, Act, Change, Ending, Key, Place, Root, Shape, Term, View};
use crate::program::{At, Expr, GlobalId, Name, Operator, Storage, Target, Ty};

/// Tells one node of the program from all others.
pub fn address<T>(node: &T) -> usize {
    std::ptr::from_ref(node).addr()
}

impl Evaluation<'_> {
    pub fn value(&mut self, expr: &Expr) -> Flow<Value> {
        self.step()?;
        let here = self.here();
        Ok(match expr {
            Expr::Unit => Value::Nothing,
            Expr::Literal(literal) => Value::Data(Term::new(Shape::Literal(*literal))),
            Expr::Local(_, at) | Expr::Field(.., at) | Expr::Index(.., at) | Expr::Deref(_, at) => {
                let location = self.location(expr)?;
                self.load(location, *at)
            }
            Expr::Path(target, at) => self.named_value(target, *at)?,
            Expr::Borrow(inner) => self.location(inner)?.viewed(View::Shared),
            Expr::BorrowMut(inner) => self.location(inner)?.viewed(View::Exclusive),
            Expr::Address(inner) => self.value(inner)?.viewed(View::Address),
            Expr::Cast(inner) => self.value(inner)?,
            Expr::Not(inner) => Value::Data(self.term(inner)?.negated()),
            Expr::Binary(operator, left, right) => {
                Value::Data(Term::binary(*operator, self.term(left)?, self.term(right)?))
            }
            Expr::And(left, right, at) | Expr::Or(left, right, at) => {
                let is_and = matches!(expr, Expr::And(..));
                match self.condition(left, *at)? == is_and {
                    true => self.scoped(*at, |run| run.term(right).map(Value::Data))?,
                    false => Value::truth(!is_and),
                }
            }
            Expr::Assign(target, operator, value, at) => {
                self.assignment(target, *operator, value, *at)?
            }
            Expr::Call(callee, arguments, at) => {
                let callee = match **callee {
                    Expr::Path(..) => self.value(callee)?,
                    _ => self.location(callee)?,
                };
                let arguments = self.values(arguments)?;
                self.call_value(callee, arguments, Some(*at))?
            }
            Expr::Method(receiver, name, arguments, at) => {
                let receiver = self.location(receiver)?;
                let arguments = self.values(arguments)?;
                self.call_method(receiver, name, arguments, *at)?
            }
            Expr::Tuple(elements) => {
                let values = self.values(elements)?;
                self.numbered(None, None, values)
            }
            Expr::Array(elements) => self.array(elements)?,
            Expr::Struct(target, fields) => self.structure(target, fields)?,
            Expr::Range(start, end) => {
                let ends = [start, end].into_iter().flatten().map(|end| self.term(end));
                Value::Data(Term::apply("..", ends.collect::<Flow<_>>()?))
            }
            Expr::Closure(closure) => self.closure(closure)?,
            Expr::Assert(test) => {
                let holds = self.scoped(here, |run| run.term(test))?;
                self.assume(holds, here)?;
                Value::Nothing
            }
            Expr::Format(arguments) => self.format(arguments)?,
            Expr::Panic => return Err(Exit::End(Ending::Panicked)),
            Expr::Unfinished => return Err(Exit::End(Ending::Unfinished)),
            Expr::Unreadable => return Err(LOST),
            _ => self.control_flow(expr)?,
        })
    }

    /// A stand-in for the place of something that has none of its own.
    pub fn here(&self) -> At {
        let function = &self.program.functions[self.frame.function];
        self.events
            .last()
            .filter(|event| event.function == self.frame.function)
            .map_or(function.at, |event| event.at)
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Flow<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// The expression as plain data. Nothing is moved.
    pub fn term(&mut self, expr: &Expr) -> Flow<Term> {
        let location = self.operand(expr)?;
        let at = match expr {
            Expr::Local(_, at)
            | Expr::Path(_, at)
            | Expr::Field(.., at)
            | Expr::Index(.., at)
            | Expr::Deref(_, at) => *at,
            _ => self.here(),
        };
        Ok(self.term_of(&location, at))
    }

    /// The location of something that an operator or a `for` is applied to.
    pub fn operand(&mut self, expr: &Expr) -> Flow<Value> {
        let location = self.location(expr)?;
        match self.relevance.is_overloaded(&self.type_of(&location)) {
            true => Err(LOST),
            false => Ok(location),
        }
    }

    /// A reference to what the expression names, or to a temporary that holds its value.
    pub fn location(&mut self, expr: &Expr) -> Flow<Value> {
        self.step()?;
        match expr {
            Expr::Local(local, _) => self
                .frame
                .locals
                .get(*local)
                .copied()
                .flatten()
                .map(Value::Own)
                .ok_or(LOST),
            Expr::Field(base, name, at) => {
                let base = self.location(base)?;
                self.field(base, name, *at)
            }
            Expr::Deref(pointer, at) => {
                let pointer = self.location(pointer)?;
                self.dereference(pointer, *at)
            }
            Expr::Index(base, index, at) => {
                let (base, index) = (self.operand(base)?, self.term(index)?);
                let base = self.innermost(base, *at)?;
                let place = self
                    .as_place(&base)
                    .unwrap_or_else(|| place_of(self.term_of(&base, *at)));
                self.part_of(place.element(index))
            }
            Expr::Path(Target::Global(id), _)
                if self.program.globals[*id].storage != Storage::Constant =>
            {
                Ok(self.static_location(*id))
            }
            _ => {
                let value = self.value(expr)?;
                let slot = self.allocate(value);
                let extended = self
                    .extended
                    .iter()
                    .rfind(|(node, _)| *node == address(expr));
                let scope = extended.map_or(self.scopes.len() - 1, |(_, scope)| *scope);
                self.scopes[scope].push(slot);
                Ok(Value::Own(slot))
            }
        }
    }

    fn static_location(&mut self, id: GlobalId) -> Value {
        let global = &self.program.globals[id];
        Value::Shared(match global.storage {
            Storage::StaticMut => {
                Place::new(Root::Global(id), global.ty.clone(), Access::Unguarded)
            }
            Storage::ThreadLocal => place_of(self.unknown()),
            _ => Place::new(Root::Global(id), global.ty.clone(), Access::Plain),
        })
    }

    fn named_value(&mut self, target: &Target, at: At) -> Flow<Value> {
        let program = self.program;
        Ok(match target {
            Target::Global(id) if program.globals[*id].storage == Storage::Constant => {
                self.constant(*id, at)?
            }
            Target::Global(id) => {
                let location = self.static_location(*id);
                self.load(location, at)
            }
            Target::Member(ty, name) => {
                let mut constants = program.types[*ty].constants.iter();
                match constants.find(|&&id| program.globals[id].name == *name) {
                    Some(&id) => self.constant(id, at)?,
                    None => Value::Function(target.clone()),
                }
            }
            Target::Type(id) if program.types[*id].fields.is_empty() => {
                self.record(Some(*id), None, Vec::new())
            }
            Target::Unknown => Value::Data(self.unknown()),
            _ => Value::Function(target.clone()),
        })
        .map(|value| self.as_constant(value))
    }

    /// A path that is not called may be a variant, an ordering or another crate's constant.
    fn as_constant(&mut self, value: Value) -> Value {
        match &value {
            Value::Function(Target::Member(ty, name))
                if self.program.types[*ty].variants.contains(name) =>
            {
                self.record(Some(*ty), Some(name.clone()), Vec::new())
            }
            Value::Function(Target::External(path))
                if path[path.len() - 1].starts_with(char::is_uppercase) =>
            {
                self.record(None, Some(variant_name(&path[path.len() - 1])), Vec::new())
            }
            _ => value,
        }
    }

    fn constant(&mut self, id: GlobalId, at: At) -> Flow<Value> {
        let inner = super::value::Frame {
            function: self.frame.function,
            locals: Vec::new(),
        };
        let program = self.program;
        self.in_frame(inner, Some(at), |run| run.value(&program.globals[id].value))
    }

    fn assignment(
        &mut self,
        target: &Expr,
        operator: Option<Operator>,
        value: &Expr,
        at: At,
    ) -> Flow<Value> {
        let Some(operator) = operator else {
            let value = self.value(value)?;
            return self.assign(target, value, at).map(|()| Value::Nothing);
        };
        let (operand, location) = (self.term(value)?, self.operand(target)?);
        match self.follow(location) {
            Value::Shared(place) => {
                let change = match operator {
                    Operator::Add => Change::Increase,
                    Operator::Subtract => Change::Decrease,
                    _ => Change::Other,
                };
                self.write(&place, change, at);
            }
            location => {
                let new = Term::binary(operator, self.term_of(&location, at), operand);
                self.store(location, Value::Data(new.counted(self.now())), at)?;
            }
        }
        Ok(Value::Nothing)
    }

    fn assign(&mut self, target: &Expr, value: Value, at: At) -> Flow<()> {
        match (target, value) {
            (Expr::Unit, value) => self.drop_value(value, at),
            (Expr::Tuple(targets), value) => {
                let whole = Value::Own(self.temporary(value));
                for (index, target) in targets.iter().enumerate() {
                    let part = self.field(whole.clone(), &index.to_string().into(), at)?;
                    let part = self.load(part, at);
                    self.assign(target, part, at)?;
                }
                Ok(())
            }
            (Expr::Struct(..) | Expr::Call(..) | Expr::Array(_), _) => Err(LOST),
            (_, value) => {
                let location = self.location(target)?;
                let value = match (value, &location) {
                    (Value::Data(term), Value::Own(_)) if is_computed(&term) => {
                        Value::Data(term.counted(self.now()))
                    }
                    (value, _) => value,
                };
                self.store(location, value, at)
            }
        }
    }

    fn array(&mut self, elements: &[Expr]) -> Flow<Value> {
        let (values, at) = (self.values(elements)?, self.here());
        let ty = Ty::Collection(
            values
                .first()
                .map(|first| self.type_of(first))
                .unwrap_or_default()
                .into(),
        );
        let mut terms = vec![self.unknown()];
        for value in values {
            terms.push(self.give_away(value, at)?);
        }
        Ok(Value::Data(Term::apply("[]", terms).typed(ty)))
    }

    fn structure(&mut self, target: &Target, fields: &[(Name, Expr)]) -> Flow<Value> {
        let (ty, variant) = match target {
            Target::Type(id) => (Some(*id), None),
            Target::Member(id, variant) => (Some(*id), Some(variant.clone())),
            _ => (None, None),
        };
        let mut values = Vec::new();
        for (name, expr) in fields {
            let value = self.value(expr)?;
            values.push((name.clone(), self.as_field(value, ty, name)));
        }
        Ok(self.record(ty, variant, values))
    }

    /// Gives what was just made the key and the type of the field that it is put in.
    pub fn as_field(&mut self, value: Value, ty: Option<usize>, name: &Name) -> Value {
        let Some(ty) = ty else {
            return value;
        };
        let declared = super::place::field_type(&Ty::Own(ty, [].into()), name, self.program);
        let value = self.ascribe(value, &declared.unwrap_or_default());
        match value {
            Value::Shared(place)
                if matches!(place.key, Key::Root(Root::Made(..) | Root::Data(_))) =>
            {
                Value::Shared(place.stored_as(Key::Field(ty, name.clone())))
            }
            other => other,
        }
    }

    /// Tells a value of unknown type what the source says that it is.
    pub fn ascribe(&mut self, value: Value, ty: &Ty) -> Value {
        let is_vague = |ty: &Ty| match ty {
            Ty::Mutex(of) | Ty::UnsafeCell(of) | Ty::Collection(of) => matches!(**of, Ty::Unknown),
            other => matches!(other, Ty::Unknown | Ty::Parameter(_)),
        };
        match value {
            _ if is_vague(ty) => value,
            // A pointer to a place, and a guard's reference to its data, stay references.
            Value::Shared(_) if matches!(ty, Ty::Pointer(_)) => value.viewed(View::Address),
            Value::Shared(_) if matches!(ty, Ty::Guard(_)) => value,
            Value::Data(term) if is_vague(term.ty()) => Value::Data(term.typed(ty.clone())),
            Value::Shared(place) if is_vague(&place.ty) => Value::Shared(place.typed(ty.clone())),
            other => other,
        }
    }

    /// Printing shared state is work; printing "still waiting" is not.
    fn format(&mut self, arguments: &[Expr]) -> Flow<Value> {
        let terms: Vec<_> = arguments
            .iter()
            .map(|argument| self.term(argument))
            .collect::<Flow<_>>()?;
        if terms.iter().any(|term| !term.sources().is_empty()) {
            self.emit(Act::Chore, self.here());
        }
        Ok(Value::Data(self.unknown()))
    }
}

/// Whether a value is worked out by the thread itself, and not just a copy of something shared.
fn is_computed(term: &Term) -> bool {
    let is_arithmetic = match term.shape() {
        Shape::Binary(operator, ..) => !matches!(operator, Operator::Equal | Operator::Less),
        Shape::Apply(_, arguments) => arguments.len() > 1,
        _ => false,
    };
    is_arithmetic || term.sources().is_empty()
}
