//! `mistakes.toml`: small edits of a right answer, each with what must be reported of it.

use super::edit::{Edit, places};
use anyhow::{Context, Result, bail, ensure};
use mutation::Program;
use runner::syntax;
use scoring::{Rule, Sources, config};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

/// The name of the first right answer, which a mistake edits unless it names another.
pub const SOLUTION: &str = "solution";

pub(crate) const HERE: &str = "// <- here";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mistakes {
    #[serde(default, rename = "mistake")]
    pub all: Vec<Mistake>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mistake {
    pub name: String,
    pub why: String,
    /// Whether `grader mutate` wrote it, and the author has not yet approved it.
    #[serde(default)]
    pub proposed: bool,
    /// The alternative that is edited, if not the solution.
    base: Option<String>,
    edits: Vec<Edit>,
    /// Any one of them will do. With none, no finding may cost points.
    #[serde(default, rename = "rule", deserialize_with = "one_or_more")]
    pub rules: Vec<Rule>,
    /// Text on the expected line, where no edit marks it.
    #[serde(default, rename = "line", deserialize_with = "one_or_more")]
    lines: Vec<String>,
    /// Checks that must fail, as `part/check`.
    #[serde(default)]
    pub fails: Vec<String>,
    /// A test of `tests/loom.rs` that must fail.
    #[serde(rename = "fails-on-loom")]
    pub fails_on_loom: Option<String>,
    /// Rules that may be reported beside it, on any line.
    #[serde(default)]
    pub also: Vec<Rule>,
}

/// A file and a line of it.
pub type Line = (String, u32);

/// The program that a mistake makes.
#[derive(Debug)]
pub struct Made<'a> {
    pub base: &'a Program,
    pub sources: Sources,
    /// The rule must be reported on one of these.
    pub lines: Vec<Line>,
}

impl Mistake {
    /// Whether it is right but for some advice, and so keeps its points.
    pub fn is_advice(&self) -> bool {
        !self.rules.is_empty() && self.rules.iter().all(|rule| rule.is_advice())
    }

    pub fn make<'a>(&self, right: &'a [Program]) -> Result<Made<'a>> {
        let wanted = self.base.as_deref().unwrap_or(SOLUTION);
        let Some(base) = right.iter().find(|program| program.name == wanted) else {
            let known = right.iter().map(|program| program.name.as_str());
            bail!(config::unknown("base", wanted, known));
        };
        let mut sources = base.sources.clone();
        for (edit, number) in self.edits.iter().zip(1..) {
            edit.apply(&mut sources)
                .with_context(|| format!("edit {number}"))?;
        }
        ensure!(sources != base.sources, "its edits change nothing");

        let mut lines = lines_with(&sources, HERE);
        for text in &self.lines {
            lines.push(only_line(&base.sources, &sources, text)?);
        }
        ensure!(
            self.rules.is_empty() || !lines.is_empty(),
            "it names a rule but no line: put `{HERE}` in a replacement, or set `line`"
        );
        Ok(Made {
            base,
            sources,
            lines,
        })
    }
}

fn lines_with(sources: &Sources, needle: &str) -> Vec<Line> {
    let line = |(file, start): (String, usize)| {
        let line = syntax::line_of(&sources[&file], start);
        (file, line)
    };
    let mut lines: Vec<_> = places(sources, needle).into_iter().map(line).collect();
    lines.dedup();
    lines
}

/// Of several lines that hold the text, the one in an edited `impl`, or else function, is meant.
fn only_line(base: &Sources, edited: &Sources, needle: &str) -> Result<Line> {
    let mut lines = lines_with(edited, needle);
    ensure!(!lines.is_empty(), "`line`: {needle:?} does not occur");
    for depth in 0..2 {
        if lines.len() > 1 {
            lines.retain(|(file, line)| {
                let around = text_around(&edited[file], *line, depth);
                around.is_some_and(|around| !base[file].contains(around))
            });
        }
    }
    match &lines[..] {
        [line] => Ok(line.clone()),
        _ => bail!("`line`: {needle:?} is on several lines; mark one with `{HERE}` in an edit"),
    }
}

/// The item that holds the end of a line or, one level deeper, the method.
fn text_around(text: &str, line: u32, depth: u32) -> Option<&str> {
    let last_column = text
        .lines()
        .nth(line as usize - 1)?
        .trim_end()
        .chars()
        .count();
    let offset = syntax::offset(text, line as usize, last_column);
    let file = syn::parse_file(text).ok()?;
    let range = match syntax::holding(text, &file.items, offset)? {
        syn::Item::Impl(block) if depth > 0 => {
            syntax::range(text, syntax::holding(text, &block.items, offset)?)
        }
        item => syntax::range(text, item),
    };
    Some(&text[range])
}

fn one_or_more<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<Vec<T>, D::Error> {
    let list = match toml::Value::deserialize(from)? {
        toml::Value::Array(list) => list,
        one => vec![one],
    };
    let parse = |value| {
        T::deserialize(value).map_err(|error| D::Error::custom(toml::de::Error::message(&error)))
    };
    list.into_iter().map(parse).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use runner::LIB;

    const BASE: &str = "\
impl A {
    fn open(&self) { one(); }
}
impl B {
    fn open(&self) { one(); }
}
";

    fn make(fields: &str) -> Result<(String, Vec<u32>)> {
        let mistake: Mistake = config::from_toml(&format!("name = 'm'\nwhy = 'w'\n{fields}"))?;
        let right = [Program {
            name: SOLUTION.into(),
            sources: Sources::from([(LIB.into(), BASE.into())]),
        }];
        let made = mistake.make(&right)?;
        Ok((
            made.sources[LIB].clone(),
            made.lines.iter().map(|it| it.1).collect(),
        ))
    }

    #[test]
    fn after_picks_a_place_and_line_means_the_edited_item() {
        let (text, lines) = make(
            "edits = [{ after = 'impl B', find = 'one', replace = 'two' }]
             rule = 'missing-notify'
             line = 'fn open'",
        )
        .unwrap();
        assert_eq!(text.lines().position(|line| line.contains("two")), Some(4));
        assert_eq!(lines, [5]);
    }

    #[test]
    fn a_mistake_that_is_unclear_says_why() {
        let edit = "edits = [{ find = 'impl A', replace = 'impl C' }]";
        for (fields, cause) in [
            ("edits = [{ find = 'one', replace = '' }]", "occurs 2 times"),
            (
                "edits = [{ find = 'three', replace = '' }]",
                "does not occur",
            ),
            ("edits = []", "change nothing"),
            (&format!("{edit}\nrule = ['busy-wait']"), "no line"),
            (
                &format!("{edit}\nrule = 'busy-wiat'"),
                "did you mean `busy-wait`",
            ),
            (
                &format!("{edit}\nbase = 'soluton'"),
                "did you mean `solution`",
            ),
        ] {
            let error = format!("{:#}", make(fields).unwrap_err());
            assert!(error.contains(cause), "{fields}: {error}");
        }
    }
}
