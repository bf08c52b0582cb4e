//! Where each token stands, and so how far its neighbours can be trusted.

use super::macro_shapes::{Macros, defined_name};
use crate::cfg;
use crate::tokens::{Kind, Token, Tokens};
use scoring::Rejection;

#[derive(Debug, Clone, Copy, Default)]
pub struct Setting {
    /// Never built: test code, or a macro's pattern.
    unbuilt: bool,
    /// In the arguments or the definition of one of the answer's own macros.
    pub in_macro: bool,
    /// In the text that a macro expands to, where `$x` may stand for anything.
    pub in_template: bool,
    /// In the arguments of a wild macro, which may put it anywhere.
    pub loose: bool,
    pub in_attribute: bool,
    pub in_use: bool,
    /// In an outer attribute that stands in no other brackets.
    pub on_file_item: bool,
}

pub struct File<'s> {
    pub tokens: &'s Tokens<'s>,
    settings: Vec<Setting>,
}

/// An identifier or keyword of code that is built.
#[derive(Clone, Copy)]
pub struct Word<'s> {
    pub tokens: &'s Tokens<'s>,
    pub index: usize,
    pub name: &'s str,
    pub setting: Setting,
}

impl<'s> File<'s> {
    pub fn new(tokens: &'s Tokens<'s>, macros: &Macros) -> Self {
        let mut settings = Vec::with_capacity(tokens.len());
        let mut enclosing: Vec<(usize, Setting)> = Vec::new();
        let mut current = Setting::default();
        let mut unbuilt_until = 0;
        for index in 0..tokens.len() {
            let token = tokens.at(index);
            let opener = enclosing.last().map(|(opener, _)| *opener);
            // A macro may throw an attribute away and keep what it stood on.
            if token.is("#") && !current.in_macro && index >= unbuilt_until {
                unbuilt_until = removed_until(tokens, index, opener);
            }
            // `use<'a>` is a bound, not an import.
            current.in_use |= token.is("use") && !tokens.at(index + 1).is("<");
            settings.push(Setting {
                unbuilt: current.unbuilt || index < unbuilt_until,
                ..current
            });
            match token.kind {
                Kind::Open => {
                    enclosing.push((index, current));
                    current = inside(tokens, index, opener, current, macros);
                }
                Kind::Close => current = enclosing.pop().unwrap_or_default().1,
                _ if token.is(";") => current.in_use = false,
                _ => {}
            }
        }
        File { tokens, settings }
    }

    pub fn words(&self) -> impl Iterator<Item = Word<'s>> {
        let tokens = self.tokens;
        (self.settings.iter().enumerate()).filter_map(move |(index, &setting)| {
            let name = tokens.at(index).name().filter(|_| !setting.unbuilt)?;
            // `$env` is a macro's variable, unless a wild macro can strip the `$`.
            let is_variable = tokens.before(index, 1).is("$") && setting.in_template;
            (!is_variable || setting.loose).then_some(Word {
                tokens,
                index,
                name,
                setting,
            })
        })
    }

    /// Whether a template puts a `!` after something that it was given.
    pub fn calls_a_given_macro(&self) -> bool {
        (self.settings.iter().enumerate()).any(|(index, setting)| {
            setting.in_template && self.tokens.at(index).is("!") && follows_hole(self.tokens, index)
        })
    }
}

pub fn words<'s>(files: &[File<'s>]) -> impl Iterator<Item = Word<'s>> {
    files.iter().flat_map(File::words)
}

impl<'s> Word<'s> {
    pub fn next(&self, distance: usize) -> Token<'s> {
        self.tokens.at(self.index + distance)
    }

    pub fn previous(&self) -> Token<'s> {
        self.tokens.before(self.index, 1)
    }

    pub fn is_keyword(&self, keyword: &str) -> bool {
        self.next(0).is(keyword)
    }

    /// Whether a macro decides what comes after this word.
    pub fn is_open_ended(&self) -> bool {
        let next = self.next(1);
        let ends_repetition = next.is(")") && self.tokens.before(next.partner, 1).is("$");
        let is_separator = next.is_any(&["*", "+"]) && self.previous().is(")");
        self.setting.loose
            || self.setting.in_template && (next.is("$") || ends_repetition || is_separator)
    }

    /// Whether this may be the `old` of `use old as new`.
    pub fn is_renamed(&self) -> bool {
        let imports =
            self.setting.in_use || self.setting.in_template || self.previous().is("crate");
        imports && self.next(1).is("as")
    }

    pub fn reject(&self, message: impl Into<String>) -> Rejection {
        Rejection {
            message: message.into(),
            at: Some(self.tokens.location(self.index)),
        }
    }
}

/// How far the attribute at `hash` removes code; 0 if it removes none.
fn removed_until(tokens: &Tokens, hash: usize, opener: Option<usize>) -> usize {
    if tokens.reads(hash, &["#", "!", "["]) && cfg::removes(tokens, hash + 3) {
        return match opener {
            None => tokens.len(),
            Some(open) if tokens.before(open, 2).is("mod") => tokens.at(open).partner,
            Some(_) => 0,
        };
    }
    if !tokens.at(hash + 1).is("[") {
        return 0;
    }
    let end = tokens.after(hash + 1);
    if cfg::removes(tokens, hash + 2) {
        cfg::extent(tokens, hash, end)
    } else if tokens.reads(hash + 2, &["cfg_attr", "("])
        && cfg::holds(tokens, hash + 4) == Some(false)
    {
        end
    } else {
        0
    }
}

/// The setting within the group opened at `open`, which lies in the one opened at `parent`.
fn inside(
    tokens: &Tokens,
    open: usize,
    parent: Option<usize>,
    outer: Setting,
    macros: &Macros,
) -> Setting {
    let mut inner = outer;
    let before = |distance| tokens.before(open, distance);
    let defines = |body: usize| defined_name(tokens, body.wrapping_sub(3)).is_some();
    if open >= 3 && defines(open) {
        inner.loose |= outer.in_macro;
        inner.in_macro = true;
    } else if parent.is_some_and(|body| body >= 3 && defines(body)) && !outer.loose {
        inner.in_template = before(1).is("=>");
        inner.unbuilt |= !inner.in_template;
    } else if before(1).is("#") || before(1).is("!") && before(2).is("#") {
        inner.in_attribute = true;
        inner.on_file_item = parent.is_none() && before(1).is("#");
    } else if before(1).is("!") {
        let name = before(2).name();
        inner.in_macro |= name.is_some_and(|name| macros.is_own(name));
        inner.loose |=
            name.is_some_and(|name| macros.is_wild(name)) && !before(2).is_any(&KEYWORDS);
        inner.loose |= outer.in_template && follows_hole(tokens, open - 1);
    } else if outer.in_template && !before(1).is("$") {
        inner.loose |= macros.moves_punctuation() && follows_hole(tokens, open);
        // `m! $( (…) )*` is a call too.
        inner.loose |= before(1).is("(") && before(2).is("$") || ends_repetition(tokens, open);
    }
    inner
}

/// Whether a macro decides what comes before this token.
fn follows_hole(tokens: &Tokens, index: usize) -> bool {
    tokens.before(index, 2).is("$") || ends_repetition(tokens, index)
}

/// Whether `$(…)`, with or without its separator and its `*`, ends just before `index`.
fn ends_repetition(tokens: &Tokens, index: usize) -> bool {
    (1..=4).any(|distance| {
        let close = tokens.before(index, distance);
        let is_tail = distance == 1 || tokens.before(index, 1).is_any(&["*", "+", "?"]);
        is_tail && close.is(")") && tokens.before(close.partner, 1).is("$")
    })
}

/// Words after which `!(…)` is a negation.
const KEYWORDS: [&str; 4] = ["if", "while", "return", "match"];
