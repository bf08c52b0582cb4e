//! Checks the folders that a release is made from and written to.

use anyhow::{Context, Result, ensure};
use runner::{Course, RECORD};
use std::path::{Path, PathBuf};
use update::Record;

/// What a repository may hold when GitHub has just made it.
const IN_A_NEW_REPOSITORY: [&str; 5] = [".git", ".gitignore", ".DS_Store", "LICENSE", "README.md"];

pub fn check_place(course: &Course, folder: &Path) -> Result<()> {
    let (root, place) = (root(course)?.canonicalize()?, real_path(folder)?);
    let is_the_courses =
        ["assignments", "grader", "handouts", "reference"].map(|name| root.join(name));
    ensure!(
        place != root
            && !is_the_courses
                .iter()
                .any(|folder| place.starts_with(folder)),
        "it is a part of the course itself"
    );
    ensure!(folder.is_dir() || !folder.exists(), "it is not a folder");
    Ok(())
}

/// Fails if `folder` lies in one of `public`, or in an earlier release.
pub fn check_private<'a>(folder: &Path, public: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let public = public.map(|it| real_path(it)).collect::<Result<Vec<_>>>()?;
    let is_public =
        |above: &Path| public.iter().any(|it| it == above) || above.join(RECORD).is_file();
    ensure!(
        !real_path(folder)?.ancestors().any(is_public),
        "Gradescope's zips hold hidden tests, and students can read {}; name a folder elsewhere",
        folder.display()
    );
    Ok(())
}

/// The record of what `dir` holds, which is empty for a new folder.
pub fn earlier_release(dir: &Path) -> Result<Record> {
    if !dir.exists() {
        return Ok(Record::default());
    }
    if let Some(record) = Record::read(dir)? {
        return Ok(record);
    }
    for entry in dir.read_dir()? {
        let name = entry?.file_name();
        ensure!(
            IN_A_NEW_REPOSITORY.iter().any(|known| name == *known),
            "it holds {} and has no {RECORD}, so it is not an earlier release; name a new folder",
            name.display()
        );
    }
    Ok(Record::default())
}

/// Where a path leads, though its last folders may not exist yet.
fn real_path(path: &Path) -> Result<PathBuf> {
    let mut real = PathBuf::new();
    for name in std::path::absolute(path)?.components() {
        match name {
            std::path::Component::ParentDir => drop(real.pop()),
            _ => real.push(name),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    Ok(real)
}

/// The course's folder, which must hold the grader too.
pub fn root(course: &Course) -> Result<&Path> {
    let root = course.root().context(
        "a release is made from the course's folder, and the copy in this binary is only enough \
         to grade with; run this in a checkout of the course, or name one with --course",
    )?;
    ensure!(
        root.join("grader/Cargo.toml").is_file(),
        "{} has no grader/, on which the assignments' tests are built; release from a whole \
         checkout of the course",
        root.display()
    );
    Ok(root)
}
