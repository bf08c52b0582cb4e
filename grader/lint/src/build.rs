//! Makes a [`Program`] of source text.
//!
//! Items are first *declared*, which gives every name a meaning, and then *defined*, which reads
//! their types and bodies.

mod declare;
mod define;
mod expansion;
mod expressions;
mod modules;
mod patterns;
mod scopes;
mod statements;
mod std_macros;
mod types;

use crate::macros::{Budget, Rules};
use crate::program::{At, LocalId, Mention, Name, Program, Target, Ty};
use crate::tokens::Tokens;
use crate::{Unparsed, cfg};
use proc_macro2::Span;
use scopes::{Namespace, ScopeId, Scopes};
use scoring::Sources;
use std::cell::Cell;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;
use syn::ext::IdentExt;

/// How many tokens the macros of one crate may read and write.
const MACRO_BUDGET: usize = 500_000;

pub struct Built {
    pub program: Program,
    pub unparsed: Vec<Unparsed>,
}

/// Reads the crate whose root is the file `root`, and looks up `exports` in it.
pub fn build(sources: &Sources, root: &str, exports: &[&str]) -> Built {
    let mut builder = Builder {
        sources,
        program: Program::default(),
        unparsed: Vec::new(),
        file_numbers: HashMap::new(),
        scopes: Scopes::default(),
        aliases: Vec::new(),
        macros: HashMap::new(),
        budget: Budget(MACRO_BUDGET),
        scanned_macros: 0,
        pieces: Cell::new(0),
        undefined: VecDeque::new(),
        early_macro_calls: Vec::new(),
        context: Context::default(),
        body: Body::default(),
    };
    builder.declare_root(root);
    builder.define_all();
    for name in exports {
        for namespace in [Namespace::Types, Namespace::Values] {
            let target = builder.target(&[Name::from(*name)], false, namespace);
            builder.program.exports.push(((*name).to_owned(), target));
        }
    }
    Built {
        program: builder.program,
        unparsed: builder.unparsed,
    }
}

struct Builder<'s> {
    sources: &'s Sources,
    program: Program,
    unparsed: Vec<Unparsed>,
    /// From the name that `proc_macro2` gave a text to its place in `program.files`.
    file_numbers: HashMap<String, u32>,
    scopes: Scopes,
    aliases: Vec<types::Alias>,
    macros: HashMap<Name, Vec<(ScopeId, Rc<Rules>)>>,
    budget: Budget,
    scanned_macros: usize,
    pieces: Cell<u32>,
    undefined: VecDeque<(Context, define::Undefined)>,
    /// Item macros that were called before their definition was seen.
    early_macro_calls: Vec<(Context, syn::Macro)>,
    context: Context,
    body: Body,
}

/// Where the item at hand stands.
#[derive(Clone, Default)]
struct Context {
    scope: ScopeId,
    file: u32,
    /// The folders in which `mod name;` and `#[path]` look for files.
    module_folder: Name,
    path_folder: Name,
    self_type: Option<(Target, Ty)>,
    type_parameters: Vec<Name>,
    /// How many macro calls and modules enclose it, and a bound on their trees' depth.
    nesting: usize,
    tree_depth: usize,
    /// It comes out of one of the crate's macros.
    is_expanded: bool,
}

/// What is gathered while one item is defined.
#[derive(Default)]
struct Body {
    /// For each name, the variables in scope that have it, innermost last.
    visible: HashMap<Name, Vec<LocalId>>,
    in_scope: Vec<Name>,
    local_count: usize,
    used_locals: Vec<LocalId>,
    mentions: Vec<Mention>,
}

impl Builder<'_> {
    fn at(&self, span: Span) -> At {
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
    fn nested<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.context.clone();
        let result = work(self);
        self.context = outer;
        result
    }
}

fn name_of(ident: &syn::Ident) -> Name {
    ident.unraw().to_string().into()
}

fn last_name(path: &syn::Path) -> Name {
    let last = path.segments.last();
    last.map(|last| name_of(&last.ident)).unwrap_or_default()
}

/// Whether the attributes keep their item out of a graded build.
fn is_left_out(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) if list.path.is_ident("cfg") => {
            cfg::removes(&Tokens::new("", &format!("[cfg({})]", list.tokens)), 1)
        }
        meta => matches!(&*last_name(meta.path()), "test" | "bench"),
    })
}

/// Whether the attributes keep their item out of some builds only.
fn is_conditional(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) if list.path.is_ident("cfg") => {
            cfg::holds(&Tokens::new("", &format!("({})", list.tokens)), 1).is_none()
        }
        _ => false,
    })
}
