//! Matches a macro's arguments against one of its patterns.

use super::pieces::{Binding, Bindings, Budget, Piece, size, variables};
use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};

pub fn matches(pattern: &[Piece], input: TokenStream, budget: &mut Budget) -> Option<Bindings> {
    let whole =
        |input: ParseStream| sequence(pattern, input, budget).ok_or_else(|| input.error(""));
    whole.parse2(input).ok()
}

fn sequence(pattern: &[Piece], input: ParseStream, budget: &mut Budget) -> Option<Bindings> {
    let mut bindings = Bindings::new();
    for piece in pattern {
        budget.spend(1)?;
        match piece {
            Piece::Token(expected) => literal(expected, input)?,
            Piece::Group(delimiter, _, inner) => match input.parse().ok()? {
                TokenTree::Group(group) if group.delimiter() == *delimiter => {
                    bindings.extend(matches(inner, group.stream(), budget)?);
                }
                _ => return None,
            },
            Piece::Variable(name, kind) => {
                let tokens = fragment(kind, input)?;
                let size = size(&tokens);
                budget.spend(size)?;
                bindings.insert(name.clone(), Binding::One(tokens, size));
            }
            Piece::Repeat {
                body,
                separator,
                at_most_once,
            } => {
                let mut rounds: Vec<Bindings> = Vec::new();
                while !input.is_empty() && (rounds.is_empty() || !at_most_once) {
                    let ahead = input.fork();
                    let is_separated = rounds.is_empty()
                        || separator
                            .iter()
                            .all(|token| literal(token, &ahead).is_some());
                    match is_separated
                        .then(|| sequence(body, &ahead, budget))
                        .flatten()
                    {
                        Some(round) if ahead.cursor() != input.cursor() => rounds.push(round),
                        _ => break,
                    }
                    input.advance_to(&ahead);
                }
                for name in variables(body) {
                    budget.spend(1)?;
                    let each = rounds.iter_mut().filter_map(|round| round.remove(name));
                    bindings.insert(name.to_owned(), Binding::Many(each.collect()));
                }
            }
        }
    }
    Some(bindings)
}

fn literal(expected: &TokenTree, input: ParseStream) -> Option<()> {
    let found: TokenTree = input.parse().ok()?;
    let is_same =
        !matches!(found, TokenTree::Group(_)) && found.to_string() == expected.to_string();
    is_same.then_some(())
}

fn fragment(kind: &str, input: ParseStream) -> Option<TokenStream> {
    let mut cursor = input.cursor();
    match kind {
        "expr" | "expr_2021" => input.parse::<syn::Expr>().map(drop),
        "ty" => input.parse::<syn::Type>().map(drop),
        "path" => input.parse::<syn::Path>().map(drop),
        "pat" => syn::Pat::parse_multi_with_leading_vert(input).map(drop),
        "pat_param" => syn::Pat::parse_single(input).map(drop),
        "block" => input.parse::<syn::Block>().map(drop),
        "stmt" => statement(input),
        "item" => input.parse::<syn::Item>().map(drop),
        "meta" => input.parse::<syn::Meta>().map(drop),
        "vis" => input.parse::<syn::Visibility>().map(drop),
        "lifetime" => input.parse::<syn::Lifetime>().map(drop),
        "literal" => input.parse::<syn::Lit>().map(drop),
        "ident" => syn::Ident::parse_any(input).map(drop),
        _ => token_tree(input),
    }
    .ok()?;
    let mut tokens = Vec::new();
    while cursor < input.cursor() {
        let (token, next) = cursor.token_tree()?;
        tokens.push(token);
        cursor = next;
    }
    let tokens = TokenStream::from_iter(tokens);
    // An invisible group keeps `$a * 2` from becoming `1 + 1 * 2`.
    Some(match kind {
        "expr" | "expr_2021" | "ty" => TokenTree::from(Group::new(Delimiter::None, tokens)).into(),
        _ => tokens,
    })
}

/// A statement without its semicolon.
fn statement(input: ParseStream) -> syn::Result<()> {
    if !input.peek(syn::Token![let]) {
        return input.parse::<syn::Expr>().map(drop);
    }
    while !input.is_empty() && !input.peek(syn::Token![;]) {
        input.parse::<TokenTree>()?;
    }
    Ok(())
}

/// One token as rustc counts them, to which `'a` and `::` are one each.
fn token_tree(input: ParseStream) -> syn::Result<()> {
    const PAIRS: &str = ":: -> => == != <= >= && || += -= *= /= %= ^= &= |= << >> ..";
    if let TokenTree::Punct(first) = input.parse()?
        && first.spacing() == Spacing::Joint
    {
        let next = input.cursor().punct().map(|(next, _)| next.as_char());
        let pair = String::from_iter([first.as_char(), next.unwrap_or(' ')]);
        if first.as_char() == '\'' || PAIRS.split(' ').any(|known| known == pair) {
            input.parse::<TokenTree>()?;
        }
    }
    Ok(())
}
