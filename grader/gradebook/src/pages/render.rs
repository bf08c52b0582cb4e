//! Fills in a template. Every value is escaped, and a page may run no script but its own.

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::syntax::SyntaxConfig;
use minijinja::{Environment, HtmlEscape, UndefinedBehavior, Value, context};
use scoring::text::plain_lines;
use sha2::{Digest, Sha256};
use std::sync::LazyLock;

const DEFAULT_TITLE: &str = "Synchronization in Rust";
const SHARED_STYLE: &str = include_str!("assets/shared.css");
const TEMPLATES: [(&str, &str); 7] = [
    ("base.html", include_str!("templates/base.html")),
    ("class.html", include_str!("templates/class.html")),
    ("code.html", include_str!("templates/code.html")),
    ("explored.html", include_str!("templates/explored.html")),
    ("feedback.html", include_str!("templates/feedback.html")),
    ("points.html", include_str!("templates/points.html")),
    ("timeline.html", include_str!("templates/timeline.html")),
];

static ENVIRONMENT: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder()
        .trim_blocks(true)
        .lstrip_blocks(true)
        .build();
    environment.set_syntax(syntax.expect("the delimiters are the usual ones"));
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_loader(|name| {
        let template = TEMPLATES.iter().find(|(known, _)| *known == name);
        Ok(template.map(|(_, text)| *text))
    });
    environment.add_filter("prose", prose);
    environment.add_filter("number", number);
    environment
});

pub struct Page {
    pub template: &'static str,
    pub style: &'static str,
    pub script: &'static str,
}

impl Page {
    pub fn render(&self, course: Option<&str>, page: Value) -> Result<String> {
        // A browser hashes the script after turning CRLF into LF.
        let script = self.script.replace("\r\n", "\n");
        let values = context! {
            page,
            course => course.unwrap_or(DEFAULT_TITLE),
            script_hash => BASE64_STANDARD.encode(Sha256::digest(&script)),
            script => Value::from_safe_string(script),
            style => Value::from_safe_string([SHARED_STYLE, self.style].concat()),
        };
        let html = ENVIRONMENT
            .get_template(self.template)
            .and_then(|page| page.render(values));
        let html = html.with_context(|| format!("cannot fill in {}", self.template))?;
        Ok(plain_lines(&html) + "\n")
    }
}

/// Escapes text, and sets what stands between backticks as code.
fn prose(text: &str) -> Value {
    let pieces: Vec<_> = text.split('`').collect();
    let piece = |(index, piece): (usize, &&str)| match (index % 2, index + 1 == pieces.len()) {
        (0, _) => HtmlEscape(piece).to_string(),
        (_, false) => format!("<code>{}</code>", HtmlEscape(piece)),
        (_, true) => format!("`{}", HtmlEscape(piece)),
    };
    Value::from_safe_string(pieces.iter().enumerate().map(piece).collect())
}

/// At most two decimals, and none for a whole number.
fn number(value: f64) -> String {
    // Adding zero turns -0 into 0.
    ((value * 100.0).round() / 100.0 + 0.0).to_string()
}
