//! Whose work is whose on Canvas and Moodle, and what goes back to them.

use crate::desk::Answer::{self, ForSpinlock, Right, Wrong};
use crate::desk::{DEADLINE, Desk, ROSTER, assert_says, entry, error_of, on_canvas};
use std::collections::BTreeMap;
use std::io::Read;

const HEADER: &str = "Identifier,Full name,Email address,Status,Group,Grade,Maximum Grade,Last modified (submission),Feedback comments\n";

fn on_moodle(who: &str, answer: Answer) -> (String, String) {
    (
        format!("{who}_assignsubmission_file/lib.rs"),
        answer.file(0).1,
    )
}

fn unzipped(desk: &Desk, name: &str) -> BTreeMap<String, String> {
    let mut zip = zip::ZipArchive::new(std::fs::File::open(desk.path(name)).unwrap()).unwrap();
    let count = zip.len();
    let read = |index| {
        let (mut entry, mut text) = (zip.by_index(index).unwrap(), String::new());
        entry.read_to_string(&mut text).unwrap();
        (String::from_utf8_lossy(entry.name_raw()).into_owned(), text)
    };
    (0..count).map(read).collect()
}

#[test]
fn a_namesakes_work_waits_for_the_worksheet() {
    let mut desk = Desk::new("");
    desk.course.settings = "[gradebook]\nmissing = 'zero'".into();
    desk.grade(
        &[on_moodle("Twin_51", Wrong), on_moodle("Four_54", Right)],
        &[("roster", ROSTER)],
    )
    .unwrap();
    assert_says(
        desk.cell("s0", "review"),
        "the work under `Twin 51` may be this student's",
    );
    assert_eq!(
        Vec::from_iter(desk.canvas().into_keys()),
        ["102", "103", "104"]
    );

    let worksheet =
        format!("{HEADER}Participant 50,Twin,s0@example.edu\nParticipant 51,Twin,s1@example.edu\n");
    let outcome = desk.export(&[("moodle", &worksheet)]).unwrap();
    assert!(
        outcome
            .changes
            .iter()
            .all(|it| it.cause == "Moodle's worksheet"),
        "{:?}",
        outcome.changes
    );
    assert_eq!(
        [&desk.canvas()["100"], &desk.canvas()["101"]],
        ["0.00", "85.00"]
    );
    // A namesake who joins later takes nothing from the student who had the name alone.
    let changes = desk
        .export(&[("roster", &format!("{ROSTER}s9,Four,,109,\n"))])
        .unwrap()
        .changes;
    assert_eq!(Vec::from_iter(changes.iter().map(|it| &it.id)), ["s9"]);
}

#[test]
fn moodles_teams_are_matched_under_the_names_in_its_download() {
    let desk = Desk::new("");
    let groups = [
        "team_1",
        "team_1",
        "Lab 2: Blue",
        "R&D",
        "Default group",
        "Default group",
    ];
    let rows = groups.iter().enumerate().map(|(at, group)| {
        format!("Participant 1{at},Student {at},s{at}@example.edu,,{group},,10\n")
    });
    let download = ["team 1_12", "Lab 2 Blue_13", "Ramp;D_10", "Default group"]
        .map(|team| on_moodle(team, Wrong));
    let appeal = entry("adjust", "s0@example.edu", "points = 5");
    desk.grade(
        &download,
        &[
            ("moodle", &(HEADER.to_owned() + &rows.collect::<String>())),
            ("overrides", &appeal),
        ],
    )
    .unwrap();
    let grades = desk.column("moodle-monitors.csv", "Identifier", "Grade");
    assert_eq!(
        Vec::from_iter(grades.into_values()),
        ["9.00", "8.50", "8.50", "8.50"]
    );
    let pages = unzipped(&desk, "moodle-monitors-feedback.zip");
    let page = &pages["team 1_12_assignsubmission_file_/feedback.html"];
    assert!(pages.len() == 3 && page.contains("wait-not-in-loop") && !page.contains("Agreed."));
}

#[test]
fn what_a_person_entered_in_moodle_is_left_and_our_own_upload_is_corrected() {
    let desk = Desk::new(DEADLINE);
    let worksheet = |cells: [&str; 2]| {
        format!(
            "{HEADER}Participant 52,Two,s2@example.edu,,,{}\nParticipant 54,Four,s4@example.edu,,,{}\n",
            cells[0], cells[1]
        )
    };
    let first = worksheet([",100,-,", "80.00,100,-,Raised"]);
    desk.grade(
        &[on_moodle("Two_52", Wrong), on_moodle("Four_54", Wrong)],
        &[("roster", ROSTER), ("moodle", &first)],
    )
    .unwrap();
    let filled = |title| {
        Vec::from_iter(
            desk.column("moodle-monitors.csv", "Identifier", title)
                .into_values(),
        )
    };
    assert_eq!(
        (filled("Grade"), &*filled("Feedback comments")[1]),
        (vec!["85.00".to_owned(), "80.00".to_owned()], "Raised")
    );
    assert_says(desk.cell("s4", "review"), "entered by hand");

    let fresh = desk.read("moodle-monitors.csv");
    let decisions = entry("adjust", "s2", "points = 5") + &entry("set", "s4", "points = 82");
    assert_says(
        desk.export(&[("overrides", &decisions)])
            .unwrap()
            .warnings
            .concat(),
        "download a fresh worksheet",
    );
    assert!(
        !desk
            .export(&[("moodle", &fresh)])
            .unwrap()
            .warnings
            .concat()
            .contains("fresh worksheet")
    );
    assert_eq!(filled("Grade"), ["90.00", "82.00"]);
    assert_says(&filled("Feedback comments")[0], "Agreed.");
}

#[test]
fn canvas_gets_the_title_and_scale_of_its_export_and_no_empty_cell() {
    let desk = Desk::new("");
    let export = "Student,ID,SIS User ID,SIS Login ID,Section,HW 2: Monitors (5150),Group Project (51)\n\
        Points Possible,,,,,10.00,20.00\nA,100,,,,,\nB,4712,,,,,\nC,102,,,,EX,\nD,103,,,,7.00,\n";
    let ambiguous = ("team_77_4712_9_lib.rs".to_owned(), Right.file(0).1);
    desk.grade(
        &[
            on_canvas(0, 1, false, Wrong),
            on_canvas(2, 2, false, Right),
            ambiguous,
        ],
        &[("roster", export)],
    )
    .unwrap();
    assert_eq!(
        desk.read("canvas-monitors.csv"),
        "Student,ID,SIS User ID,SIS Login ID,Section,HW 2: Monitors (5150)\nPoints Possible,,,,,10.00\nA,100,,,,8.50\nB,4712,,,,10.00\n"
    );
    assert_says(desk.cell("102", "review"), "excused in Canvas");
    let feedback = unzipped(&desk, "canvas-monitors-feedback.zip");
    assert_says(&feedback["a_100_1_lib.rs"], "wait-not-in-loop");
    assert_says(&feedback["b_4712_9_lib.rs"], "100/100");
}

#[test]
fn a_partner_keeps_the_work_of_a_student_who_drops_out() {
    let desk = Desk::new("");
    desk.grade(
        &[on_canvas(2, 1, false, Right)],
        &[
            ("roster", ROSTER),
            ("overrides", &entry("adjust", "s2", "points = 1")),
        ],
    )
    .unwrap();
    desk.export(&[("roster", "id,canvas id\ns3,103\n")])
        .unwrap();
    assert_eq!(
        desk.canvas(),
        BTreeMap::from([("103".into(), "100.00".into())])
    );
}

#[test]
fn another_assignments_download_changes_nothing() {
    let desk = Desk::new("");
    desk.grade(&[on_canvas(0, 1, false, Right)], &[]).unwrap();
    let files = desk.files();
    let wrong = desk.grade(
        &[
            on_canvas(0, 2, false, ForSpinlock),
            on_canvas(1, 3, false, ForSpinlock),
        ],
        &[],
    );
    assert_says(error_of(wrong), "looks like an answer to spinlock");
    assert!(desk.files() == files);
}

#[test]
fn a_roster_with_fewer_columns_takes_no_work_away() {
    let desk = Desk::new("");
    desk.grade(&[on_canvas(4, 1, false, Wrong)], &[("roster", ROSTER)])
        .unwrap();
    assert_eq!(desk.export(&[("roster", "id\ns4\n")]).unwrap().changes, []);
    assert_eq!(desk.canvas()["104"], "85.00");
}

#[test]
fn a_worksheets_times_hold_when_the_deadline_and_its_zone_come_later() {
    let mut desk = Desk::new("");
    for (answer, time) in [(Right, "2026-10-01 23:30"), (Wrong, "2026-10-01 08:00")] {
        let worksheet = format!("{HEADER}Participant 54,Four,s4@example.edu,,,,100,{time},\n");
        desk.grade(
            &[on_moodle("Four_54", answer)],
            &[("roster", ROSTER), ("moodle", &worksheet)],
        )
        .unwrap();
    }
    desk.course.settings = DEADLINE.replace("UTC", "Asia/Tokyo");
    desk.export(&[]).unwrap();
    assert_eq!(
        [desk.cell("s4", "monitors"), desk.cell("s4", "review")],
        ["100", ""]
    );
}
