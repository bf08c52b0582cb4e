//! A large class from Canvas, killed halfway and resumed. It prints what it measures.
//!
//! `CLASS_SIZE=300 cargo test --release -p grader --test cli whole_class -- --ignored --nocapture`
//!
//! With `CLASS_ZIP=FILE` the generated download is also written there.

use crate::answers::{self, edited};
use crate::desk::Desk;
use crate::support::{course_file, course_root};
use crate::uploads::{tar_gz, utf16, zip};
use serde_json::Value;
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant, SystemTime};
use std::{env, fs, thread};

/// Each tries something harmless, and is rejected before it is built.
const HOSTILE: [&str; 4] = [
    "pub fn peek() -> bool { std::fs::metadata(\"Cargo.toml\").is_ok() }",
    "pub const MINE: &str = include_str!(\"lib.rs\");",
    "pub fn run() { let _ = std::process::Command::new(\"true\").status(); }",
    "unsafe extern \"C\" { pub fn getpid() -> i32; }",
];

struct Student {
    id: String,
    code: String,
    /// What is known of the grade without grading.
    status: &'static str,
    is_right: Option<bool>,
}

/// Of every 30: one hangs, one exits, two are hostile, one does not compile, one is the stub,
/// eight make a known mistake, and sixteen are right.
fn class(size: usize, salt: u128) -> Vec<Student> {
    let (right, wrong, solution) = (answers::right(), answers::wrong(), answers::solution());
    let opening = |code: &str| {
        edited(
            &solution,
            "pub fn open(",
            "{",
            &format!("{{ if std::hint::black_box(true) {{ {code} }}"),
        )
    };
    let student = |number: usize| {
        let (code, status, is_right) = match number % 30 {
            3 => (opening("loop {}"), "graded", Some(false)),
            7 | 22 => (
                solution.clone() + HOSTILE[number / 15 % HOSTILE.len()],
                "refused",
                Some(false),
            ),
            11 => (
                solution.clone() + "fn broken() -> u8 { \"text\" }",
                "compile-error",
                Some(false),
            ),
            14 => (opening("std::process::exit(0)"), "graded", Some(false)),
            18 => (
                course_file("assignments/monitors/stub.txt"),
                "graded",
                Some(false),
            ),
            // Some known mistakes earn only advice.
            1 | 5 | 9 | 13 | 17 | 21 | 25 | 29 => {
                (wrong[number / 2 % wrong.len()].clone(), "graded", None)
            }
            _ => (right[number % right.len()].clone(), "graded", Some(true)),
        };
        // The salt keeps an earlier run's cache out of the measurement.
        let code =
            format!("{code}\n// café\npub const STUDENT: (usize, u128) = ({number}, {salt});\n");
        Student {
            id: (4000 + number).to_string(),
            code,
            status,
            is_right,
        }
    };
    (0..size).map(student).collect()
}

fn download(class: &[Student]) -> Vec<u8> {
    let upload = |(number, Student { id, code, .. }): (usize, &Student)| {
        let litter = "not an answer".to_owned();
        let (file, bytes) = match number % 11 {
            1 => ("lib-2.rs", code.replace('\n', "\r\n").into()),
            3 => ("Lib.RS", utf16(code)),
            4 => ("lib.rs.txt", format!("\u{feff}{code}").into()),
            6 => (
                "my work.zip",
                zip(&[
                    ("é/src/lib.rs", code),
                    ("é/target/lib.rs", &litter),
                    ("__MACOSX/é/._lib.rs", &litter),
                ]),
            ),
            7 => ("work.tar.gz", tar_gz(&[("monitors/src/lib.rs", code)])),
            9 => (
                "outer.zip",
                zip(&[("inner.zip", zip(&[("solution.rs", code)]))]),
            ),
            _ => ("lib.rs", code.clone().into()),
        };
        let late = if number % 13 == 5 { "_LATE" } else { "" };
        (
            format!("s{number:03}{late}_{id}_{}_{file}", 90_000 + number),
            bytes,
        )
    };
    let files: Vec<_> = class.iter().enumerate().map(upload).collect();
    zip(&Vec::from_iter(
        files.iter().map(|(name, bytes)| (name.as_str(), bytes)),
    ))
}

/// Waits until the run ends or `is_enough`, and returns the most memory that it has had, in MiB.
fn watch(run: &mut Child, is_enough: impl Fn() -> bool) -> u64 {
    let mut peak = 0;
    while run.try_wait().unwrap().is_none() && !is_enough() {
        let status = fs::read_to_string(format!("/proc/{}/status", run.id())).unwrap_or_default();
        let kib = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .trim_end_matches("kB")
                .trim()
                .parse()
                .ok()
        });
        peak = peak.max(kib.unwrap_or(0));
        thread::sleep(Duration::from_millis(20));
    }
    peak >> 10
}

/// A result without what may differ between two runs.
fn lasting(mut result: Value) -> Value {
    result
        .as_object_mut()
        .unwrap()
        .retain(|key, _| key != "timing" && key != "review");
    result
}

#[test]
#[ignore = "grades every student twice"]
fn killed_halfway_and_resumed_each_gets_the_grade_that_their_code_gets_alone() {
    let size = env::var("CLASS_SIZE").map_or(30, |size| size.parse().unwrap());
    let class = class(size, SystemTime::UNIX_EPOCH.elapsed().unwrap().as_millis());
    let desk = Desk::new();
    desk.write("submissions.zip", download(&class));
    if let Some(path) = env::var_os("CLASS_ZIP") {
        fs::copy(desk.path("submissions.zip"), path).unwrap();
    }
    let grade = |arguments: &str| {
        let mut command = desk.command(&format!("grade {arguments}"));
        command.arg("--course").arg(course_root());
        command
    };
    let start = || {
        grade("submissions.zip --out out")
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    let alone = |id: &str, code: &str| {
        desk.write(&format!("alone/{id}.rs"), code);
        let ran = crate::support::Run::exits_with(
            &mut grade(&format!("alone/{id}.rs --no-cache --format json")),
            0,
        );
        ran.json()["submissions"][0]["assignments"][0].take()
    };
    // Builds the test libraries, which is no part of the class's time.
    alone("first", &answers::solution());

    let began = Instant::now();
    // The cache gets a file for each answer that has been tested.
    let cache = env::var_os("GRADER_CACHE_DIR")
        .map(PathBuf::from)
        .or_else(|| Some(dirs::cache_dir()?.join("sync-grader")));
    let evidence = cache.unwrap().join("evidence");
    let tested = || walkdir::WalkDir::new(&evidence).into_iter().count();
    let (earlier, mut run) = (tested(), start());
    let mut peak = watch(&mut run, || tested() >= earlier + size / 2);
    run.kill().unwrap();
    assert!(
        !run.wait().unwrap().success(),
        "it ended before it was killed"
    );
    let mut finish = || {
        let mut run = start();
        peak = peak.max(watch(&mut run, || false));
        assert!(run.wait().unwrap().success());
    };
    finish();
    let (graded, files, began) = (began.elapsed(), desk.files("out"), Instant::now());
    finish();
    println!(
        "{size} students: graded in {graded:.1?}, regraded in {:.2?}, peak memory {peak} MiB",
        began.elapsed()
    );
    desk.assert_holds("out", &files);
    assert!(peak < 200);

    assert_eq!(
        desk.column("out/grades.csv", "id"),
        Vec::from_iter(class.iter().map(|student| student.id.clone()))
    );
    let results: Value = serde_json::from_str(&desk.read("out/results.json")).unwrap();
    let compare = |number: usize| {
        let (student, result) = (
            &class[number],
            &results["submissions"][number]["assignments"][0],
        );
        assert_eq!(result["status"], student.status, "{}", student.id);
        assert!(
            student
                .is_right
                .is_none_or(|is_right| is_right == (result["score"] == 100)),
            "{}: {}",
            student.id,
            result["score"]
        );
        if student.status == "refused" {
            return assert!(result["score"].is_null(), "a gradebook holds rejected work");
        }
        assert_eq!(
            lasting(result.clone()),
            lasting(alone(&student.id, &student.code)),
            "{}",
            student.id
        );
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        for first in 0..cores {
            scope.spawn(move || (first..size).step_by(cores).for_each(compare));
        }
    });
}
