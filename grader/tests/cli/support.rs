//! Runs the binary, and lays out files for it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The course that these tests lie in.
pub fn course_root() -> PathBuf {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package
        .parent()
        .expect("the grader lies in a workspace")
        .to_owned()
}

/// The grader, standing in the course's root. It uses the user's cache, so as to share the test libraries.
pub fn grader() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_grader"));
    // Without this variable it prints the commands of an installed grader.
    command.current_dir(course_root()).env_remove("CARGO");
    command
}

/// Writes a file, and the folders above it.
pub fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
    let path = path.as_ref();
    fs::create_dir_all(path.parent().expect("a file has a folder")).unwrap();
    fs::write(path, contents).unwrap();
}

/// The text of one of the course's files.
pub fn course_file(path: &str) -> String {
    fs::read_to_string(course_root().join(path)).unwrap()
}

/// What a finished command printed.
#[derive(Debug)]
pub struct Ran {
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

pub trait Run {
    /// Runs to the end, and asserts the exit status.
    fn exits_with(&mut self, status: i32) -> Ran;
}

impl Run for Command {
    #[track_caller]
    fn exits_with(&mut self, status: i32) -> Ran {
        let output = self.output().expect("the grader starts");
        let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(
            output.status.code(),
            Some(status),
            "{self:?}\n{stdout}\n{stderr}"
        );
        Ran { stdout, stderr }
    }
}
