//! Starts an assignment from a small one that already passes `verify`.

use crate::handout::{self, Chapter, blocks};
use crate::reference::markers;
use anyhow::{Context, Result, ensure};
use runner::{Course, Files, LIB};
use scoring::Assignment;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

/// Pairs each path in `new/` with the text of its template.
macro_rules! templates {
    ($($path:literal),* $(,)?) => { [$(($path, include_str!(concat!("new/", $path, ".in")))),*] };
}

const TEMPLATES: [(&str, &str); 18] = templates![
    "assignment/ANSWERS.md",
    "assignment/Cargo.toml",
    "assignment/assignment.toml",
    "assignment/model/Cargo.toml",
    "assignment/tests/cargo.rs",
    "assignment/tests/loom.rs",
    "assignment/tests/main.rs",
    "assignment/tests/turns.rs",
    "reference/ANSWERS.md",
    "reference/Cargo.toml",
    "reference/alternatives/condvar-each.rs",
    "reference/alternatives/counting.rs",
    "reference/alternatives/parking-lot.rs",
    "reference/equivalent.toml",
    "reference/hidden.rs",
    "reference/mistakes.toml",
    "reference/model/Cargo.toml",
    "reference/src/lib.rs",
];

/// Crates that an assignment's code or tests name, beside the packages in `Cargo.lock`.
const TAKEN: [&str; 10] = [
    "alloc",
    "checks",
    "core",
    "harness",
    "proc_macro",
    "real",
    "std",
    "test",
    "twin",
    scoring::EXPLORE,
];

/// Returns whether Cargo sees the new packages.
pub fn create(course: &Course, name: &str) -> Result<bool> {
    let root = course.root();
    let root = root.context("there is no course here to add to; name its folder with --course")?;
    let folders = ["assignments", "reference"].map(|top| root.join(top).join(name));
    for folder in &folders {
        ensure!(!folder.exists(), "{} already exists", folder.display());
    }
    check_name(course, name)?;

    let mut files = files(course, name)?;
    let manifest = files.text(&format!("assignments/{name}/assignment.toml"))?;
    let assignment = Assignment::parse(manifest.unwrap_or_default())?;
    // The author may have written the chapter first.
    if !root.join(handout::path(name)).exists() {
        files.insert(&handout::path(name), &chapter(course, &assignment, &files)?);
    }
    if let Err(error) = files.write_to(root) {
        folders
            .iter()
            .for_each(|folder| _ = fs::remove_dir_all(folder));
        return Err(error).with_context(|| format!("cannot write to {}", root.display()));
    }
    handout::list(course, &assignment)?;
    Ok(joins_workspace(root, name))
}

fn chapter(course: &Course, assignment: &Assignment, files: &Files) -> Result<String> {
    let name = &assignment.name;
    let questions = files.text(&format!("assignments/{name}/ANSWERS.md"))?;
    let chapter = Chapter {
        assignment,
        rubric: course.rubric()?,
        questions: questions.unwrap_or_default().to_owned(),
    };
    let page = include_str!("new/handout.md.in").replace("{{name}}", name);
    blocks::fill(&page, |request| chapter.block(request))
}

fn check_name(course: &Course, name: &str) -> Result<()> {
    let is_plain = |word: &str| {
        !word.is_empty()
            && word
                .chars()
                .all(|it| it.is_ascii_lowercase() || it.is_ascii_digit())
    };
    ensure!(
        name.starts_with(char::is_alphabetic) && name.split('-').all(is_plain),
        "{name:?} cannot name an assignment: use lower-case letters, digits and `-`, starting \
         with a letter"
    );
    let crate_name = name.replace('-', "_");
    let lock = course.files().text("Cargo.lock")?.unwrap_or_default();
    let is_taken = TAKEN.contains(&crate_name.as_str())
        || lock
            .replace('-', "_")
            .contains(&format!("name = \"{crate_name}\""))
        || name == "gen"
        || syn::parse_str::<syn::Ident>(&crate_name).is_err();
    ensure!(
        !is_taken,
        "`{name}` is a Rust keyword or another crate's name; choose another"
    );
    Ok(())
}

fn files(course: &Course, name: &str) -> Result<Files> {
    let last = course.assignments().iter().map(|it| it.order).max();
    let mut files = Files::default();
    for (path, template) in TEMPLATES {
        let text = template
            .replace("{{name}}", name)
            .replace("{{crate}}", &name.replace('-', "_"))
            .replace(
                "{{order}}",
                &last.unwrap_or(0).saturating_add(1).to_string(),
            );
        let path = match path.split_once('/') {
            Some(("reference", file)) => format!("reference/{name}/{file}"),
            _ => path.replacen("assignment", &format!("assignments/{name}"), 1),
        };
        if path.ends_with(LIB) {
            let stub = markers::split(&text)?.stub;
            files.insert(&format!("assignments/{name}/{LIB}"), &stub);
            files.insert(&format!("assignments/{name}/stub.txt"), &stub);
        }
        files.insert(&path, &text);
    }
    Ok(files)
}

/// Has Cargo add the new packages to `Cargo.lock`, which changes no other pin.
fn joins_workspace(root: &Path, name: &str) -> bool {
    let update = |network: &[&str]| {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo
            .args(["update", "--workspace", "--quiet"])
            .args(network);
        let status = cargo.current_dir(root).stderr(Stdio::null()).status();
        status.is_ok_and(|status| status.success())
    };
    let updated = root.join("Cargo.toml").is_file() && (update(&["--offline"]) || update(&[]));
    let lock = fs::read_to_string(root.join("Cargo.lock")).unwrap_or_default();
    updated && lock.contains(&format!("name = \"{name}-solution\""))
}
