//! Splits text where rustc would. Nothing is an error.

use super::token::{Kind, Token};

/// The text without its byte order mark and `#!` line, but with all of its line breaks.
pub fn without_preamble(text: &str) -> &str {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let Some(mut rest) = text.strip_prefix("#!") else {
        return text;
    };
    loop {
        rest = rest.trim_start_matches(is_space);
        match comment_length(rest) {
            Some(length) if !is_doc_comment(rest) => rest = &rest[length..],
            _ if rest.starts_with('[') => return text,
            _ => return &text[line_length(text)..],
        }
    }
}

/// All of the text, comments and spaces too.
pub fn pieces(mut rest: &str) -> impl Iterator<Item = (Kind, &str)> {
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let (kind, length) = match comment_length(rest) {
            Some(length) => (Kind::Comment, length),
            None if is_space(first) => (Kind::Space, first.len_utf8()),
            None => token(rest, first),
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        Some((kind, piece))
    })
}

pub fn lex(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let (mut line, mut column) = (1, 1);
    for (kind, whole) in pieces(without_preamble(text)) {
        if !matches!(kind, Kind::Comment | Kind::Space) {
            let text = &whole[if kind == Kind::RawWord { 2 } else { 0 }..];
            tokens.push(Token {
                kind,
                text,
                line,
                column,
                partner: 0,
            });
        }
        for character in whole.chars() {
            (line, column) = match character {
                '\n' => (line + 1, 1),
                _ => (line, column + 1),
            };
        }
    }
    tokens
}

fn token(text: &str, first: char) -> (Kind, usize) {
    let literal = |length: usize| (Kind::Literal, length + word_length(&text[length..]));
    match first {
        '(' | '[' | '{' => (Kind::Open, 1),
        ')' | ']' | '}' => (Kind::Close, 1),
        '"' => literal(quoted_length(text, b'"')),
        '\'' if text.starts_with("'''") => literal(3),
        '\'' => match lifetime_length(text) {
            Some(length) => (Kind::Lifetime, length),
            None => literal(quoted_length(text, b'\'')),
        },
        '0'..='9' => literal(0),
        _ if is_word_part(first) => {
            let (word, rest) = text.split_at(word_length(text));
            let is_raw_string = rest.trim_start_matches('#').starts_with('"');
            match word {
                "r" | "br" | "cr" if is_raw_string => literal(word.len() + raw_length(rest)),
                "b" | "c" if rest.starts_with('"') => literal(1 + quoted_length(rest, b'"')),
                "b" if rest.starts_with('\'') => literal(1 + quoted_length(rest, b'\'')),
                "r" if rest.starts_with('#') => (Kind::RawWord, 2 + word_length(&rest[1..])),
                _ => (Kind::Word, word.len()),
            }
        }
        _ if matches!(text.get(..2), Some("::" | "->" | "=>" | "!=")) => (Kind::Punct, 2),
        _ => (Kind::Punct, 1),
    }
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200e}' | '\u{200f}')
}

fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character == '_'
        || !(character.is_ascii() || is_space(character))
}

fn word_length(text: &str) -> usize {
    text.len() - text.trim_start_matches(is_word_part).len()
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn is_doc_comment(text: &str) -> bool {
    let starts = |starts: &[&str]| starts.iter().any(|start| text.starts_with(start));
    starts(&["///", "//!", "/**", "/*!"]) && !starts(&["////", "/***", "/**/"])
}

fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(line_length(text));
    }
    if !text.starts_with("/*") {
        return None;
    }
    let (mut depth, mut end) = (1, 2);
    while depth > 0 && end < text.len() {
        (depth, end) = match text.as_bytes()[end..] {
            [b'/', b'*', ..] => (depth + 1, end + 2),
            [b'*', b'/', ..] => (depth - 1, end + 2),
            _ => (depth, end + 1),
        };
    }
    Some(end)
}

fn lifetime_length(text: &str) -> Option<usize> {
    let start = if text.starts_with("'r#") { 3 } else { 1 };
    let end = start + word_length(&text[start..]);
    (end > start && !text[end..].starts_with('\'')).then_some(end)
}

fn quoted_length(text: &str, quote: u8) -> usize {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            // A stray apostrophe must not swallow the rest of the file.
            b'\n' if quote == b'\'' && index > 1 => return index,
            _ if byte == quote => return index + 1,
            _ => {}
        }
    }
    text.len()
}

/// The length of `##"…"##`.
fn raw_length(text: &str) -> usize {
    let hashes = text.len() - text.trim_start_matches('#').len();
    let closer = format!("\"{}", &text[..hashes]);
    let found = text[hashes + 1..].find(&closer);
    found.map_or(text.len(), |at| hashes + 1 + at + closer.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proc_macro2::{TokenStream, TokenTree};
    use proptest::prelude::*;

    /// Pieces that, put side by side, make every way of hiding a word in a literal or a comment.
    const PIECES: &str = r###"fs é 1 r b c br r# # ## " ' 'a \ \" \' / * // /* */ ( ) :: ! ="###;

    fn words(stream: TokenStream) -> Vec<String> {
        let mut found = Vec::new();
        let mut is_lifetime = false;
        for token in stream {
            match &token {
                TokenTree::Group(group) => found.extend(words(group.stream())),
                TokenTree::Ident(word) if !is_lifetime => {
                    found.push(word.to_string().replace("r#", ""))
                }
                _ => {}
            }
            is_lifetime = matches!(token, TokenTree::Punct(mark) if mark.as_char() == '\'');
        }
        // A doc comment becomes an attribute there.
        found.retain(|word| word != "doc");
        found
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5_000))]

        #[test]
        fn it_sees_the_words_that_proc_macro2_sees(
            pieces in prop::collection::vec(prop::sample::select(Vec::from_iter(PIECES.split(' ').chain([" ", "\n"]))), 0..9)
        ) {
            let text = format!(" {} end", pieces.concat());
            let found: Vec<_> = lex(&text).iter().filter_map(Token::name).collect();
            if let Ok(stream) = text.parse() {
                prop_assert_eq!(found, words(stream), "{}", text);
            }
        }
    }
}
