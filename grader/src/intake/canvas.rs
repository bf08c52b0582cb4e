//! Canvas's `submissions.zip`: flat, each file named `<name>[_LATE]_<user>_<attachment>_<file>`.

use super::tree::Tree;
use super::{Person, Submitted, Upload, names};
use crate::warn;
use std::collections::BTreeMap;

#[derive(Debug, PartialEq)]
struct Name<'a> {
    student: &'a str,
    id: &'a str,
    is_late: bool,
    is_anonymous: bool,
    file: &'a str,
}

fn parse(name: &str) -> Option<Name<'_>> {
    let words: Vec<_> = name.split('_').collect();
    let is_number = |at: usize| {
        words
            .get(at)
            .is_some_and(|word| !word.is_empty() && word.bytes().all(|b| b.is_ascii_digit()))
    };
    let offset = |at: usize| words[..at].iter().map(|word| word.len() + 1).sum::<usize>();
    let is_anonymous = matches!(words[..], ["anon", ..] | ["LATE", "anon", ..]);
    let (id, file) = (1..words.len() - 1).find_map(|at| {
        let is_id = if is_anonymous {
            words[at - 1] == "anon"
        } else if words[at].len() < 3 && is_number(at + 1) && is_number(at + 2) {
            // A name can end in a small number, as `team_2` does.
            false
        } else {
            is_number(at)
        };
        // A text or a link has no attachment id.
        let is_typed = matches!(words[at + 1..], ["text.html" | "link.html"]);
        let has_attachment = is_number(at + 1) && at + 2 < words.len();
        (is_id && (is_typed || has_attachment))
            .then_some((at, at + 1 + usize::from(has_attachment)))
    })?;
    let student = &name[..offset(id) - 1];
    Some(Name {
        student: student.trim_end_matches("_LATE").trim_end_matches("_late"),
        id: words[id],
        is_late: words[..id].contains(&"LATE") || student.ends_with("_late"),
        is_anonymous,
        file: &name[offset(file)..],
    })
}

/// `None` unless most of the work is named in Canvas's way.
pub fn uploads(children: &BTreeMap<&str, Tree>) -> Option<Vec<Upload>> {
    let mut uploads: BTreeMap<&str, Upload> = BTreeMap::new();
    let mut strays = Vec::new();
    for (child, tree) in children {
        let Some(name) = parse(child) else {
            if child.ends_with('/') || names::work_stem(child).is_some() {
                strays.push(*child);
            }
            continue;
        };
        let upload = uploads.entry(name.id).or_insert_with(|| {
            let mut person = Person::with_id(name.id);
            if !name.is_anonymous {
                person.name = Some(name.student.to_owned());
                person.canvas_id = Some(name.id.to_owned());
            }
            Upload::new(person, Tree::default())
        });
        if name.is_late {
            upload.submitted = Submitted::MarkedLate;
        }
        match tree.0.get(*child) {
            // Two attachments can share a name, and neither may hide the other.
            Some(file) if upload.tree.0.contains_key(name.file) => upload
                .tree
                .graft(&format!("{child}/"), Tree::of_file(name.file, file.clone())),
            Some(file) => upload
                .tree
                .graft("", Tree::of_file(name.file, file.clone())),
            None => upload.tree.graft(name.file, tree.clone()),
        }
    }
    // `s_2026_1_a.rs` and `t_2026_1_a.rs` are two people: in Canvas, one id has one name.
    let is_consistent = children
        .keys()
        .filter_map(|child| parse(child))
        .all(|name| {
            name.is_anonymous || uploads[name.id].people[0].name.as_deref() == Some(name.student)
        });
    if uploads.len() <= strays.len() || !is_consistent {
        return None;
    }
    for stray in strays {
        warn(format!(
            "{stray} is not named as Canvas names a submission, and is left out"
        ));
    }
    Some(uploads.into_values().collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn anonymous_and_typed_work_is_read() {
        let anonymous = parse("LATE_anon_aB3x9_77_lib.rs").unwrap();
        assert_eq!(
            (anonymous.id, anonymous.is_late, anonymous.file),
            ("aB3x9", true, "lib.rs")
        );
        assert_eq!(parse("s014_4711_link.html").unwrap().id, "4711");
        assert_eq!(parse("team_2_4711_90210_lib.rs").unwrap().id, "4711");
        assert_eq!(parse("s014_monitors.rs"), None);
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn the_first_pair_of_ids_is_the_students(student in "[b-ké][b-k_0-9]{0,6}[b-k]", is_late: bool, file in "[a-z0-9_]{1,9}\\.rs") {
            prop_assume!(!student.split('_').any(|word| word.parse::<u32>().is_ok()));
            let name = format!("{student}{}_4711_90210_{file}", if is_late { "_LATE" } else { "" });
            let expected = Name { student: &student, id: "4711", is_late, is_anonymous: false, file: &file };
            prop_assert_eq!(parse(&name), Some(expected));
        }
    }
}
