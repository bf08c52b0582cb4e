//! Looks for what `reference/` holds among the files of a release.

use anyhow::{Result, ensure};
use runner::{Course, Files};
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// How many telling lines in a row count as a copy. Any two monitors share a few.
const RUN: usize = 8;

/// A link would carry a secret out under a public name.
pub fn reject_links(root: &Path, files: &Files) -> Result<()> {
    let Ok(reference) = root.join("reference").canonicalize() else {
        return Ok(());
    };
    for (path, _) in files.iter() {
        let real = root.join(path).canonicalize()?;
        ensure!(
            !real.starts_with(&reference),
            "{path} is a link to {}, which students must not see",
            real.display()
        );
    }
    Ok(())
}

/// A sentence for each released file that repeats a passage of a solution, a hidden test or a key.
pub fn copies(course: &Course, released: &Files) -> Result<Vec<String>> {
    let folders = course
        .assignments()
        .iter()
        .map(|it| format!("reference/{}", it.name));
    let reference = Files::read(super::place::root(course)?, &Vec::from_iter(folders))?;
    let stubs = course.files().filter(|path| path.ends_with("/stub.txt"));
    let stubs = stubs.iter().flat_map(|(_, bytes)| telling_lines(bytes));
    let public: HashSet<_> = stubs.map(|(_, line)| line).collect();

    let mut secrets = HashMap::new();
    for (path, bytes) in reference
        .iter()
        .filter(|(path, _)| !path.ends_with("Cargo.toml"))
    {
        for (line, passage) in passages(bytes, &public) {
            secrets.entry(passage).or_insert((path, line));
        }
    }
    let copy = |(path, bytes)| {
        passages(bytes, &public).iter().find_map(|(line, passage)| {
            let (secret, original) = secrets.get(passage)?;
            Some(format!("{path}:{line} repeats {secret}:{original}"))
        })
    };
    Ok(released.iter().filter_map(copy).collect())
}

/// Every run of telling lines that no stub has, with the number of its first.
fn passages<'a>(bytes: &'a [u8], public: &HashSet<&str>) -> Vec<(usize, Vec<&'a str>)> {
    let mut lines = telling_lines(bytes);
    lines.retain(|(_, line)| !public.contains(line));
    let runs = lines.windows(RUN);
    runs.map(|run| (run[0].0, run.iter().map(|(_, line)| *line).collect()))
        .collect()
}

/// The numbered lines that hold more than brackets, an import or a comment.
fn telling_lines(bytes: &[u8]) -> Vec<(usize, &str)> {
    let lines = str::from_utf8(bytes)
        .unwrap_or_default()
        .lines()
        .map(str::trim);
    let tells = |line: &str| line.len() > 8 && !line.starts_with("//") && !line.starts_with("use ");
    (1..).zip(lines).filter(|(_, line)| tells(line)).collect()
}
