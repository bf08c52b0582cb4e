//! Finds and parses the file of each module.

use super::builder::{Builder, Unparsed};
use super::scopes::{Meaning, Namespace};
use super::syntax::{is_left_out, name_of};
use crate::tokens::{Tokens, limits, without_preamble};
use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use scoring::Location;

/// How deep modules and macro calls may nest.
pub const MAX_NESTING: usize = 64;

impl Builder<'_> {
    pub(super) fn declare_root(&mut self, root: &str) {
        self.scopes.add(None, false);
        self.declare_file(root, true);
        for (context, call) in std::mem::take(&mut self.early_macro_calls) {
            self.context = context;
            self.declare_macro_call(&call);
        }
        self.program.has_gaps |= !self.early_macro_calls.is_empty();
    }

    pub(super) fn declare_module(&mut self, module: syn::ItemMod) {
        let name = name_of(&module.ident);
        let scope = self.scopes.add(Some(self.context.scope), false);
        self.declare_name(&module.ident, Namespace::Types, Meaning::Module(scope));
        let given =
            path_attribute(&module.attrs).map(|path| join(&self.context.path_folder, &path));
        let folder = join(&self.context.module_folder, &name);
        self.nested(|builder| {
            builder.context.scope = scope;
            builder.context.nesting += 1;
            if let Some((_, items)) = module.content {
                builder.context.module_folder = given.unwrap_or(folder).into();
                builder.context.path_folder = builder.context.module_folder.clone();
                return items.into_iter().for_each(|item| builder.declare(item));
            }
            let candidates = match given {
                Some(path) => vec![(path, true)],
                None => vec![
                    (format!("{folder}.rs"), false),
                    (format!("{folder}/mod.rs"), true),
                ],
            };
            match candidates
                .iter()
                .find(|(path, _)| builder.sources.contains_key(path))
            {
                Some((path, owns_folder)) => builder.declare_file(path, *owns_folder),
                None => builder.program.has_gaps = true,
            }
        });
    }

    fn declare_file(&mut self, path: &str, owns_folder: bool) {
        // One file may serve as several modules, but not without end.
        let readings = self
            .program
            .files
            .iter()
            .filter(|file| *file == path)
            .count();
        let text = self
            .sources
            .get(path)
            .filter(|_| readings < 4 && self.context.nesting < MAX_NESTING);
        let Some(text) = text else {
            self.program.has_gaps = true;
            return;
        };
        self.context.file = self.program.files.len() as u32;
        self.program.files.push(path.to_owned());
        let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
        let stem = path.strip_suffix(".rs").unwrap_or(path);
        self.context.path_folder = folder.into();
        self.context.module_folder = if owns_folder { folder } else { stem }.into();
        match self.parse(path, text) {
            Ok(file) if is_left_out(&file.attrs) => {}
            Ok(file) => file.items.into_iter().for_each(|item| self.declare(item)),
            Err(unparsed) => {
                self.program.has_gaps = true;
                self.unparsed.push(unparsed);
            }
        }
    }

    fn parse(&mut self, path: &str, text: &str) -> Result<syn::File, Unparsed> {
        let tokens = Tokens::new(path, text);
        let unparsed = |line: usize, column: usize, message: String| Unparsed {
            at: Location {
                file: path.to_owned(),
                line: line.max(1) as u32,
                column: column as u32 + 1,
            },
            message,
        };
        limits::depth(&tokens).map_err(|limit| Unparsed {
            at: limit.at.unwrap_or(tokens.location(0)),
            message: limit.message,
        })?;
        let stream: TokenStream =
            without_preamble(text)
                .parse()
                .map_err(|error: proc_macro2::LexError| {
                    let start = error.span().start();
                    let message =
                        "a bracket, quote or comment is not closed, or a character is out of place";
                    unparsed(start.line, start.column, message.to_owned())
                })?;
        if let Some(first) = stream.clone().into_iter().next() {
            self.file_numbers
                .insert(first.span().file(), self.context.file);
        }
        syn::parse2(stream.clone()).or_else(|error| {
            syn::parse2(modernize(stream)).map_err(|_| {
                let start = error.span().start();
                let is_at_end = error.span().byte_range().is_empty();
                let line = if is_at_end {
                    text.lines().count()
                } else {
                    start.line
                };
                unparsed(line, start.column, error.to_string())
            })
        })
    }
}

/// Rewrites what only the 2015 edition allows: `try!`, variables such as `async`, and `a...b`.
fn modernize(tokens: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = tokens.into_iter().collect();
    let is_dot = |token: Option<&TokenTree>| matches!(token, Some(TokenTree::Punct(dot)) if dot.as_char() == '.');
    for index in 0..tokens.len() {
        let next_is_word = matches!(tokens.get(index + 1), Some(TokenTree::Ident(_)));
        let after_dots =
            index >= 2 && is_dot(tokens.get(index - 1)) && is_dot(tokens.get(index - 2));
        let span = tokens[index].span();
        tokens[index] = match &tokens[index] {
            TokenTree::Ident(word)
                if !next_is_word
                    && ["try", "async", "await", "dyn"]
                        .iter()
                        .any(|old| word == old) =>
            {
                Ident::new_raw(&word.to_string(), span).into()
            }
            dot if after_dots && is_dot(Some(dot)) && index + 1 < tokens.len() => {
                proc_macro2::Punct::new('=', Spacing::Alone).into()
            }
            TokenTree::Group(group) => {
                proc_macro2::Group::new(group.delimiter(), modernize(group.stream())).into()
            }
            _ => continue,
        };
        tokens[index].set_span(span);
    }
    TokenStream::from_iter(tokens)
}

/// The value of `#[path = "…"]`, also inside a `cfg_attr` that may hold.
fn path_attribute(attributes: &[syn::Attribute]) -> Option<String> {
    attributes
        .iter()
        .find_map(|attribute| match &attribute.meta {
            syn::Meta::NameValue(pair) if pair.path.is_ident("path") => match &pair.value {
                syn::Expr::Lit(syn::ExprLit {
                    lit: syn::Lit::Str(path),
                    ..
                }) => Some(path.value()),
                _ => None,
            },
            syn::Meta::List(list) if list.path.is_ident("cfg_attr") => {
                let text = format!("({})", list.tokens);
                let tokens = Tokens::new("", &text);
                let key = tokens
                    .elements(0)
                    .find(|&index| tokens.reads(index, &["path", "="]))?;
                let path = syn::parse_str::<syn::LitStr>(tokens.at(key + 2).text).ok()?;
                (crate::cfg::holds(&tokens, 1) != Some(false)).then(|| path.value())
            }
            _ => None,
        })
}

fn join(folder: &str, relative: &str) -> String {
    let mut parts: Vec<_> = folder.split('/').filter(|_| !folder.is_empty()).collect();
    for part in relative.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
