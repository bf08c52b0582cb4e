//! Times, marks and overrides that are given, given again, corrected and withdrawn.

use crate::desk::Answer::{Right, Unreadable, Wrong};
use crate::desk::{
    DEADLINE, Desk, ROSTER, WRITTEN, assert_says, by_hand, entry, error_of, on_canvas,
};

const ON_TIME: &str = "id,time\ns0,2026-10-01 20:00\ns4,2026-10-01 20:00\n";

/// `s0` has 85, and `s4` has 100.
fn base(settings: &str) -> Desk {
    let desk = Desk::new(&format!("{DEADLINE}{settings}"));
    let download = [on_canvas(0, 1, false, Wrong), on_canvas(4, 2, false, Right)];
    desk.grade(&download, &[("roster", ROSTER), ("times", ON_TIME)])
        .unwrap();
    desk
}

fn resubmit(desk: &Desk, times: &str) {
    desk.grade(&[on_canvas(0, 3, true, Right)], &[("times", times)])
        .unwrap();
}

fn overrides(desk: &Desk, text: &str) -> String {
    desk.export(&[("overrides", text)])
        .unwrap()
        .warnings
        .concat()
}

#[test]
fn an_old_time_stays_with_the_old_code() {
    let desk = base("");
    resubmit(&desk, ON_TIME);
    assert_says(desk.cell("s0", "review"), "Canvas marks this late");
    desk.export(&[("times", &format!("{ON_TIME}s0,2026-10-02 09:00"))])
        .unwrap();
    assert_eq!(
        [desk.cell("s0", "monitors"), desk.cell("s0", "review")],
        ["90", ""]
    );
}

#[test]
fn a_time_that_comes_before_its_work_is_kept_for_it() {
    for (day, meanwhile, after) in [("02", "75", "90"), ("09", "85", "85")] {
        let desk = base("");
        desk.export(&[(
            "times",
            &format!("id,time\ns0,2026-10-{day} 09:00\ns1,2026-10-03 09:00"),
        )])
        .unwrap();
        assert_eq!(desk.cell("s0", "monitors"), meanwhile);
        assert_says(desk.cell("s0", "review"), "grade a fresh download");
        resubmit(&desk, "id,time");
        desk.grade(&by_hand("s1", Right, 0), &[]).unwrap();
        assert_eq!(
            [desk.cell("s0", "monitors"), desk.cell("s1", "monitors")],
            [after, "80"]
        );
    }
}

#[test]
fn a_row_that_names_its_submission_can_bring_an_old_time_back() {
    let desk = base("");
    desk.export(&[("times", "id,time\ns4,2026-10-02 09:00")])
        .unwrap();
    desk.export(&[("times", ON_TIME)]).unwrap();
    assert_eq!(desk.cell("s4", "monitors"), "90");
    desk.export(&[("times", "id,time,submission\ns4,2026-10-01 20:00,2")])
        .unwrap();
    assert_eq!(desk.cell("s4", "monitors"), "100");
}

#[test]
fn a_file_by_hand_follows_what_is_there_and_the_same_work_keeps_its_time() {
    let desk = base("");
    for (answer, salt, grade) in [
        (Wrong, 7, "85"),
        (Right, 2, "100"),
        (Wrong, 7, "85"),
        (Right, 2, "100"),
    ] {
        desk.grade(&by_hand("s4", answer, salt), &[]).unwrap();
        assert_eq!(desk.cell("s4", "monitors"), grade);
    }
    assert_eq!(desk.cell("s4", "review"), "");
}

#[test]
fn an_entry_counts_once_and_can_be_corrected_or_withdrawn() {
    let (desk, five) = (base(""), entry("adjust", "s0", "points = 5"));
    overrides(&desk, &five.repeat(2));
    assert_says(
        overrides(&desk, &entry("excuse", "s4", "")),
        "they still hold",
    );
    overrides(&desk, &five);
    assert_eq!(
        [
            desk.cell("s0", "monitors"),
            desk.cell("s4", "monitors"),
            desk.cell("s4", "max")
        ],
        ["90", "excused", "0"]
    );
    assert_eq!(desk.canvas()["104"], "EX");

    assert_says(
        overrides(&desk, &entry("adjust", "100", "points = 2.5")),
        "replaces [[adjust]] for s0",
    );
    assert_says(overrides(&desk, &five), "corrected or withdrawn earlier");
    assert_eq!(desk.cell("s0", "monitors"), "87.5");
    let another = "adjust = [{student = 's0', assignment = 'monitors', points = 1, author = 'ta2', reason = 'Other.'}]";
    assert_says(overrides(&desk, another), "counts beside");
    overrides(
        &desk,
        &entry("adjust", "100", "points = 2.5\nwithdrawn = true"),
    );
    assert_eq!(desk.cell("s0", "monitors"), "86");
}

#[test]
fn points_for_other_code_are_held_until_the_entry_is_decided_anew() {
    let (desk, appeal) = (base(""), entry("adjust", "s0", "points = 15"));
    overrides(&desk, &appeal);
    resubmit(&desk, "id,time");
    overrides(&desk, &appeal);
    assert!(desk.cell("s0", "monitors") == "held" && !desk.canvas().contains_key("100"));
    overrides(&desk, &appeal.replace("Agreed.", "Still agreed."));
    assert_eq!(desk.canvas()["100"], "115.00");
}

#[test]
fn a_submission_is_chosen_or_discarded_for_its_whole_group() {
    let desk = base("");
    desk.grade(&[on_canvas(2, 5, false, Right)], &[]).unwrap();
    desk.grade(&[on_canvas(3, 6, false, Wrong)], &[]).unwrap();
    let both = || [desk.cell("s2", "monitors"), desk.cell("s3", "monitors")];
    for kind in [("choose", 5), ("discard", 6)]
        .map(|(kind, id)| entry(kind, "s3", &format!("submission = {id}")))
    {
        overrides(&desk, &kind);
        assert_eq!(both(), ["100"; 2]);
        desk.undo().unwrap();
        assert_eq!(both(), ["85"; 2]);
    }
    assert_says(
        error_of(desk.export(&[("overrides", &entry("choose", "s3", "submission = 1"))])),
        "s3 has no submission `1`",
    );
}

#[test]
fn an_entry_typed_in_place_outlives_the_undo_of_another() {
    let desk = base("");
    overrides(&desk, &entry("adjust", "s0", "points = 5"));
    desk.write(
        "overrides.toml",
        &format!(
            "{}\n# Mine.\n{}",
            desk.read("overrides.toml"),
            entry("set", "s4", "points = 7")
        ),
    );
    desk.undo().unwrap();
    desk.export(&[]).unwrap();
    assert_eq!(
        [desk.cell("s0", "monitors"), desk.cell("s4", "monitors")],
        ["85", "7"]
    );
    assert_says(desk.read("overrides.toml"), "# Mine.");
}

#[test]
fn slip_days_are_spent_before_points() {
    let desk = base("slip-days = 2");
    resubmit(&desk, "id,time\ns0,2026-10-04 09:00");
    assert_eq!(desk.cell("s0", "monitors"), "90");
    assert_says(desk.read("feedback/s0.html"), "2 slip days used, 0 left");
}

#[test]
fn only_work_that_was_never_handed_in_becomes_zero() {
    let mut desk = base("");
    desk.grade(
        &[on_canvas(1, 9, false, Unreadable)],
        &[("times", "id,time\ns3,2026-10-01 09:00")],
    )
    .unwrap();
    assert_eq!(Vec::from_iter(desk.canvas().into_keys()), ["100", "104"]);
    desk.course.settings += "[gradebook]\nmissing = 'zero'";
    let changes = desk.export(&[]).unwrap().changes;
    assert_eq!(
        Vec::from_iter(changes.iter().map(|it| [&*it.id, &it.after, &it.cause])),
        [["s2", "0/100", "a changed policy"]]
    );
}

#[test]
fn two_marks_conflict_and_a_stale_sheet_changes_nothing() {
    let desk = base(WRITTEN);
    let [four, one] = ["4", "1"].map(|mark| desk.marked("s0", mark, ""));
    let conflict = error_of(desk.export(&[("marks", &four), ("marks", &one)]));
    assert_says(
        conflict,
        "s0, monitors, question 1: marks1, line 2 gives 1, but marks0 gave 4",
    );

    desk.export(&[("marks", &four)]).unwrap();
    let stale = desk.marked("s4", "2,5", "Nearly.");
    desk.export(&[("marks", &desk.marked("s0", "3", ""))])
        .unwrap();
    desk.export(&[("marks", &stale), ("marks", &four)]).unwrap();
    assert_eq!(
        [desk.cell("s0", "monitors"), desk.cell("s4", "monitors")],
        ["88", "102.5"]
    );
    let old_layout = "id,assignment,question,mark\ns0,monitors,1,4";
    assert_says(
        error_of(desk.export(&[("marks", old_layout)])),
        "gives 4, but marks0 gave 3",
    );
}

#[test]
fn marks_stand_when_code_comes_without_its_answers() {
    let desk = base(WRITTEN);
    let answers = (
        "s_101_8_ANSWERS.md".to_owned(),
        "## 1. Why?\nBecause.".to_owned(),
    );
    desk.grade(&[on_canvas(1, 7, false, Wrong), answers], &[])
        .unwrap();
    desk.write("marking.csv", &desk.marked("s1", "", "A comment alone."));
    desk.export(&[]).unwrap();
    assert_says(desk.read("marking.csv"), "A comment alone.");
    desk.export(&[("marks", &desk.marked("s1", "4", ""))])
        .unwrap();
    desk.grade(&by_hand("s1", Right, 0), &[]).unwrap();
    assert_eq!(desk.cell("s1", "monitors"), "104");
}
