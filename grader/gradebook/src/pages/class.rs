//! The instructor's page: how the class did, who needs a look, and everybody's grade.

use super::render::Page;
use super::{Student, Work, statistics};
use anyhow::Result;
use minijinja::{Value, context, value::Serde};
use scoring::{AssignmentStatus, CheckResult, CheckStatus, PartResult};
use std::collections::BTreeSet;

const PAGE: Page = Page {
    template: "class.html",
    style: include_str!("assets/class.css"),
    script: include_str!("assets/class.js"),
};

/// `course` is the course's title, and `notices` are about no one student, such as a file that
/// matched nobody. Assignments appear in the order in which the students' work lists them.
pub fn class_page(
    course: Option<&str>,
    students: &[Student],
    notices: &[String],
) -> Result<String> {
    let assignments = assignment_names(students);
    let mut panels = vec![panel(students, None, assignments.len() > 1)];
    if assignments.len() > 1 {
        panels.extend(
            assignments
                .iter()
                .map(|name| panel(students, Some(name), false)),
        );
    }
    let page = context! {
        rows => Value::from_iter(students.iter().map(|student| row(student, &assignments))),
        has_names => students.iter().any(|student| student.name.is_some()),
        has_groups => students.iter().any(|student| student.group.is_some()),
        notices => notices.to_vec(),
        assignments => Value::from_iter(assignments.iter().copied()),
        panels,
    };
    PAGE.render(course, page)
}

/// The fullest list first, so that somebody who skipped a week does not upset the order.
fn assignment_names<'a>(students: &'a [Student]) -> Vec<&'a str> {
    let fullest = students
        .iter()
        .rev()
        .max_by_key(|student| student.work.len());
    let all = fullest
        .into_iter()
        .chain(students)
        .flat_map(|student| &student.work);
    let mut seen = BTreeSet::new();
    all.map(|work| work.result.name.as_str())
        .filter(|name| seen.insert(*name))
        .collect()
}

/// The figures for one assignment, or for all of them.
fn panel(students: &[Student], assignment: Option<&str>, name_assignments: bool) -> Value {
    let counts = |work: &&Work| assignment.is_none_or(|name| work.result.name == name);
    let class: Vec<Vec<_>> = students
        .iter()
        .map(|student| student.work.iter().filter(counts).collect())
        .collect();
    let handed_in = |work: &&Work| {
        let is_held = work.grade().why_none == "held";
        work.result.status != AssignmentStatus::Missing || is_held
    };
    let (students, class): (Vec<_>, Vec<_>) = students
        .iter()
        .zip(class)
        .filter(|(_, work)| work.iter().any(handed_in))
        .unzip();
    let spread = match assignment {
        Some(_) => statistics::spread(class.iter().flatten().map(|work| work.grade())),
        None => statistics::spread(students.iter().map(|student| student.total())),
    };
    context! {
        assignment,
        handed_in => class.len(),
        spread => Value::from(Serde(spread)),
        rules => Value::from(Serde(statistics::most_broken(&class))),
        checks => Value::from(Serde(statistics::hardest(&class, name_assignments))),
    }
}

fn row(student: &Student, assignments: &[&str]) -> Value {
    let cell = |name: &&str| {
        let work = student.work.iter().find(|work| work.result.name == *name)?;
        Some(context! {
            name => *name,
            grade => Value::from(Serde(work.grade())),
            status => Value::from(Serde(work.result.status)),
            progress => progress(work),
            record => Value::from(Serde(&work.record)),
        })
    };
    let mut review = Vec::new();
    for work in &student.work {
        let reasons = work.result.review.iter();
        review.extend(reasons.map(|reason| format!("{}: {reason}", work.result.name)));
    }
    let mut seen = BTreeSet::new();
    review.retain(|reason| seen.insert(reason.clone()));
    let rules: BTreeSet<_> = student
        .work
        .iter()
        .flat_map(statistics::broken_rules)
        .collect();
    context! {
        id => &student.id,
        name => student.name.as_deref(),
        group => student.group.as_deref(),
        href => student.feedback_path.as_deref().map(relative_url),
        total => Value::from(Serde(student.total())),
        cells => Value::from_iter(assignments.iter().map(cell)),
        failed => student.work.iter().flat_map(statistics::failed_checks).collect::<Vec<_>>().join(" "),
        rules => Value::from_iter(rules.iter().map(|rule| rule.name())),
        review,
    }
}

/// Why a graded answer has parts that were not tested.
fn progress(work: &Work) -> Option<&'static str> {
    let parts = &work.result.parts;
    let is_unwritten = |check: &CheckResult| check.status == CheckStatus::NotImplemented;
    match parts
        .iter()
        .filter(|part| part.checks.iter().any(is_unwritten))
        .count()
    {
        0 => parts
            .iter()
            .any(PartResult::is_unbuilt)
            .then_some("a part does not build"),
        unwritten if unwritten == parts.len() => Some("not begun"),
        _ => Some("unfinished"),
    }
}

/// Whatever the path holds, the link stays a path beside the page.
fn relative_url(path: &str) -> String {
    let encode = |byte: u8| match byte {
        b'/' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("./{}", path.bytes().map(encode).collect::<String>())
}
