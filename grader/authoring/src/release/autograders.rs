//! What a platform is given to grade one assignment with: a launcher, and the course to build from.

use anyhow::Result;
use runner::{Course, RECORD};
use scoring::Assignment;
use serde_json::json;
use std::io::{Cursor, Write};
use update::Release;
use zip::write::SimpleFileOptions;

const GRADESCOPE_SCRIPTS: [(&str, &str); 2] = [
    ("setup.sh", include_str!("templates/gradescope/setup.sh")),
    (
        "run_autograder",
        include_str!("templates/gradescope/run_autograder"),
    ),
];

/// The bundle is served in public, so it has the public tests alone.
pub fn classroom50(course: &Course, assignment: &Assignment) -> Result<Release> {
    let mut bundle = super::for_grading(course, assignment)?;
    let runtime = json!({"runs-on": "ubuntu-latest", "rust": bundle.record.rust});
    let files = &mut bundle.files;
    files.insert(
        "autograder.py",
        include_str!("templates/classroom50/autograder.py"),
    );
    files.insert("runtime.json", &format!("{runtime:#}\n"));
    Ok(bundle)
}

/// A zip with the hidden tests, and nothing else of `reference/`.
pub fn gradescope(course: &Course, assignment: &Assignment) -> Result<Vec<u8>> {
    let Release { mut files, record } = super::for_grading(course, assignment)?;
    let hidden = format!("reference/{}/hidden", assignment.name);
    files.extend(course.files().filter(|path| path.starts_with(&hidden)));
    files.insert(RECORD, &record.text()?);

    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, bytes: &[u8], mode| -> Result<()> {
        zip.start_file(path, SimpleFileOptions::default().unix_permissions(mode))?;
        Ok(zip.write_all(bytes)?)
    };
    for (path, script) in GRADESCOPE_SCRIPTS {
        // The course may have been checked out on Windows.
        add(path, script.replace("\r\n", "\n").as_bytes(), 0o755)?;
    }
    for (path, bytes) in files.iter() {
        add(path, bytes, 0o644)?;
    }
    Ok(zip.finish()?.into_inner())
}
