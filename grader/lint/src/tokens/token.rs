//! One token, with its place.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An identifier or a keyword.
    Word,
    /// `r#name`. Its text is the name alone, and it is never a keyword.
    RawWord,
    Lifetime,
    Literal,
    /// One character, or one of `::`, `->`, `=>` and `!=`.
    Punct,
    Open,
    Close,
    /// A list of tokens has neither this nor the next.
    Comment,
    Space,
    /// What is found beyond either end of the list.
    Nothing,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub line: u32,
    pub column: u32,
    /// The index of a bracket's other half; the list's length for one that is never closed.
    pub partner: usize,
}

pub const NOTHING: Token<'static> = Token {
    kind: Kind::Nothing,
    text: "",
    line: 1,
    column: 1,
    partner: 0,
};

impl<'s> Token<'s> {
    /// Whether this is the given keyword, punctuation or bracket.
    pub fn is(&self, text: &str) -> bool {
        self.kind != Kind::RawWord && self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    /// The text of an identifier or keyword.
    pub fn name(&self) -> Option<&'s str> {
        matches!(self.kind, Kind::Word | Kind::RawWord).then_some(self.text)
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name() == Some(name)
    }
}
