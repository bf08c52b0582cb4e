//! Expands `macro_rules!` macros. Whatever does not fit the budget is left unexpanded.

mod matcher;
mod template;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use std::collections::HashMap;

/// A macro's pattern or template.
#[derive(Debug)]
enum Piece {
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
enum Binding {
    /// The tokens, and how many they are.
    One(TokenStream, usize),
    Many(Vec<Binding>),
}

type Bindings = HashMap<String, Binding>;

#[derive(Debug)]
pub struct Rules {
    arms: Vec<(Vec<Piece>, Vec<Piece>)>,
    pub source: TokenStream,
}

/// How many more tokens may be read and written, over all expansions.
pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, tokens: usize) -> Option<()> {
        let left = self.0.checked_sub(tokens);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

impl Rules {
    pub fn new(source: TokenStream) -> Rules {
        let groups: Vec<_> = (source.clone().into_iter())
            .filter_map(|token| match token {
                TokenTree::Group(group) => Some(group.stream()),
                _ => None,
            })
            .collect();
        let arms = (groups.chunks_exact(2))
            .map(|arm| (pieces(arm[0].clone(), true), pieces(arm[1].clone(), false)))
            .collect();
        Rules { arms, source }
    }

    /// The expansion. With a `call_site`, the template's tokens are placed there, as a panic's are.
    pub fn expand(
        &self,
        input: &TokenStream,
        call_site: Option<Span>,
        budget: &mut Budget,
    ) -> Option<TokenStream> {
        let cost = size(input) + 20;
        for (pattern, template) in &self.arms {
            budget.spend(cost)?;
            if let Some(bindings) = matcher::matches(pattern, input.clone(), budget) {
                return template::fill(template, &bindings, call_site, budget);
            }
        }
        None
    }
}

pub fn size(tokens: &TokenStream) -> usize {
    let of_one = |token| match token {
        TokenTree::Group(group) => 1 + size(&group.stream()),
        _ => 1,
    };
    tokens.clone().into_iter().map(of_one).sum()
}

fn is_punct(token: &TokenTree, characters: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if characters.contains(punct.as_char()))
}

fn pieces(tokens: TokenStream, is_pattern: bool) -> Vec<Piece> {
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
fn variables(pieces: &[Piece]) -> Vec<&str> {
    (pieces.iter())
        .flat_map(|piece| match piece {
            Piece::Token(_) => Vec::new(),
            Piece::Variable(name, _) => vec![name.as_str()],
            Piece::Group(_, _, body) | Piece::Repeat { body, .. } => variables(body),
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn expand(rules: &str, input: &str) -> Option<String> {
        let rules = Rules::new(rules.parse().ok()?);
        let expansion = rules.expand(&input.parse().ok()?, None, &mut Budget(10_000))?;
        Some(expansion.to_string().replace(' ', ""))
    }

    /// Balanced, and otherwise any jumble of what patterns and templates are made of.
    fn jumble() -> impl Strategy<Value = String> {
        let piece = r"\$|\$a|\$b|\$a:tt|\$b:expr|\$a:ident|[*+?,;x1]|::";
        piece.prop_recursive(3, 24, 5, |inner| {
            let list = prop::collection::vec(inner, 0..5).prop_map(|pieces| pieces.join(" "));
            (r"\$?", list, "[,;]?[*+?]?")
                .prop_map(|(sign, list, count)| format!("{sign}({list}){count}"))
        })
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn nested_repeats_keep_each_value_with_its_own_row(
            rows in prop::collection::vec(("[a-c]{1,3}", prop::collection::vec("[0-9]{1,2}", 0..4)), 0..4)
        ) {
            let input: Vec<_> = rows.iter().map(|(name, values)| format!("{name}: [{}]", values.join(", "))).collect();
            let pairs = rows.iter().flat_map(|(name, values)| values.iter().map(move |value| format!("{name}={value};")));
            let rules = "($($name:ident: [$($value:literal),*]);*) => { $($($name = $value;)*)* }";
            prop_assert_eq!(expand(rules, &input.join("; ")), Some(pairs.collect()));
        }

        #[test]
        fn token_trees_come_back_as_they_went_in(input in jumble()) {
            prop_assert_eq!(expand("($($all:tt)*) => { $($all)* }", &input), Some(input.replace(' ', "")));
        }

        #[test]
        fn any_macro_stays_within_its_budget(pattern in jumble(), template in jumble(), input in jumble(), budget in 0..200usize) {
            let rules = Rules::new(format!("({pattern}) => {{ {template} }}").parse().unwrap());
            let expansion = rules.expand(&input.parse().unwrap(), None, &mut Budget(budget));
            prop_assert!(expansion.is_none_or(|tokens| size(&tokens) <= budget));
        }
    }
}
