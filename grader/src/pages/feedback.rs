//! One student's page. It is made of that student's results and sources, and nothing else.

use super::render::Page;
use super::{Student, Work, highlight, timeline};
use anyhow::Result;
use minijinja::{Value, context, value::Serde};
use report::{
    CheckResult, CheckStatus, Location, PartResult, ScoredFinding, Severity, Trace, text,
};
use std::collections::BTreeMap;

const PAGE: Page = Page {
    template: "feedback.html",
    style: include_str!("assets/feedback.css"),
    script: include_str!("assets/feedback.js"),
};

/// The lines shown on each side of a finding.
const CONTEXT: u32 = 2;

/// `course` is the course's title.
pub fn feedback_page(course: Option<&str>, student: &Student) -> Result<String> {
    let sections = student
        .work
        .iter()
        .enumerate()
        .map(|(index, work)| Section::new(index, work).view());
    let page = context! {
        id => &student.id,
        name => student.name.as_deref(),
        group => student.group.as_deref(),
        total => Value::from(Serde(student.total())),
        sections => Value::from_iter(sections),
    };
    PAGE.render(course, page)
}

/// One assignment on the page.
struct Section<'a> {
    id: String,
    work: &'a Work<'a>,
    /// Each file's lines, as HTML.
    files: BTreeMap<&'a str, Vec<String>>,
}

impl<'a> Section<'a> {
    fn new(index: usize, work: &'a Work<'a>) -> Self {
        let sources = work.sources.into_iter().flatten();
        Self {
            id: format!("a{index}"),
            work,
            files: sources
                .map(|(path, text)| (path.as_str(), highlight::lines(text)))
                .collect(),
        }
    }

    fn view(&self) -> Value {
        let result = self.work.result;
        let mut cards = Vec::new();
        for part in &result.parts {
            let of_part = |finding: &ScoredFinding| {
                finding.severity == Severity::Error && finding.part.as_ref() == Some(&part.name)
            };
            cards.extend(self.finding_cards(of_part));
            cards.extend(self.check_cards(part));
        }
        cards.extend(self.finding_cards(|finding| finding.severity == Severity::Advice));
        context! {
            id => &self.id,
            title => if self.work.title.is_empty() { &result.name } else { self.work.title },
            name => &result.name,
            status => Value::from(Serde(result.status)),
            message => &result.message,
            code_score => result.score,
            code_max => result.max_score,
            review => result.review.clone(),
            graded => Value::from(Serde(&result.graded)),
            grade => Value::from(Serde(self.work.grade())),
            record => Value::from(Serde(&self.work.record)),
            parts => Value::from_iter(result.parts.iter().map(|part| self.part(part))),
            cards,
            files => Value::from_iter(self.files.keys().map(|path| self.listing(path))),
        }
    }

    fn part(&self, part: &PartResult) -> Value {
        let checks = part.checks.iter().map(|check| {
            context! {
                name => &check.name,
                status => Value::from(Serde(check.status)),
                score => check.score,
                max => check.max_score,
                promise => &check.promise,
                message => if part.is_unbuilt() { "" } else { &check.message },
                cause => check.cause.map(|rule| rule.name()),
                coverage => check.coverage.filter(|_| check.status == CheckStatus::Passed).as_ref().map(text::coverage),
            }
        });
        let findings = self.work.result.findings.iter();
        let charged = findings.filter(|finding| {
            finding.part.as_ref() == Some(&part.name) && finding.deduction > Some(0)
        });
        let deductions = charged.map(|finding| {
            context! { rule => finding.rule.name(), points => finding.deduction, card => self.card_id(finding) }
        });
        context! {
            name => &part.name,
            score => part.score,
            max => part.max_score,
            unbuilt => part.is_unbuilt(),
            checks => Value::from_iter(checks),
            deductions => Value::from_iter(deductions),
        }
    }

    /// The first finding of each rule and place: what is forbidden has one for each part.
    fn findings(&self) -> impl Iterator<Item = (usize, &'a ScoredFinding)> {
        let findings = self.work.result.findings.iter().enumerate();
        findings.filter(|(index, finding)| self.first_like(finding) == *index)
    }

    fn first_like(&self, finding: &ScoredFinding) -> usize {
        let mut findings = self.work.result.findings.iter();
        findings
            .position(|other| (other.rule, &other.at) == (finding.rule, &finding.at))
            .unwrap_or(0)
    }

    fn card_id(&self, finding: &ScoredFinding) -> String {
        format!("{}-finding{}", self.id, self.first_like(finding))
    }

    fn finding_cards(&self, wanted: impl Fn(&ScoredFinding) -> bool) -> Vec<Value> {
        let card = |(index, finding): (usize, &ScoredFinding)| {
            let mut marks = vec![(&finding.at, finding.label.as_str())];
            marks.extend(
                finding
                    .related
                    .iter()
                    .map(|(at, label)| (at, label.as_str())),
            );
            let explanation = finding.rule.explanation();
            context! {
                id => self.card_id(finding),
                kind => kind(finding),
                tag => finding.rule.name(),
                open => true,
                headline => &finding.message,
                place => self.place(&finding.at),
                excerpt => self.excerpt(&marks),
                timeline => finding.trace.as_ref().map(|trace| self.timeline(trace)),
                cost => text::finding_cost(self.work.result, index),
                hint => &finding.hint,
                replay => finding.replay.as_deref().map(text::replay_command),
                rule => context! { summary => explanation.summary(), why => explanation.why() },
            }
        };
        self.findings()
            .filter(|(_, finding)| wanted(finding))
            .map(card)
            .collect()
    }

    /// Every failing schedule that no finding shows. Only the first that no rule explains is open.
    fn check_cards(&self, part: &PartResult) -> Vec<Value> {
        if part.is_unbuilt() {
            return vec![context! {
                kind => "failed",
                tag => &part.name,
                open => true,
                headline => format!("the tests of `{}` do not build against this answer", part.name),
                detail => &part.checks[0].message,
                cost => format!("all {} of `{}`", text::plural(part.max_score, "point"), part.name),
            }];
        }
        let is_shown = |check: &CheckResult| {
            let mut findings = self.work.result.findings.iter();
            check.cause.is_some()
                && (check.trace.is_none() || findings.any(|finding| finding.trace == check.trace))
        };
        let failed = part
            .checks
            .iter()
            .filter(|check| check.status == CheckStatus::Failed);
        let mut failed: Vec<_> = failed.filter(|check| !is_shown(check)).collect();
        failed.sort_by_key(|check| {
            (
                check.cause.is_some(),
                check
                    .trace
                    .as_ref()
                    .map_or(usize::MAX, |trace| trace.steps.len()),
            )
        });
        let card = |(index, check): (usize, &CheckResult)| {
            let (headline, detail) = check
                .message
                .split_once('\n')
                .unwrap_or((&check.message, ""));
            let marks: Vec<_> = check
                .trace
                .iter()
                .filter_map(Trace::place_of_failure)
                .collect();
            context! {
                kind => "failed",
                tag => format!("{}/{}", part.name, check.name),
                open => index == 0 && check.cause.is_none(),
                headline,
                detail,
                place => marks.first().map(|(at, _)| self.place(at)),
                excerpt => self.excerpt(&marks),
                timeline => check.trace.as_ref().map(|trace| self.timeline(trace)),
                promise => &check.promise,
                cause => check.cause.map(|rule| rule.name()),
                cost => format!("{} of `{}`", text::plural(check.max_score, "point"), part.name),
                hint => check.hint.as_deref(),
                replay => check.replay.as_deref().map(text::replay_command),
            }
        };
        failed.into_iter().enumerate().map(card).collect()
    }

    fn timeline(&self, trace: &Trace) -> Value {
        timeline::timeline(trace, |at| self.place(at))
    }

    fn place(&self, at: &Location) -> Value {
        context! {
            file => &at.file,
            line => at.line,
            id => self.line_id(&at.file, at.line),
            needs_file => self.files.len() > 1,
        }
    }

    /// `None` for a line that is not on the page.
    fn line_id(&self, path: &str, line: u32) -> Option<String> {
        let file = self.files.keys().position(|known| *known == path)?;
        let exists = (1..=self.files[path].len()).contains(&(line as usize));
        exists.then(|| format!("{}-f{file}-{line}", self.id))
    }

    /// The lines around the marks, of which the first is the fault.
    fn excerpt(&self, marks: &[(&Location, &str)]) -> Vec<Value> {
        let mut lines = Vec::new();
        for (path, file) in &self.files {
            let here: Vec<_> = marks
                .iter()
                .enumerate()
                .filter(|(_, (at, _))| at.file == *path)
                .collect();
            let mut last = None;
            for (number, html) in (1_u32..).zip(file) {
                if !here
                    .iter()
                    .any(|(_, (at, _))| at.line.abs_diff(number) <= CONTEXT)
                {
                    continue;
                }
                let notes = here.iter().filter(|(_, (at, _))| at.line == number).map(|(index, (_, label))| {
                    context! { kind => if *index == 0 { "fault" } else { "related" }, text => *label }
                });
                lines.push(context! {
                    number,
                    html => Value::from_safe_string(html.clone()),
                    file => (last.is_none() && self.files.len() > 1).then_some(*path),
                    after_gap => last.is_some_and(|last| last + 1 < number),
                    notes => Value::from_iter(notes),
                });
                last = Some(number);
            }
        }
        lines
    }

    /// A whole file, with each finding under its line.
    fn listing(&self, path: &str) -> Value {
        let here: Vec<_> = self
            .findings()
            .map(|(_, finding)| finding)
            .filter(|finding| finding.at.file == path)
            .collect();
        let lines = (1_u32..).zip(&self.files[path]).map(|(number, html)| {
            let notes = here.iter().filter(|finding| finding.at.line == number).map(|finding| {
                context! { kind => kind(finding), text => &finding.message, tag => finding.rule.name(), card => self.card_id(finding) }
            });
            context! {
                number,
                id => self.line_id(path, number),
                html => Value::from_safe_string(html.clone()),
                notes => Value::from_iter(notes),
            }
        });
        context! { path, lines => Value::from_iter(lines), findings => here.len() }
    }
}

fn kind(finding: &ScoredFinding) -> &'static str {
    match finding.severity {
        Severity::Error if finding.waived => "waived",
        Severity::Error => "error",
        Severity::Advice => "advice",
    }
}
