//! Gradescope's export: a folder `submission_<id>` each, and `submission_metadata.yml` to say whose.

use crate::text::time;
use anyhow::{Context, Result};
use import::files::hand_in::{Download, HandIn};
use import::files::limits;
use import::files::tree::Tree;
use import::{Marker, Person, Submitted};
use jiff::tz::TimeZone;
use serde::Deserialize;
use std::collections::BTreeMap;

const METADATA: &str = "submission_metadata.yml";

#[derive(Deserialize)]
struct Entry {
    #[serde(rename = ":submitters", alias = "submitters", default)]
    submitters: Vec<Submitter>,
    #[serde(rename = ":created_at", alias = "created_at")]
    created_at: Option<String>,
}

#[derive(Deserialize)]
struct Submitter {
    #[serde(rename = ":name", alias = "name")]
    name: Option<String>,
    #[serde(rename = ":sid", alias = "sid")]
    sid: Option<String>,
    #[serde(rename = ":email", alias = "email")]
    email: Option<String>,
}

impl Submitter {
    fn person(&self) -> Option<Person> {
        let known = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
        let mut person = Person::with_id(
            &known(&self.sid)
                .or(known(&self.email))
                .or(known(&self.name))?,
        );
        person.name = known(&self.name);
        person.aliases.extend(known(&self.email));
        Some(person)
    }
}

pub fn download(children: &BTreeMap<&str, Tree>) -> Result<Option<Download>> {
    let Some(file) = children.get(METADATA).and_then(|tree| tree.0.get(METADATA)) else {
        return Ok(None);
    };
    let text = file.text(METADATA, limits::METADATA_BYTES)?;
    // The default budget is for small files, and this one holds every test result of the class.
    let options = serde_saphyr::options! { budget: None };
    let entries: BTreeMap<String, Entry> =
        serde_saphyr::from_str_with_options(&text, options).context(METADATA)?;

    let folders = children
        .iter()
        .filter_map(|(name, tree)| Some((name.strip_suffix('/')?, tree.clone())));
    // A submission with no files has no folder.
    let mut trees: BTreeMap<_, _> = entries
        .keys()
        .map(|name| (name.as_str(), Tree::default()))
        .collect();
    trees.extend(folders);
    let hand_in = |(name, tree): (&str, Tree)| {
        let mut hand_in = HandIn::new(Person::with_id(name), tree);
        let number = name
            .strip_prefix("submission_")
            .and_then(|it| it.parse().ok());
        hand_in.origin.marker = number.map(Marker::Gradescope);
        if let Some(entry) = entries.get(name) {
            let people: Vec<_> = entry
                .submitters
                .iter()
                .filter_map(Submitter::person)
                .collect();
            if !people.is_empty() {
                hand_in.people = people;
            }
            let created = entry
                .created_at
                .as_deref()
                .and_then(|text| time::parse(text, Some(&TimeZone::UTC)).ok());
            hand_in.origin.submitted = created.map_or(Submitted::Unknown, Submitted::Platform);
        }
        hand_in
    };
    Ok(Some(trees.into_iter().map(hand_in).collect()))
}
