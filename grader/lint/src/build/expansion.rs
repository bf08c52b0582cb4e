//! Calls of the crate's own macros.

use super::builder::Builder;
use super::modules::MAX_NESTING;
use super::scopes::Namespace;
use super::syntax::{last_name, name_of};
use crate::macros::Rules;
use crate::program::{Mention, Name};
use crate::tokens::{Tokens, limits};
use proc_macro2::{TokenStream, TokenTree};
use std::collections::HashSet;
use std::rc::Rc;

impl Builder<'_> {
    /// Expands a call and gives the result to `read`.
    ///
    /// Code `in_place` takes the call's line, which is the one that a schedule shows for it.
    pub(super) fn expand<R>(
        &mut self,
        call: &syn::Macro,
        in_place: bool,
        read: impl FnOnce(&mut Self, TokenStream) -> Option<R>,
    ) -> Option<R> {
        let rules = self.rules(&last_name(&call.path))?;
        let call_site = call.path.segments.last().map(|last| last.ident.span());
        let tokens = rules.expand(
            &call.tokens,
            call_site.filter(|_| in_place),
            &mut self.budget,
        )?;
        let depth = limits::depth(&Tokens::new("", &tokens.to_string())).ok()?;
        self.nested(|builder| {
            builder.context.nesting += 1;
            builder.context.is_expanded = true;
            builder.context.tree_depth += depth;
            let fits = builder.context.nesting < MAX_NESTING
                && builder.context.tree_depth < limits::MAX_CHAIN;
            fits.then(|| read(builder, tokens)).flatten()
        })
    }

    /// The macro of this name, if it is plain which one is meant.
    fn rules(&mut self, name: &Name) -> Option<Rc<Rules>> {
        let all = self.macros.get(name)?;
        self.budget.spend(all.len())?;
        let defined_in = |scope| Vec::from_iter(all.iter().filter(|(of, _)| *of == scope));
        let nearest = self
            .scopes
            .outwards(self.context.scope)
            .map(defined_in)
            .find(|found| !found.is_empty());
        match nearest.unwrap_or_else(|| all.iter().collect()).as_slice() {
            [(_, rules)] => Some(rules.clone()),
            _ => None,
        }
    }

    /// Notes the paths and methods in a call that could not be expanded, and in the macros it names.
    pub(super) fn mention_unexpanded(&mut self, call: &syn::Macro) {
        let mut waiting = vec![call.tokens.clone()];
        waiting.extend(
            call.path
                .segments
                .last()
                .map(|last| TokenTree::from(last.ident.clone()).into()),
        );
        let mut seen = HashSet::new();
        while let Some(stream) = waiting.pop() {
            let tokens: Vec<_> = stream.into_iter().collect();
            let is = |index: usize, character| matches!(tokens.get(index), Some(TokenTree::Punct(punct)) if punct.as_char() == character);
            let mut path: Vec<Name> = Vec::new();
            for (index, token) in tokens.iter().enumerate() {
                let ident = match token {
                    TokenTree::Ident(ident) if !is(index.wrapping_sub(1), '$') => ident,
                    TokenTree::Group(group) => {
                        waiting.push(group.stream());
                        continue;
                    }
                    _ => continue,
                };
                let (name, at) = (name_of(ident), self.at(ident.span()));
                if seen.insert(name.clone()) && self.scanned_macros < MAX_SCANS {
                    let definitions = self.macros.get(&name).into_iter().flatten();
                    let sources: Vec<_> =
                        definitions.map(|(_, rules)| rules.source.clone()).collect();
                    self.scanned_macros += sources.iter().map(crate::macros::size).sum::<usize>();
                    waiting.extend(sources);
                }
                if is(index.wrapping_sub(1), '.') {
                    self.body.mentions.push(Mention::Method {
                        name,
                        arguments: 2,
                        takes_ordering: false,
                        at,
                    });
                    continue;
                }
                path.push(name);
                if !(is(index + 1, ':') && is(index + 2, ':') && path.len() < 16) {
                    let is_local = path.len() == 1 && self.local(&path[0]).is_some();
                    let target = self.target(&std::mem::take(&mut path), false, Namespace::Values);
                    self.body
                        .mentions
                        .extend((!is_local).then_some(Mention::Path(target, at)));
                }
            }
        }
    }
}

/// How many tokens of macro definitions are searched for mentions, over the whole crate.
const MAX_SCANS: usize = 500_000;
