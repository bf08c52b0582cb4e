//! The gradebook's five promises, on generated terms.

use crate::desk::{Answer, DEADLINE, Desk, ROSTER, WRITTEN, by_hand, entry, on_canvas};
use anyhow::Result;
use grader_gradebook::{Access, Outcome};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use std::collections::BTreeMap;

const NAMES: [&str; 5] = ["Twin", "Twin", "Two", "Three", "Four"];
const ANSWERS: [Answer; 8] = {
    use Answer::*;
    [
        Right,
        Right,
        Wrong,
        Wrong,
        DoesNotCompile,
        Rejected,
        ForSpinlock,
        Unreadable,
    ]
};

fn group_of(student: usize) -> Vec<usize> {
    if [2, 3].contains(&student) {
        vec![2, 3]
    } else {
        vec![student]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Platform {
    CanvasWithCsv,
    CanvasWithJson,
    Moodle,
}

#[derive(Debug, Clone)]
struct HandIn {
    student: usize,
    answer: Answer,
    days_late: usize,
}

/// The hand-ins are in the order of their times.
#[derive(Debug, Clone)]
struct Term {
    platform: Platform,
    hand_ins: Vec<HandIn>,
}

fn terms() -> impl Strategy<Value = Term> {
    let hand_in = (
        0..NAMES.len(),
        select(&ANSWERS[..]),
        select(&[0, 0, 0, 1, 2, 5][..]),
    );
    let platforms = &[
        Platform::CanvasWithCsv,
        Platform::CanvasWithJson,
        Platform::Moodle,
    ][..];
    (select(platforms), prop::collection::vec(hand_in, 3..9)).prop_map(
        |(platform, mut hand_ins)| {
            hand_ins.sort_by_key(|(_, _, days_late)| *days_late);
            // With one answer in it, no download is rejected as another assignment's.
            hand_ins.insert(0, (NAMES.len(), Answer::Right, 0));
            let hand_ins = hand_ins
                .into_iter()
                .map(|(student, answer, days_late)| HandIn {
                    student,
                    answer,
                    days_late,
                });
            Term {
                platform,
                hand_ins: hand_ins.collect(),
            }
        },
    )
}

impl Term {
    fn desk(&self, settings: &str) -> Desk {
        let desk = Desk::new(&format!("{DEADLINE}{settings}"));
        desk.export(&[("roster", &roster(&[]))]).unwrap();
        desk
    }

    /// Each student's newest hand-in among the first `count`, with its number.
    fn newest(&self, count: usize) -> BTreeMap<usize, (usize, &HandIn)> {
        self.hand_ins[..count]
            .iter()
            .enumerate()
            .map(|(number, it)| (it.student, (number, it)))
            .collect()
    }

    /// Grades what the platform would give after the first `count` hand-ins, with its times.
    fn download(&self, desk: &Desk, count: usize) -> Result<Outcome> {
        let (mut files, mut rows) = (Vec::new(), Vec::new());
        let newest = self.newest(count);
        for student in 0..=NAMES.len() {
            let (name, found) = (NAMES.get(student).unwrap_or(&"Five"), newest.get(&student));
            let time = found
                .map(|(number, it)| format!("2026-10-{:02}T10:{number:02}:00Z", 1 + it.days_late));
            match (self.platform, found, time) {
                (Platform::Moodle, _, time) => {
                    rows.push(format!(
                        "Participant 5{student},{name},s{student}@example.edu,,100,{}",
                        time.unwrap_or("-".into())
                    ));
                    let file = found.map(|(number, it)| it.answer.file(*number));
                    files.extend(file.map(|(file, text)| {
                        (
                            format!("{name}_5{student}_assignsubmission_file/{file}"),
                            text,
                        )
                    }));
                }
                (platform, Some((number, it)), Some(time)) => {
                    files.push(on_canvas(
                        student,
                        9000 + number,
                        it.days_late > 0,
                        it.answer,
                    ));
                    rows.push(match platform {
                        Platform::CanvasWithCsv => format!("s{student},{time}"),
                        _ => format!(r#"[{{"user_id": 10{student}, "submitted_at": "{time}", "attachments": [{{"id": {}}}]}}]"#, 9000 + number),
                    });
                }
                _ => {}
            }
        }
        let (option, header) = match self.platform {
            Platform::CanvasWithCsv => ("times", "id,time"),
            Platform::CanvasWithJson => ("times", ""),
            Platform::Moodle => (
                "moodle",
                "Identifier,Full name,Email address,Grade,Maximum Grade,Last modified (submission)",
            ),
        };
        desk.grade(
            &files,
            &[(option, &format!("{header}\n{}", rows.join("\n")))],
        )
    }

    fn count(&self, index: &Index) -> usize {
        1 + index.index(self.hand_ins.len())
    }

    /// The grades in the file for the platform, by student.
    fn uploaded(&self, desk: &Desk) -> BTreeMap<usize, String> {
        let cells = match self.platform {
            Platform::Moodle => desk.column("moodle-monitors.csv", "Identifier", "Grade"),
            _ => desk.canvas(),
        };
        cells
            .into_iter()
            .map(|(id, grade)| (id[id.len() - 1..].parse().unwrap(), grade))
            .collect()
    }
}

fn roster(without: &[usize]) -> String {
    let all = format!("{ROSTER}s5,Five,s5@example.edu,105,\n");
    let is_kept = |line: &&str| {
        !without
            .iter()
            .any(|student| line.starts_with(&format!("s{student},")))
    };
    all.lines()
        .filter(is_kept)
        .map(|line| format!("{line}\n"))
        .collect()
}

#[derive(Debug, Clone)]
enum Happening {
    Download(Index),
    Rubric,
    About(usize, Personal),
}

#[derive(Debug, Clone)]
enum Personal {
    FileByHand(Answer),
    Drop,
    Time {
        day: usize,
    },
    Mark {
        halves: u32,
        is_typed_in_place: bool,
    },
    Override(&'static str, &'static str),
}

fn personal() -> impl Strategy<Value = Personal> {
    let overrides = &[
        ("adjust", "points = 5"),
        ("adjust", "points = -2.5"),
        ("extend", "days = 2"),
        ("set", "points = 50"),
        ("excuse", ""),
        ("waive", "rule = 'wait-not-in-loop'"),
    ][..];
    prop_oneof![
        2 => select(&ANSWERS[..7]).prop_map(Personal::FileByHand),
        1 => Just(Personal::Drop),
        2 => (1..7_usize).prop_map(|day| Personal::Time { day }),
        3 => (0..9_u32, any::<bool>()).prop_map(|(halves, is_typed_in_place)| Personal::Mark { halves, is_typed_in_place }),
        3 => select(overrides).prop_map(|(kind, keys)| Personal::Override(kind, keys)),
    ]
}

fn events() -> impl Strategy<Value = Vec<Happening>> {
    let event = prop_oneof![
        3 => any::<Index>().prop_map(Happening::Download),
        1 => Just(Happening::Rubric),
        8 => (0..NAMES.len(), personal()).prop_map(|(student, what)| Happening::About(student, what)),
    ];
    prop::collection::vec(event, 3..8)
}

/// A term that is being played.
struct Play<'a> {
    term: &'a Term,
    desk: Desk,
    dropped: Vec<usize>,
    step: usize,
    /// By id, as the last command gave them.
    grades: BTreeMap<String, String>,
}

fn grades(outcome: &Outcome) -> BTreeMap<String, String> {
    let all = outcome
        .rows
        .iter()
        .map(|row| (row.id().to_owned(), row.standings[0].shown()));
    all.filter(|(_, grade)| grade != "no grade").collect()
}

impl<'a> Play<'a> {
    fn new(term: &'a Term, has_marks: bool, first: &Index) -> Self {
        let desk = term.desk(if has_marks { WRITTEN } else { "" });
        let grades = grades(&term.download(&desk, term.count(first)).unwrap());
        Self {
            term,
            desk,
            dropped: Vec::new(),
            step: 0,
            grades,
        }
    }

    /// What the instructor does before the command, with no grader.
    fn prepare(&mut self, event: &Happening) {
        self.step += 1;
        match event {
            Happening::Rubric => {
                let rest = self
                    .desk
                    .course
                    .settings
                    .split_once("[deadlines]")
                    .unwrap()
                    .1;
                self.desk.course.settings =
                    format!("deduction = {}\n[deadlines]{rest}", 5 * self.step);
            }
            Happening::About(student, Personal::Drop) => self.dropped.push(*student),
            Happening::About(
                student,
                Personal::Mark {
                    halves,
                    is_typed_in_place: true,
                },
            ) => {
                self.sheet(*student, *halves)
                    .inspect(|sheet| self.desk.write("marking.csv", sheet));
            }
            _ => {}
        }
    }

    fn sheet(&self, student: usize, halves: u32) -> Option<String> {
        let marked = || {
            self.desk.marked(
                &format!("s{student}"),
                &(f64::from(halves) / 2.0).to_string(),
                "Typed.",
            )
        };
        self.desk.path("marking.csv").exists().then(marked)
    }

    fn run(&self, event: &Happening) -> Outcome {
        let desk = &self.desk;
        let outcome = match event {
            Happening::Download(index) => self.term.download(desk, self.term.count(index)),
            Happening::Rubric => desk.export(&[]),
            Happening::About(student, what) => {
                let id = format!("s{student}");
                match what {
                    Personal::FileByHand(answer) => {
                        desk.grade(&by_hand(&id, *answer, 100 + self.step), &[])
                    }
                    Personal::Drop => desk.export(&[("roster", &roster(&self.dropped))]),
                    Personal::Time { day } => desk.export(&[(
                        "times",
                        &format!("id,time\n{id},2026-10-0{day} 11:0{}", self.step),
                    )]),
                    Personal::Mark {
                        halves,
                        is_typed_in_place,
                    } => {
                        let sheet = self.sheet(*student, *halves).filter(|_| !is_typed_in_place);
                        desk.export(&Vec::from_iter(
                            sheet.as_deref().map(|sheet| ("marks", sheet)),
                        ))
                    }
                    Personal::Override(kind, keys) => {
                        desk.export(&[("overrides", &entry(kind, &id, keys))])
                    }
                }
            }
        };
        outcome.unwrap()
    }

    /// Returns the grades before, and the outcome.
    fn play(&mut self, event: &Happening) -> (BTreeMap<String, String>, Outcome) {
        self.prepare(event);
        let outcome = self.run(event);
        (
            std::mem::replace(&mut self.grades, grades(&outcome)),
            outcome,
        )
    }
}

/// Each case is a whole term, so there are few unless `PROPTEST_CASES` asks for more.
fn few_cases() -> ProptestConfig {
    ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(16, |cases| cases.parse().unwrap()),
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(few_cases())]

    #[test]
    fn the_same_downloads_give_the_same_grades_in_any_order_and_any_number_of_times(
        term in terms(), downloads in prop::collection::vec(any::<Index>(), 2..6), counts_best: bool
    ) {
        let played = |counts: &[usize]| {
            let desk = term.desk(if counts_best { "[gradebook]\nattempt = 'best'" } else { "" });
            let last = Vec::from_iter(counts.iter().map(|count| term.download(&desk, *count).unwrap())).pop().unwrap();
            (grades(&last), term.uploaded(&desk), desk)
        };
        let given: Vec<_> = downloads.iter().map(|index| term.count(index)).collect();
        let mut in_order = given.clone();
        in_order.sort();
        in_order.dedup();
        let ((expected, uploads, _), (found, found_uploads, desk)) = (played(&in_order), played(&given));
        prop_assert_eq!((found, found_uploads), (expected, uploads));
        prop_assert_eq!(term.download(&desk, given[0]).unwrap().changes, []);
    }

    #[test]
    fn an_event_about_one_student_changes_no_grade_outside_their_group(term in terms(), has_marks: bool, first: Index, events in events()) {
        let mut play = Play::new(&term, has_marks, &first);
        for event in &events {
            let (mut before, _) = play.play(event);
            if let Happening::About(student, _) = event {
                let mut after = play.grades.clone();
                for id in group_of(*student).iter().map(|member| format!("s{member}")) {
                    (_, _) = (before.remove(&id), after.remove(&id));
                }
                prop_assert_eq!(after, before, "{:?}", event);
            }
        }
    }

    #[test]
    fn only_a_number_that_code_earned_is_uploaded_and_nothing_else_displaces_it(term in terms()) {
        let desk = term.desk("");
        for count in 1..=term.hand_ins.len() {
            term.download(&desk, count).unwrap();
        }
        let uploaded = term.uploaded(&desk);
        for student in 0..NAMES.len() {
            let own: Vec<_> = term.hand_ins.iter().filter(|it| group_of(student).contains(&it.student)).collect();
            let net = |it: &&HandIn| Some(it.answer.points().filter(|_| it.days_late <= 3)?.saturating_sub(10 * it.days_late as u32));
            let nets: Vec<_> = own.iter().filter_map(net).collect();
            let is_all_too_late = !own.is_empty() && own.iter().all(|it| it.answer.points().is_some());
            let expected = nets.last().copied().or(is_all_too_late.then_some(0));
            prop_assert_eq!(uploaded.get(&student).cloned(), expected.map(|points| format!("{points}.00")), "s{}", student);

            let is_passed_over = own.last().is_some_and(|it| net(it).is_none()) && !(nets.is_empty() && is_all_too_late);
            let nets_less = own.last().is_some_and(|it| it.days_late > 0) && nets.iter().max() > nets.last();
            prop_assert!(!(is_passed_over || nets_less) || !desk.cell(&format!("s{student}"), "review").is_empty(), "s{} is not flagged", student);
        }
    }

    #[test]
    fn every_change_is_listed_with_its_true_cause(term in terms(), has_marks: bool, first: Index, events in events()) {
        let mut play = Play::new(&term, has_marks, &first);
        for event in &events {
            let (before, outcome) = play.play(event);
            let shown = |grades: &BTreeMap<String, String>, id: &str| grades.get(id).cloned().unwrap_or("no grade".into());
            let ids = (0..=NAMES.len()).map(|student| format!("s{student}"));
            let changed = ids.map(|id| (shown(&before, &id), shown(&play.grades, &id), id)).filter(|(before, after, _)| before != after);
            let listed = outcome.changes.iter().map(|it| (it.before.clone(), it.after.clone(), it.id.clone()));
            prop_assert_eq!(Vec::from_iter(listed), Vec::from_iter(changed));
            let causes: &[&str] = match event {
                Happening::Download(_) => &["new code", "new work", "new work that cannot be graded", "lateness"],
                Happening::Rubric => &["a changed rubric"],
                Happening::About(_, Personal::FileByHand(_)) => &["new code", "new work that cannot be graded"],
                Happening::About(_, Personal::Drop) => &["a changed roster"],
                Happening::About(_, Personal::Time { .. }) | Happening::About(_, Personal::Override("extend", _)) => &["lateness"],
                Happening::About(_, Personal::Mark { .. }) => &["written answers"],
                Happening::About(_, Personal::Override(..)) => &["an appeal"],
            };
            for change in &outcome.changes {
                prop_assert!(causes.contains(&change.cause.as_str()), "{:?} after {:?}", change, event);
                let line = format!("{},{},monitors,", change.update, change.id);
                prop_assert!(play.desk.read("changes.csv").lines().any(|it| it.starts_with(&line) && it.ends_with(&change.cause)));
            }
        }
    }

    #[test]
    fn a_dry_run_writes_nothing_and_undo_restores_every_file(term in terms(), has_marks: bool, first: Index, events in events()) {
        let mut play = Play::new(&term, has_marks, &first);
        // These two show the history.
        let lasting = |mut files: BTreeMap<String, Vec<u8>>| {
            files.retain(|name, _| !name.starts_with("records/") && !name.starts_with("kept/") && !["changes.csv", "index.html"].contains(&name.as_str()));
            files
        };
        let mut undoable = Vec::new();
        for event in &events {
            play.prepare(event);
            let before = play.desk.files();
            play.desk.access = Access::DryRun;
            let foretold = play.run(event);
            prop_assert!(play.desk.files() == before, "a dry run wrote something");
            play.desk.access = Access::Write;
            let outcome = play.run(event);
            prop_assert_eq!(&outcome.changes, &foretold.changes);
            undoable.extend(outcome.update.map(|update| (update, lasting(before))));
        }
        let mut has_typing = false;
        for (update, mut expected) in undoable.into_iter().rev() {
            let outcome = play.desk.undo().unwrap();
            let mut found = lasting(play.desk.files());
            // Typing that an earlier undo gave back stays, and older typing is kept beside it.
            if has_typing {
                let (older, _) = (expected.remove("marking.csv"), found.remove("marking.csv"));
                let kept = play.desk.files().remove(&format!("kept/{update}-marking.csv"));
                prop_assert!(kept.is_none() || kept == older);
                prop_assert!(play.desk.read("marking.csv").contains("Typed."));
            }
            has_typing |= outcome.warnings.iter().any(|it| it.contains("again holds what had been typed"));
            let differing = Vec::from_iter(found.keys().chain(expected.keys()).filter(|name| found.get(*name) != expected.get(*name)));
            prop_assert!(differing.is_empty(), "after the undo of {}: {:?}", update, differing);
            let listed = format!("undo of update {update}\n");
            prop_assert!(play.desk.read("changes.csv").ends_with(&listed));
        }
    }
}
