//! Adds a file of overrides to those in force. Both keep their comments and their layout.

use super::entry::{Decision, Override};
use anyhow::{Result, bail};
use std::collections::{HashMap, HashSet};
use toml_edit::{DocumentMut, Item};

/// A file's text, and the entries that were read from it.
pub type File<'a> = (&'a str, &'a [Override]);

/// The text that is then in force, and a sentence for each entry that did more or less than join it.
///
/// `was_in_force` knows the fingerprints of all entries that ever were.
pub fn merge(
    in_force: File,
    given: File,
    was_in_force: impl Fn(&str) -> bool,
) -> Result<(String, Vec<String>)> {
    let fingerprints = |entries: &[Override]| -> HashSet<_> {
        entries
            .iter()
            .filter(|it| !it.is_withdrawn)
            .map(|it| it.fingerprint.clone())
            .collect()
    };
    let (mut known, restated) = (fingerprints(in_force.1), fingerprints(given.1));
    let mut by_student = HashMap::<_, Vec<_>>::new();
    for old in in_force
        .1
        .iter()
        .filter(|it| !restated.contains(&it.fingerprint))
    {
        by_student.entry(&old.student).or_default().push(old);
    }
    let (mut removed, mut added, mut notes) = (HashSet::new(), Vec::<&Override>::new(), Vec::new());
    for new in given.1 {
        let others = by_student.get(&new.student).into_iter().flatten().copied();
        let versions = others
            .clone()
            .filter(|old| old.is_version_of(new) && !removed.contains(&old.place));
        let old = versions
            .min_by_key(|old| (old.fingerprint != new.fingerprint, old.reason != new.reason));
        let is_retired = !known.contains(&new.fingerprint) && was_in_force(&new.fingerprint);
        if new.is_withdrawn {
            if let Some(old) = old.filter(|_| !is_retired) {
                notes.push(format!("withdrawn: {}", old.described()));
                removed.insert(old.place);
            }
        } else if is_retired {
            notes.push(format!(
                "line {} was corrected or withdrawn earlier, and stays so; to bring it back, reword its reason: {}",
                new.line,
                new.described()
            ));
        } else if known.insert(new.fingerprint.clone()) {
            let is_single = matches!(new.decision, Decision::Set(_) | Decision::Choose(_));
            if let Some(twin) = added.iter().find(|it| is_single && it.is_same_kind(new)) {
                bail!(
                    "line {}: line {} already has a {}",
                    new.line,
                    twin.line,
                    twin.described()
                );
            }
            if let Some(old) = old {
                notes.push(format!(
                    "line {} replaces {}; to keep both, put both in one file",
                    new.line,
                    old.described()
                ));
                removed.insert(old.place);
            } else if let Some(old) = others
                .clone()
                .find(|old| matches!(old.decision, Decision::Adjust(_)) && old.is_same_kind(new))
            {
                notes.push(format!(
                    "line {} counts beside {}",
                    new.line,
                    old.described()
                ));
            }
            added.push(new);
        }
    }
    let standing = by_student
        .values()
        .flatten()
        .filter(|old| !removed.contains(&old.place))
        .count();
    if standing > 0 {
        notes.push(format!(
            "it leaves out {} of the entries in force, and they still hold; to take one back, give it with `withdrawn = true`",
            standing
        ));
    }
    let added: HashSet<_> = added.iter().map(|it| it.place).collect();
    let text = join(
        only(in_force, |it| !removed.contains(&it.place))?,
        given,
        &added,
    )?;
    Ok((text, notes))
}

/// What somebody typed into the file `from`, as if they had typed it into `to`.
pub fn rebase(typed: File, from: File, to: File) -> Result<String> {
    let fingerprints = |file: File| -> HashSet<String> {
        file.1.iter().map(|it| it.fingerprint.clone()).collect()
    };
    let (in_typed, in_from, in_to) = (fingerprints(typed), fingerprints(from), fingerprints(to));
    let kept = only(typed, |it| {
        !in_from.contains(&it.fingerprint) || in_to.contains(&it.fingerprint)
    })?;
    let is_back =
        |it: &&Override| !in_from.contains(&it.fingerprint) && !in_typed.contains(&it.fingerprint);
    join(
        kept,
        to,
        &to.1.iter().filter(is_back).map(|it| it.place).collect(),
    )
}

/// Numbers the reasons of equal adjustments, so that each of them counts.
pub fn tell_apart((text, entries): File) -> Result<String> {
    let (mut document, mut seen) = (document(text)?, HashMap::<_, u32>::new());
    for entry in entries
        .iter()
        .filter(|it| matches!(it.decision, Decision::Adjust(_)))
    {
        let count = *seen
            .entry(&entry.fingerprint)
            .and_modify(|count| *count += 1)
            .or_insert(1);
        if count > 1 {
            document[entry.place.0][entry.place.1]["reason"] =
                toml_edit::value(format!("{} ({count})", entry.reason));
        }
    }
    Ok(if seen.values().all(|count| *count == 1) {
        text.to_owned()
    } else {
        document.to_string()
    })
}

/// `text`, and below it the entries of `file` at these places.
fn join(text: String, file: File, places: &HashSet<(&str, usize)>) -> Result<String> {
    if places.is_empty() {
        return Ok(text);
    }
    let more = only(file, |it| places.contains(&it.place))?;
    if text.trim().is_empty() {
        return Ok(more);
    }
    let [text, more] = [text, more].map(|it| Ok::<_, anyhow::Error>(document(&it)?.to_string()));
    Ok(format!("{}\n\n{}", text?.trim_end(), more?.trim_start()))
}

/// The file without the entries that `keep` rejects.
fn only((text, entries): File, keep: impl Fn(&Override) -> bool) -> Result<String> {
    if entries.iter().all(&keep) {
        return Ok(text.to_owned());
    }
    let mut document = document(text)?;
    for entry in entries.iter().rev().filter(|it| !keep(it)) {
        let (kind, index) = entry.place;
        if let Some(list) = document
            .get_mut(kind)
            .and_then(Item::as_array_of_tables_mut)
        {
            list.remove(index);
        }
    }
    Ok(document.to_string())
}

/// With every list written as `[[kind]]` tables, since only those can follow another file's.
fn document(text: &str) -> Result<DocumentMut> {
    let mut document: DocumentMut = text.parse()?;
    document.retain(|_, item| item.as_array().is_none_or(|list| !list.is_empty()));
    for (mut key, item) in document.iter_mut().filter(|(_, item)| item.is_array()) {
        key.leaf_decor_mut().clear();
        *item = std::mem::take(item)
            .into_array_of_tables()
            .map_or_else(|item| item, Item::ArrayOfTables);
    }
    Ok(document)
}
