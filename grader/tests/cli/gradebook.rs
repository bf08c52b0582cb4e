//! The gradebook loses nothing, and its files depend on nothing but what it was given.

use crate::desk::{Desk, assert_says};
use crate::support::Run;
use crate::uploads::unbuilt;
use std::process::Stdio;

const ROSTER: &str = "id,name,group\ns00,A,red\ns01,B,red\ns02,C,\nabsent,D,\n";

fn class_of(size: usize, desk: &Desk) {
    for number in 0..size {
        desk.write(
            &format!("class/s{number:02}/src/lib.rs"),
            unbuilt(&number.to_string()),
        );
    }
    desk.write("roster.csv", ROSTER);
}

#[test]
fn a_run_killed_at_any_moment_resumes_to_the_same_files() {
    let desk = Desk::new();
    class_of(12, &desk);
    desk.run("grade class --roster roster.csv --out whole");
    let whole = desk.files("whole");
    for (index, progress) in [
        "records/lock",
        "records/ledger",
        "grades.csv",
        "feedback",
        "results.json",
    ]
    .iter()
    .enumerate()
    {
        let (out, line) = (
            format!("out{index}"),
            format!("grade class --roster roster.csv --out out{index}"),
        );
        let mut run = desk
            .command(&line)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        while !desk.path(&out).join(progress).exists() && run.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        run.kill().unwrap();
        run.wait().unwrap();
        desk.run(&line);
        desk.assert_holds(&out, &whole);
    }
    desk.run("grade class --out whole");
    desk.assert_holds("whole", &whole);
}

#[test]
fn two_runs_at_once_keep_each_others_students() {
    let desk = Desk::new();
    class_of(8, &desk);
    std::thread::scope(|scope| {
        for student in 0..8 {
            let desk = &desk;
            scope.spawn(move || desk.run(&format!("grade class/s{student:02} --out out")));
        }
    });
    assert_eq!(desk.table("out/grades.csv").len(), 8);
    assert_eq!(desk.files("out/feedback").len(), 8);
}

#[test]
fn merged_shards_are_one_run() {
    let desk = Desk::new();
    class_of(4, &desk);
    desk.run("grade class --roster roster.csv --out whole");
    // The fifth has nobody in it.
    for shard in 1..=5 {
        desk.run(&format!(
            "grade class --roster roster.csv --shard {shard}/5 --out {shard}"
        ));
    }
    assert_says(desk.fail("merge 1 2 4 5 --out out"), "shard 3/5 is missing");
    assert_says(
        desk.fail("merge class --out out"),
        "class is not a gradebook",
    );
    desk.run("merge 5 4 3 2 1 --out out");
    desk.assert_same_outputs("out", "whole");
}

#[cfg(unix)]
#[test]
fn the_slurm_script_and_the_workflow_give_the_grades_of_one_run() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let desk = Desk::with_course("");
    class_of(5, &desk);
    desk.run("grade class --out whole");
    let sbatch = "#!/bin/bash -e\ntasks=1\nwhile [[ $1 == --* ]]; do [[ $1 != --array=* ]] || tasks=${1##*-}; shift; done\n\
        for task in $(seq $tasks); do SLURM_CPUS_PER_TASK=1 SLURM_ARRAY_TASK_ID=$task bash \"$@\" >&2; done\necho 17\n";
    desk.write("bin/sbatch", sbatch);
    std::fs::set_permissions(desk.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    symlink(env!("CARGO_BIN_EXE_grader"), desk.path("bin/grader")).unwrap();
    let shell = |script: &str, shard: &str| {
        let mut bash = std::process::Command::new("bash");
        let path = format!(
            "{}:{}",
            desk.path("bin").display(),
            std::env::var("PATH").unwrap()
        );
        bash.current_dir(desk.path("")).envs([
            ("PATH", &*path),
            ("SUBMISSIONS", "class"),
            ("SHARDS", "2"),
            ("SHARD", shard),
        ]);
        bash.args(["-c", script]).exits_with(0);
    };
    shell("bash docs/examples/grade-class.sbatch class slurm", "");
    desk.assert_same_outputs("slurm", "whole");

    let workflow = desk.read("docs/examples/grade-class.yml");
    let steps: Vec<_> = workflow
        .lines()
        .filter_map(|line| line.trim().strip_prefix("- run: "))
        .filter(|step| step.starts_with("bin/grader"))
        .collect();
    for (step, shard) in [(0, "1"), (0, "2"), (1, "")] {
        shell(steps[step], shard);
    }
    desk.assert_same_outputs("gradebook", "whole");
}

#[test]
fn bad_input_names_its_line_and_changes_nothing() {
    let settings = "[deadlines]\ntime-zone = 'Europe/Berlin'\nmonitors = '2026-10-01 23:59'";
    let desk = Desk::with_course(settings);
    class_of(3, &desk);
    desk.run("grade class --roster roster.csv --out out");
    let before = desk.files("out");
    desk.write("class/s00/src/lib.rs", unbuilt("new code"));

    let entry = |kind: &str, keys: &str| {
        format!("[[{kind}]]\n{keys}\nassignment = 'monitors'\nauthor = 'ta1'\nreason = 'why'\n")
    };
    for (option, text, why) in [
        (
            "overrides",
            entry("adjust", "student = 's09'\npoints = 1"),
            "line 2: unknown student `s09`",
        ),
        (
            "overrides",
            entry("waive", "student = 'all'\nrule = 'busy-wiat'"),
            "line 3: unknown rule `busy-wiat`; did you mean `busy-wait`?",
        ),
        (
            "overrides",
            entry("confirm", "student = 's00'\npart = 'lach'"),
            "line 3: unknown part `lach`",
        ),
        (
            "overrides",
            entry("extend", "student = 's00'\nuntil = '03/10/2026 12:00'"),
            "line 3: `03/10/2026 12:00` can be read two ways",
        ),
        (
            "overrides",
            entry("adjust", "student = 's00'\ndays = 1"),
            "line 1: beside student",
        ),
        (
            "overrides",
            "[[adjust]]\nstudent = 's00'\nassignment = 'monitors'\npoints = 1".into(),
            "line 1: missing key `author`",
        ),
        (
            "times",
            "id,time\n\ns09,2026-10-01 10:00".into(),
            "line 3: unknown student `s09`",
        ),
        (
            "times",
            "id,time\ns00,2026-10-25 02:30".into(),
            "line 2: `2026-10-25 02:30` comes twice",
        ),
        (
            "marks",
            "id,assignment,question,mark\ns00,monitors,1,1".into(),
            "line 2: monitors has no question `1`",
        ),
        (
            "roster",
            "id\ns00\ns00 \nS00".into(),
            "line 4: `S00` is also on line 2",
        ),
        ("moodle", ROSTER.into(), "not a Moodle grading worksheet"),
    ] {
        desk.write("bad", text);
        assert_says(
            desk.fail(&format!("grade class --out out --{option} bad")),
            why,
        );
        desk.assert_holds("out", &before);
    }
    for (text, why) in [
        (
            "[deadlines]\nmonitor = '2026-10-01 23:59 Z'",
            "line 2: unknown assignment `monitor`",
        ),
        (
            "[deadlines]\nmonitors = 2026-10-01",
            "line 2: `2026-10-01` has no time of day",
        ),
        (
            "[deadlines]\ntimezone = 'UTC'",
            "line 2: unknown key `timezone`; did you mean `time-zone`?",
        ),
        (
            "[late]\npercent-per-dy = 1",
            "line 2: unknown key `percent-per-dy`",
        ),
        (
            "[gradebook]\nattempt = 'last'",
            "line 2: unknown value `last`",
        ),
    ] {
        desk.write("course.toml", text);
        assert_says(desk.fail("export out"), why);
        desk.assert_holds("out", &before);
    }
}

#[test]
fn a_folder_of_something_else_or_of_another_format_is_left_alone() {
    let desk = Desk::new();
    class_of(1, &desk);
    desk.write("site/index.html", "mine");
    assert_says(
        desk.fail("grade class --out site"),
        "index.html would be overwritten",
    );
    desk.write("later/records/gradebook.json", "{\"format\": 3}");
    assert_says(desk.fail("grade class --out later"), "it has format 3");
}

#[test]
fn a_gradebook_inside_the_class_is_not_a_student() {
    let desk = Desk::new();
    class_of(2, &desk);
    desk.run("grade class --out class/out");
    desk.run("grade class --out class/out");
    assert_eq!(desk.column("class/out/grades.csv", "id"), ["s00", "s01"]);
}

#[test]
fn a_roster_that_comes_later_renames_students_and_their_files() {
    let desk = Desk::new();
    desk.write("class/octo-7.rs", unbuilt(""));
    desk.run("grade class --out out");
    desk.write("out/feedback/notes.txt", "mine");
    desk.write("roster.csv", "id,github\n007,Octo-7\n");
    desk.run("export out --roster roster.csv");
    assert_eq!(desk.column("out/grades.csv", "id"), ["007"]);
    assert!(
        desk.files("out/feedback")
            .keys()
            .eq(["007.html", "notes.txt"])
    );
}

#[test]
fn a_students_text_is_never_a_formula_or_a_path() {
    let desk = Desk::new();
    let metadata =
        "submission_1:\n  :submitters:\n  - :sid: '=1+1/../../x'\n    :name: '@SUM(A1)'\n";
    desk.write("class/submission_metadata.yml", metadata);
    desk.write("class/submission_1/lib.rs", unbuilt(""));
    desk.run("grade class --out out");
    assert_eq!(desk.column("out/grades.csv", "id"), ["'=1+1/../../x"]);
    assert_eq!(desk.column("out/grades.csv", "name"), ["'@SUM(A1)"]);
    let entry = "[[set]]\nstudent = '=1+1/../../x'\nassignment = 'monitors'\npoints = 1\nauthor = 'ta1'\nreason = 'why'";
    desk.write("out/overrides.toml", entry);
    desk.run("export out");
    assert_eq!(
        desk.column("out/canvas-monitors.csv", "Student")[1],
        "'@SUM(A1)"
    );
    assert_eq!(desk.files("out/feedback").len(), 1);
}

#[test]
fn an_upload_with_no_answer_does_not_displace_one() {
    let desk = Desk::new();
    desk.write("first/s1.rs", unbuilt(""));
    desk.write("second/s1/essay.pdf", "");
    desk.run("grade first --out out");
    desk.run("grade second -a monitors --out out");
    let result = desk.result("out", "s1");
    assert_eq!(result["status"], "refused");
    assert_says(&result["review"], "an earlier answer counts");
}
