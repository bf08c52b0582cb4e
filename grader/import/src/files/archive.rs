//! Opens the archives in a tree, and those within them.

use super::budget::Budget;
use super::limits::{self, Problem};
use super::names;
use super::tree::Tree;

#[cfg(feature = "downloads")]
pub use super::unpack::open;

/// This is the grader's failure, so it never becomes a 0.
#[cfg(not(feature = "downloads"))]
pub fn open(path: &str, _: &super::tree::File, _: &mut Budget) -> Result<Tree, Problem> {
    Err(Problem::Failed(format!(
        "a student's grader cannot open {path}; unpack it, and grade the folder"
    )))
}

/// Replaces each archive that `is_wanted` with a folder of its name, and so on inwards.
pub fn expand(tree: &mut Tree, is_wanted: impl Fn(&Tree, &str) -> bool) -> Vec<Problem> {
    let (mut budget, mut problems, mut opened) = (Budget::student(), Vec::new(), 0);
    for depth in 0.. {
        let archives = tree
            .files()
            .filter(|(path, _)| names::archive_stem(names::split(path).1).is_some());
        let archives: Vec<_> = archives.map(|(path, _)| path.to_owned()).collect();
        opened += archives.len();
        let Some(first) = archives
            .iter()
            .take(limits::ARCHIVES + 1)
            .find(|path| is_wanted(tree, path))
        else {
            break;
        };
        if depth == limits::ARCHIVE_DEPTH {
            problems.push(Problem::too_many(
                first,
                limits::ARCHIVE_DEPTH,
                "archives within archives",
            ));
            break;
        }
        if opened > limits::ARCHIVES {
            problems.push(Problem::too_many(
                "the submission",
                limits::ARCHIVES,
                "archives",
            ));
            break;
        }
        for path in archives {
            if is_wanted(tree, &path)
                && let Some(file) = tree.0.remove(&path)
            {
                match open(&path, &file, &mut budget) {
                    Ok(inner) => tree.graft(&format!("{path}/"), inner),
                    Err(problem) => problems.push(problem),
                }
            }
        }
    }
    problems
}
