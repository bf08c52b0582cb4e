//! The handouts' wrong designs. Each is run on the model, and shown with the schedule that it finds.

mod bell;
mod cinema;
mod cold_oven;
mod dishes;
mod jugs;
mod kitchen;
mod lift;
mod notice;
mod pizza;
mod porter;
mod seat;
mod semaphore;
mod two_cooks;

use anstream::adapter::strip_str;
use scoring::{Kind, Outcome, Rule, text};

/// An example's file has its imports, the code to show, and then its `EXAMPLE`.
pub struct Example {
    file: &'static str,
    kind: Kind,
    /// The rule that the page says it breaks, if it says so.
    rule: Option<Rule>,
    scenario: fn(),
}

const EXAMPLES: &[(&str, Example)] = &[
    ("bell", bell::EXAMPLE),
    ("cinema", cinema::EXAMPLE),
    ("cold_oven", cold_oven::EXAMPLE),
    ("dishes", dishes::EXAMPLE),
    ("jugs", jugs::EXAMPLE),
    ("kitchen", kitchen::EXAMPLE),
    ("lift", lift::EXAMPLE),
    ("notice", notice::EXAMPLE),
    ("pizza", pizza::EXAMPLE),
    ("porter", porter::EXAMPLE),
    ("seat", seat::EXAMPLE),
    ("two_cooks", two_cooks::EXAMPLE),
];

pub fn show(name: &str) -> String {
    let found = EXAMPLES.iter().find(|example| example.0 == name);
    let (_, example) = found.unwrap_or_else(|| panic!("there is no example `{name}`"));
    let verdict = harness::demonstrate(example.file, example.kind, example.scenario);
    assert_eq!(verdict.outcome, Outcome::Failed, "`{name}` must fail");
    let rule = verdict.findings.first().map(|finding| finding.rule);
    assert_eq!(
        rule, example.rule,
        "`{name}` fails for another reason: {}",
        verdict.message
    );

    let schedule = strip_str(&text::trace(&verdict.trace.unwrap())).to_string();
    assert!(
        !schedule.contains("more step"),
        "`{name}` is too long to show whole:\n{schedule}"
    );
    let schedule: Vec<_> = schedule.lines().map(|line| line[2..].trim_end()).collect();
    let rule = rule.map_or(String::new(), |rule| format!("\nrule: {rule}"));
    format!(
        "```rust,ignore\n{}```\n\n```text\n{}\nresult: {}{rule}\n```",
        listing(example.file),
        schedule.join("\n"),
        verdict.message,
    )
}

/// With the line numbers that the schedule refers to.
fn listing(file: &str) -> String {
    let source = crate::course::read(&crate::course::root().join(file)).unwrap();
    let (code, _) = source.split_once("\npub const EXAMPLE").unwrap();
    let is_preamble =
        |line: &str| line.is_empty() || line.starts_with("use ") || line.starts_with("//!");
    (1..)
        .zip(code.lines())
        .skip_while(|(_, line)| is_preamble(line))
        .filter(|(_, line)| *line != "#[derive(Default)]")
        .map(|(number, line)| format!("{number:>2}  {line}").trim_end().to_owned() + "\n")
        .collect()
}
