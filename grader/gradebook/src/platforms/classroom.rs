//! A folder of clones from Classroom 50 or GitHub Classroom, each named `<prefix>-<login>`.
//!
//! Prefix and login may both hold hyphens, so a name is never split at one.

use crate::text::csv::Csv;
use crate::text::time;
use import::files::hand_in::{Download, HandIn};
use import::files::limits;
use import::files::tree::Tree;
use import::{Person, Submitted};
use std::collections::BTreeMap;

const SCORES: &str = "scores.csv";

pub fn download(folder: &str, children: &BTreeMap<&str, Tree>) -> Option<Download> {
    let clones: Vec<_> = children
        .iter()
        .filter_map(|(name, tree)| Some((name.strip_suffix('/')?, tree)))
        .collect();
    let listed = listed_students(children).unwrap_or_default();
    let named = folder
        .rsplit_once("_submissions_")
        .map(|(slug, _)| slug)
        .or(folder.strip_suffix("-submissions"));
    let named = named.map(|slug| format!("{slug}-").to_lowercase());

    // The folder may have been renamed. Then the prefix is the one that explains most logins.
    let mut votes: BTreeMap<String, usize> = BTreeMap::new();
    for (name, _) in &clones {
        let name = name.to_lowercase();
        let prefixes = listed
            .keys()
            .filter_map(|login| name.strip_suffix(login))
            .filter(|prefix| prefix.ends_with('-'));
        prefixes.for_each(|prefix| *votes.entry(prefix.to_owned()).or_default() += 1);
    }
    let voted = votes
        .into_iter()
        .max_by_key(|(prefix, count)| (*count, std::cmp::Reverse(prefix.len())));
    let fits = |prefix: &String| clones.iter().any(|(name, _)| login(name, prefix).is_some());
    let prefix = named.filter(fits).or(voted.map(|(prefix, _)| prefix))?;

    let hand_in = |(name, tree): &(&str, &Tree)| {
        let login = login(name, &prefix).unwrap_or(name);
        let known = listed.get(&login.to_lowercase()).cloned();
        let (person, submitted) = known.unwrap_or((Person::with_id(login), Submitted::Unknown));
        let mut hand_in = HandIn::new(person, (*tree).clone());
        hand_in.origin.submitted = submitted;
        hand_in
    };
    Some(clones.iter().map(hand_in).collect())
}

fn login<'a>(name: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, login) = name.split_at_checked(prefix.len())?;
    (start.eq_ignore_ascii_case(prefix) && !login.is_empty()).then_some(login)
}

/// The students of `scores.csv`, by login in lower case.
fn listed_students(
    children: &BTreeMap<&str, Tree>,
) -> Option<BTreeMap<String, (Person, Submitted)>> {
    let bytes = children
        .get(SCORES)?
        .0
        .get(SCORES)?
        .bytes(SCORES, limits::METADATA_BYTES)
        .ok()?;
    let csv = Csv::parse(SCORES, &bytes, &[&["username"]]).ok()?;
    let mut students = BTreeMap::new();
    // A student's newest row comes first.
    for row in csv.rows.iter().rev() {
        let cell = |name: &str| row.get(csv.column(&[name]));
        let mut person = Person::with_id(cell("username"));
        let name = format!("{} {}", cell("firstname"), cell("lastname"));
        person.name = Some(name.trim().to_owned()).filter(|name| !name.is_empty());
        person
            .aliases
            .extend(Some(cell("email").to_owned()).filter(|email| !email.is_empty()));
        // Classroom 50 takes this time from the commit.
        let submitted =
            time::parse(cell("datetime"), None).map_or(Submitted::Unknown, Submitted::Git);
        students.insert(person.id.to_lowercase(), (person, submitted));
    }
    Some(students)
}
