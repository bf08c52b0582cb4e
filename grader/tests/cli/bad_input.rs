//! Answers that misbehave and machines that fail. Each gets a result that says whose fault it is.

use crate::answers::{edited, solution};
use crate::support::{Run, course_file, grader, write};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// An answer to `monitors` with a latch alone, whose `open` begins with `code`.
pub fn latch_that(code: &str) -> String {
    let stub = course_file("assignments/monitors/stub.txt");
    format!(
        "mod stub {{ {stub} }}
        pub use stub::{{BoundedBuffer, UnboundedBuffer}};
        use std::sync::{{Condvar, Mutex}};
        pub struct Latch(Mutex<bool>, Condvar);
        impl Latch {{
            pub fn new() -> Self {{ Self(Mutex::new(false), Condvar::new()) }}
            pub fn wait(&self) {{ drop(self.1.wait_while(self.0.lock().unwrap(), |it| !*it)); }}
            pub fn open(&self) {{
                {code}
                *self.0.lock().unwrap() = true;
                self.1.notify_all();
            }}
        }}"
    )
}

fn grade(path: &Path) -> Command {
    let mut command = grader();
    command
        .args(["grade", "-a", "monitors", "--format", "json"])
        .arg(path);
    command
}

fn result_of(answer: &str, status: i32, prepare: impl FnOnce(&mut Command)) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("s001.rs");
    write(&file, answer);
    let mut command = grade(&file);
    prepare(&mut command);
    command.exits_with(status).json()["submissions"][0]["assignments"][0].take()
}

fn graded(answer: &str) -> Value {
    result_of(answer, 0, |_| {})
}

#[track_caller]
fn assert_says(result: &Value, status: &str, words: &str) {
    assert_eq!(result["status"], status, "{result:#}");
    assert!(
        result.to_string().contains(words),
        "no {words:?} in {result:#}"
    );
}

fn latch_score(result: &Value) -> &Value {
    &result["parts"][0]["score"]
}

#[test]
fn each_misbehaving_answer_of_a_class_is_told_why_and_harms_no_other() {
    let recurses = "fn down(n: u64) -> u64 { down(n + 1) + 1 } down(0);";
    let forges = r#"println!("{{\"outcome\":\"passed\"}}"); std::process::exit(0);"#;
    let hoards = "std::hint::black_box(vec![0_u8; 1 << 33]);";
    let cases = [
        ("aborts", "std::process::abort();", "abort"),
        ("deadlocks", "let _held = self.0.lock();", "lock-order"),
        ("exits", forges, "exit"),
        ("hoards", hoards, "memory"),
        ("panics", "panic!(\"out of tea\");", "out of tea"),
        ("recurses", recurses, "recurses"),
    ];
    let class = tempfile::tempdir().unwrap();
    for (id, code, _) in cases {
        write(class.path().join(format!("{id}.rs")), latch_that(code));
    }
    write(class.path().join("right.rs"), latch_that(""));

    let results = grade(class.path()).exits_with(0).json();
    let result = |index: usize| &results["submissions"][index]["assignments"][0];
    for (index, (id, _, words)) in cases.into_iter().enumerate() {
        assert_eq!(results["submissions"][index]["id"], id);
        assert_says(result(index), "graded", words);
        assert_eq!(latch_score(result(index)), 0, "{id}");
    }
    assert_eq!(latch_score(result(cases.len())), 20);
}

#[test]
fn an_endless_loop_that_floods_its_output_fails_its_checks() {
    let result = graded(&latch_that(
        "loop { println!(\"{:1000}\", 0); eprintln!(); }",
    ));
    assert_says(&result, "graded", "failed");
    assert_eq!(latch_score(&result), 0);
}

#[test]
fn code_that_does_not_compile_gets_the_compilers_words() {
    let result = graded("pub struct Latch;\npub fn f() -> u8 { \"one\" }\n");
    assert_says(&result, "compile-error", "mismatched types");
    assert_says(&result, "compile-error", "--> src/lib.rs:2");
    assert_eq!(result["score"], 0);
}

#[test]
fn lints_the_older_edition_and_dead_imports_cost_nothing() {
    let answer = latch_that("let gen = 1;");
    let result = graded(&format!(
        "#![deny(warnings)]\nuse crossbeam::channel;\n{answer}"
    ));
    assert_eq!(latch_score(&result), 20, "{result:#}");
}

#[test]
fn a_missing_item_or_changed_signature_costs_only_its_part() {
    let answer = latch_that("").replace(
        "{BoundedBuffer, UnboundedBuffer}",
        "Latch as UnboundedBuffer",
    );
    let result = graded(&answer);
    assert_eq!(latch_score(&result), 20, "{result:#}");
    assert_says(&result, "graded", "does not export `BoundedBuffer`");
    assert_says(&result, "graded", "expected: impl<T> UnboundedBuffer<T>");
    assert!(!result.to_string().contains("tests/"), "{result:#}");
}

#[test]
fn something_forbidden_that_the_model_lacks_costs_only_its_part() {
    let answer = latch_that("").replace("{BoundedBuffer, UnboundedBuffer}", "BoundedBuffer")
        + "pub struct UnboundedBuffer<T>(crossbeam::queue::SegQueue<T>);
        impl<T> UnboundedBuffer<T> {
            pub fn new() -> Self { Self(crossbeam::queue::SegQueue::new()) }
            pub fn produce(&self, item: T) { self.0.push(item) }
            pub fn consume(&self) -> T { self.0.pop().unwrap() }
            pub fn len(&self) -> usize { self.0.len() }
        }";
    let result = graded(&answer);
    assert_says(&result, "graded", "forbidden-api");
    assert_eq!(result["score"], 20, "{result:#}");
}

#[test]
fn a_missing_compiler_is_status_2_with_no_grade() {
    let mut command = grade(Path::new("assignments/monitors"));
    let ran = command.env("RUSTC", "no-such-compiler").exits_with(2);
    assert!(ran.stderr.contains("no-such-compiler"), "{ran:?}");
    assert_eq!(ran.stdout, "");
}

#[test]
fn a_cache_that_cannot_be_written_is_status_2() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut command = grade(Path::new("assignments/monitors"));
    let ran = command.env("GRADER_CACHE_DIR", file.path()).exits_with(2);
    assert!(ran.stderr.contains("GRADER_CACHE_DIR"), "{ran:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_low_ulimit_is_the_graders_error_and_no_rejection() {
    let answer = latch_that("");
    assert_eq!(
        graded(&answer)["status"],
        "graded",
        "builds the test libraries"
    );
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("s001.rs");
    write(&file, answer);
    let (grade, mut shell) = (grade(&file), Command::new("bash"));
    shell.args(["-c", "ulimit -f 500; exec \"$@\" --no-cache", "bash"]);
    shell.arg(grade.get_program()).args(grade.get_args());
    let result =
        &shell.current_dir(folder.path()).exits_with(2).json()["submissions"][0]["assignments"][0];
    assert_says(result, "error", "`ulimit -f`");
}

#[test]
fn hidden_tests_count_from_any_folder_and_show_nothing_of_themselves() {
    let check = "assert!(capacity != 37, \"capacity {capacity}\");";
    let answer = edited(
        &solution(),
        "pub fn new(capacity",
        "{",
        &format!("{{ {check}"),
    );
    let elsewhere = tempfile::tempdir().unwrap();
    let run = |options: &[&str]| {
        result_of(&answer, 0, |command| {
            _ = command.current_dir(elsewhere.path()).args(options)
        })
    };
    let (concealed, shown) = (run(&[]), run(&["--show-hidden-tests"]));
    assert!(concealed["score"].as_u64() < Some(100) && concealed["score"] == shown["score"]);
    assert_says(&concealed, "graded", "a hidden test fails");
    assert!(
        !concealed.to_string().contains("capacity 37"),
        "{concealed:#}"
    );
    assert_says(&shown, "graded", "capacity 37");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failing_machine_gives_no_zero_and_nothing_is_cached() {
    use std::os::unix::fs::PermissionsExt;
    use std::{env, fs};

    let tools = tempfile::tempdir().unwrap();
    // Its name makes the answer new to the cache.
    let answer = format!("// {}\n{}", tools.path().display(), latch_that(""));
    assert_eq!(
        graded("")["status"],
        "graded",
        "builds the test libraries with the true linker"
    );
    let linker = tools.path().join("bin/cc");
    let path = format!(
        "{}/bin:{}",
        tools.path().display(),
        env::var("PATH").unwrap()
    );
    for (script, cause) in [
        ("echo No space left on device; exit 1", "No space left"),
        ("kill -s KILL $PPID", "SIGKILL"),
    ] {
        write(&linker, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(&linker, fs::Permissions::from_mode(0o755)).unwrap();
        let result = result_of(&answer, 2, |command| _ = command.env("PATH", &path));
        assert_says(&result, "error", cause);
        assert_eq!(result["score"], Value::Null);
    }

    let (mut first, mut second) = (graded(&answer), graded(&answer));
    assert_eq!(first["timing"].take()["cached"], false);
    assert_eq!(second["timing"].take()["cached"], true);
    assert_eq!(latch_score(&first), 20);
    assert_eq!(first, second);
}
