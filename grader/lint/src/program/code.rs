//! Function bodies, in fewer forms than Rust has.

use super::{At, Mention, Name, Target, Ty};
use std::rc::Rc;

/// A variable, numbered within its function.
pub type LocalId = usize;

#[derive(Debug, Default)]
pub enum Expr {
    #[default]
    Unit,
    Literal(Literal),
    Local(LocalId, At),
    Path(Target, At),
    Field(Box<Expr>, Name, At),
    Index(Box<Expr>, Box<Expr>, At),
    Deref(Box<Expr>, At),
    Borrow(Box<Expr>),
    /// `&mut place`.
    BorrowMut(Box<Expr>),
    /// A reference that is made a raw pointer.
    Address(Box<Expr>),
    Not(Box<Expr>),
    Cast(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>, At),
    Or(Box<Expr>, Box<Expr>, At),
    /// `a = b`, or with an operator `a += b`.
    Assign(Box<Expr>, Option<Operator>, Box<Expr>, At),
    Call(Box<Expr>, Vec<Expr>, At),
    Method(Box<Expr>, Name, Vec<Expr>, At),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Struct(Target, Vec<(Name, Expr)>),
    Range(Option<Box<Expr>>, Option<Box<Expr>>),
    Closure(Rc<Closure>),
    Block(Block),
    If(Box<Expr>, Box<Expr>, Box<Expr>, At),
    Let(Pattern, Box<Expr>, At),
    Match(Box<Expr>, Vec<Arm>, At),
    /// A `while` is a `loop` around an `if`.
    Loop(Option<Name>, Box<Expr>, At),
    For(Option<Name>, Pattern, Box<Expr>, Box<Expr>, At),
    Break(Option<Name>, Box<Expr>),
    Continue(Option<Name>),
    Return(Box<Expr>),
    Try(Box<Expr>, At),
    Assert(Box<Expr>),
    Panic,
    /// `todo!()` or `unimplemented!()`.
    Unfinished,
    /// `println!`, `format!` and their kin.
    Format(Vec<Expr>),
    /// Code that cannot be followed, such as another crate's macro or an `.await`.
    Unreadable,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Literal {
    Bool(bool),
    Int(i128),
    /// A string, a character or a float, told from others by where it stands.
    Other(At),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Any other, by its spelling.
    Other(&'static str),
}

#[derive(Debug, Default)]
pub struct Block {
    pub label: Option<Name>,
    pub statements: Vec<Statement>,
    pub tail: Box<Expr>,
}

#[derive(Debug)]
pub enum Statement {
    Let {
        pattern: Pattern,
        ty: Ty,
        value: Option<Expr>,
        otherwise: Option<Expr>,
        at: At,
    },
    Expr(Expr),
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Closure {
    pub parameters: Vec<(Pattern, Ty)>,
    pub body: Expr,
    pub is_move: bool,
    /// The outer variables that it names.
    pub captures: Vec<LocalId>,
    pub mentions: Vec<Mention>,
}

#[derive(Debug)]
pub enum Pattern {
    Wild,
    Bind {
        local: LocalId,
        by_ref: bool,
        inner: Box<Pattern>,
    },
    /// A literal or a constant.
    Equals(Box<Expr>),
    /// A tuple or a struct.
    Fields(Vec<(Name, Pattern)>),
    Variant(Name, Vec<(Name, Pattern)>),
    Any(Vec<Pattern>),
    /// `&pattern`.
    Copied(Box<Pattern>),
    /// A range or a slice, with the patterns inside it.
    Other(Vec<Pattern>, At),
}

impl Pattern {
    pub fn binds_by_ref(&self) -> bool {
        match self {
            Pattern::Bind { by_ref, .. } => *by_ref,
            Pattern::Fields(fields) | Pattern::Variant(_, fields) => {
                fields.iter().any(|(_, field)| field.binds_by_ref())
            }
            _ => false,
        }
    }
}
