//! What students are given: the public part of a course, as a repository that stands alone.
//!
//! A file is released only if this module names its place. None of those places is in `reference/`.

pub mod autograders;
mod book;
pub mod leaks;
pub mod place;
mod readme;
mod rubric;
mod workspace;

use anyhow::{Context, Result};
use runner::{Course, Files, Toolchain};
use scoring::Assignment;
use update::{Record, Release, Workflow};

/// What is released of each assignment. Its `src/` is made from `stub.txt`.
const OF_AN_ASSIGNMENT: [&str; 8] = [
    "ANSWERS.md",
    "Cargo.toml",
    "README.md",
    "assignment.toml",
    "examples",
    "model/Cargo.toml",
    "stub.txt",
    "tests",
];

/// What the `grader` command is built from, beside the test libraries.
const TOOLS: [&str; 13] = [
    ".cargo/config.toml",
    "LICENSE",
    "grader/Cargo.toml",
    "grader/build.rs",
    "grader/import/Cargo.toml",
    "grader/import/src",
    "grader/mutation/Cargo.toml",
    "grader/mutation/src",
    "grader/src",
    "grader/update/Cargo.toml",
    "grader/update/src",
    "rust-toolchain.toml",
    "rustfmt.toml",
];

/// The reusable action, which the workflows call.
const ACTION: [(&str, &str); 3] = [
    (
        "action.yml",
        include_str!("release/templates/github/action.yml"),
    ),
    (
        "grade.sh",
        include_str!("release/templates/github/grade.sh"),
    ),
    (
        "prepare.sh",
        include_str!("release/templates/github/prepare.sh"),
    ),
];

/// The students' repository.
pub fn repository(course: &Course, chosen: &[&Assignment], workflow: Workflow) -> Result<Release> {
    let mut files = code(course, chosen)?;
    files.extend(book::chapters(course, chosen)?);
    let mut release = complete(course, chosen, files)?;
    release.record.workflow = workflow;
    let readme = readme::write(course, chosen, &release)?;
    let files = &mut release.files;
    files.insert("README.md", &readme);
    files.insert(".gitignore", include_str!("release/templates/gitignore"));
    for (path, text) in ACTION {
        files.insert(&format!(".github/actions/grade/{path}"), text);
    }
    if let Some((path, text)) = workflow_file(workflow) {
        files.insert(&format!(".github/workflows/{path}"), text);
    }
    files.insert(".gitattributes", "* text=auto eol=lf\n");
    Ok(release)
}

/// Enough to build the grader and grade one assignment with its public tests.
fn for_grading(course: &Course, assignment: &Assignment) -> Result<Release> {
    complete(course, &[assignment], code(course, &[assignment])?)
}

fn complete(course: &Course, chosen: &[&Assignment], mut files: Files) -> Result<Release> {
    let toolchain = Toolchain::find(course.root())?;
    files.insert("course.toml", &rubric::public(course, chosen)?);
    Ok(Release {
        files: workspace::complete(course, files, &toolchain)?,
        record: Record::new(chosen, toolchain.version()),
    })
}

/// The file's name and text.
fn workflow_file(workflow: Workflow) -> Option<(&'static str, &'static str)> {
    match workflow {
        Workflow::Github => Some((
            "grade.yml",
            include_str!("release/templates/github/grade.yml"),
        )),
        Workflow::Classroom => Some((
            "classroom.yml",
            include_str!("release/templates/github/classroom.yml"),
        )),
        Workflow::None => None,
    }
}

/// The stubs, their public tests, the test libraries and the grader.
fn code(course: &Course, chosen: &[&Assignment]) -> Result<Files> {
    let root = place::root(course)?;
    let mut entries = Vec::from(TOOLS.map(String::from));
    for Assignment { name, .. } in chosen {
        entries.extend(OF_AN_ASSIGNMENT.map(|entry| format!("assignments/{name}/{entry}")));
    }
    let mut files = Files::read(root, &entries)?;
    files.extend(course.files().filter(|path| path.starts_with("grader/")));
    leaks::reject_links(root, &files)?;

    // The grader's own tests need the solutions, and some hold programs much like them.
    let own_tests = files.filter(|path| path.starts_with("grader/") && path.ends_with("/tests.rs"));
    for (path, _) in own_tests.iter() {
        files.insert(path, "//! A release leaves these tests out.\n");
    }
    for Assignment { name, .. } in chosen {
        let stub = course.stub(name).with_context(|| {
            format!("assignments/{name} has no stub.txt; `grader verify --write-stubs` makes it")
        })?;
        for (path, text) in stub {
            files.insert(&format!("assignments/{name}/{path}"), &text);
        }
    }
    Ok(files)
}
