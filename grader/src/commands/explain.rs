//! `grader explain`

use crate::commands::{CourseArg, Status};
use anstyle::{AnsiColor, Style};
use anyhow::{Result, anyhow};
use runner::Course;
use scoring::{Rubric, Rule, Severity, config, text};
use std::io::Write;

const WIDTH: usize = 88;
const BOLD: Style = Style::new().bold();
const COMMENT: Style = AnsiColor::Cyan.on_default();

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A rule's name, as it stands in `error[...]` [default: list the rules]
    rule: Option<String>,
    #[command(flatten)]
    course: CourseArg,
}

pub fn run(args: Args) -> Result<Status> {
    let course = args.course.find(&[])?;
    let rubric = course.rubric()?;
    let page = match &args.rule {
        Some(name) => page(find(name)?, &course, &rubric),
        None => list(&rubric),
    };
    anstream::stdout().write_all(page.as_bytes())?;
    Ok(Status::Done)
}

/// Takes the name however it was copied: `error[busy-wait]`, `Busy_Wait`.
fn find(name: &str) -> Result<Rule> {
    let inner = name.split_once('[').map_or(name, |(_, rest)| rest);
    let inner = inner.split(']').next().unwrap_or(inner).trim();
    Rule::from_name(&inner.to_lowercase().replace(['_', ' '], "-"))
        .ok_or_else(|| anyhow!(config::unknown("rule", inner, Rule::ALL.map(Rule::name))))
}

fn list(rubric: &Rubric) -> String {
    let column = Rule::ALL
        .iter()
        .map(|rule| rule.name().len())
        .max()
        .unwrap_or(0);
    let mut page = String::new();
    for (severity, heading) in [
        (Some(Severity::Error), "Rules that cost points"),
        (Some(Severity::Advice), "Advice, which is free"),
        (None, "Off in this course"),
    ] {
        let rules = Rule::ALL
            .into_iter()
            .filter(|rule| rubric.severity("", *rule) == severity);
        let lines: String = rules
            .map(|rule| {
                format!(
                    "  {:column$}  {}\n",
                    rule.name(),
                    rule.explanation().summary()
                )
            })
            .collect();
        if !lines.is_empty() {
            page += &format!("{BOLD}{heading}{BOLD:#}\n{lines}\n");
        }
    }
    let program = scoring::text::Commands::of_this_process().program();
    format!("{page}`{program} explain RULE` says why, with a wrong and a right example.\n")
}

fn page(rule: Rule, course: &Course, rubric: &Rubric) -> String {
    let lines: Vec<_> = rule.explanation().lines().collect();
    let mut page = format!("{BOLD}{rule}{BOLD:#}: ");
    for (index, block) in lines.split(|line| line.starts_with("```")).enumerate() {
        if index % 2 == 1 {
            page.extend(block.iter().map(|line| code(line)));
            page.push('\n');
        } else {
            let paragraphs = block
                .split(|line| line.is_empty())
                .filter(|lines| !lines.is_empty());
            page.extend(paragraphs.map(|lines| prose(&lines.join(" ")) + "\n"));
        }
    }
    let usual = cost(rubric, "", rule);
    let mut costs = format!("**Cost.** In this course, {usual}.");
    for assignment in course.assignments() {
        let own = cost(rubric, &assignment.name, rule);
        if own != usual {
            costs += &format!(" In `{}`, {own}.", assignment.name);
        }
    }
    page + &prose(&costs)
}

fn cost(rubric: &Rubric, assignment: &str, rule: Rule) -> String {
    let percent = rubric.deduction(assignment, rule);
    match (rubric.severity(assignment, rule), rule) {
        (None, _) => "nothing: the rule is off".into(),
        (Some(Severity::Advice), _) => "nothing: it is advice".into(),
        (_, Rule::ForbiddenApi) => format!("{percent}% of each part that reaches the use"),
        _ => format!("{percent}% of the part's points, once per part, beside the checks that fail"),
    }
}

fn prose(paragraph: &str) -> String {
    let embolden = |line: String| {
        line.replacen("**", &BOLD.to_string(), 1)
            .replacen("**", &format!("{BOLD:#}"), 1)
    };
    text::wrap(paragraph, WIDTH)
        .into_iter()
        .map(|line| embolden(line) + "\n")
        .collect()
}

fn code(line: &str) -> String {
    match line.split_once("//") {
        Some((code, comment)) => format!("    {code}{COMMENT}//{comment}{COMMENT:#}\n"),
        None if line.is_empty() => "\n".into(),
        None => format!("    {line}\n"),
    }
}
