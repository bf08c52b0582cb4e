//! Bounds on size and nesting, checked before anything that recurses sees the code.

use super::{Kind, Tokens};
use scoring::Rejection;

/// All the files of one answer together. A long solution has about 20 KiB.
pub const MAX_ANSWER_BYTES: usize = 1 << 20;
/// Functions, types, fields, variants and constants, after macros are expanded.
pub const MAX_ITEMS: usize = 4_000;
pub const MAX_BRACKETS: usize = 128;
/// A bound on the syntax tree's depth, in tokens.
pub const MAX_CHAIN: usize = 3_000;

/// The tokens so far of the statement, arm or element that one group is in the middle of.
#[derive(Default)]
struct Chain {
    /// The lengths of the chains that enclose this one.
    outer: usize,
    length: usize,
    open_angles: usize,
    has_bar: bool,
}

/// An upper bound on the depth of the file's syntax tree, or the limit that it breaks.
///
/// Each level of a tree uses up a token of some unfinished statement, so their lengths bound it.
pub fn depth(tokens: &Tokens) -> Result<usize, Rejection> {
    let mut enclosing = Vec::new();
    let mut chain = Chain::default();
    let mut deepest = 0;
    for index in 0..tokens.len() {
        let token = tokens.at(index);
        chain.length += 1;
        deepest = deepest.max(chain.outer + chain.length);
        let mut ends_chain = token.is_any(&[";", "=>"]);
        match (token.kind, token.text) {
            (Kind::Open, _) => {
                let inner = Chain {
                    outer: chain.outer + chain.length,
                    ..Chain::default()
                };
                enclosing.push(std::mem::replace(&mut chain, inner));
            }
            (Kind::Close, bracket) => {
                chain = enclosing.pop().unwrap_or_default();
                let next = tokens.at(index + 1);
                let starts_anew = next.name().is_some() || next.is("#");
                ends_chain = bracket == "}" && starts_anew && !next.is_any(&["else", "as", "in"]);
            }
            (Kind::Punct, "<") => chain.open_angles += 1,
            (Kind::Punct, ">") => chain.open_angles = chain.open_angles.saturating_sub(1),
            (Kind::Punct, "|") => chain.has_bar = true,
            // Generic arguments and closure parameters have commas that end nothing.
            (Kind::Punct, ",") => ends_chain = chain.open_angles == 0 && !chain.has_bar,
            _ => {}
        }
        if ends_chain {
            chain = Chain {
                outer: chain.outer,
                ..Chain::default()
            };
        }
        let message = if enclosing.len() > MAX_BRACKETS {
            format!("brackets are nested past the limit of {MAX_BRACKETS} levels")
        } else if deepest > MAX_CHAIN {
            format!("one expression or type is past the limit of {MAX_CHAIN} tokens")
        } else {
            continue;
        };
        let at = Some(tokens.location(index));
        return Err(Rejection { message, at });
    }
    Ok(deepest)
}
