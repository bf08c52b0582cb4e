//! Which of a student's attempts counts.

use super::lateness::Lateness;
use super::{Attempt, Counts};
use report::AssignmentResult;

/// An attempt with its points, before written answers and adjustments.
pub struct Scored<'a> {
    pub attempt: &'a Attempt,
    pub result: AssignmentResult,
    pub lateness: Lateness,
    /// Why it is not plain that this is the attempt to count.
    pub doubts: Vec<String>,
}

impl Scored<'_> {
    pub fn penalty(&self) -> u32 {
        match self.lateness {
            Lateness::Late(percent, _) => self.result.max_score * percent / 100,
            _ => 0,
        }
    }

    fn worth(&self) -> Option<u32> {
        Some((self.result.score? as u32).saturating_sub(self.penalty()))
    }

    fn is_answer(&self) -> bool {
        !self.attempt.sources.is_empty() && self.result.score.is_some()
    }
}

/// Each history has its newest attempt last. `None` if there is no attempt at all.
pub fn choose<'b>(
    histories: &'b [Vec<Attempt>],
    counts: Counts,
    score: impl Fn(&'b Attempt) -> Scored<'b>,
) -> Option<Scored<'b>> {
    let has_times = histories
        .iter()
        .flatten()
        .all(|attempt| attempt.last_handed_in().is_some());
    let age = |attempt: &Attempt| match has_times {
        true => (attempt.last_handed_in(), 0),
        false => (None, attempt.round),
    };
    let numbered = histories
        .iter()
        .enumerate()
        .flat_map(|(owner, history)| history.iter().map(move |attempt| (owner, attempt)));
    let mut all: Vec<_> = numbered
        .map(|(owner, attempt)| (owner, score(attempt)))
        .collect();
    all.sort_by_key(|(_, scored)| age(scored.attempt));

    let Some((last_owner, last)) = all.iter().rfind(|(_, scored)| scored.is_answer()) else {
        let error = all
            .iter()
            .rposition(|(_, scored)| scored.result.score.is_none());
        return Some(all.swap_remove(error.or(all.len().checked_sub(1))?).1);
    };
    // Uploads of one group in one batch: nothing says which was meant, so none is held against them.
    let is_rival = |(owner, scored): &(usize, Scored)| {
        owner != last_owner && scored.is_answer() && age(scored.attempt) == age(last.attempt)
    };
    let is_latest = |entry: &(usize, Scored)| {
        std::ptr::eq(&entry.1, last)
            || is_rival(entry)
            || entry.1.attempt.is_same_work(last.attempt)
    };
    let is_best = counts == Counts::Best;
    let eligible = all
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.1.is_answer() && (is_best || is_latest(entry)));
    let (chosen, _) = eligible.max_by_key(|(_, (_, scored))| scored.worth())?;

    let mut review = Vec::new();
    if !is_best
        && all
            .iter()
            .any(|entry| is_rival(entry) && !entry.1.attempt.is_same_work(last.attempt))
    {
        review.push(
            "different answers were handed in for this student or their group; the best one counts"
                .into(),
        );
    }
    let is_newer = |(owner, scored): &&(usize, Scored)| {
        let is_own_last = owner == last_owner
            && histories[*owner]
                .last()
                .is_some_and(|newest| std::ptr::eq(newest, scored.attempt));
        !scored.is_answer()
            && (is_own_last
                || (scored.result.score.is_none() && age(scored.attempt) >= age(last.attempt)))
    };
    if let Some((_, newer)) = all.iter().rfind(is_newer) {
        let why = newer.result.message.lines().next().unwrap_or_default();
        review.push(format!(
            "an earlier answer counts, since the latest could not be graded: {why}"
        ));
    }
    Some(Scored {
        doubts: review,
        ..all.swap_remove(chosen).1
    })
}
