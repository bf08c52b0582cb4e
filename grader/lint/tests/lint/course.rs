//! The course's own right answers, which must give no finding.

use scoring::{Assignment, Sources};
use std::fs;
use std::path::{Path, PathBuf};

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

/// Adds a folder of modules, or one file as the crate root.
fn read(path: &Path, name: &str, sources: &mut Sources) {
    if path.is_file() {
        let name = if name == "src" { "src/lib.rs" } else { name };
        sources.insert(name.to_owned(), fs::read_to_string(path).unwrap());
    }
    for inner in entries(path) {
        read(
            &inner,
            &format!("{name}/{}", inner.file_name().unwrap().display()),
            sources,
        );
    }
}

#[test]
fn solutions_alternatives_and_stubs_break_no_rule() {
    let course = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (mut answers, mut reported) = (0, Vec::new());
    for folder in entries(&course.join("assignments"))
        .into_iter()
        .filter(|path| path.is_dir())
    {
        let assignment =
            Assignment::parse(&fs::read_to_string(folder.join("assignment.toml")).unwrap())
                .unwrap();
        let reference = course.join("reference").join(&assignment.name);
        let mut paths = entries(&reference.join("alternatives"));
        paths.extend([reference.join("src"), folder.join("stub.txt")]);
        for path in paths.into_iter().filter(|path| path.exists()) {
            let mut sources = Sources::new();
            read(&path, "src", &mut sources);
            let report = grader_lint::examine(&sources, &assignment).unwrap();
            let exports = grader_lint::exports(&sources);
            for part in &assignment.parts {
                assert!(
                    part.items.iter().all(|item| exports.contains(item)),
                    "{path:?}"
                );
                assert!(
                    report
                        .functions
                        .iter()
                        .any(|function| function.parts.contains(&part.name)),
                    "{path:?}"
                );
            }
            let broken = crate::support::findings_and_lints(report)
                .into_iter()
                .filter(|finding| !finding.rule.is_advice());
            reported.extend(broken.map(|finding| (path.clone(), finding.rule, finding.at.line)));
            answers += 1;
        }
    }
    assert!(answers > 0);
    assert_eq!(reported, []);
}
