//! The compiler's errors and warnings, as `--error-format json` gives them.

use serde::Deserialize;

const MOST_SHOWN: usize = 10;
const MOST_LINES: usize = 40;
const MOST_COLUMNS: usize = 300;

#[derive(Debug, Clone, Deserialize)]
pub struct Diagnostic {
    pub message: String,
    level: String,
    spans: Vec<Span>,
    rendered: Option<String>,
}

#[derive(Debug, Clone, Deserialize)]
pub struct Span {
    pub file_name: String,
    pub line_start: usize,
    pub column_start: usize,
    pub label: Option<String>,
    is_primary: bool,
    expansion: Option<Box<Expansion>>,
}

#[derive(Debug, Clone, Deserialize)]
struct Expansion {
    span: Span,
}

impl Diagnostic {
    pub fn primary(&self) -> Option<&Span> {
        self.spans.iter().find(|span| span.is_primary)
    }

    /// Where the error stands in the crate itself, outside any macro.
    pub fn origin(&self) -> Option<&Span> {
        let mut span = self.primary()?;
        while let Some(expansion) = &span.expansion {
            span = &expansion.span;
        }
        Some(span)
    }

    /// Whether it is about the machine, such as a full disk, rather than about the code.
    pub fn blames_the_machine(&self) -> bool {
        let signs = [
            "os error",
            "IO failure",
            "No space left",
            "quota exceeded",
            "linker",
            "linking",
        ];
        self.spans.is_empty() && signs.iter().any(|sign| self.message.contains(sign))
    }
}

/// The errors among what the compiler wrote, without its closing count.
pub fn errors(stderr: &str) -> Vec<Diagnostic> {
    let all = stderr.lines().flat_map(serde_json::from_str::<Diagnostic>);
    all.filter(|it| it.level.starts_with("error") && !it.message.starts_with("aborting due to"))
        .collect()
}

pub fn warnings(stderr: &str) -> Vec<Diagnostic> {
    let all = stderr.lines().flat_map(serde_json::from_str::<Diagnostic>);
    all.filter(|it| it.level == "warning").collect()
}

/// The first errors as the compiler would print them.
pub fn render(errors: &[Diagnostic]) -> String {
    let mut lines = Vec::new();
    for error in errors.iter().take(MOST_SHOWN) {
        let text = error.rendered.as_deref().unwrap_or(&error.message);
        // Such a note names a file in the scratch folder, which differs from run to run.
        let lasting = text.lines().filter(|line| !line.contains(".long-type-"));
        let shown = lasting.take(MOST_LINES);
        lines.extend(shown.map(|line| line.chars().take(MOST_COLUMNS).collect::<String>()));
    }
    if errors.len() > MOST_SHOWN {
        lines.push(format!("and {} more errors", errors.len() - MOST_SHOWN));
    }
    lines.join("\n").trim_end().to_owned()
}

/// The first error in one line, which quotes no source.
pub fn headline(errors: &[Diagnostic]) -> String {
    let Some(error) = errors.first() else {
        return "the compiler gave no reason".to_owned();
    };
    match error.origin() {
        Some(at) => format!("{}:{}: {}", at.file_name, at.line_start, error.message),
        None => error.message.clone(),
    }
}
