//! One student's page. It is made of that student's results and sources, and nothing else.

mod cards;
mod code;

use super::render::Page;
use super::{Student, Work, highlight};
use anyhow::Result;
use minijinja::{Value, context, value::Serde};
use scoring::{CheckStatus, Diagnostic, PartResult, ScoredFinding, Severity, Topic, text};
use std::collections::BTreeMap;

const PAGE: Page = Page {
    template: "feedback.html",
    style: include_str!("assets/feedback.css"),
    script: include_str!("assets/feedback.js"),
};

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
        let diagnostics = result.diagnostics();
        let untested = diagnostics
            .iter()
            .find(|it| matches!(it.topic, Topic::Untested(_)));
        context! {
            id => &self.id,
            title => if self.work.title.is_empty() { &result.name } else { self.work.title },
            name => &result.name,
            status => Value::from(Serde(result.status)),
            message => self.linked(&result.message),
            cost => untested.map(text::cost),
            notes => result.notes.clone(),
            code_score => self.work.code_score(),
            code_max => self.work.code_max(),
            review => self.work.record.open_review.clone(),
            graded => Value::from(Serde(&result.graded)),
            grade => Value::from(Serde(self.work.grade())),
            record => Value::from(Serde(&self.work.record)),
            parts => Value::from_iter(result.parts.iter().map(|part| self.part(part, &diagnostics))),
            cards => Value::from_iter(diagnostics.iter().flat_map(|it| self.cards(it))),
            files => Value::from_iter(self.files.keys().map(|path| self.listing(path))),
        }
    }

    fn part(&self, part: &PartResult, diagnostics: &[Diagnostic]) -> Value {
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
        let deductions = diagnostics.iter().filter_map(|diagnostic| {
            let Topic::Finding(finding) = diagnostic.topic else { return None };
            let mut losses = diagnostic.losses.iter();
            let loss = losses.find(|it| it.check.is_none() && it.part.name == part.name)?;
            Some(context! { rule => finding.rule.name(), points => loss.points, card => self.card_id(finding) })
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
}

fn kind(finding: &ScoredFinding) -> &'static str {
    match finding.severity {
        Severity::Error if finding.waived => "waived",
        Severity::Error => "error",
        Severity::Advice => "advice",
    }
}
