//! Makes a [`Program`] of source text.
//!
//! Items are first *declared*, which gives every name a meaning, and then *defined*, which reads
//! their types and bodies.

mod builder;
mod declare;
mod define;
mod expansion;
mod expressions;
mod modules;
mod patterns;
mod scopes;
mod statements;
mod std_macros;
mod syntax;
mod types;

pub use builder::Unparsed;

use crate::macros::Budget;
use crate::program::{Name, Program};
use builder::{Body, Builder, Context};
use scopes::{Namespace, Scopes};
use scoring::Sources;
use std::cell::Cell;
use std::collections::{HashMap, VecDeque};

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
