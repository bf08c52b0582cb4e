//! Reads a TOML file that a person wrote, and says where and how it is wrong.

use serde::de::DeserializeOwned;
use std::fmt;
use std::ops::Range;

/// What is wrong with a file. The caller adds the file's name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ConfigError {
    pub line: Option<usize>,
    pub message: String,
}

impl ConfigError {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            line: None,
            message: message.into(),
        }
    }

    /// An error at a span of `text`, as [`from_toml`] or a `toml::Spanned` gives it.
    pub fn at(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let before = without_bom(text).bytes().take(span.start);
        Self {
            line: Some(1 + before.filter(|byte| *byte == b'\n').count()),
            message: message.into(),
        }
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for ConfigError {}

/// Parses `text`, with or without a byte-order mark. A misspelt key or value suggests the right one.
pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, ConfigError> {
    toml::from_str(without_bom(text)).map_err(|error| {
        let message = reworded(error.message());
        match error.span() {
            Some(span) if !span.is_empty() || span.start > 0 => {
                ConfigError::at(text, span, message)
            }
            _ => ConfigError::new(message),
        }
    })
}

/// The known name that `name` was most likely meant to be.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.trim().to_lowercase().replace(['_', ' '], "-");
    let length = name.chars().count();
    let distance = |known: &'a str| {
        let lowercase = known.to_lowercase();
        let edits = strsim::damerau_levenshtein(&name, &lowercase);
        let overlaps = length >= 4 && (lowercase.contains(&name) || name.starts_with(&lowercase));
        (edits <= length.div_ceil(3) || overlaps).then_some((edits, known))
    };
    known
        .into_iter()
        .filter_map(distance)
        .min()
        .map(|(_, known)| known)
}

/// "unknown part `lach`; did you mean `latch`?", or the whole list where nothing is near.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let shown = crate::text::plain(name);
    match suggest(name, known.iter().copied()) {
        Some(near) => format!("unknown {what} `{shown}`; did you mean `{near}`?"),
        None if known.is_empty() => format!("unknown {what} `{shown}`"),
        None => format!(
            "unknown {what} `{shown}`; expected one of `{}`",
            known.join("`, `")
        ),
    }
}

pub(crate) fn without_bom(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

/// Serde's messages, in the words of somebody who edits a file.
fn reworded(message: &str) -> String {
    for (prefix, what) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        let rest = message.strip_prefix(prefix);
        if let Some((name, expected)) = rest.and_then(|rest| rest.rsplit_once("`, expected")) {
            return unknown(what, name, expected.split('`').skip(1).step_by(2));
        }
    }
    let message = message.replace("missing field", "missing key");
    match message.split_once(", expected ") {
        Some((found, "i16")) => format!("{found}, expected a whole number"),
        Some((found, "f64")) => format!("{found}, expected a number"),
        Some((found, "u16" | "u32")) => format!("{found}, expected a whole number, 0 or more"),
        Some((found, wanted)) if wanted.starts_with("struct ") || wanted == "a map" => {
            format!("{found}, expected a table")
        }
        _ => message,
    }
}
