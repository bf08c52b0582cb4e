//! Colours Rust source. It takes any text, since the answers that do not parse are shown too.

use minijinja::HtmlEscape;

const KEYWORDS: &str = "as break const continue crate dyn else enum extern false fn for if impl in let \
    loop match mod move mut pub ref return self Self static struct super trait true type unsafe use \
    where while";

/// Each line as HTML.
pub fn lines(source: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    let mut rest = source.strip_suffix('\n').unwrap_or(source);
    while !rest.is_empty() {
        let (class, length) = token(rest);
        for (index, piece) in rest[..length].split('\n').enumerate() {
            if index > 0 {
                lines.push(String::new());
            }
            let piece = HtmlEscape(piece);
            *lines.last_mut().expect("never empty") += &match class {
                Some(class) => format!("<span class=\"{class}\">{piece}</span>"),
                None => piece.to_string(),
            };
        }
        rest = &rest[length..];
    }
    lines
}

/// The CSS class and the length of the token that `text` starts with.
fn token(text: &str) -> (Option<&'static str>, usize) {
    if text.starts_with("//") {
        return (Some("comment"), text.find('\n').unwrap_or(text.len()));
    }
    if text.starts_with("/*") {
        return (Some("comment"), block_comment(text));
    }
    if let Some(length) = raw_string(text).or_else(|| quoted(text)) {
        return (Some("literal"), length);
    }
    let word = text
        .find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(text.len());
    match &text[..word] {
        "" => (None, text.ceil_char_boundary(1)),
        name if name.starts_with(|c: char| c.is_ascii_digit()) => (Some("literal"), word),
        name if KEYWORDS.split(' ').any(|keyword| keyword == name) => (Some("keyword"), word),
        _ => (None, word),
    }
}

fn block_comment(text: &str) -> usize {
    let (mut depth, mut index) = (0, 0);
    while let Some(pair) = text.as_bytes().get(index..index + 2) {
        let change = i32::from(pair == b"/*") - i32::from(pair == b"*/");
        depth += change;
        index += if change == 0 { 1 } else { 2 };
        if depth == 0 {
            return index;
        }
    }
    text.len()
}

fn raw_string(text: &str) -> Option<usize> {
    let after_prefix = ["r", "br", "cr"]
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix))?;
    let from_quote = after_prefix.trim_start_matches('#');
    let body = from_quote.strip_prefix('"')?;
    let closing = format!("\"{}", "#".repeat(after_prefix.len() - from_quote.len()));
    let after = body.split_once(&closing).map_or("", |(_, after)| after);
    Some(text.len() - after.len())
}

/// A string or a character, but not a lifetime.
fn quoted(text: &str) -> Option<usize> {
    let quote = text.chars().next().filter(|c| ['"', '\''].contains(c))?;
    if quote == '\'' && !text.starts_with("'\\") && text.chars().nth(2) != Some('\'') {
        return None;
    }
    let mut chars = text.char_indices().skip(1);
    while let Some((index, c)) = chars.next() {
        if c == quote {
            return Some(index + 1);
        }
        if c == '\\' {
            chars.next();
        }
    }
    Some(text.len())
}

#[cfg(test)]
mod tests {
    use super::{lines, token};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn a_token_ends_where_rust_ends_it() {
        for text in [
            "/* a /* b */ c */",
            "r#\"a\"b\"#",
            "\"a\\\"b\"",
            "'\"'",
            "'\\''",
            "while",
        ] {
            let followed = format!("{text} x");
            assert!(
                matches!(token(&followed), (Some(_), length) if length == text.len()),
                "{text}"
            );
        }
        assert_eq!(token("'a, 'b>"), (None, 1));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_text_keeps_its_lines_and_adds_no_markup(source in "[r#\"'\\\\/*<é1 \n]{0,40}x") {
            let lines = lines(&source);
            prop_assert_eq!(lines.len(), source.split('\n').count());
            for (html, line) in lines.iter().zip(source.split('\n')) {
                let text: String = html.split(['<', '>']).step_by(2).collect();
                prop_assert_eq!(text, minijinja::HtmlEscape(line).to_string());
            }
        }
    }
}
