//! What a loom test says of an answer, read from its output.

use crate::limits;
use serde::{Deserialize, Serialize};

/// How loom's reports of a bug begin. Any other panic of its own means that it has met a limit.
const BUGS: [&str; 6] = [
    "deadlock",
    "Causality violation",
    "currently reading from cell",
    "currently writing to cell",
    "Arc leaked",
    "Allocation leaked",
];

/// Words of loom's other panics, and what each means.
const LIMITS: [(&str, &str); 4] = [
    (
        "maximum number of branches",
        "a thread spins without end, or for longer than loom can follow",
    ),
    ("threads.len() <", "loom has room for only 5 threads"),
    (
        "fully deterministic",
        "the code acts differently from one of loom's executions to the next",
    ),
    (
        "lazy_static during shutdown",
        "the test ends before a thread that it has started",
    ),
];

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Opinion {
    Passed,
    /// In loom's words, or those of the assertion.
    Failed(String),
    /// Why loom cannot judge. The first line stands alone, and the compiler's errors may follow it.
    Unjudged(String),
}

impl Opinion {
    pub(super) fn read(succeeded: bool, stdout: &str, stderr: &str) -> Self {
        let unjudged = |why: &str| Self::Unjudged(why.to_owned());
        if succeeded {
            return if stdout.contains("ok. 0 passed") {
                unjudged("the test is ignored, or is not at the top level of its file")
            } else if stdout.contains("= Iteration") && !stdout.contains("Completed in") {
                // At its cap, loom returns as if it had finished.
                unjudged("it found nothing, but stopped at LOOM_MAX_PERMUTATIONS")
            } else {
                Self::Passed
            };
        }
        let Some((place, message)) = first_panic(stderr) else {
            let seconds = limits::A_LOOM_TEST.cpu_seconds;
            return unjudged(&format!(
                "the test crashed, overflowed loom's small stack, or ran for {seconds} s"
            ));
        };
        // `grader/loom` writes these lines.
        if let Some(doubt) = stderr.lines().find_map(|it| it.strip_prefix("doubt: ")) {
            return unjudged(&format!("it fails, but {doubt}"));
        }
        let is_of_the_code = ["src/", "tests/", "/rustc/"].map(|it| place.starts_with(it));
        if is_of_the_code.contains(&true) {
            Self::Failed(format!("panicked at {place}\n{message}"))
        } else if BUGS.iter().any(|bug| message.starts_with(bug)) {
            Self::Failed(shorten_deadlock(message))
        } else if let Some((_, why)) = LIMITS.iter().find(|(words, _)| message.contains(words)) {
            unjudged(why)
        } else {
            unjudged(&format!("loom itself failed: {message}"))
        }
    }
}

/// Its place and its message. Later panics come from guards that unwind after loom has stopped.
fn first_panic(stderr: &str) -> Option<(String, &str)> {
    let (_, panic) = stderr.split_once(" panicked at ")?;
    let (place, rest) = panic.split_once('\n')?;
    let message = rest.split("\nnote: run with").next()?.trim();
    Some((place.replace('\\', "/"), message))
}

/// Puts each thread on a line, and writes its `Location` as the compiler would.
fn shorten_deadlock(message: &str) -> String {
    let Some(threads) = message.strip_prefix("deadlock; threads = [") else {
        return message.to_owned();
    };
    let describe = |thread: &str| {
        let (id, state) = thread.split_once("), ")?;
        let place = || {
            let (file, rest) = state.split_once("file: \"")?.1.split_once("\", line: ")?;
            Some(format!("is blocked at {file}:{}", rest.split_once(',')?.0))
        };
        let state = match state.starts_with("Terminated") {
            true => "has ended".to_owned(),
            false => place().unwrap_or("is blocked".to_owned()),
        };
        Some(format!("\n    thread #{id} {state}"))
    };
    let threads: String = threads.split("(Id(").filter_map(describe).collect();
    format!("deadlock{threads}")
}

#[cfg(test)]
mod tests {
    use super::*;

    const IN_LOOM: &str = "/registry/loom-0.7.3/src/rt/execution.rs:215:13:";

    fn panic(place: &str, message: &str) -> String {
        format!("thread 't' (7) panicked at {place}\n{message}\nnote: run with `RUST_BACKTRACE=1`")
    }

    #[test]
    fn a_bug_is_reported_by_its_first_panic() {
        let threads = "[(Id(0), Terminated), (Id(1), Blocked(Location(Some(Location \
                       { file: \"src/lib.rs\", line: 38, column: 35 }))))]";
        let deadlock = panic(IN_LOOM, &format!("deadlock; threads = {threads}"));
        assert_eq!(
            Opinion::read(false, "", &(deadlock + &panic(IN_LOOM, "later"))),
            Opinion::Failed(
                "deadlock\n    thread #0 has ended\n    thread #1 is blocked at src/lib.rs:38"
                    .into()
            )
        );
        assert_eq!(
            Opinion::read(false, "", &panic("tests/loom.rs:3:9:", "wrong")),
            Opinion::Failed("panicked at tests/loom.rs:3:9:\nwrong".into())
        );
    }

    #[test]
    fn a_limit_of_loom_is_neither_a_pass_nor_a_failure() {
        let spin = panic(IN_LOOM, "Model exceeded maximum number of branches.");
        let doubted = "doubt: no time passes\n".to_owned() + &panic(IN_LOOM, "deadlock");
        for (succeeded, stdout, stderr, why) in [
            (true, "=== Iteration 100 ===", "", "LOOM_MAX_PERMUTATIONS"),
            (true, "test result: ok. 0 passed", "", "ignored"),
            (false, "", &spin, "spins"),
            (false, "", &doubted, "no time passes"),
            (false, "", "", "crashed"),
        ] {
            let opinion = Opinion::read(succeeded, stdout, stderr);
            assert!(
                matches!(opinion, Opinion::Unjudged(it) if it.contains(why)),
                "{why}"
            );
        }
        let finished = "=== Iteration 100 ===\nCompleted in 150 iterations";
        assert_eq!(Opinion::read(true, finished, ""), Opinion::Passed);
    }
}
