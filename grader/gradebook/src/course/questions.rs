//! `ANSWERS.md`: a section for each question, headed `## 1. ...`.

use crate::text::digest::digest;
use std::collections::BTreeMap;

/// The quiz is marked like a question with this number. Its mark is personal, even in a group.
pub const QUIZ: u32 = 0;

/// What the marking sheet calls a question.
pub fn name(question: u32) -> String {
    match question {
        QUIZ => "quiz".to_owned(),
        number => number.to_string(),
    }
}

/// The students who share one mark for a question.
pub fn sharers<'a>(question: u32, student: &'a String, team: &'a [String]) -> &'a [String] {
    match question {
        QUIZ => std::slice::from_ref(student),
        _ => team,
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Section<'a> {
    pub heading: &'a str,
    pub lines: Vec<&'a str>,
}

/// By the question's number.
pub fn sections(text: &str) -> BTreeMap<u32, Section<'_>> {
    let mut sections: BTreeMap<_, Section> = BTreeMap::new();
    let (mut current, mut is_code, mut level) = (None, false, None);
    for line in text.lines() {
        is_code ^= line.trim_start().starts_with("```");
        // A student's own `### 1.` within an answer is deeper, or goes back to an earlier number.
        let is_next = |(depth, number, _): &_| {
            !is_code && level.is_none_or(|level| *depth <= level) && !sections.contains_key(number)
        };
        match heading(line).filter(is_next) {
            Some((depth, number, heading)) => {
                sections.insert(
                    number,
                    Section {
                        heading,
                        lines: Vec::new(),
                    },
                );
                (current, level) = (Some(number), Some(depth.max(2)));
            }
            None => {
                if let Some(section) = current.and_then(|number| sections.get_mut(&number)) {
                    section.lines.push(line);
                }
            }
        }
    }
    sections
}

fn heading(line: &str) -> Option<(usize, u32, &str)> {
    let line = line.trim();
    let title = line.strip_prefix('#')?.trim_start_matches('#');
    let (depth, title) = (line.len() - title.len(), title.trim_start());
    let rest = title.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = title[..title.len() - rest.len()].parse().ok()?;
    Some((
        depth,
        number,
        rest.trim_start_matches(['.', ')', ':']).trim(),
    ))
}

/// What a student wrote for one question.
#[derive(Debug, Clone, PartialEq)]
pub struct Response {
    pub question: u32,
    pub points: u32,
    pub prompt: String,
    pub text: String,
}

impl Response {
    /// `handed_out` is the file before the student wrote in it.
    pub fn find(question: u32, points: u32, handed_out: &str, handed_in: &str) -> Self {
        if question == QUIZ {
            // It has no text that could change, so its mark outlasts a resubmission.
            return Self {
                question,
                points,
                prompt: "The quiz on your own code".to_owned(),
                text: String::new(),
            };
        }
        let asked = sections(handed_out).remove(&question).unwrap_or_default();
        // Without its heading an answer may be anywhere, so the marker gets all that is new.
        let (prompt, lines, given) = match sections(handed_in).remove(&question) {
            Some(section) => (section.heading, section.lines, asked.lines),
            None => (
                "",
                handed_in.lines().collect(),
                handed_out.lines().collect(),
            ),
        };
        let is_given = |line: &str| {
            !line.trim().is_empty() && given.iter().any(|given| given.trim() == line.trim())
        };
        let own: Vec<_> = lines.into_iter().filter(|line| !is_given(line)).collect();
        // An answer may also have been typed at the end of the heading.
        let in_heading = prompt
            .strip_prefix(asked.heading)
            .filter(|_| !asked.heading.is_empty())
            .unwrap_or("");
        Self {
            question,
            points,
            prompt: if asked.heading.is_empty() {
                prompt
            } else {
                asked.heading
            }
            .to_owned(),
            text: format!("{in_heading}\n{}", own.join("\n"))
                .trim()
                .to_owned(),
        }
    }

    /// Names the words that a mark was given for. The letter keeps a spreadsheet from seeing a number.
    pub fn version(&self) -> String {
        format!(
            "v{}",
            &digest(self.text.split_whitespace().collect::<Vec<_>>().join(" "))[..8]
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    const ASKED: &str = "# Questions\n\n## 1. Why?\n\nSay why.\n\n## 2. How?\n";

    #[test]
    fn a_response_is_what_the_student_added() {
        let answered =
            "## 1. Why?\nSay why.\nBecause.\n### 2. A step\n```\n## 2. code\n```\n##2) How?\nSo.\n";
        assert_eq!(
            Response::find(1, 3, ASKED, answered).text,
            "Because.\n### 2. A step\n```\n## 2. code\n```"
        );
        assert_eq!(Response::find(2, 3, ASKED, answered).text, "So.");
        assert_eq!(Response::find(1, 3, ASKED, ASKED).text, "");
        assert_eq!(
            Response::find(2, 3, ASKED, "One: because. Two: so.").text,
            "One: because. Two: so."
        );
    }

    proptest! {
        #[test]
        fn an_answer_stays_with_its_question(first in "[a-z][a-z0-9 .\n]{0,30}[a-z]", second in "[a-z]{1,9}") {
            let answered = ASKED.replace("Say why.", &first) + &second;
            prop_assert_eq!(Response::find(1, 1, ASKED, &answered).text, first);
            prop_assert_eq!(Response::find(2, 1, ASKED, &answered).text, second);
        }
    }
}
