//! Small pieces of text: made safe, counted, padded and wrapped.

use crate::Coverage;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// One line of somebody's text, with a visible stand-in for each character that could move the
/// cursor, start an escape sequence or reorder the line. It keeps the number of characters.
pub fn plain(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c == '\n' || c == '\t' {
                ' '
            } else {
                visible(c)
            }
        })
        .collect()
}

/// Like [`plain`], but keeps line breaks and tabs.
pub fn plain_lines(text: &str) -> String {
    let text = text.replace("\r\n", "\n");
    text.chars()
        .map(|c| {
            if c == '\n' || c == '\t' {
                c
            } else {
                visible(c)
            }
        })
        .collect()
}

fn visible(c: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match c {
        '\0'..='\x1f' => {
            char::from_u32(CONTROL_PICTURES + c as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        '\x7f'..='\u{9f}'
        | '\u{61c}'
        | '\u{200e}'
        | '\u{200f}'
        | '\u{2028}'..='\u{202e}'
        | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// "1 point", "1,024 schedules".
pub fn plural(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    let mut digits = count.to_string();
    for index in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(index, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

/// How far a search that found no failure went: exhaustive, bounded, or neither.
pub fn coverage(coverage: &Coverage) -> String {
    let schedules = plural(coverage.schedules, "schedule");
    match (coverage.exhaustive, coverage.preemptions) {
        (true, _) => format!("{schedules}, exhaustive"),
        (false, Some(bound)) => format!(
            "{schedules}, all with up to {}",
            plural(bound, "preemption")
        ),
        (false, None) => format!("{schedules}, sampled"),
    }
}

/// "a", "a and b", "a, b and c".
pub fn list(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

pub fn width(text: &str) -> usize {
    text.width()
}

pub fn pad(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(width(text))))
}

/// Cuts the text to `columns`, ending in `...` if anything was cut.
pub fn clip(text: &str, columns: usize) -> String {
    if width(text) <= columns {
        return text.to_owned();
    }
    let mut used = 3;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0).max(1);
        used <= columns
    };
    text.chars().take_while(fits).chain("...".chars()).collect()
}

/// Breaks at spaces. A longer word, such as a replay token, stays whole so that it can be copied.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if width(line) + 1 + width(word) <= columns => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
