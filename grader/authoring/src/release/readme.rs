//! The README of the students' repository.

use anyhow::{Context, Result};
use gradebook::course::{Policy, Syllabus};
use runner::Course;
use scoring::Assignment;
use update::{Release, Workflow};

const TEMPLATE: &str = include_str!("templates/README.md");

const ON_EACH_PUSH: &str = "\
Each push to GitHub is graded too. Open the run under **Actions** for your scores and the failing schedule; the
findings also stand on your own lines in the commit.

";

pub fn write(course: &Course, chosen: &[&Assignment], release: &Release) -> Result<String> {
    let rubric = course.rubric()?;
    let policy = Policy::parse(&Syllabus {
        settings: course.rubric_text()?.to_owned(),
        assignments: course.assignments().to_vec(),
        ..Syllabus::default()
    })
    .context("course.toml")?;
    let due = |it: &Assignment| policy.deadlines.get(&it.name);
    let has_deadlines = chosen.iter().any(|it| due(it).is_some());
    let page = |file: &str| {
        let mut paths = release.files.iter().map(|(path, _)| path);
        paths.find(|path| path.starts_with("handouts/") && path.ends_with(&format!("/{file}")))
    };

    let mut table = match has_deadlines {
        true => "| assignment | handout | points | due |\n|---|---|--:|---|\n".to_owned(),
        false => "| assignment | handout | points |\n|---|---|--:|\n".to_owned(),
    };
    for assignment in chosen {
        let Assignment { name, title, .. } = assignment;
        let handout =
            page(&format!("{name}.md")).map_or(title.clone(), |path| format!("[{title}]({path})"));
        let points: u32 = rubric
            .weigh(assignment)
            .parts
            .iter()
            .map(|part| part.points)
            .sum();
        table += &format!("| [`{name}`](assignments/{name}/src/lib.rs) | {handout} | {points} |");
        if has_deadlines {
            let due = due(assignment).map(|due| policy.show(*due));
            table += &format!(" {} |", due.unwrap_or_default());
        }
        table.push('\n');
    }

    let book =
        page("SUMMARY.md").map(|path| format!("[The handouts]({path}) explain each one.\n\n"));
    let has_workflow = release.record.workflow != Workflow::None;
    Ok(TEMPLATE
        .replace("{{first}}", &chosen[0].name)
        .replace("{{rust}}", &release.record.rust)
        .replace("{{book}}", &book.unwrap_or_default())
        .replace("{{push}}", if has_workflow { ON_EACH_PUSH } else { "" })
        .replace("{{table}}", &table)
        .replace("{{title}}", rubric.title().unwrap_or("Assignments")))
}
