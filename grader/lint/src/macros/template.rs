//! Writes out a macro's template.

use super::pieces::{Binding, Bindings, Budget, Piece, is_punct, variables};
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use std::collections::{HashMap, HashSet};

pub fn fill(
    template: &[Piece],
    bindings: &Bindings,
    call_site: Option<Span>,
    budget: &mut Budget,
) -> Option<TokenStream> {
    let mut own_variables = HashSet::new();
    if call_site.is_some() {
        declared(template, &mut own_variables);
    }
    let mut writer = Writer {
        suffix: budget.0,
        own_variables,
        call_site,
        budget,
    };
    let bindings = bindings
        .iter()
        .map(|(name, binding)| (name.as_str(), binding));
    writer.write(template, &bindings.collect())
}

struct Writer<'b> {
    /// Hygiene: the template's own variables get a name that the caller's cannot have.
    own_variables: HashSet<String>,
    suffix: usize,
    call_site: Option<Span>,
    budget: &'b mut Budget,
}

impl Writer<'_> {
    fn write(
        &mut self,
        pieces: &[Piece],
        bindings: &HashMap<&str, &Binding>,
    ) -> Option<TokenStream> {
        let mut written: Vec<TokenTree> = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            self.budget.spend(1)?;
            match piece {
                Piece::Token(token) => {
                    let is_member = written.last().is_some_and(|last| is_punct(last, "."));
                    let is_label = matches!(pieces.get(index + 1), Some(Piece::Token(next)) if is_punct(next, ":"))
                        && !written.last().is_some_and(is_declarer);
                    written.push(self.token(token, is_member || is_label));
                }
                Piece::Group(delimiter, span, inner) => {
                    let mut group = Group::new(*delimiter, self.write(inner, bindings)?);
                    group.set_span(self.call_site.unwrap_or(*span));
                    written.push(group.into());
                }
                Piece::Variable(name, _) => {
                    let Binding::One(tokens, size) = bindings.get(name.as_str())? else {
                        return None;
                    };
                    self.budget.spend(*size)?;
                    written.extend(tokens.clone());
                }
                Piece::Repeat {
                    body, separator, ..
                } => {
                    let names = variables(body);
                    self.budget.spend(names.len())?;
                    let lists: Vec<_> = (names.into_iter())
                        .filter_map(|name| match bindings.get(name)? {
                            Binding::Many(list) => Some((name, list)),
                            Binding::One(..) => None,
                        })
                        .collect();
                    for round in 0..lists.iter().map(|(_, list)| list.len()).min()? {
                        self.budget
                            .spend(bindings.len() + lists.len() + separator.len())?;
                        let mut inner = bindings.clone();
                        inner.extend(lists.iter().map(|(name, list)| (*name, &list[round])));
                        written.extend(separator.iter().filter(|_| round > 0).cloned());
                        written.extend(self.write(body, &inner)?);
                    }
                }
            }
        }
        Some(TokenStream::from_iter(written))
    }

    fn token(&self, token: &TokenTree, is_field: bool) -> TokenTree {
        let mut token = match token {
            TokenTree::Ident(name)
                if !is_field && self.own_variables.contains(&name.to_string()) =>
            {
                Ident::new(&format!("{name}__{}", self.suffix), name.span()).into()
            }
            other => other.clone(),
        };
        token.set_span(self.call_site.unwrap_or(token.span()));
        token
    }
}

fn is_declarer(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(word) if word == "let" || word == "mut")
}

/// Collects the `name` of each `let name` and `let mut name`.
fn declared(pieces: &[Piece], names: &mut HashSet<String>) {
    let mut after_let = false;
    for piece in pieces {
        match piece {
            Piece::Token(TokenTree::Ident(word)) if word == "let" || word == "mut" && after_let => {
                after_let = true;
                continue;
            }
            Piece::Token(TokenTree::Ident(word)) if after_let => {
                let name = word.to_string();
                let is_variable =
                    name.starts_with(|first: char| first.is_lowercase() || first == '_');
                if is_variable && name != "_" && name != "ref" && !name.starts_with("r#") {
                    names.insert(name);
                }
            }
            Piece::Group(_, _, body) | Piece::Repeat { body, .. } => declared(body, names),
            _ => {}
        }
        after_let = false;
    }
}
