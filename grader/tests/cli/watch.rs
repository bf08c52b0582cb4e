//! `grader watch`, with its output piped.

use crate::authoring::{ANSWER, NewCourse, SOLUTION};
use crate::support::{Run, grader, write};
use crossbeam::channel::{Receiver, unbounded};
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

struct Watching {
    child: Child,
    lines: Receiver<String>,
}

impl Watching {
    fn start(course: &NewCourse) -> Self {
        let mut child = course
            .grader("watch")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = unbounded();
        thread::spawn(move || {
            output
                .lines()
                .try_for_each(|line| sender.send(line.ok()?).ok())
        });
        Self { child, lines }
    }

    /// All that is printed up to a line that holds `words`.
    #[track_caller]
    fn until(&self, words: &str) -> String {
        let mut printed = String::new();
        while !printed.contains(words) {
            let line = self.lines.recv_timeout(Duration::from_secs(900));
            printed += &line.unwrap_or_else(|_| panic!("no {words:?} in:\n{printed}"));
            printed.push('\n');
        }
        assert!(!printed.contains('\x1b'), "{printed:?}");
        printed
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn each_save_shows_the_next_thing_and_cancels_the_run_before() {
    let course = NewCourse::create();
    let (watching, solution) = (Watching::start(&course), course.read(SOLUTION));
    assert!(
        watching
            .until("waiting for a save")
            .contains("next: write `Turns`")
    );

    write(course.path(ANSWER), solution.replace("while", "if"));
    assert!(
        watching
            .until("waiting for a save")
            .contains("wait-not-in-loop")
    );

    // The compiler would work on this until its limit.
    write(
        course.path(ANSWER),
        format!("{solution}const _: () = loop {{}};"),
    );
    watching.until("grading take-turns");
    write(course.path(ANSWER), &solution);
    let printed = watching.until("waiting for a save");
    assert!(printed.contains("saved again"), "{printed}");
    assert!(printed.contains("take-turns: 100/100"), "{printed}");
}

#[test]
fn with_nothing_to_watch_it_says_where_to_run_it() {
    let empty = tempfile::tempdir().unwrap();
    let ran = grader()
        .arg("watch")
        .current_dir(empty.path())
        .exits_with(2);
    assert!(ran.stderr.contains("course.toml"), "{ran:?}");
}
