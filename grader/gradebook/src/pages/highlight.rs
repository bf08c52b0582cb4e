//! Colours Rust source. It takes any text, since the answers that do not parse are shown too.

use lint::PieceKind;
use minijinja::HtmlEscape;

const KEYWORDS: &str = "as break const continue crate dyn else enum extern false fn for if impl in let \
    loop match mod move mut pub ref return self Self static struct super trait true type unsafe use \
    where while";

/// Each line as HTML.
pub fn lines(source: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for (kind, text) in lint::pieces(source.strip_suffix('\n').unwrap_or(source)) {
        let class = class_of(kind, text);
        for (index, piece) in text.split('\n').enumerate() {
            if index > 0 {
                lines.push(String::new());
            }
            let piece = HtmlEscape(piece);
            *lines.last_mut().expect("never empty") += &match class {
                Some(class) => format!("<span class=\"{class}\">{piece}</span>"),
                None => piece.to_string(),
            };
        }
    }
    lines
}

fn class_of(kind: PieceKind, text: &str) -> Option<&'static str> {
    match kind {
        PieceKind::Comment => Some("comment"),
        PieceKind::Literal => Some("literal"),
        PieceKind::Word if KEYWORDS.split(' ').any(|it| it == text) => Some("keyword"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::lines;
    use proptest::prelude::*;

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
            let html = &lines(&format!("{text} x"))[0];
            let whole = format!("\">{}</span> x", minijinja::HtmlEscape(text));
            assert!(html.ends_with(&whole), "{html}");
        }
        assert!(!lines("'a, 'b>")[0].contains("span"));
    }

    proptest! {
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
