//! A short term, played with the commands and files of `docs/instructors.md`.

use crate::answers::{edited, latch_with_if, solution};
use crate::desk::{Desk, assert_says};
use crate::support::{Ran, Run, course_file, write};
use crate::uploads::{utf16, zip};
use std::collections::VecDeque;

const LATCH_TESTS: &str = "assignments/monitors/tests/latch.rs";

/// The guide's code blocks that are still to be played, each with its language.
struct Guide<'a> {
    desk: &'a Desk,
    blocks: VecDeque<(String, String)>,
    /// How many changes of score the gradebook has listed.
    listed: usize,
}

impl<'a> Guide<'a> {
    fn open(desk: &'a Desk) -> Self {
        let mut blocks = VecDeque::new();
        for block in course_file("docs/instructors.md")
            .split("```")
            .skip(1)
            .step_by(2)
        {
            match block.split_once('\n').unwrap() {
                ("sh", lines) => {
                    blocks.extend(lines.lines().map(|line| ("sh".into(), line.into())))
                }
                (language, text) => blocks.push_back((language.into(), text.into())),
            }
        }
        Self {
            desk,
            blocks,
            listed: 0,
        }
    }

    #[track_caller]
    fn next(&mut self, language: &str) -> String {
        let (found, text) = self.blocks.pop_front().expect("the guide goes on");
        assert_eq!(found, language, "{text}");
        text
    }

    /// Adds the next block to a file.
    #[track_caller]
    fn copy_to(&mut self, file: &str) {
        let text = self.next(file.rsplit('.').next().unwrap());
        self.desk.append(file, &text);
    }

    #[track_caller]
    fn run_in(&mut self, folder: &str) -> Ran {
        let mut command = self
            .desk
            .command(self.next("sh").strip_prefix("grader ").unwrap());
        command.current_dir(self.desk.path(folder)).exits_with(0)
    }

    /// Runs the next command, which must change exactly these scores of `monitors`.
    #[track_caller]
    fn run(&mut self, expected: &[(&str, String, String, &str)]) -> Ran {
        let ran = self.run_in(".");
        let all = self.desk.table("../gradebook/changes.csv");
        let changes: Vec<_> = all[self.listed..]
            .iter()
            .filter(|row| row["update"] != "1")
            .map(|row| {
                (
                    &*row["id"],
                    row["before"].clone(),
                    row["after"].clone(),
                    &*row["cause"],
                )
            })
            .collect();
        assert_eq!(changes, expected);
        expected
            .iter()
            .for_each(|(_, _, _, cause)| assert_says(&ran.stdout, cause));
        self.listed = all.len();
        ran
    }
}

fn of_100(score: u64) -> String {
    format!("{score} of 100")
}

fn of_110(score: u64) -> String {
    format!("{score} of 110")
}

#[test]
fn a_term_goes_as_the_guide_says() {
    let desk = Desk::with_course("");
    let mut guide = Guide::open(&desk);
    let score = |id| desk.result("../gradebook", id)["score"].as_u64().unwrap();
    let sound_test = desk.read(LATCH_TESTS);
    desk.write(
        LATCH_TESTS,
        edited(
            &sound_test,
            "fn writes_are_visible",
            "data.set(1)",
            "data.set(2)",
        ),
    );

    guide.run_in(".");
    for (path, text) in desk.files("../released") {
        write(desk.path("../s001").join(path), text);
    }
    let (code, written) = (
        "assignments/monitors/src/lib.rs",
        "assignments/monitors/ANSWERS.md",
    );
    desk.write(&format!("../s001/{code}"), solution());
    desk.append(
        &format!("../s001/{written}"),
        "=An answer that looks like a formula.\n",
    );
    let solved = desk.files("../s001/assignments/monitors");
    assert!(!desk.path("../s001/assignments/spinlock").exists());

    guide.run_in(".");
    guide.run_in("../s001");
    desk.assert_holds("../s001/assignments/monitors", &solved);
    desk.assert_holds(
        "../s001/assignments/spinlock",
        &desk.files("../released/assignments/spinlock"),
    );

    // On Canvas, s001 hands in their whole copy, s003 hands in for the group, and s005 hands in nothing.
    let copy = desk.files("../s001");
    let copy = Vec::from_iter(
        copy.iter()
            .map(|(path, text)| (path.to_str().unwrap(), text)),
    );
    let files = [
        ("studenta_4711_1_work.zip", zip(&copy)),
        ("studentb_4712_2_lib.rs", latch_with_if().into()),
        ("studentc_LATE_4713_3_lib.rs", latch_with_if().into()),
    ];
    desk.write("../downloads/monitors.zip", zip(&files));
    guide.copy_to("../roster.csv");
    assert_says(
        guide.run(&[]).stderr,
        "missing monitors, though on the roster: s005",
    );
    let (wronged, wrong) = (score("s001"), score("s002"));
    assert!(wrong < wronged && wronged < 100, "{wrong} {wronged}");
    assert_eq!(
        [score("s003"), score("s004"), score("s005")],
        [wrong, wrong, 0]
    );
    assert!(
        desk.files("../gradebook/jplag/monitors/submissions/s004")
            .is_empty()
    );

    desk.write("../downloads/s002.rs", solution());
    assert_says(guide.run(&[]).stdout, "1 score changed");
    guide.run(&[("s002", of_100(wrong), of_100(wronged), "new code")]);
    desk.write("../downloads/s001.rs", latch_with_if());
    guide.run(&[("s001", of_100(wronged), of_100(wrong), "new code")]);
    guide.run(&[("s001", of_100(wrong), of_100(wronged), "undo of update 3")]);

    // The latch with `if` fails that check under the sound test too, so its score stays.
    desk.write(LATCH_TESTS, &sound_test);
    let fixed = |id| (id, of_100(wronged), of_100(100), "a changed test");
    guide.run(&[fixed("s001"), fixed("s002")]);
    guide.run_in(".");
    desk.run("update ../released --into ../s001");
    assert_eq!(desk.read(&format!("../s001/{LATCH_TESTS}")), sound_test);
    assert_eq!(desk.read(&format!("../s001/{code}")), solution());

    guide.copy_to("course.toml");
    guide.copy_to("../times.csv");
    let late = wrong - 20;
    guide.run(&["s003", "s004"].map(|id| (id, of_100(wrong), of_100(late), "lateness")));

    let shown = guide.run(&[]).stdout;
    assert_says(&shown, "this one counts, because it is the latest");
    assert_says(&shown, "+        while !");
    guide.copy_to("../overrides.toml");
    let waived = late
        + desk.result("../gradebook", "s003")["findings"][0]["deduction"]
            .as_u64()
            .unwrap();
    guide.run(&[
        ("s001", of_100(100), of_100(102), "an appeal"),
        ("s003", of_100(late), of_100(waived), "an appeal"),
        ("s004", of_100(late), of_100(wrong), "lateness"),
        ("s005", "no grade".into(), "excused".into(), "an appeal"),
    ]);
    assert_says(
        desk.read("../gradebook/feedback/s003.html"),
        "Followed the textbook",
    );
    assert!(
        !desk
            .read("../gradebook/feedback/s004.html")
            .contains("s003")
    );

    guide.copy_to("course.toml");
    let before = [
        ("s001", 102),
        ("s002", 100),
        ("s003", waived),
        ("s004", wrong),
    ];
    guide.run(&before.map(|(id, score)| (id, of_100(score), "pending".into(), "a changed rubric")));
    assert_eq!(
        desk.column("../gradebook/canvas-monitors.csv", "monitors"),
        ["110.00", "EX"]
    );

    // One mark for each question of each group, saved as a spreadsheet's "Unicode text".
    let sheet = desk.table("../gradebook/marking.csv");
    assert_eq!(
        Vec::from_iter(sheet.iter().map(|row| &*row["id"])),
        ["s001", "s002", "s003"].repeat(3)
    );
    assert_eq!(sheet[6]["answer"], "'=An answer that looks like a formula.");
    let marked = sheet.iter().map(|row| {
        format!(
            "{}\tmonitors\t{}\t2,0\t{}\r\n",
            row["id"], row["question"], row["version"]
        )
    });
    desk.write(
        "../marked.csv",
        utf16(&format!(
            "ID\tAssignment\tQuestion\tMark\tVersion\r\n{}",
            marked.collect::<String>()
        )),
    );
    // Two days now cost 22 points.
    let after = before.map(|(id, score)| (id, score + 6 - if id == "s003" { 2 } else { 0 }));
    guide.run(&after.map(|(id, score)| (id, "pending".into(), of_110(score), "written answers")));

    guide.copy_to("course.toml");
    guide.run(&[]);
    let scaled = after.map(|(_, score)| format!("{:.2}", score as f64 / 11.0));
    assert_eq!(
        desk.column("../gradebook/canvas-monitors.csv", "Monitors (5150)")[1..5],
        scaled
    );
    assert_eq!(
        desk.column("../gradebook/grades.csv", "total")[..4],
        after.map(|(_, score)| score.to_string())
    );
    assert!(
        desk.path("../gradebook/canvas-monitors-feedback.zip")
            .exists()
    );
    assert!(guide.blocks.is_empty(), "not played: {:?}", guide.blocks);
}
