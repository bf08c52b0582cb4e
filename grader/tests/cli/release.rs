//! `release` and `update`. `.ci/steps/platforms` also builds a release, and searches its binary.

use crate::desk::{Desk, assert_says};
use crate::support::{Run, course_file, course_root, grader};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

const ANSWER: &str = "assignments/monitors/src/lib.rs";
const WRITTEN: &str = "assignments/monitors/ANSWERS.md";
const TEST: &str = "assignments/monitors/tests/latch.rs";

/// A course that has released `monitors` to `../out`, of which `../mine` is a student's copy.
fn first_week() -> Desk {
    let desk = Desk::with_course("");
    desk.write(WRITTEN, "## 1. Why the loop?\n");
    desk.write("assignments/monitors/tests/old.rs", "// Unused.\n");
    desk.run("release ../out -a monitors");
    for (path, text) in desk.files("../out") {
        desk.write(&format!("../mine/{}", path.display()), text);
    }
    desk
}

#[test]
fn a_release_holds_nothing_of_reference() {
    let desk = Desk::new();
    let ran = grader().arg("release").arg(desk.path("out")).exits_with(0);
    assert_eq!(ran.stderr, "", "no passage of reference/ is repeated");

    let released = desk.files("out");
    let secret_names = ["hidden.rs", "mistakes.toml", "snapshots", ".git"];
    for (path, text) in &released {
        assert!(!path.starts_with("reference"), "{path:?}");
        assert!(!path.starts_with("grader/authoring"), "{path:?}");
        assert!(
            !path
                .iter()
                .any(|name| secret_names.iter().any(|it| name == *it)),
            "{path:?}"
        );
        assert!(
            !(path.starts_with("assignments") && text.contains("BEGIN SOLUTION")),
            "{path:?}"
        );
    }
    // Whatever its layout, no function of a solution is anywhere.
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let everything: String = released.values().map(|text| squeezed(text)).collect();
    let mut blocks = 0;
    for entry in fs::read_dir(course_root().join("reference")).unwrap() {
        let solution = fs::read_to_string(entry.unwrap().path().join("src/lib.rs"));
        for block in solution
            .unwrap_or_default()
            .split("// BEGIN SOLUTION")
            .skip(1)
        {
            let lines = block.split("// END SOLUTION").next().unwrap().lines();
            let code: String = lines
                .filter(|line| !line.contains("// STUB"))
                .map(squeezed)
                .collect();
            if code.len() > 160 {
                blocks += 1;
                assert!(!everything.contains(&code), "{block}");
            }
        }
    }
    assert!(blocks > 5, "only {blocks} blocks were looked for");
}

#[test]
fn a_copied_solution_is_named_and_a_linked_one_is_rejected() {
    let desk = Desk::with_course("");
    let solution = course_file("reference/monitors/src/lib.rs");
    desk.write(ANSWER, &solution);
    desk.write("handouts/notes.md", &solution);
    fs::remove_file(desk.path("handouts/src/monitors.md")).unwrap();
    let ran = desk.run("release ../out -a monitors");
    assert_says(&ran.stderr, "monitors: there is no handout");
    assert_says(&ran.stderr, "handouts/notes.md:");
    assert_says(&ran.stderr, "repeats reference/monitors/");
    assert_eq!(
        desk.read(&format!("../out/{ANSWER}")),
        desk.read("assignments/monitors/stub.txt")
    );

    #[cfg(unix)]
    {
        let link = desk.path("assignments/monitors/tests/more.rs");
        std::os::unix::fs::symlink(desk.path("reference/monitors/hidden.rs"), link).unwrap();
        assert_says(
            desk.fail("release ../other -a monitors"),
            "students must not see",
        );
        assert!(!desk.path("../other").exists());
    }
}

#[test]
fn a_part_of_the_course_stands_alone() {
    let settings = "[assignments.spinlock]\npoints = 200\n[assignments.monitors]\npoints = 50\n\
                    [deadlines]\nspinlock = \"2026-10-08 23:59 +00:00\"\nmonitors = \"2026-10-01 23:59 +00:00\"\n";
    let desk = Desk::with_course(settings);
    desk.run("release ../out -a monitors");
    assert_says(desk.read("../out/README.md"), "| 50 | 2026-10-01 23:59");
    assert!(!desk.read("../out/course.toml").contains("spinlock"));

    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["tree", "--locked", "--offline", "--workspace", "--depth=0"]);
    let packages = cargo.current_dir(desk.path("../out")).exits_with(0);
    assert!(!packages.stderr.contains("warning"), "{packages:?}");
    assert_says(&packages.stdout, "monitors-model");
    assert!(!packages.stdout.contains("spinlock") && !packages.stdout.contains("solution"));

    let mut grade = desk.command("grade --format json");
    let graded = grade.current_dir(desk.path("../out")).exits_with(0).json();
    assert_eq!(graded["submissions"][0]["score"], 0);
    assert_eq!(graded["submissions"][0]["max_score"], 50);
}

#[test]
fn an_update_brings_the_new_and_keeps_every_edit() {
    let desk = first_week();
    let mine = |path: &str| format!("../mine/{path}");
    desk.write(&mine(ANSWER), "// My answer.\n");
    desk.write(&mine("assignments/monitors/src/extra.rs"), "// More.\n");
    desk.append(&mine(WRITTEN), "Spurious wakeups.");
    desk.append(&mine(TEST), "// My own test.");
    desk.append(
        &mine("assignments/monitors/tests/bounded.rs"),
        "// Mine too.",
    );
    let main = mine("assignments/monitors/tests/main.rs");
    desk.write(&main, desk.read(&main).replace('\n', "\r\n"));
    let before = desk.files("../mine");

    for changed in [
        TEST,
        WRITTEN,
        "assignments/monitors/stub.txt",
        "assignments/monitors/tests/main.rs",
    ] {
        desk.append(changed, "// Fixed.\n");
    }
    fs::remove_file(desk.path("assignments/monitors/tests/old.rs")).unwrap();
    assert_says(desk.run("release ../out -a spinlock").stdout, "monitors");
    desk.write(
        "../out/assignments/spinlock/src/lib.rs",
        "// Somebody's answer.\n",
    );

    desk.run("update ../out --into ../mine --dry-run");
    desk.assert_holds("../mine", &before);
    let said = desk.run("update ../out --into ../mine").stdout;
    insta::assert_snapshot!(said.rsplit_once("Updated").unwrap().0);

    let after = desk.files("../mine");
    for (path, text) in &before {
        if path.starts_with("assignments/monitors/src")
            || path.ends_with("ANSWERS.md")
            || path.ends_with("bounded.rs")
        {
            assert_eq!(&after[path], text, "{path:?}");
        }
    }
    assert_eq!(desk.read(&mine(TEST)), desk.read(TEST));
    let spares = after
        .keys()
        .filter(|path| path.extension().is_some_and(|it| it == "mine"));
    assert_eq!(BTreeSet::from_iter(spares).len(), 1);
    assert_eq!(
        desk.read(&mine(&format!("{TEST}.mine"))),
        before[Path::new(TEST)]
    );
    assert_eq!(
        desk.read(&mine("assignments/monitors/questions.txt")),
        desk.read(WRITTEN)
    );
    assert_eq!(
        desk.read(&mine("assignments/spinlock/src/lib.rs")),
        desk.read("assignments/spinlock/stub.txt")
    );

    assert_says(
        desk.run("update ../out --into ../mine").stdout,
        "Already up to date",
    );
    desk.assert_holds("../mine", &after);
}

#[test]
fn an_update_comes_from_a_git_url_and_an_older_one_takes_nothing_away() {
    let desk = first_week();
    desk.run("release ../out -a spinlock");
    for line in [
        "init -q",
        "add -A",
        "-c user.name=staff -c user.email=staff@example.edu commit -qm Release",
    ] {
        Command::new("git")
            .args(line.split(' '))
            .current_dir(desk.path("../out"))
            .exits_with(0);
    }
    let url = format!("file://{}", desk.path("../out").display());
    let mut update = desk.command("update");
    let ran = update
        .arg(url)
        .current_dir(desk.path("../mine/assignments"))
        .exits_with(0);
    assert_says(ran.stdout, "new      spinlock");
    desk.assert_holds("../mine/assignments", &desk.files("../out/assignments"));

    desk.run("release ../old -a monitors");
    assert_says(
        desk.run("update ../old --into ../mine").stdout,
        "kept     spinlock",
    );
    desk.assert_holds("../mine/assignments", &desk.files("../out/assignments"));
    assert_says(desk.read("../mine/Cargo.lock"), "spinlock-model");
}

#[test]
fn a_wrong_place_is_an_error_that_changes_nothing() {
    let desk = first_week();
    let before = desk.files("../mine");
    desk.write("../notes/week1.txt", "Mine.");
    for (line, words) in [
        ("release ../notes", "not an earlier release"),
        ("release .", "a part of the course"),
        ("release new/../handouts/out", "a part of the course"),
        ("release ../new -a monitor", "no assignment `monitor`"),
        ("update ../out", "run this in your copy"),
        ("update ../notes --into ../mine", "did not write it"),
        (
            "update ../nowhere --into ../mine",
            "neither a folder nor a git URL",
        ),
        (
            "update file:///nowhere --into ../mine",
            "cannot update from",
        ),
    ] {
        assert_says(desk.fail(line), words);
    }
    fs::remove_file(desk.path(format!("../out/{TEST}"))).unwrap();
    assert_says(desk.fail("update ../out --into ../mine"), TEST);
    desk.append("../out/release.toml", "\"../notes/week1.txt\" = \"0\"");
    assert_says(
        desk.fail("update ../out --into ../mine"),
        "not a plain path",
    );
    desk.assert_holds("../mine", &before);

    assert_says(Desk::new().fail("release out"), "name one with --course");
}

#[test]
fn a_student_builds_each_crate_once_and_none_of_the_instructors() {
    let desk = Desk::new();
    let out = desk.path("out");
    grader()
        .args(["release", "-a", "monitors"])
        .arg(&out)
        .exits_with(0);

    let mut features: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for build in [
        "-p monitors -e normal,build,dev",
        "-p grader -e normal,build",
        "-p grader-harness -p model-crossbeam -p model-parking-lot --no-default-features -e normal,build",
    ] {
        let mut tree = Command::new(env!("CARGO"));
        tree.args(["tree", "--offline", "--prefix=none", "--format={p}|{f}|"]);
        let ran = tree.args(build.split(' ')).current_dir(&out).exits_with(0);
        for line in ran.stdout.lines() {
            if let [package, set, _] = line.split('|').collect::<Vec<_>>()[..] {
                features
                    .entry(package.into())
                    .or_default()
                    .insert(set.into());
            }
        }
    }
    let builds = |name: &str| features.keys().any(|it| it.starts_with(name));
    assert!(builds("grader-import ") && builds("syn "));
    assert!(!builds("grader-gradebook ") && !builds("grader-authoring "));
    // The harness under `cargo test` lists the tests, and the other one runs them.
    features.retain(|package, sets| sets.len() > 1 && !package.starts_with("grader-harness "));
    assert!(
        features.is_empty(),
        "add these to grader/features/Cargo.toml: {features:#?}"
    );
}
