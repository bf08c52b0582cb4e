//! A flat list of tokens, made from any text at all.
//!
//! `proc_macro2` gives up on a stray bracket, and `syn` recurses as deep as the code nests. Limits,
//! rejections and exports must hold for such code too, so they read this list instead.

mod lexer;
pub mod limits;
mod token;

pub use lexer::{pieces, without_preamble};
use scoring::Location;
use token::NOTHING;
pub use token::{Kind, Token};

#[derive(Debug)]
pub struct Tokens<'s> {
    pub path: &'s str,
    list: Vec<Token<'s>>,
}

impl<'s> Tokens<'s> {
    pub fn new(path: &'s str, text: &'s str) -> Self {
        let mut list = lexer::lex(text);
        let length = list.len();
        let mut open = Vec::new();
        for index in 0..length {
            list[index].partner = index;
            match list[index].kind {
                Kind::Open => {
                    list[index].partner = length;
                    open.push(index);
                }
                Kind::Close => match open.pop() {
                    Some(opener) => {
                        list[opener].partner = index;
                        list[index].partner = opener;
                    }
                    None => list[index].kind = Kind::Punct,
                },
                _ => {}
            }
        }
        Tokens { path, list }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn at(&self, index: usize) -> Token<'s> {
        self.list.get(index).copied().unwrap_or(NOTHING)
    }

    /// The token `distance` places before `index`.
    pub fn before(&self, index: usize, distance: usize) -> Token<'s> {
        self.at(index.wrapping_sub(distance))
    }

    /// The index after this token, or after the whole group that it opens.
    pub fn after(&self, index: usize) -> usize {
        match self.at(index) {
            token if token.kind == Kind::Open => token.partner + 1,
            _ => index + 1,
        }
    }

    /// The indices from `start` to the end of its group, passing over inner groups.
    pub fn siblings(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |&index| Some(self.after(index)))
            .take_while(|&index| !matches!(self.at(index).kind, Kind::Close | Kind::Nothing))
    }

    /// Where each comma-separated element of the group opened at `open` starts.
    pub fn elements(&self, open: usize) -> impl Iterator<Item = usize> {
        self.siblings(open + 1)
            .filter(move |&index| index == open + 1 || self.before(index, 1).is(","))
    }

    /// Whether the tokens from `start` on are these.
    pub fn reads(&self, start: usize, texts: &[&str]) -> bool {
        (start..).zip(texts).all(|(at, text)| self.at(at).is(text))
    }

    pub fn location(&self, index: usize) -> Location {
        let token = self.at(index);
        Location {
            file: self.path.to_owned(),
            line: token.line,
            column: token.column,
        }
    }
}
