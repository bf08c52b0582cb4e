//! Moodle's "Download all submissions": `<Full Name>_<participant>_assignsubmission_file`, a folder or a prefix.

use super::tree::Tree;
use super::{Person, Upload, names};
use crate::warn;
use std::collections::BTreeMap;

/// The name, the participant id, and what follows the plugin's name.
fn parse(child: &str) -> Option<(&str, &str, &str)> {
    let (who, rest) = child.split_once("_assignsubmission_")?;
    let is_id = |(_, id): &(&str, &str)| id.bytes().all(|byte| byte.is_ascii_digit());
    // The default group has no id.
    let (name, id) = who.rsplit_once('_').filter(is_id).unwrap_or((who, ""));
    Some((
        name,
        id,
        rest.split_once(['_', '/']).map_or("", |(_, file)| file),
    ))
}

pub fn uploads(children: &BTreeMap<&str, Tree>) -> Option<Vec<Upload>> {
    let mut trees: BTreeMap<_, Tree> = BTreeMap::new();
    for (child, tree) in children {
        if let Some((name, id, file)) = parse(child) {
            let files = trees.entry((name, id)).or_default();
            match tree.0.get(*child) {
                Some(contents) => files.graft("", Tree::of_file(file, contents.clone())),
                None => files.graft(file.trim_start_matches('/'), tree.clone()),
            }
        }
    }
    if trees.is_empty() {
        return None;
    }
    let is_work = |child: &str| child.ends_with('/') || names::work_stem(child).is_some();
    for stray in children
        .keys()
        .filter(|child| is_work(child) && parse(child).is_none())
    {
        warn(format!(
            "{stray} is not named as Moodle names a submission, and is left out"
        ));
    }
    let names: Vec<_> = trees.keys().map(|(name, _)| *name).collect();
    let upload = |((name, participant), tree): ((&str, &str), Tree)| {
        // Only the name lasts from one assignment to the next, so it is the id where it can be.
        let is_shared =
            name == "Participant" || names.iter().filter(|other| **other == name).count() > 1;
        let mut person = Person::with_id(&if is_shared {
            format!("{name} {participant}")
        } else {
            name.to_owned()
        });
        person.name = Some(name.to_owned());
        person.moodle_ids.insert(participant.to_owned());
        Upload::new(person, tree)
    };
    Some(trees.into_iter().map(upload).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_name_keeps_its_own_underscores_and_digits(
            name in "[a-zé][a-zé0-9_ '-]{0,12}", id in "[0-9]{1,7}", gap in "[_/]", file in "[a-z0-9_ ]{1,9}\\.rs"
        ) {
            let child = format!("{name}_{id}_assignsubmission_file{gap}{file}");
            prop_assert_eq!(parse(&child), Some((&*name, &*id, &*file)));
        }
    }
}
