//! Plain data whose value is not known, but whose origin is.

use crate::program::{Literal, Name, Operator, Ty};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// Older sources than these are forgotten.
const MAX_SOURCES: usize = 24;

/// Two terms are equal if they surely have the same value.
#[derive(Debug, Clone)]
pub struct Term(Rc<Node>);

#[derive(Debug, Clone)]
struct Node {
    shape: Shape,
    digest: u64,
    ty: Ty,
    /// The numbers of the events that it was computed from.
    sources: Vec<usize>,
    /// The number of the next event when the thread last counted it up, as it might its attempts.
    counted: usize,
}

#[derive(Debug, Clone, Hash)]
pub enum Shape {
    Literal(Literal),
    /// A variant or another crate's constant, by its last name.
    Named(Name),
    /// What the event of this number returned.
    Result(usize),
    /// The content of a place, or an input, known by a digest.
    Opaque(u64),
    Not(Term),
    Binary(Operator, Term, Term),
    /// A field of its argument, or a function without effects.
    Apply(Name, Vec<Term>),
}

pub fn digest(of: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    of.hash(&mut hasher);
    hasher.finish()
}

impl Term {
    pub fn new(shape: Shape) -> Term {
        let parts = match &shape {
            Shape::Not(inner) => vec![inner],
            Shape::Binary(_, left, right) => vec![left, right],
            Shape::Apply(_, arguments) => arguments.iter().collect(),
            _ => Vec::new(),
        };
        let mut sources: Vec<_> = parts
            .iter()
            .flat_map(|part| part.sources())
            .copied()
            .collect();
        if let Shape::Result(event) = shape {
            sources.push(event);
        }
        sources.sort_unstable();
        sources.dedup();
        sources.drain(..sources.len().saturating_sub(MAX_SOURCES));
        Term(Rc::new(Node {
            counted: parts.iter().map(|part| part.0.counted).max().unwrap_or(0),
            digest: digest(&shape),
            ty: Ty::Unknown,
            sources,
            shape,
        }))
    }

    pub fn truth(value: bool) -> Term {
        Term::new(Shape::Literal(Literal::Bool(value)))
    }

    pub fn number(value: i128) -> Term {
        Term::new(Shape::Literal(Literal::Int(value)))
    }

    pub fn named(name: &str) -> Term {
        Term::new(Shape::Named(name.into()))
    }

    pub fn apply(name: &str, arguments: Vec<Term>) -> Term {
        Term::new(Shape::Apply(name.into(), arguments))
    }

    pub fn negated(self) -> Term {
        match self.shape() {
            Shape::Not(inner) => inner.clone(),
            Shape::Literal(Literal::Bool(value)) => Term::truth(!value),
            _ => Term::new(Shape::Not(self)),
        }
    }

    /// Comparisons are put in terms of `==` and `<`, so that two spellings of one test are equal.
    pub fn binary(operator: Operator, left: Term, right: Term) -> Term {
        use Literal::{Bool, Int};
        use Operator::*;
        match (operator, left.shape(), right.shape()) {
            (NotEqual, ..) => Term::binary(Equal, left, right).negated(),
            (Greater, ..) => Term::binary(Less, right, left),
            (GreaterOrEqual, ..) => Term::binary(Less, left, right).negated(),
            (LessOrEqual, ..) => Term::binary(Less, right, left).negated(),
            (Less, Shape::Literal(Int(a)), Shape::Literal(Int(b))) => Term::truth(a < b),
            (Less, Shape::Literal(Int(0)), _) => Term::binary(NotEqual, right, left),
            (Equal, ..) if left.is_constant() && right.is_constant() => Term::truth(left == right),
            (Equal, ..) if left.is_constant() => Term::binary(Equal, right, left),
            (Equal, _, Shape::Literal(Bool(true))) => left,
            (Equal, _, Shape::Literal(Bool(false))) => left.negated(),
            (Equal, _, Shape::Named(name)) if &**name == "None" => left.being_some().negated(),
            _ => Term::new(Shape::Binary(operator, left, right)),
        }
    }

    /// Whether it is `Some` or `Ok`, which are not told apart.
    pub fn being_some(self) -> Term {
        Term::binary(Operator::Equal, self, Term::named("Some"))
    }

    pub fn typed(mut self, ty: Ty) -> Term {
        Rc::make_mut(&mut self.0).ty = ty;
        self
    }

    pub fn with_sources(mut self, sources: impl IntoIterator<Item = usize>) -> Term {
        Rc::make_mut(&mut self.0).sources.extend(sources);
        self
    }

    pub fn counted(mut self, now: usize) -> Term {
        Rc::make_mut(&mut self.0).counted = now;
        self
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn ty(&self) -> &Ty {
        &self.0.ty
    }

    pub fn sources(&self) -> &[usize] {
        &self.0.sources
    }

    pub fn is_counted_after(&self, number: usize) -> bool {
        self.0.counted > number
    }

    pub fn is_constant(&self) -> bool {
        matches!(
            self.shape(),
            Shape::Literal(Literal::Bool(_) | Literal::Int(_)) | Shape::Named(_)
        )
    }

    /// The value of a literal, with `false` as 0 and `true` as 1.
    pub fn as_number(&self) -> Option<i128> {
        match self.shape() {
            Shape::Literal(Literal::Int(number)) => Some(*number),
            Shape::Literal(Literal::Bool(truth)) => Some(i128::from(*truth)),
            _ => None,
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        matches!(self.shape(), Shape::Named(own) if &**own == name)
    }

    /// The two sides of `a == b`. A constant is always the second.
    pub fn as_equality(&self) -> Option<(&Term, &Term)> {
        match self.shape() {
            Shape::Binary(Operator::Equal, left, right) => Some((left, right)),
            _ => None,
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.0.digest == other.0.digest
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.digest.hash(hasher);
    }
}
