//! The rules' page, from the text that `grader explain` prints.

use scoring::{Rubric, Rule, Severity};

pub fn share(percent: u32) -> String {
    match percent {
        100 => "all of the part's points".to_owned(),
        _ => format!("{percent}% of the part's points"),
    }
}

/// Ends the sentence "It costs …".
pub fn cost(rubric: &Rubric, assignment: &str, rule: Rule) -> String {
    match rubric.severity(assignment, rule) {
        Some(Severity::Error) => share(rubric.deduction(assignment, rule)),
        Some(Severity::Advice) => "nothing: it is advice".to_owned(),
        None => "nothing: it is turned off".to_owned(),
    }
}

pub fn pages(rubric: &Rubric) -> String {
    let mut text = "| rule | says | costs |\n|---|---|---|\n".to_owned();
    for rule in Rule::ALL {
        let cost = match rubric.severity("", rule) {
            Some(Severity::Error) => format!("{}%", rubric.deduction("", rule)),
            Some(Severity::Advice) => "advice".to_owned(),
            None => "off".to_owned(),
        };
        let summary = rule.explanation().summary();
        text += &format!("| [`{rule}`](#{rule}) | {summary} | {cost} |\n");
    }
    for rule in Rule::ALL {
        text += &format!("\n## {rule}\n\n");
        for line in rule.explanation().lines() {
            // The examples are compiled whole where they come from. Here they are excerpts.
            text += if line == "```rust" {
                "```rust,ignore"
            } else {
                line
            };
            text += "\n";
        }
    }
    text
}
