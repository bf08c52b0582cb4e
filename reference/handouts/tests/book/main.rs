//! The handouts say what the grader does. `UPDATE_HANDOUTS=1 cargo test -p handouts` makes it so.

mod blocks;
mod course;
mod examples;
mod links;
mod promises;
mod rules;

use course::Course;
use std::{env, fs};

const UPDATE: &str = "UPDATE_HANDOUTS";

/// What belongs in the block `request` of a page.
fn generate(course: &Course, page: &str, request: &str) -> String {
    let assignment = || {
        let found = course.assignments.iter().find(|it| it.name == page);
        found.unwrap_or_else(|| panic!("{page}.md has `{request}`, and is no assignment's chapter"))
    };
    match request.split_once(' ').unwrap_or((request, "")) {
        ("points", "") => promises::points(course, assignment()),
        ("part", name) => promises::part(course, assignment(), name),
        ("questions", "") => promises::questions(assignment()),
        ("example", name) => examples::show(name),
        ("rules", "") => rules::pages(&course.rubric),
        _ => panic!("{page}.md asks for `{request}`, which nothing generates"),
    }
}

#[test]
fn generated_blocks_are_current() {
    let course = Course::read();
    let mut stale = Vec::new();
    for page in course::pages() {
        let fresh = blocks::fill(&page.text, |request| generate(&course, &page.name, request));
        if fresh != page.text {
            if env::var_os(UPDATE).is_some() {
                // Other tests are reading it.
                let draft = page.path.with_extension("new");
                fs::write(&draft, fresh).unwrap();
                fs::rename(draft, &page.path).unwrap();
            } else {
                stale.push(page.name);
            }
        }
    }
    assert!(
        stale.is_empty(),
        "these handouts are out of date: {stale:?}\nRun `{UPDATE}=1 cargo test -p handouts`, and read the diff."
    );
}

#[test]
fn a_chapter_states_every_part() {
    let pages = course::pages();
    for assignment in Course::read().assignments {
        // A new assignment may be tried out before it has a chapter.
        let Some(page) = pages.iter().find(|page| page.name == assignment.name) else {
            continue;
        };
        let parts = assignment
            .parts
            .iter()
            .map(|part| format!("part {}", part.name));
        for request in parts.chain(["points".into(), "questions".into()]) {
            let marker = blocks::marker(&request);
            assert!(
                page.text.contains(&marker),
                "{}.md needs the block {marker}",
                page.name
            );
        }
    }
}
