//! What the class as a whole did: the spread of scores, the rules broken, the hardest checks.

use super::{Grade, Work};
use scoring::{CheckResult, CheckStatus, Rule, Severity};
use serde::Serialize;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

const BANDS: usize = 10;
const HARDEST: usize = 6;

/// In percent, over the grades that exist.
#[derive(Debug, PartialEq, Serialize)]
pub struct Spread {
    pub count: usize,
    pub mean: f64,
    pub median: f64,
    /// How many lie in each tenth of the range; the last band is full marks alone.
    pub bands: [usize; BANDS + 1],
}

/// So many students out of so many.
#[derive(Debug, PartialEq, Serialize)]
pub struct Tally {
    pub name: String,
    /// What finds these students in the table.
    pub search: String,
    pub about: String,
    pub count: usize,
    pub of: usize,
}

pub fn spread(grades: impl Iterator<Item = Grade>) -> Option<Spread> {
    let percent =
        |grade: Grade| Some(100.0 * grade.points.filter(|_| grade.max > 0.0)? / grade.max);
    let mut percents: Vec<_> = grades.filter_map(percent).collect();
    percents.sort_by(f64::total_cmp);
    let count = percents.len();
    let median = f64::midpoint(*percents.get(count / 2)?, percents[(count - 1) / 2]);
    let mut bands = [0; BANDS + 1];
    for percent in &percents {
        bands[(*percent as usize * BANDS / 100).min(BANDS)] += 1;
    }
    Some(Spread {
        count,
        mean: percents.iter().sum::<f64>() / count as f64,
        median,
        bands,
    })
}

/// The rules that cost this work points, each once.
pub fn broken_rules(work: &Work) -> BTreeSet<Rule> {
    let findings = work.result.findings.iter();
    let broken = findings.filter(|finding| finding.severity == Severity::Error && !finding.waived);
    broken.map(|finding| finding.rule).collect()
}

/// `class` holds each student's work. A student counts once for a rule.
pub fn most_broken(class: &[Vec<&Work>]) -> Vec<Tally> {
    let mut counts = BTreeMap::<Rule, usize>::new();
    for student in class {
        let rules: BTreeSet<_> = student.iter().flat_map(|work| broken_rules(work)).collect();
        for rule in rules {
            *counts.entry(rule).or_default() += 1;
        }
    }
    let tally = |(rule, count): (Rule, usize)| Tally {
        name: rule.name().into(),
        search: rule.name().into(),
        about: rule.explanation().summary().into(),
        count,
        of: class.len(),
    };
    let mut tallies: Vec<_> = counts.into_iter().map(tally).collect();
    tallies.sort_by_key(|tally| Reverse(tally.count));
    tallies
}

/// The checks that were tried on this work, each by assignment, part and name.
fn tried<'a>(work: &Work<'a>) -> impl Iterator<Item = ([&'a str; 3], &'a CheckResult)> + use<'a> {
    let result = work.result;
    let parts = result.parts.iter().filter(|part| !part.is_unbuilt());
    let checks = parts.flat_map(move |part| {
        part.checks
            .iter()
            .map(move |check| ([&*result.name, &part.name, &check.name], check))
    });
    checks.filter(|(_, check)| matches!(check.status, CheckStatus::Failed | CheckStatus::Passed))
}

/// Each as `assignment/part/check`.
pub fn failed_checks(work: &Work) -> Vec<String> {
    let failed = tried(work).filter(|(_, check)| check.status == CheckStatus::Failed);
    failed.map(|(path, _)| path.join("/")).collect()
}

/// The checks that most students failed, out of those whose code was tried by them.
pub fn hardest(class: &[Vec<&Work>], name_assignments: bool) -> Vec<Tally> {
    let mut tallies = BTreeMap::new();
    for (path, check) in class.iter().flatten().flat_map(|work| tried(work)) {
        let tally = tallies.entry(path).or_insert_with(|| Tally {
            name: path[usize::from(!name_assignments)..].join("/"),
            search: path.join("/"),
            about: check.promise.clone(),
            count: 0,
            of: 0,
        });
        tally.count += usize::from(check.status == CheckStatus::Failed);
        tally.of += 1;
    }
    let mut tallies: Vec<_> = tallies
        .into_values()
        .filter(|tally| tally.count > 0)
        .collect();
    tallies.sort_by_key(|tally| (Reverse(tally.count), tally.of));
    tallies.truncate(HARDEST);
    tallies
}
