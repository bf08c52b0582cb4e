//! The handouts say what the grader does. `UPDATE_HANDOUTS=1 cargo test -p handouts` makes it so.

mod course;
mod examples;
mod links;

use authoring::handout::{Chapter, blocks, rules};
use course::Course;
use std::{env, fs};

const UPDATE: &str = "UPDATE_HANDOUTS";

/// What belongs in the block `request` of a page.
fn generate(course: &Course, page: &str, request: &str) -> String {
    match request.split_once(' ').unwrap_or((request, "")) {
        ("example", name) => examples::show(name),
        ("rules", "") => rules::pages(&course.rubric),
        _ => chapter(course, page)
            .and_then(|it| it.block(request))
            .unwrap_or_else(|| panic!("{page}.md asks for `{request}`, which nothing generates")),
    }
}

fn chapter<'a>(course: &'a Course, page: &str) -> Option<Chapter<'a>> {
    let questions = course::root().join(format!("assignments/{page}/ANSWERS.md"));
    Some(Chapter {
        assignment: course.assignments.iter().find(|it| it.name == page)?,
        rubric: course.rubric.clone(),
        questions: course::read(&questions).unwrap_or_default(),
    })
}

#[test]
fn generated_blocks_are_current() {
    let course = Course::read();
    let mut stale = Vec::new();
    for page in course::pages() {
        let generate = |request: &str| Some(generate(&course, &page.name, request));
        let fresh = blocks::fill(&page.text, generate).unwrap();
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
    let course = Course::read();
    for page in course::pages() {
        let missing = chapter(&course, &page.name)
            .map(|it| it.missing_blocks(&page.text))
            .unwrap_or_default();
        assert!(missing.is_empty(), "{}.md needs {missing:?}", page.name);
    }
}
