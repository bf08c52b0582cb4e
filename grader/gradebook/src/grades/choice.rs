//! Which of a student's submissions counts, and why.

use super::attempt::{Attempt, Case};
use super::filed::Filed;
use super::standing::NoGrade;
use crate::course::Counts;
use crate::overrides::Decision;
use anyhow::Result;

pub struct Choice<'a> {
    pub attempt: Attempt<'a>,
    pub why: String,
    /// Why it is not plain that this is the one to count.
    pub doubts: Vec<String>,
}

/// `None` if there is no submission. Evidence is read only for those that could count.
pub fn choose<'a>(case: &Case<'a>) -> Result<Option<Choice<'a>>> {
    let open: Vec<_> = case
        .submissions
        .iter()
        .filter(|it| case.discarded_by(it).is_none())
        .collect();
    match by_a_person(case, &open)? {
        Some(choice) => Ok(Some(choice)),
        None => by_rule(case, &open)?
            .map(|choice| as_in_format_1(case, choice))
            .transpose(),
    }
}

fn by_a_person<'a>(case: &Case<'a>, open: &[&'a Filed]) -> Result<Option<Choice<'a>>> {
    let chosen = case
        .overrides
        .iter()
        .rev()
        .find_map(|entry| match &entry.decision {
            Decision::Choose(id) => Some((entry, *open.iter().find(|it| it.id() == id)?)),
            _ => None,
        });
    let Some((entry, filed)) = chosen else {
        return Ok(None);
    };
    let mut attempt = case.attempt(filed)?;
    if attempt.obstacle == Some(NoGrade::Misfiled)
        && !attempt.work.sources.is_empty()
        && attempt.result.status != scoring::AssignmentStatus::Rejected
    {
        attempt.obstacle = None;
    }
    let decided = case.state.facts.decided.get(&entry.fingerprint);
    let newest = case.submissions.last().map(Filed::id);
    let has_newer = decided.is_some_and(|on| Some(on.newest.as_str()) != newest);
    let doubt = has_newer.then(|| {
        format!(
            "there is newer work since {} chose the submission that counts",
            entry.author
        )
    });
    Ok(Some(Choice {
        attempt,
        why: format!("{} chose it: {}", entry.author, entry.reason),
        doubts: Vec::from_iter(doubt),
    }))
}

fn by_rule<'a>(case: &Case<'a>, open: &[&'a Filed]) -> Result<Option<Choice<'a>>> {
    let mut older = open.iter().rev().map(|filed| case.attempt(filed));
    let mut flawed = Vec::new();
    let latest = loop {
        match older.next().transpose()? {
            Some(attempt) if attempt.flaw().is_some() => flawed.push(attempt),
            Some(attempt) => break attempt,
            None => return Ok(least_flawed(flawed)),
        }
    };
    let mut doubts = Vec::new();
    let newer = flawed
        .iter()
        .filter(|it| it.obstacle != Some(NoGrade::NotHandedIn))
        .find_map(Attempt::flaw);
    doubts.extend(newer.map(|why| format!("an earlier answer counts, and not the latest: {why}")));

    let is_best = case.state.policy.attempt == Counts::Best;
    let (own, filed) = (&latest.filed.submission, latest.filed);
    let differs = |it: &Filed| it.submission.work != own.work && it.id() != filed.id();
    // Members of one group, in one download.
    let is_rival = |it: &Filed| {
        differs(it) && it.submission.batch == own.batch && it.submission.person != own.person
    };
    let is_unordered = |it: &Filed| it.order(filed).is_none();
    if !is_best && open.iter().any(|it| is_rival(it)) {
        let which = if open.iter().any(|it| is_rival(it) && is_unordered(it)) {
            "best"
        } else {
            "latest"
        };
        doubts.push(format!("different answers were handed in for this student or their group; the {which} one counts"));
    } else if !is_best
        && open
            .iter()
            .chain([&filed])
            .all(|it| !it.submission.person.moodle_ids.is_empty())
        && open.iter().any(|it| differs(it) && is_unordered(it))
    {
        doubts.push("Moodle's download does not say which answer is newer, so the one graded last counts; give each download with its worksheet".into());
    }

    let is_penalised = latest.penalty() > 0.0;
    let mut choice = Choice {
        why: "it is the latest that could be graded".into(),
        attempt: latest,
        doubts,
    };
    let mut better: Option<Attempt> = None;
    for filed in open.iter().rev().skip(flawed.len() + 1) {
        let competes = is_best || (is_rival(filed) && is_unordered(filed));
        if !competes && !is_penalised {
            continue;
        }
        let attempt = case.attempt(filed)?;
        if attempt.flaw().is_some() || attempt.net() <= choice.attempt.net() {
            continue;
        }
        if competes {
            (choice.attempt, choice.why) = (attempt, "it earns the most".into());
        } else if better.as_ref().is_none_or(|it| attempt.net() > it.net()) {
            better = Some(attempt);
        }
    }
    if is_best {
        choice.why = "it earns the most".into();
    }
    choice.doubts.extend(better.filter(|it| it.net() > choice.attempt.net()).map(|earlier| {
        format!(
            "the late answer nets {}, and the earlier {} nets {}; [[choose]] makes that one count",
            choice.attempt.net(),
            earlier.filed.id(),
            earlier.net()
        )
    }));
    Ok(Some(choice))
}

/// Work that a person or a second run could still grade comes before work that is worth 0.
fn least_flawed(newest_first: Vec<Attempt>) -> Option<Choice> {
    let rank = |attempt: &Attempt| match attempt.obstacle {
        Some(NoGrade::GraderError) => 0,
        Some(NoGrade::NotHandedIn) => 5,
        Some(_) if attempt.work.sources.is_empty() => 2,
        Some(_) => 1,
        None if attempt.is_too_late() => 3,
        None => 4,
    };
    let mut flaws: Vec<_> = newest_first.iter().map(Attempt::flaw).collect();
    let (place, attempt) = newest_first
        .into_iter()
        .enumerate()
        .min_by_key(|(_, it)| rank(it))?;
    let newer = flaws.swap_remove(0).filter(|_| place > 0);
    Some(Choice {
        attempt,
        why: "no other submission earns a grade".into(),
        doubts: Vec::from_iter(
            newer.map(|why| format!("an earlier answer counts, and not the latest: {why}")),
        ),
    })
}

/// A migration changes no grade. Its choice holds until there is new work, or a person decides.
fn as_in_format_1<'a>(case: &Case<'a>, choice: Choice<'a>) -> Result<Choice<'a>> {
    let facts = &case.state.facts;
    let is_untouched = |it: &Filed| it.submission.is_migrated && case.discarded_by(it).is_none();
    let is_carried = |filed: &&Filed| {
        facts
            .carried
            .iter()
            .any(|it| it.submission == filed.id() && it.student == case.student.id)
    };
    if !case.submissions.iter().all(is_untouched) {
        return Ok(choice);
    }
    let Some(filed) = case
        .submissions
        .iter()
        .find(is_carried)
        .filter(|it| it.id() != choice.attempt.filed.id())
    else {
        return Ok(choice);
    };
    let doubt = format!(
        "{} counts, as it did before the upgrade, but today's rules would count {}, which nets {}; [[choose]] settles it",
        filed.id(),
        choice.attempt.filed.id(),
        choice.attempt.net()
    );
    Ok(Choice {
        attempt: case.attempt(filed)?,
        why: "it counted before the upgrade".into(),
        doubts: vec![doubt],
    })
}
