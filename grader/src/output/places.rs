//! Where an answer's files lie in the student's repository, so that a platform can mark its lines.

use import::Class;
use scoring::text::Commands;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Debug, Default)]
pub struct Places {
    /// The file that stands for `src/lib.rs`, by id and assignment.
    roots: BTreeMap<(String, String), String>,
    /// The one answer that the user has named, which a replay must name too.
    pub named: Option<String>,
}

impl Places {
    /// One student's files are named from the top of their repository, and a class's from its folder.
    pub fn of(class: &Class, paths: &[PathBuf]) -> Self {
        let mut roots = BTreeMap::new();
        for student in &class.students {
            let id = &student.person.id;
            for answer in student.answers.iter().filter(|it| !it.path.is_empty()) {
                let root = match paths {
                    [path] if class.is_single => in_repository(path, &answer.path),
                    _ => Some(format!("{id}/{}", answer.path)),
                };
                let key = (id.clone(), answer.assignment.clone());
                roots.insert(key, root.unwrap_or_else(|| answer.path.clone()));
            }
        }
        Self { roots, named: None }
    }

    /// The commands for the user who has started this run.
    pub fn commands(&self) -> Commands {
        Commands {
            answer: Vec::from_iter(self.named.clone()),
            ..Commands::of_this_process()
        }
    }

    /// `file` is named as in a finding, from the crate's root.
    pub fn path(&self, id: &str, assignment: &str, file: &str) -> String {
        let Some(root) = self.roots.get(&(id.to_owned(), assignment.to_owned())) else {
            return format!("assignments/{assignment}/{file}");
        };
        let folder = root.rfind('/').map_or("", |slash| &root[..=slash]);
        match file.strip_prefix("src/").unwrap_or(file) {
            "lib.rs" => root.clone(),
            module => format!("{folder}{module}"),
        }
    }
}

fn in_repository(handed_in: &Path, root: &str) -> Option<String> {
    let mut file = handed_in.canonicalize().ok()?;
    if file.is_dir() {
        file.push(root);
    } else if file.extension()? != "rs" {
        return None;
    }
    let top = file
        .ancestors()
        .find(|folder| folder.join(".git").exists())?;
    Some(
        file.strip_prefix(top)
            .ok()?
            .to_str()?
            .replace(std::path::MAIN_SEPARATOR, "/"),
    )
}
