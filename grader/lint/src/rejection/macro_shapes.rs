//! Which of an answer's macros can take their arguments apart.
//!
//! A macro that takes only whole expressions, blocks or items is *tame*: its arguments mean what
//! they seem to. One that takes single words is *wild*: `m!(std, fs)` may become `std::fs`.

use crate::tokens::{Kind, Tokens};
use std::collections::HashSet;

const WORD_FRAGMENTS: [&str; 5] = ["tt", "ident", "path", "ty", "meta"];
const FORMATTING: [&str; 12] = [
    "print",
    "println",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "write",
    "writeln",
    "panic",
    "assert",
    "debug_assert",
    "unreachable",
];

#[derive(Default)]
pub struct Macros<'s> {
    defined: HashSet<&'s str>,
    wild: HashSet<&'s str>,
    /// Some macro is made or renamed in a way that hides its name.
    names_are_hidden: bool,
    /// Some wild macro takes `tt`s, so even its punctuation may come from elsewhere.
    moves_punctuation: bool,
}

impl<'s> Macros<'s> {
    pub fn of(files: &[Tokens<'s>]) -> Self {
        let mut macros = Macros::default();
        let mut definitions = Vec::new();
        for (tokens, index) in every_token(files) {
            if tokens.at(index).is_named("macro_rules") {
                match defined_name(tokens, index) {
                    Some(name) if name.is_ascii() => {
                        macros.defined.insert(name);
                        definitions.push((name, tokens, index + 3));
                    }
                    _ => macros.names_are_hidden = true,
                }
            }
        }
        let formatting_is_std = !FORMATTING.iter().any(|name| macros.defined.contains(name));
        for (name, tokens, body) in definitions {
            let end = tokens.at(body).partner;
            for index in body..end {
                let token = tokens.at(index);
                macros.names_are_hidden |= token.is_named("macro_rules");
                let takes_words = tokens.before(index, 1).is(":")
                    && tokens.before(index, 3).is("$")
                    && WORD_FRAGMENTS.iter().any(|kind| token.is_named(kind));
                if takes_words && !(formatting_is_std && only_formats(tokens, index)) {
                    macros.wild.insert(name);
                    macros.moves_punctuation |= token.is_named("tt");
                }
            }
        }
        macros.names_are_hidden |= every_token(files).any(|(tokens, index)| {
            let name = tokens.at(index).name().unwrap_or_default();
            macros.defined.contains(name) && tokens.at(index + 1).is("as")
        });
        macros.names_are_hidden |= macros.are_passed_around(files);
        macros
    }

    /// Whether a wild macro is handed a macro's name or definition, or could rename one.
    fn are_passed_around(&self, files: &[Tokens]) -> bool {
        files.iter().any(|tokens| {
            let mut wild_until = 0;
            (0..tokens.len()).any(|index| {
                let token = tokens.at(index);
                if token.kind == Kind::Open && index >= wild_until {
                    let called = tokens.before(index, 1).is("!");
                    let defined = tokens.before(index, 3).is_named("macro_rules");
                    let name = tokens.before(index, if defined { 1 } else { 2 });
                    if (called || defined) && self.wild.contains(name.text) {
                        wild_until = token.partner;
                    }
                }
                index < wild_until && (token.is_named("macro_rules") || token.is("use"))
            })
        })
    }

    pub fn is_own(&self, name: &str) -> bool {
        self.names_are_hidden || self.defined.contains(name) || !name.is_ascii()
    }

    pub fn is_wild(&self, name: &str) -> bool {
        self.names_are_hidden || self.wild.contains(name) || !name.is_ascii()
    }

    pub fn moves_punctuation(&self) -> bool {
        self.names_are_hidden || self.moves_punctuation
    }
}

fn every_token<'a, 's>(files: &'a [Tokens<'s>]) -> impl Iterator<Item = (&'a Tokens<'s>, usize)> {
    (files.iter()).flat_map(|tokens| (0..tokens.len()).map(move |index| (tokens, index)))
}

/// The name in `macro_rules! name { … }`, which starts at `index`.
pub fn defined_name<'s>(tokens: &Tokens<'s>, index: usize) -> Option<&'s str> {
    let is_definition = tokens.at(index).is_named("macro_rules")
        && tokens.at(index + 1).is("!")
        && tokens.at(index + 3).kind == Kind::Open;
    tokens.at(index + 2).name().filter(|_| is_definition)
}

/// Whether the fragment is a logging macro's `$($args:tt)*`, passed whole to `println!` or its kin.
fn only_formats(tokens: &Tokens, fragment: usize) -> bool {
    let name = tokens.before(fragment, 2).text;
    let repeats = |dollar: usize, rest: &[&str]| {
        let star = dollar + 4 + rest.len();
        tokens.reads(dollar, &["$", "(", "$", name])
            && tokens.reads(dollar + 4, rest)
            && tokens.at(star).is_any(&["*", "+"])
            && tokens.at(star + 1).kind == Kind::Close
    };
    let is_formatted = |dollar: usize| {
        let open = tokens.at(dollar + 6).partner;
        repeats(dollar, &[")"])
            && (open + 1 == dollar || tokens.before(dollar, 1).is(","))
            && tokens.before(open, 1).is("!")
            && tokens.before(open, 2).is_any(&FORMATTING)
            && !tokens.before(open, 3).is("$")
            && !(open..dollar).any(|index| tokens.at(index).is("use"))
    };
    let template = fragment + 5;
    tokens.before(template, 1).is("=>")
        && repeats(fragment.saturating_sub(5), &[":", "tt", ")"])
        && name.is_ascii()
        && (template..tokens.at(template).partner)
            .filter(|&index| tokens.before(index, 1).is("$"))
            .filter(|&index| tokens.at(index).text == name || !tokens.at(index).text.is_ascii())
            .all(|index| is_formatted(index.saturating_sub(3)))
}
