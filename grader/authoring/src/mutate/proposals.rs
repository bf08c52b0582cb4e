//! Writes caught mutants into `mistakes.toml`, for the author to approve.

use crate::line::{Line, Say};
use crate::reference::edit::Edit;
use crate::reference::mistakes::{HERE, Mistake, Mistakes};
use crate::reference::{Reference, SOLUTION};
use crate::verify::{self, Case, Kind, LEAST_MISTAKES, expectations};
use crate::workers;
use anyhow::Result;
use mutation::Mutant;
use runner::Runner;
use scoring::text::{plain, plural};
use scoring::{AssignmentResult, Location, Sources, config};
use std::collections::BTreeSet;
use toml::Value;

const FILE: &str = "mistakes.toml";

/// Proposes each mutant that shows something new: other rules, or other failed checks. It then adds
/// more of them, until there are as many mistakes as `verify` needs.
pub fn write(
    runner: &Runner,
    reference: &Reference,
    caught: &[&Mutant],
    jobs: usize,
    say: Say,
) -> Result<()> {
    let Mistakes { all: mut known } = reference.read_toml(FILE)?;
    let code_of = |it: &Mistake| Some(unmarked(&it.make(&reference.right).ok()?.sources));
    let mut known_code: Vec<_> = known.iter().filter_map(code_of).collect();
    // Mistakes that no longer apply show nothing, but their names are taken.
    let mut names: BTreeSet<_> = known.iter().map(|it| it.name.clone()).collect();
    names.extend(reference.right.iter().map(|it| it.name.clone()));
    known.retain(|it| !it.is_advice() && code_of(it).is_some());

    let mut fresh = Vec::new();
    for &mutant in caught {
        let code = unmarked(&mutant.sources());
        if !known_code.contains(&code) {
            known_code.push(code);
            fresh.push(mutant);
        }
    }
    let grade = |mutant: &&Mutant| {
        let base = Some(&mutant.of.sources);
        verify::grade(runner, reference.assignment, &mutant.sources(), base)
    };
    let (mut chosen, mut spare) = (Vec::new(), Vec::new());
    workers::in_order(&fresh, jobs, grade, |mutant, result| {
        let name = unused_name(mutant, &names);
        let Some((text, mistake)) = entry(reference, &name, mutant, &result) else {
            return Ok(());
        };
        names.insert(name);
        let shows_the_same = |it: &Mistake| it.rules == mistake.rules && it.fails == mistake.fails;
        if known.iter().any(shows_the_same) {
            spare.push(text);
        } else {
            chosen.push(text);
            known.push(mistake);
        }
        Ok(())
    })?;
    spare.truncate(LEAST_MISTAKES.saturating_sub(known.len()));
    chosen.extend(spare);

    let path = format!("reference/{}/{FILE}", reference.assignment.name);
    if chosen.is_empty() {
        return say(Line::Plain(format!("no caught mutant adds to {path}")));
    }
    reference.append(FILE, &chosen.concat())?;
    say(Line::Plain(format!(
        "wrote {} into {path}. Read each one. To approve it, delete its line `proposed = true`.",
        plural(chosen.len() as u64, "mistake")
    )))
}

/// The text of a mutant's entry, and the entry as it is read back. `None` unless `verify` accepts it.
fn entry(
    reference: &Reference,
    name: &str,
    mutant: &Mutant,
    result: &AssignmentResult,
) -> Option<(String, Mistake)> {
    let mut findings = expectations::costly(result);
    let first = findings.next();
    let also: BTreeSet<_> = findings.map(|it| it.rule.name()).collect();
    let fails = expectations::failed_checks(result);
    let mut checks = result.parts.iter().flat_map(|part| &part.checks);
    let failure = checks.find(|it| it.trace.is_some() && !it.message.is_empty());
    let why = first.map(|it| it.message.as_str());
    let why = why.or(failure.map(|it| it.headline_and_detail().0));

    let changed = mutant.sources();
    let marked = first.map_or(changed.clone(), |it| mark(&changed, &it.at));
    let edits = match Edit::between(&mutant.of.sources, &marked) {
        Some(edit) if edit.is_short() => vec![edit],
        _ => [(&mutant.of.sources, &changed), (&changed, &marked)]
            .into_iter()
            .filter_map(|(before, after)| Edit::between(before, after))
            .collect(),
    };
    let edits: String = edits.iter().map(|it| format!("    {it},\n")).collect();

    let mut text = format!("\n# {}\n[[mistake]]\n", plain(&mutant.name));
    let mut set = |key: &str, value: String| text += &format!("{key} = {value}\n");
    set("proposed", "true".into());
    set("name", Value::from(name).to_string());
    set("why", Value::from(sentence(why?)).to_string());
    if mutant.of.name != SOLUTION {
        set("base", Value::from(&*mutant.of.name).to_string());
    }
    set("edits", format!("[\n{edits}]"));
    if let Some(rule) = first.map(|it| it.rule.name()) {
        set("rule", Value::from(rule).to_string());
    }
    if !also.is_empty() {
        set("also", Value::from(Vec::from_iter(also)).to_string());
    }
    if !fails.is_empty() {
        set("fails", Value::from(fails).to_string());
    }

    let mistake = config::from_toml::<Mistakes>(&text).ok()?.all.pop()?;
    let case = Case {
        reference,
        name,
        kind: Kind::Mistake(&mistake, mistake.make(&reference.right).ok()?),
    };
    let holds = case.sources() == Some(&marked) && expectations::unmet(&case, result).is_empty();
    holds.then_some((text, mistake))
}

fn mark(sources: &Sources, at: &Location) -> Sources {
    let mut marked = sources.clone();
    if let Some(text) = marked.get_mut(&at.file) {
        let lines = text.lines().zip(1..);
        let line = |(line, number)| match number == at.line {
            true => format!("{line} {HERE}\n"),
            false => format!("{line}\n"),
        };
        *text = lines.map(line).collect();
    }
    marked
}

/// The code without its markers and its layout, for a comparison.
fn unmarked(sources: &Sources) -> String {
    let texts = sources.values().map(|text| text.replace(HERE, ""));
    texts.collect::<String>().split_whitespace().collect()
}

/// Such as `latch-open-drop`, from `solution/Latch::open: drop self.opened.notify_all()`.
fn unused_name(mutant: &Mutant, taken: &BTreeSet<String>) -> String {
    let own = mutant.name[mutant.of.name.len()..].replace("<=", "le");
    let own = own.replace(">=", "ge").replace("+ 1", "plus-one");
    let (function, change) = own.split_once(": ").unwrap_or((&own, ""));
    let change = change.split([' ', '(']).next().unwrap_or_default();
    let change = change.replace('<', "lt").replace('>', "gt");
    let words = format!("{function} {change}").to_lowercase();
    let words = words.split(|it: char| !it.is_ascii_alphanumeric());
    let stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    let mut names = [stem.clone()].into_iter().chain(numbered);
    names.find(|name| !taken.contains(name)).unwrap_or_default()
}

fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain(['.']).collect()
}
