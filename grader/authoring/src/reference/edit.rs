//! One edit of a mistake: a piece of text, and what replaces it.

use anyhow::{Context, Result, ensure};
use scoring::Sources;
use serde::Deserialize;
use std::fmt;
use toml::Value;

/// The most lines in an edit that can be read at a glance.
const SHORT_LINES: usize = 3;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    find: String,
    replace: String,
    after: Option<String>,
}

impl Edit {
    pub fn apply(&self, sources: &mut Sources) -> Result<()> {
        ensure!(!self.find.is_empty(), "`find` is empty");
        let (file, start) = match &self.after {
            None => only(sources, &self.find).context("`find`")?,
            Some(after) => {
                let (file, start) = only(sources, after).context("`after`")?;
                let rest = start + after.len();
                let found = sources[&file][rest..].find(&self.find);
                let found =
                    found.with_context(|| format!("no {:?} follows {after:?}", self.find))?;
                (file, rest + found)
            }
        };
        let text = sources.entry(file).or_default();
        text.replace_range(start..start + self.find.len(), &self.replace);
        Ok(())
    }

    /// An edit of whole lines that turns one program into the other, if they differ in one file.
    pub fn between(before: &Sources, after: &Sources) -> Option<Self> {
        let mut files = before.values().zip(after.values());
        let (old, new) = files.find(|(old, new)| old != new)?;
        let [old, new] = [old, new].map(|text| Vec::from_iter(text.lines()));
        let same = |(old, new): &(&&str, &&str)| old == new;
        let first = old.iter().zip(&new).take_while(same).count();
        let ends = old[first..].iter().rev().zip(new[first..].iter().rev());
        let kept = ends.take_while(same).count();

        // Text that occurs twice needs a unique line before it, or else more lines of its own.
        let mut candidates = (0..=first).rev().flat_map(|start| {
            let [find, replace] = [&old, &new].map(|it| it[start..it.len() - kept].join("\n"));
            let earlier = old[..start].iter().rev().map(|line| line.trim());
            let anchors = earlier.filter(|line| !line.is_empty() && !line.starts_with("//"));
            let anchors = [None].into_iter().chain(anchors.map(Some));
            anchors.map(move |anchor| Self {
                find: find.trim_start().to_owned(),
                replace: replace.trim_start().to_owned(),
                after: anchor.map(String::from),
            })
        });
        candidates.find(|edit| {
            let mut edited = before.clone();
            edit.apply(&mut edited).is_ok() && edited == *after
        })
    }

    pub fn is_short(&self) -> bool {
        self.find.lines().count() <= SHORT_LINES
    }
}

/// As an inline table of TOML.
impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [find, replace] = [&self.find, &self.replace].map(|it| Value::from(it.as_str()));
        let after = self.after.as_deref().map(Value::from);
        let after = after.map_or(String::new(), |it| format!("after = {it}, "));
        write!(f, "{{ {after}find = {find}, replace = {replace} }}")
    }
}

/// Each file and byte at which `needle` starts.
pub fn places(sources: &Sources, needle: &str) -> Vec<(String, usize)> {
    let in_file = |(file, text): (&String, &String)| -> Vec<_> {
        let starts = text.match_indices(needle);
        starts.map(|(start, _)| (file.clone(), start)).collect()
    };
    sources.iter().flat_map(in_file).collect()
}

fn only(sources: &Sources, needle: &str) -> Result<(String, usize)> {
    let mut places = places(sources, needle);
    ensure!(
        places.len() < 2,
        "{needle:?} occurs {} times, and must be unique",
        places.len()
    );
    places
        .pop()
        .with_context(|| format!("{needle:?} does not occur"))
}

#[test]
fn an_edit_of_a_repeated_line_names_a_unique_line_before_it() {
    let program = |text: &str| Sources::from([("src/lib.rs".into(), text.into())]);
    let before = program("fn a() {\n    one();\n}\nfn b() {\n    one();\n}\n");
    let after = program("fn a() {\n    one();\n}\nfn b() {\n    two();\n}\n");
    assert_eq!(
        Edit::between(&before, &after).unwrap().to_string(),
        r#"{ after = "fn b() {", find = "one();", replace = "two();" }"#
    );
    assert!(Edit::between(&before, &before).is_none());
}
