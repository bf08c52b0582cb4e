//! What is known while a program is made. Each file beside this one adds some of the methods.

use super::scopes::{ScopeId, Scopes};
use crate::macros::{Budget, Rules};
use crate::program::{
    At, FunctionId, GlobalId, LocalId, Mention, Name, Program, Target, Ty, TypeId,
};
use proc_macro2::Span;
use scoring::{Location, Sources};
use std::cell::Cell;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

/// A file that is not Rust, or is past a limit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unparsed {
    pub at: Location,
    pub message: String,
}

pub struct Builder<'s> {
    pub sources: &'s Sources,
    pub program: Program,
    pub unparsed: Vec<Unparsed>,
    /// From the name that `proc_macro2` gave a text to its place in `program.files`.
    pub file_numbers: HashMap<String, u32>,
    pub scopes: Scopes,
    pub aliases: Vec<Alias>,
    pub macros: HashMap<Name, Vec<(ScopeId, Rc<Rules>)>>,
    pub budget: Budget,
    pub scanned_macros: usize,
    pub pieces: Cell<u32>,
    pub undefined: VecDeque<(Context, Undefined)>,
    /// Item macros that were called before their definition was seen.
    pub early_macro_calls: Vec<(Context, syn::Macro)>,
    pub context: Context,
    pub body: Body,
}

/// Where the item at hand stands.
#[derive(Clone, Default)]
pub struct Context {
    pub scope: ScopeId,
    pub file: u32,
    /// The folders in which `mod name;` and `#[path]` look for files.
    pub module_folder: Name,
    pub path_folder: Name,
    pub self_type: Option<(Target, Ty)>,
    pub type_parameters: Vec<Name>,
    /// How many macro calls and modules enclose it, and a bound on their trees' depth.
    pub nesting: usize,
    pub tree_depth: usize,
    /// It comes out of one of the crate's macros.
    pub is_expanded: bool,
}

/// What is gathered while one item is defined.
#[derive(Default)]
pub struct Body {
    /// For each name, the variables in scope that have it, innermost last.
    pub visible: HashMap<Name, Vec<LocalId>>,
    pub in_scope: Vec<Name>,
    pub local_count: usize,
    pub used_locals: Vec<LocalId>,
    pub mentions: Vec<Mention>,
}

impl Builder<'_> {
    pub fn at(&self, span: Span) -> At {
        let start = span.start();
        let file = match self.file_numbers.len() {
            1 => None,
            _ => self.file_numbers.get(&span.file()).copied(),
        };
        self.pieces.update(|count| count + 1);
        At {
            file: file.unwrap_or(self.context.file),
            line: start.line as u32,
            column: start.column as u32 + 1,
            piece: self.pieces.get() * u32::from(self.context.is_expanded),
        }
    }

    /// Runs `work`, and then returns to the present context.
    pub fn nested<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.context.clone();
        let result = work(self);
        self.context = outer;
        result
    }
}

pub struct Alias {
    pub parameters: Vec<Name>,
    /// Taken when the alias is first read, which also ends cycles.
    pub unread: Option<(Context, syn::Type)>,
    pub target: Target,
    pub ty: Ty,
    pub mentions: Vec<Mention>,
}

pub enum Undefined {
    Function(FunctionId, Box<syn::Signature>, Box<syn::Block>),
    Global(GlobalId, Box<syn::Type>, Box<syn::Expr>),
    Type(TypeId, syn::Fields, Vec<syn::Variant>),
    Impl(Box<syn::ItemImpl>),
    Trait(Box<syn::ItemTrait>),
}
