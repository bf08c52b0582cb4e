//! A log for GitHub Actions: the usual text, and annotations on the student's lines.

use super::plain::{cut, fraction, unstyled};
use super::problems::{self, Level, Problem};
use super::{Graded, Places, text};
use scoring::text::{plain, plain_lines};
use sha2::{Digest, Sha256};

/// GitHub shows no more than this of each level in one step.
const ANNOTATIONS: usize = 10;
const MESSAGE_BYTES: usize = 4000;
const LOG_BYTES: usize = 1 << 20;

pub fn render(graded: &Graded, places: &Places) -> String {
    let text = for_log(&cut(
        unstyled(&text::render(graded, &scoring::text::Commands::default())),
        LOG_BYTES,
    ));
    // A text cannot hold its own hash.
    let token = format!("{:x}", Sha256::digest(&text));
    let mut log = format!("::stop-commands::{token}\n{text}::{token}::\n");

    let mut annotations = Vec::new();
    if let [only] = &graded.results.submissions[..] {
        let score = fraction(only.score, only.max_score);
        annotations.push((Level::Note, format!("::notice title=Score::{score}\n")));
    }
    for submission in &graded.results.submissions {
        for result in &submission.assignments {
            for problem in problems::of(result) {
                let file = problem
                    .at
                    .as_ref()
                    .map(|at| places.path(&submission.id, &result.name, &at.file));
                annotations.push((problem.level, annotation(&problem, file)));
            }
        }
    }
    for level in [Level::Error, Level::Warning, Level::Note] {
        let of_level = annotations.iter().filter(|(other, _)| *other == level);
        log.extend(of_level.take(ANNOTATIONS).map(|(_, line)| line.as_str()));
    }
    log
}

fn annotation(problem: &Problem, file: Option<String>) -> String {
    let command = match problem.level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "notice",
    };
    let place = file.zip(problem.at.as_ref());
    let place = place.map(|(file, at)| {
        format!(
            "file={},line={},col={},",
            property(&file),
            at.line,
            at.column
        )
    });
    let message = cut(disarmed(&plain_lines(&problem.message)), MESSAGE_BYTES);
    format!(
        "::{command} {}title={}::{}\n",
        place.unwrap_or_default(),
        property(&problem.title),
        escaped(&message)
    )
}

fn escaped(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    escaped(&disarmed(&plain(text)))
        .replace(':', "%3A")
        .replace(',', "%2C")
}

/// Lines that the runner cannot take for a command. `::name::` counts only at a line's start.
pub fn for_log(text: &str) -> String {
    let text = disarmed(&plain_lines(text));
    text.lines()
        .map(|line| format!("| {line}").trim_end().to_owned() + "\n")
        .collect()
}

/// `##[name]` counts anywhere in a line, and the runner's search may pass over what is invisible.
fn disarmed(text: &str) -> String {
    let (mut safe, mut hashes) = (String::new(), 0);
    for c in text.chars() {
        if c == '[' && hashes >= 2 {
            safe.push(' ');
        }
        hashes = match c {
            '#' => hashes + 1,
            _ if c.is_ascii() => 0,
            _ => hashes,
        };
        safe.push(c);
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_is_left_as_it_was() {
        assert_eq!(
            for_log("#[derive(Debug)]\n\nuse a::b;"),
            "| #[derive(Debug)]\n|\n| use a::b;\n"
        );
    }

    proptest::proptest! {
        #[test]
        fn no_text_becomes_a_command(text in "(::|#|\\[|error| |\t|\r|\n|\u{200b}|\u{85}|%0A|,){0,30}") {
            for line in for_log(&text).replace('\u{200b}', "").split_terminator(['\r', '\n', '\u{85}']) {
                proptest::prop_assert!(line.starts_with('|') && !line.contains("##["), "{line}");
            }
            let value = property(&text);
            proptest::prop_assert!(!value.contains([':', ',', '\r', '\n']) && !value.contains("##["));
        }
    }
}
