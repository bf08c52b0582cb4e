//! What a macro's patterns and templates are made of.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use std::collections::HashMap;

/// A macro's pattern or template.
#[derive(Debug)]
pub enum Piece {
    Token(TokenTree),
    Group(Delimiter, Span, Vec<Piece>),
    /// `$name`, and in a pattern its `:kind`.
    Variable(String, String),
    Repeat {
        body: Vec<Piece>,
        separator: Vec<TokenTree>,
        at_most_once: bool,
    },
}

#[derive(Debug, Clone)]
pub enum Binding {
    /// The tokens, and how many they are.
    One(TokenStream, usize),
    Many(Vec<Binding>),
}

pub type Bindings = HashMap<String, Binding>;

/// How many more tokens may be read and written, over all expansions.
pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, tokens: usize) -> Option<()> {
        let left = self.0.checked_sub(tokens);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

pub fn size(tokens: &TokenStream) -> usize {
    let of_one = |token| match token {
        TokenTree::Group(group) => 1 + size(&group.stream()),
        _ => 1,
    };
    tokens.clone().into_iter().map(of_one).sum()
}

pub fn is_punct(token: &TokenTree, characters: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if characters.contains(punct.as_char()))
}

pub fn pieces(tokens: TokenStream, is_pattern: bool) -> Vec<Piece> {
    let mut tokens = tokens.into_iter().peekable();
    let mut pieces = Vec::new();
    while let Some(token) = tokens.next() {
        let after_dollar = is_punct(&token, "$").then(|| tokens.next()).flatten();
        pieces.push(match (token, after_dollar) {
            (_, Some(TokenTree::Ident(name))) if name == "crate" => Piece::Token(name.into()),
            (_, Some(TokenTree::Ident(name))) => {
                let kind = is_pattern.then(|| tokens.nth(1)).flatten();
                Piece::Variable(
                    name.to_string(),
                    kind.map(|kind| kind.to_string()).unwrap_or_default(),
                )
            }
            (_, Some(TokenTree::Group(group))) => {
                let mut separator = Vec::from_iter(std::iter::from_fn(|| {
                    tokens.next_if(|next| !is_punct(next, "*+?"))
                }));
                let mut count = tokens.next();
                // In `$(…)+*` the `+` is the separator.
                if separator.is_empty()
                    && let Some(second) = tokens.next_if(|next| is_punct(next, "*+"))
                {
                    separator.extend(count.replace(second));
                }
                Piece::Repeat {
                    body: self::pieces(group.stream(), is_pattern),
                    separator,
                    at_most_once: count.is_some_and(|count| is_punct(&count, "?")),
                }
            }
            (TokenTree::Group(group), _) => Piece::Group(
                group.delimiter(),
                group.span(),
                self::pieces(group.stream(), is_pattern),
            ),
            (token, _) => Piece::Token(token),
        });
    }
    pieces
}

/// The variables that occur in `pieces`, at any depth.
pub fn variables(pieces: &[Piece]) -> Vec<&str> {
    (pieces.iter())
        .flat_map(|piece| match piece {
            Piece::Token(_) => Vec::new(),
            Piece::Variable(name, _) => vec![name.as_str()],
            Piece::Group(_, _, body) | Piece::Repeat { body, .. } => variables(body),
        })
        .collect()
}
