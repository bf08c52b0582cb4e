//! Bounds on size and nesting, checked before anything that recurses sees the code.

use super::{Kind, Tokens};
use report::Refusal;

/// All the files of one answer together. A long solution has about 20 KiB.
pub const MAX_ANSWER_BYTES: usize = 1 << 20;
/// Functions, types, fields, variants and constants, after macros are expanded.
pub const MAX_ITEMS: usize = 4_000;
pub const MAX_BRACKETS: usize = 128;
/// A bound on the syntax tree's depth, in tokens.
pub const MAX_CHAIN: usize = 3_000;

/// The tokens so far of the statement, arm or element that one group is in the middle of.
#[derive(Default)]
struct Run {
    /// The lengths of the runs that enclose this one.
    outer: usize,
    length: usize,
    open_angles: usize,
    has_bar: bool,
}

/// An upper bound on the depth of the file's syntax tree, or the limit that it breaks.
///
/// Each level of a tree uses up a token of some unfinished statement, so their lengths bound it.
pub fn depth(tokens: &Tokens) -> Result<usize, Refusal> {
    let mut enclosing = Vec::new();
    let mut run = Run::default();
    let mut deepest = 0;
    for index in 0..tokens.len() {
        let token = tokens.at(index);
        run.length += 1;
        deepest = deepest.max(run.outer + run.length);
        let mut ends_run = token.is_any(&[";", "=>"]);
        match (token.kind, token.text) {
            (Kind::Open, _) => {
                let inner = Run {
                    outer: run.outer + run.length,
                    ..Run::default()
                };
                enclosing.push(std::mem::replace(&mut run, inner));
            }
            (Kind::Close, bracket) => {
                run = enclosing.pop().unwrap_or_default();
                let next = tokens.at(index + 1);
                let starts_anew = next.name().is_some() || next.is("#");
                ends_run = bracket == "}" && starts_anew && !next.is_any(&["else", "as", "in"]);
            }
            (Kind::Punct, "<") => run.open_angles += 1,
            (Kind::Punct, ">") => run.open_angles = run.open_angles.saturating_sub(1),
            (Kind::Punct, "|") => run.has_bar = true,
            // Generic arguments and closure parameters have commas that end nothing.
            (Kind::Punct, ",") => ends_run = run.open_angles == 0 && !run.has_bar,
            _ => {}
        }
        if ends_run {
            run = Run {
                outer: run.outer,
                ..Run::default()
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
        return Err(Refusal { message, at });
    }
    Ok(deepest)
}
