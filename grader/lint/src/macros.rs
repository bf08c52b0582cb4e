//! Expands `macro_rules!` macros. Whatever does not fit the budget is left unexpanded.

mod matcher;
mod pieces;
mod template;

pub use pieces::{Budget, size};

use pieces::{Piece, pieces};
use proc_macro2::{Span, TokenStream, TokenTree};

#[derive(Debug)]
pub struct Rules {
    arms: Vec<(Vec<Piece>, Vec<Piece>)>,
    pub source: TokenStream,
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
        #![proptest_config(ProptestConfig::with_cases(5_000))]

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
