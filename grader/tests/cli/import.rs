//! What students really hand in, and how each platform packs it.

use crate::desk::{Desk, assert_says};
use crate::support::Run;
use crate::uploads::{lay_out, tar_gz, unbuilt, uncompilable, utf16, zip};

/// The code that was taken as a student's `lib.rs`.
#[track_caller]
fn taken(desk: &Desk, id: &str) -> String {
    desk.read(&format!("out/jplag/monitors/submissions/{id}/src/lib.rs"))
}

#[test]
fn one_answer_is_found_however_it_is_packed_or_saved() {
    let (desk, code) = (Desk::new(), unbuilt("café"));
    let other = unbuilt("not the answer");
    let latin1: Vec<u8> = code.chars().map(|c| c as u8).collect();
    let plain = || code.clone().into_bytes();
    let files = [
        ("a.rs", plain()),
        ("b/src/lib.rs", utf16(&code.replace('\n', "\r\n"))),
        ("b/target/debug/src/lib.rs", other.clone().into()),
        ("b/tests/main.rs", other.clone().into()),
        ("b/build.rs", other.clone().into()),
        ("c/assignments/monitors/src/lib.rs", latin1),
        ("c/grader/src/lib.rs", other.clone().into()),
        ("d/Lib.RS", format!("\u{feff}{code}").into()),
        ("e/my work é/lib.rs.txt", plain()),
        ("f/lib-2.rs", plain()),
        (
            "g.zip",
            zip(&[
                ("top/src/lib.rs", &code),
                ("__MACOSX/top/src/._lib.rs", &other),
            ]),
        ),
        (
            "h.zip",
            zip(&[("inner.zip", zip(&[("work\\src\\lib.rs", &code)]))]),
        ),
        (
            "i.tar.gz",
            tar_gz(&[
                ("./monitors/src/lib.rs", &code),
                ("./monitors/target/lib.rs", &other),
            ]),
        ),
        ("j/lib.rs", plain()),
        ("j/lib (1).rs", plain()),
        ("k/src/main.rs", plain()),
        ("README.md", plain()),
    ];
    lay_out(&desk.path("class"), &files);
    desk.run("grade class --out out");
    let ids = desk.column("out/grades.csv", "id");
    assert_eq!(ids.concat(), "abcdefghijk");
    for id in ids {
        assert_eq!(taken(&desk, &id), code, "{id}");
        assert_eq!(
            desk.files(&format!("out/jplag/monitors/submissions/{id}"))
                .len(),
            1,
            "{id}"
        );
    }
}

#[test]
fn a_path_is_one_submission_or_a_class() {
    let (desk, code) = (Desk::new(), unbuilt(""));
    desk.write("s1.rs", &code);
    desk.write("s2/src/lib.rs", &code);
    desk.write("s3/monitors/src/lib.rs", &code);
    desk.write("s4.zip", zip(&[("project/src/lib.rs", &code)]));
    desk.write("small/s5/src/lib.rs", &code);
    desk.write(
        "class.zip",
        zip(&[("top/class/s6.rs", &code), ("top/class/s7/lib.rs", &code)]),
    );
    desk.write("s8/lib.rs", &code);
    desk.write("s9.zip", zip(&[("inner.zip", zip(&[("lib.rs", &code)]))]));
    desk.write("late.zip", zip(&[("late/s10/lib.rs", &code)]));
    for (paths, expected) in [
        ("s1.rs", "s1"),
        ("s2", "s2"),
        ("s3", "s3"),
        ("s4.zip", "s4"),
        ("s9.zip", "s9"),
        ("late.zip", "s10"),
        ("small", "s5"),
        ("class.zip", "s6 s7"),
        ("s2/src/lib.rs s8/lib.rs s1.rs", "s1 s2/src/lib s8/lib"),
    ] {
        let json = desk.run(&format!("grade {paths} --format json")).json();
        let ids: Vec<_> = json["submissions"]
            .as_array()
            .unwrap()
            .iter()
            .map(|one| one["id"].as_str().unwrap())
            .collect();
        assert_eq!(ids.join(" "), expected);
    }
}

#[test]
fn modules_come_along_even_when_canvas_has_renamed_them() {
    let desk = Desk::new();
    let root = unbuilt("") + "mod queue;\n";
    let files = [
        ("a_1_10_lib-1.rs", root.as_str()),
        ("a_1_11_queue-1.rs", "// queue"),
        ("a_1_12_notes.rs", "// no part of it"),
    ];
    desk.write("submissions.zip", zip(&files));
    desk.run("grade submissions.zip --out out");
    let files = desk.files("out/jplag/monitors/submissions/1/src");
    assert_eq!(
        Vec::from_iter(files.into_values()),
        [root.as_str(), "// queue"]
    );
}

#[test]
fn two_possible_answers_are_both_named() {
    let desk = Desk::new();
    let files = [
        ("a/lib.rs", unbuilt("1")),
        ("a/lib-2.rs", unbuilt("2")),
        ("b/src/lib.rs", unbuilt("1")),
        ("b/old/src/lib.rs", unbuilt("2")),
    ];
    lay_out(&desk.path("class"), &files);
    desk.run("grade class --out out");
    let loose = desk.result("out", "a");
    assert_eq!(loose["status"], "missing");
    assert_says(&loose["review"], "lib.rs and lib-2.rs; none was graded");
    assert_says(
        &desk.result("out", "b")["review"],
        "src/lib.rs and old/src/lib.rs; src/lib.rs was graded",
    );
}

#[test]
fn what_is_past_a_limit_or_damaged_is_rejected_by_name() {
    let (desk, code) = (Desk::new(), unbuilt(""));
    let nested = (0..5).fold(zip(&[("lib.rs", &code)]), |inner, _| {
        zip(&[("more.zip", inner)])
    });
    let modules: Vec<_> = (0..200)
        .map(|number| format!("src/m{number}.rs"))
        .chain(["src/lib.rs".into()])
        .collect();
    let modules: Vec<_> = modules.iter().map(|name| (name.as_str(), &code)).collect();
    let mut header = tar::Header::new_gnu();
    header.set_path("big.bin").unwrap();
    header.set_size(2 << 30);
    header.set_cksum();
    let files = [
        ("bomb.tar", header.as_bytes().to_vec()),
        ("broken.zip", b"not a zip".to_vec()),
        ("deep.zip", nested),
        ("large.zip", zip(&[("src/lib.rs", " ".repeat(2 << 20))])),
        ("many.zip", zip(&modules)),
        ("name.tar.gz", tar_gz(&[(&"n".repeat(20_000), "")])),
        ("whole.rs", code.clone().into()),
    ];
    lay_out(&desk.path("class"), &files);
    desk.run("grade class --out out");
    for (id, why) in [
        (
            "bomb",
            "bomb.tar, unpacked, is past the size limit of 1024 MiB",
        ),
        ("broken", "cannot unpack broken.zip"),
        ("deep", "limit of 4 archives within archives"),
        ("large", "src/lib.rs is past the size limit of 1 MiB"),
        ("name", "a header is past the size limit"),
        ("many", "limit of 200 .rs files"),
    ] {
        let result = desk.result("out", id);
        assert_eq!(result["status"], "refused", "{id}");
        assert_says(&result["message"], why);
    }
}

#[test]
fn a_zip_entry_stays_inside_its_folder() {
    let desk = Desk::new();
    let files = [
        ("a/lib.rs", unbuilt("a")),
        ("b/lib.rs", unbuilt("b")),
        ("a/../b/lib.rs", unbuilt("forged")),
        ("../escaped.rs", unbuilt("")),
    ];
    desk.write("downloads/class.zip", zip(&files));
    desk.run("grade downloads/class.zip --out out");
    assert_eq!(desk.column("out/grades.csv", "id"), ["a", "b"]);
    assert_eq!(taken(&desk, "b"), unbuilt("b"));
    assert_says(&desk.result("out", "a")["review"], "leaves its folder");
    assert!(!desk.path("escaped.rs").exists());
}

#[cfg(unix)]
#[test]
fn no_symbolic_link_is_followed() {
    let desk = Desk::new();
    desk.write("class/a/src/lib.rs", unbuilt("a"));
    for (link, target) in [
        ("b/src/lib.rs", "../../a/src/lib.rs"),
        ("c/src", "../a/src"),
        ("d", "a"),
    ] {
        let link = desk.path("class").join(link);
        std::fs::create_dir_all(link.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, link).unwrap();
    }
    desk.run("grade class --out out");
    for id in ["b", "c", "d"] {
        let result = desk.result("out", id);
        assert_eq!(result["status"], "missing");
        assert_says(&result["review"], "is a symbolic link");
    }
}

#[test]
fn canvas_students_are_joined_by_id_and_no_false_zero_is_uploaded() {
    let desk = Desk::new();
    let files = [
        ("studenta_LATE_4711_90210_lib-1.rs", unbuilt("a")),
        ("studentb_4712_90211_essay.pdf", "%PDF".into()),
        ("studentx_9999_90212_lib.rs", unbuilt("x")),
    ];
    desk.write("submissions.zip", zip(&files));
    let roster = "Student,ID,SIS User ID,SIS Login ID,Section\n    Points Possible,,,,\n\
                  \"Student, A\",4711,001,sa,L1\n\"Student, B\",4712,002,sb,L1\n\"Student, C\",4713,003,sc,L2\n";
    desk.write("export.csv", roster);
    let ran = desk.run("grade submissions.zip --roster export.csv --out out");
    assert_says(&ran.stderr, "missing monitors, though on the roster: 4713");
    assert_says(&ran.stderr, "unknown to the roster: 9999");
    assert_says(
        &desk.result("out", "4712")["message"],
        "there is only essay.pdf",
    );
    assert_eq!(
        desk.column("out/grades.csv", "monitors"),
        ["held", "held", "0", "held"]
    );
    assert_eq!(
        desk.column("out/canvas-monitors.csv", "Student"),
        ["Points Possible"]
    );
}

#[test]
fn moodles_own_worksheet_is_filled_in() {
    let desk = Desk::with_course(
        "[deadlines]\ntime-zone = 'Europe/Berlin'\nmonitors = '2026-10-01 12:00'",
    );
    let files = [
        ("Élève A_11_assignsubmission_file/src/lib.rs", unbuilt("a")),
        (
            "Twin T_12_assignsubmission_file_/lib.rs",
            unbuilt("first twin"),
        ),
        (
            "Twin T_13_assignsubmission_file_lib.rs",
            unbuilt("second twin"),
        ),
    ];
    desk.write("download.zip", zip(&files));
    desk.write(
        "class.csv",
        "id;email\ns1;a@example.edu\ns2;t1@example.edu\ns3;t2@example.edu\ns4;d@example.edu\n",
    );
    let worksheet = "\u{feff}Identifier,\"Full name\",\"Email address\",Grade,\"Maximum Grade\",\"Last modified (submission)\",\"Last modified (grade)\",\"Feedback comments\"\n\
        Participant 11,Élève A,a@example.edu,,20.00,\"Thursday, 1 October 2026, 1:00 PM\",-,\n\
        Participant 12,Twin T,t1@example.edu,,20.00,-,-,\nParticipant 13,Twin T,t2@example.edu,,20.00,-,-,\n\
        Participant 14,Student D,d@example.edu,7.00,20.00,-,-,kept\n";
    desk.write("worksheet.csv", worksheet);
    desk.write("appeal.toml", "[[set]]\nstudent = 's3'\nassignment = 'monitors'\npoints = 51\nauthor = 'ta1'\nreason = 'a <b> tag'");
    desk.run("grade download.zip --roster class.csv --moodle worksheet.csv --overrides appeal.toml --out out");
    assert_eq!(taken(&desk, "s3"), unbuilt("second twin"));
    assert_says(
        desk.run("show out s1").stdout,
        "handed in 2026-10-01 13:00 CEST",
    );
    let filled = |title| desk.column("out/moodle-monitors.csv", title);
    assert_eq!(filled("Grade"), ["", "", "10.20", "7.00"]);
    assert_eq!(filled("Last modified (grade)"), ["-"; 4]);
    assert_says(&filled("Feedback comments")[2], "a &lt;b&gt; tag");
    assert_eq!(filled("Feedback comments")[3], "kept");
}

#[test]
fn each_of_gradescopes_submitters_gets_the_grade_and_jplag_one_copy() {
    let desk = Desk::with_course("[deadlines]\nmonitors = 2026-10-01T08:00:00Z");
    let metadata = "---\nsubmission_1001:\n  :submitters:\n  - :name: Student 42\n    :sid: '0042'\n    :email: s42@example.edu\n  \
        - :name: Student 43\n    :sid: \n    :email: s43@example.edu\n  :created_at: &1 2026-10-01 09:00:00.000000000 Z\n  :score: 0.0\n  \
        :results:\n    output: !binary |-\n      /w==\n  :history:\n  - :created_at: *1\n\
        submission_1002:\n  :submitters:\n  - :name: Student 44\n    :sid: 44\n";
    let files = [
        (
            "assignment_7_export/submission_metadata.yml",
            metadata.into(),
        ),
        ("assignment_7_export/submission_1001/lib.rs", unbuilt("")),
    ];
    desk.write("export.zip", zip(&files));
    desk.run("grade export.zip --out out");
    assert_eq!(
        desk.column("out/grades.csv", "id"),
        ["0042", "44", "s43@example.edu"]
    );
    assert_says(
        desk.run("show out s43@example.edu").stdout,
        "Gradescope submission 1001, handed in 2026-10-01 09:00 UTC",
    );
    assert_eq!(taken(&desk, "0042"), unbuilt(""));
    assert!(
        desk.files("out/jplag/monitors/submissions/s43@example.edu")
            .is_empty()
    );
}

#[test]
fn a_classroom_login_may_hold_hyphens() {
    for (folder, prefix, scores) in [
        (
            "conc-26-week-3_submissions_2026_10_01_T_09_00_00",
            "conc-26-week-3",
            false,
        ),
        ("renamed", "conc-26-week-3", true),
        ("week-3-submissions", "week-3", false),
    ] {
        let desk = Desk::new();
        for login in ["octo-cat", "cat"] {
            desk.write(
                &format!("{folder}/{prefix}-{login}/src/lib.rs"),
                unbuilt(login),
            );
        }
        if scores {
            desk.write(
                "renamed/scores.csv",
                "username,first_name,score\nocto-cat,A,\ncat,B,\n",
            );
        }
        desk.run(&format!("grade {folder} --out out"));
        assert_eq!(
            desk.column("out/grades.csv", "id"),
            ["cat", "octo-cat"],
            "{folder}"
        );
        assert_eq!(taken(&desk, "cat"), unbuilt("cat"));
    }
}

#[cfg(unix)]
#[test]
fn before_takes_an_earlier_commit_and_runs_nothing_of_the_clones() {
    let desk = Desk::with_course(
        "[deadlines]\nmonitors = 2026-10-01T12:00:00Z\n[late]\npercent-per-day = 10",
    );
    let git = |student: &str, date: &str, line: &str| {
        let mut git = std::process::Command::new("git");
        git.current_dir(desk.path("class").join(student))
            .env("GIT_COMMITTER_DATE", date);
        git.args(["-c", "user.name=s", "-c", "user.email=s@example.edu"])
            .args(line.split(' '))
            .exits_with(0);
    };
    for (student, mark, date) in [
        ("a", "early", "2026-10-01T11:00:00Z"),
        ("a", "late", "2026-10-03T11:00:00Z"),
        ("b", "late", "2026-10-03T11:00:00Z"),
    ] {
        desk.write(&format!("class/{student}/src/lib.rs"), uncompilable(mark));
        desk.write(
            &format!("class/{student}/.gitattributes"),
            "* filter=trap export-ignore\n",
        );
        ["init -q", "add .", "commit -qm work"]
            .iter()
            .for_each(|line| git(student, date, line));
    }
    let touch = format!("touch {}", desk.path("sprung").display());
    desk.append(
        "class/a/.git/config",
        &format!("[core]\nfsmonitor = {touch}\n[filter \"trap\"]\nsmudge = {touch}\n"),
    );
    let clones = desk.files("class");

    desk.run("grade class --before 2026-10-01T12:00Z --out out");
    assert_eq!(taken(&desk, "a"), uncompilable("early"));
    assert_says(&desk.result("out", "b")["message"], "no commit before");
    desk.run("grade class --out out");
    let late = desk.result("out", "a");
    assert_says(
        &late["review"],
        "a student can set: 2026-10-03 11:00 UTC, after the deadline",
    );
    assert!(late["adjustments"].is_null());
    desk.assert_holds("class", &clones);
    assert!(!desk.path("sprung").exists());
}

#[test]
fn a_bad_path_or_option_is_status_2_with_the_cause() {
    let desk = Desk::new();
    desk.write("a.rs", unbuilt(""));
    desk.write("other.rs", "pub struct Other;");
    desk.write("notes.pdf", "");
    desk.write("cut.zip", &zip(&[("a.rs", unbuilt(""))])[..60]);
    for (line, why) in [
        ("grade nowhere", "cannot grade nowhere"),
        ("grade monitors", "write `-a monitors`"),
        ("grade notes.pdf", "not a folder, a .rs file"),
        ("grade cut.zip", "cannot unpack cut.zip"),
        ("grade other.rs", "name it with -a"),
        ("grade a.rs -a monitor", "no assignment `monitor`"),
        ("grade a.rs --shard 0/2", "from 1 to N"),
        ("grade a.rs --fail-under 101", "from 0 to 100"),
        (
            "grade a.rs --roster nowhere.csv --out out",
            "cannot read nowhere.csv",
        ),
        ("grade", "no workspace"),
    ] {
        assert_says(desk.fail(line), why);
    }
    assert!(!desk.path("out").exists());
    desk.command("grade a.rs --fail-under 1").exits_with(1);
}
