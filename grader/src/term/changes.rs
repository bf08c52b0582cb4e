//! What was last published, so that each changed score can be listed with its cause.

use super::{Grade, Row};
use report::{AdjustmentKind, AssignmentResult};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    /// Counts the updates that brought new work or changed a score.
    pub round: u32,
    /// By student and assignment.
    standings: BTreeMap<String, BTreeMap<String, Standing>>,
    /// The code that each appeal was decided on, by the entry's fingerprint.
    pub appealed: BTreeMap<String, String>,
    pub changes: Vec<Change>,
}

/// A score, and what it was made of.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Standing {
    score: Option<f64>,
    max_score: u32,
    code: String,
    tests: String,
    rubric: String,
    /// The sum of each kind; `None` while any is pending.
    adjustments: BTreeMap<AdjustmentKind, Option<f64>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub round: u32,
    pub id: String,
    pub assignment: String,
    /// Such as `70/100` or `pending`.
    pub before: String,
    pub after: String,
    pub cause: String,
}

impl Standing {
    fn of(result: &AssignmentResult, grade: &Grade) -> Self {
        let mut adjustments = BTreeMap::new();
        for adjustment in result.adjustments.iter().filter(|adjustment| {
            adjustment.points != Some(0.0) || adjustment.kind == AdjustmentKind::Written
        }) {
            let sum = adjustments.entry(adjustment.kind).or_insert(Some(0.0));
            *sum = sum.zip(adjustment.points).map(|(sum, points)| sum + points);
        }
        Self {
            score: result.score,
            max_score: result.max_score,
            code: grade.code.clone(),
            tests: result
                .graded
                .as_ref()
                .map(|with| format!("{} {}", with.course_version, with.compiler))
                .unwrap_or_default(),
            rubric: grade.rubric.clone(),
            adjustments,
        }
    }

    fn is_pending(&self) -> bool {
        self.adjustments.values().any(Option::is_none)
    }

    fn shown(&self) -> String {
        match self.score {
            Some(score) => format!("{score}/{}", self.max_score),
            None if self.is_pending() => "pending".into(),
            None => "no score".into(),
        }
    }

    fn causes(&self, before: &Self, is_new_work: bool) -> String {
        let (same_code, same_rubric) = (self.code == before.code, self.rubric == before.rubric);
        let differs = |kind| self.adjustments.get(&kind) != before.adjustments.get(&kind);
        let has = |kind| self.adjustments.contains_key(&kind);
        // New code or new points change what a standing penalty or waiver is worth: no cause of its own.
        let is_cause = |kind| {
            differs(kind)
                && (same_code && same_rubric && self.tests == before.tests
                    || has(kind) != before.adjustments.contains_key(&kind))
        };
        let causes = [
            (!same_code && is_new_work, "new code"),
            (!same_code && !is_new_work, "other code now counts"),
            (
                self.tests != before.tests && !self.tests.is_empty() && !before.tests.is_empty(),
                "a changed test",
            ),
            (!same_rubric, "a changed rubric"),
            (is_cause(AdjustmentKind::Late), "lateness"),
            (
                is_cause(AdjustmentKind::Appeal) || is_cause(AdjustmentKind::Ruling),
                "an appeal",
            ),
            (
                differs(AdjustmentKind::Written) && same_rubric,
                "written answers",
            ),
            (
                before.score.is_none() && !before.is_pending(),
                "the grader's error is mended",
            ),
        ];
        let causes: Vec<_> = causes
            .iter()
            .filter(|(holds, _)| *holds)
            .map(|(_, cause)| *cause)
            .collect();
        if causes.is_empty() {
            "a new run of the tests".into()
        } else {
            causes.join(", ")
        }
    }
}

impl Ledger {
    /// The code whose grade the student last saw.
    pub fn published_code(&self, student: &str, assignment: &str) -> Option<&str> {
        Some(&self.standings.get(student)?.get(assignment)?.code)
    }

    /// Those of the last update that brought new work or changed a score.
    pub fn latest_changes(&self) -> &[Change] {
        &self.changes[self
            .changes
            .partition_point(|change| change.round + 1 < self.round)..]
    }

    /// Takes in the grades as they now are, and returns what has changed.
    pub fn update(&mut self, rows: &[Row]) -> Vec<Change> {
        let earlier = std::mem::take(&mut self.standings);
        let (mut changes, mut has_new_work) = (Vec::new(), false);
        for row in rows {
            let id = &row.result.id;
            for (result, grade) in row.all() {
                let now = Standing::of(result, grade);
                let is_new_work = grade.round == Some(self.round);
                has_new_work |= grade.newest_round == Some(self.round);
                let before = earlier
                    .get(id)
                    .and_then(|standings| standings.get(&result.name));
                if let Some(before) = before.filter(|before| before.shown() != now.shown()) {
                    changes.push(Change {
                        round: self.round,
                        id: id.clone(),
                        assignment: result.name.clone(),
                        before: before.shown(),
                        after: now.shown(),
                        cause: now.causes(before, is_new_work),
                    });
                }
                self.standings
                    .entry(id.clone())
                    .or_default()
                    .insert(result.name.clone(), now);
                self.appealed.extend(grade.appealed.iter().cloned());
            }
        }
        self.round += u32::from(has_new_work || !changes.is_empty());
        self.changes.extend(changes.iter().cloned());
        changes
    }
}
