//! Canvas's `submissions.zip`: flat, each file named `<name>[_LATE]_<user>_<attachment>_<file>`.

use import::files::hand_in::{Download, HandIn};
use import::files::names;
use import::files::tree::Tree;
use import::{Marker, Person, Submitted};
use std::collections::{BTreeMap, HashMap};

/// One way to read a file's name.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Reading<'a> {
    student: &'a str,
    user: &'a str,
    /// A text or a link has none.
    attachment: Option<u64>,
    is_late: bool,
    is_anonymous: bool,
    file: &'a str,
}

/// There are two if three numbers stand in a row: a name can end in one, and a file can begin with one.
fn readings(name: &str) -> Vec<Reading<'_>> {
    let words: Vec<_> = name.split('_').collect();
    let number = |at: usize| {
        let word = words
            .get(at)
            .filter(|word| word.bytes().all(|byte| byte.is_ascii_digit()));
        word?.parse::<u64>().ok()
    };
    let offset = |at: usize| words[..at].iter().map(|word| word.len() + 1).sum::<usize>();
    let is_anonymous = matches!(words[..], ["anon", ..] | ["LATE", "anon", ..]);
    let with_user_at = |at: usize| {
        let is_user = if is_anonymous {
            words[at - 1] == "anon"
        } else {
            number(at).is_some()
        };
        let is_typed = matches!(words.get(at + 1..)?, ["text.html" | "link.html"]);
        let attachment = number(at + 1).filter(|_| at + 2 < words.len());
        let student = &name[..offset(at) - 1];
        (is_user && (is_typed || attachment.is_some())).then(|| Reading {
            student: student.trim_end_matches("_LATE").trim_end_matches("_late"),
            user: words[at],
            attachment,
            is_late: words[..at].contains(&"LATE") || student.ends_with("_late"),
            is_anonymous,
            file: &name[offset(at + 1 + usize::from(attachment.is_some()))..],
        })
    };
    let Some((at, first)) = (1..words.len()).find_map(|at| Some((at, with_user_at(at)?))) else {
        return Vec::new();
    };
    match with_user_at(at + 1).filter(|_| !first.is_late) {
        Some(typed) if typed.attachment.is_none() => vec![typed],
        second => [first].into_iter().chain(second).collect(),
    }
}

/// Keeps one reading of a name where the other files of the download speak for it.
fn settle(files: &mut [(&str, Vec<Reading>)]) {
    let mut attachments = HashMap::<_, Vec<_>>::new();
    for reading in files.iter().flat_map(|(_, readings)| readings) {
        let of_user = attachments
            .entry((reading.student, reading.user))
            .or_default();
        of_user.push(reading.attachment);
    }
    for (_, readings) in files {
        let has_another_file = |reading: &&Reading| {
            let of_user = &attachments[&(reading.student, reading.user)];
            of_user.iter().any(|other| *other != reading.attachment)
        };
        if let Some(settled) = readings.iter().find(has_another_file) {
            *readings = vec![*settled];
        }
    }
}

/// `None` unless most of the work is named in Canvas's way.
pub fn read(children: &BTreeMap<&str, Tree>) -> Option<Download> {
    let all = children.keys().map(|child| (*child, readings(child)));
    let (mut files, mut strays): (Vec<_>, Vec<_>) = all.partition(|(_, it)| !it.is_empty());
    strays.retain(|(child, _)| child.ends_with('/') || names::work_stem(child).is_some());
    settle(&mut files);

    let mut hand_ins: BTreeMap<String, HandIn> = BTreeMap::new();
    for (child, readings) in &files {
        let name = readings.last()?;
        let person = person_of(name, readings.len() == 1);
        let entry = hand_ins.entry(person.id.clone());
        let hand_in = entry.or_insert_with(|| HandIn::new(person.clone(), Tree::default()));
        // `s_2026_1_a.rs` and `t_2026_1_a.rs` are two people: in Canvas, one id has one name.
        if hand_in.people[0] != person {
            return None;
        }
        let origin = &mut hand_in.origin;
        if name.is_late {
            origin.submitted = Submitted::MarkedLate;
        }
        if origin.marker < name.attachment.map(Marker::Canvas) {
            origin.marker = name.attachment.map(Marker::Canvas);
            origin.canvas_file = Some(name.file.to_owned());
        }
        if readings.len() > 1 {
            let ids = readings
                .iter()
                .filter_map(|it| Some((it.user.to_owned(), it.attachment?)));
            origin.canvas_readings.extend(ids);
        }
        let (tree, files) = (&children[child], &mut hand_in.tree);
        match tree
            .0
            .get(*child)
            .map(|file| Tree::of_file(name.file, file.clone()))
        {
            // Two attachments can share a name, and neither may hide the other.
            Some(file) if files.0.contains_key(name.file) => {
                files.graft(&format!("{child}/"), file)
            }
            Some(file) => files.graft("", file),
            None => files.graft(name.file, tree.clone()),
        }
    }
    let left_out = |(stray, _): &(&str, _)| {
        format!("{stray} is not named as Canvas names a submission, and is left out")
    };
    (hand_ins.len() > strays.len()).then(|| Download {
        hand_ins: hand_ins.into_values().collect(),
        left_out: strays.iter().map(left_out).collect(),
    })
}

fn person_of(name: &Reading, is_certain: bool) -> Person {
    if !is_certain {
        return Person::with_id(&format!("{}_{}", name.student, name.user));
    }
    let mut person = Person::with_id(name.user);
    if !name.is_anonymous {
        person.name = Some(name.student.to_owned());
        person.canvas_id = Some(name.user.to_owned());
    }
    person
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// The user ids that each name can stand for, in one download.
    fn users<const N: usize>(names: [&str; N]) -> [String; N] {
        let mut files = names.map(|name| (name, readings(name)));
        settle(&mut files);
        files.map(|(_, readings)| Vec::from_iter(readings.iter().map(|it| it.user)).join(" or "))
    }

    #[test]
    fn anonymous_and_typed_work_is_read() {
        let names = [
            "LATE_anon_aB3x9_77_lib.rs",
            "s014_4711_link.html",
            "team_2_4712_text.html",
            "s014_monitors.rs",
        ];
        assert_eq!(users(names), ["aB3x9", "4711", "4712", ""]);
        assert!(readings(names[0])[0].is_late);
    }

    #[test]
    fn three_numbers_have_two_readings_unless_another_file_settles_it() {
        assert_eq!(users(["team_101_4712_9_lib.rs"]), ["101 or 4712"]);
        assert_eq!(users(["team_101_LATE_4712_9_1_lib.rs"]), ["4712"]);
        assert_eq!(
            users(["team_101_4712_8_lib.rs", "team_101_4712_9_ANSWERS.md"]),
            ["4712"; 2]
        );
        assert_eq!(users(["s_42_900_1_a.rs", "s_42_901_lib.rs"]), ["42"; 2]);
    }

    proptest! {
        #[test]
        fn the_first_pair_of_ids_is_the_students(student in "[b-ké][b-k_0-9]{0,6}[b-k]", is_late: bool, file in "[a-z0-9_]{1,9}\\.rs") {
            prop_assume!(!student.split('_').any(|word| word.parse::<u32>().is_ok()));
            let name = format!("{student}{}_4711_90210_{file}", if is_late { "_LATE" } else { "" });
            let expected = Reading { student: &student, user: "4711", attachment: Some(90210), is_late, is_anonymous: false, file: &file };
            prop_assert_eq!(readings(&name)[0], expected);
        }
    }
}
