//! Right and wrong programs, side by side, from the files in `tests/programs/`.
//!
//! A file starts with what its programs share. A line `=== name` starts a program for `check`, and
//! `=== name [kind Item …]` an answer that exports those items. Each line that must be reported
//! ends in `// <- rule`, and nothing else may be reported.

use crate::support::{assignment, report, sources};
use scoring::{Kind, Rule};

fn run(file: &str) {
    let mut pieces = file.split("\n=== ");
    let shared = pieces.next().unwrap();
    let mut failures = Vec::new();
    for piece in pieces {
        let (heading, program) = piece.split_once('\n').unwrap();
        let text = format!("{program}\n{shared}");
        let findings = match heading.trim_end_matches(']').split_once(" [") {
            Some((_, answer)) => {
                let words: Vec<_> = answer.split(' ').collect();
                crate::support::findings_and_lints(report(
                    &text,
                    &assignment(kind(words[0]), &words[1..], &[]),
                ))
            }
            None => {
                let checked = grader_lint::check(&sources(&text));
                assert_eq!(checked.unparsed, [], "{heading}");
                checked.findings
            }
        };
        // This advice is off by default, and is looked at only where it is expected.
        let wants_all = program.contains("<- notify-outside-lock");
        let mut found: Vec<_> = (findings.iter())
            .filter(|finding| wants_all || finding.rule != Rule::NotifyOutsideLock)
            .map(|finding| (finding.at.line, finding.rule.name()))
            .collect();
        found.dedup();
        let expected: Vec<_> = ((1..).zip(program.lines()))
            .filter_map(|(number, line)| Some((number, line.split_once("// <- ")?.1)))
            .collect();
        if found != expected {
            failures.push(format!("{heading}: expected {expected:?}, found {found:?}"));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn kind(name: &str) -> Kind {
    match name {
        "spinlock" => Kind::Spinlock,
        "lock" => Kind::Lock,
        "monitor" => Kind::Monitor,
        "client" => Kind::Client,
        _ => panic!("no kind is called {name}"),
    }
}

macro_rules! files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            run(&include_str!(concat!("../programs/", stringify!($name), ".txt")).replace("\r\n", "\n"));
        }
    )*};
}

files!(waits notifies holding polling spinlocks statics parking);
