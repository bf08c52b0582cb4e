//! One student's grade for one assignment: the code's score, and what is added or taken.

use super::choice::{self, Scored};
use super::lateness::{self, Lateness};
use super::marks::Mark;
use super::overrides::{Decision, Override};
use super::written::Response;
use super::{Attempt, Ledger, Student, Term, digest};
use crate::intake::Submitted;
use report::{
    Adjustment, AdjustmentKind, Appeals, Assignment, AssignmentResult, Evidence, Rule, Sources,
    SubmissionResult,
};

/// What the exports need beside a result.
#[derive(Debug, Clone, Default)]
pub struct Grade {
    /// The round of the attempt that counts; `None` if nothing was handed in.
    pub round: Option<u32>,
    pub newest_round: Option<u32>,
    pub sources: Sources,
    pub submitted: Submitted,
    /// The reasons for review that are about the code and its files, which the student may see.
    pub open_review: Vec<String>,
    /// Digests of the code that counts, and of the points and deductions that it was scored by.
    pub code: String,
    pub rubric: String,
    /// The ids of all who share the work, in order.
    pub team: Vec<String>,
    pub responses: Vec<(Response, Option<Mark>)>,
    /// For [`Ledger::appealed`].
    pub appealed: Vec<(String, String)>,
}

/// One student's line of the gradebook.
#[derive(Debug, Clone)]
pub struct Row {
    pub student: Student,
    pub result: SubmissionResult,
    /// One for each of the result's assignments.
    pub grades: Vec<Grade>,
}

impl Row {
    pub fn all(&self) -> impl Iterator<Item = (&AssignmentResult, &Grade)> {
        self.result.assignments.iter().zip(&self.grades)
    }

    pub fn grade(&self, assignment: &str) -> Option<(&AssignmentResult, &Grade)> {
        self.all().find(|(result, _)| result.name == assignment)
    }
}

struct Case<'a> {
    term: &'a Term,
    student: &'a Student,
    assignment: &'a Assignment,
    overrides: Vec<&'a Override>,
}

impl Term {
    /// `histories` are the student's own, and those of their group. Each has its newest attempt last.
    pub fn grade(
        &self,
        student: &Student,
        assignment: &Assignment,
        histories: &[Vec<Attempt>],
        ledger: &Ledger,
    ) -> (AssignmentResult, Grade) {
        let overrides = self.overrides.of(student.id(), &assignment.name).collect();
        let case = Case {
            term: self,
            student,
            assignment,
            overrides,
        };
        let mut grade = Grade {
            rubric: case.rubric_digest(),
            ..Grade::default()
        };
        let mut result = match choice::choose(histories, self.policy.attempt, |attempt| {
            case.score(attempt)
        }) {
            Some(scored) => {
                grade.newest_round = histories
                    .iter()
                    .flatten()
                    .map(|attempt| attempt.round)
                    .max();
                case.finish(scored, &mut grade)
            }
            None => {
                let evidence = Evidence::Missing {
                    message: "nothing was handed in".into(),
                };
                case.with_written_points(report::score(assignment, &self.rubric, &evidence))
            }
        };
        case.adjust(&mut result, &mut grade, ledger);
        if self.register.has_roster() && student.listed.is_none() {
            result.review.push("not on the roster".into());
        }
        if result.is_pending() {
            result.score = None;
        }
        (result, grade)
    }

    pub fn row(&self, student: &Student, graded: Vec<(AssignmentResult, Grade)>) -> Row {
        let (results, grades) = graded.into_iter().unzip();
        let mut result = SubmissionResult::counting(student.id().to_owned(), results, |name| {
            self.policy.counts(name)
        });
        result.name = student.person.name.clone();
        Row {
            student: student.clone(),
            result,
            grades,
        }
    }
}

/// Changes the score, which stays at 0 or more, and says so.
fn apply(
    result: &mut AssignmentResult,
    kind: AdjustmentKind,
    points: i32,
    text: String,
    by: Option<&Override>,
) {
    let before = result.score;
    result.score = before.map(|score| (score + f64::from(points)).max(0.0));
    let points = before
        .zip(result.score)
        .map_or(points, |(before, after)| after as i32 - before as i32);
    result
        .adjustments
        .push(adjustment(kind, Some(points), text, by));
}

fn adjustment(
    kind: AdjustmentKind,
    points: Option<i32>,
    text: String,
    by: Option<&Override>,
) -> Adjustment {
    Adjustment {
        kind,
        points: points.map(f64::from),
        text,
        author: by.map(|entry| entry.author.clone()),
        reason: by.map(|entry| entry.reason.clone()),
    }
}

impl<'a> Case<'a> {
    fn rubric_digest(&self) -> String {
        let (rubric, name) = (&self.term.rubric, &self.assignment.name);
        let weighed = rubric.weigh(self.assignment);
        let points: Vec<_> = weighed
            .parts
            .iter()
            .flat_map(|part| &part.checks)
            .map(|check| check.points)
            .collect();
        let rules =
            Rule::ALL.map(|rule| (rubric.severity(name, rule), rubric.deduction(name, rule)));
        let questions: Vec<_> = self.term.policy.questions(name).collect();
        digest(serde_json::json!([points, rules, questions]).to_string())
    }

    fn with_written_points(&self, mut result: AssignmentResult) -> AssignmentResult {
        result.max_score += self
            .term
            .policy
            .questions(&result.name)
            .map(|(_, points)| points)
            .sum::<u32>();
        result
    }

    /// Scores the evidence, applying one appeal at a time so that each can show what it is worth.
    fn score<'b>(&self, attempt: &'b Attempt) -> Scored<'b> {
        let examined = &attempt.examined;
        let score_as = |assignment, appeals: &Appeals| {
            report::score_with(assignment, &self.term.rubric, &examined.evidence, appeals)
        };
        let score = |appeals: &Appeals| match score_as(self.assignment, appeals) {
            // A check that is new has no verdict, and must not wipe out the grades given before it.
            result if result.score.is_none() && !examined.is_error => {
                score_as(&examined.assignment, appeals)
            }
            result => result,
        };
        let (mut appeals, mut adjustments) = (Appeals::default(), Vec::new());
        let mut result = score(&appeals);
        let mut due = self
            .term
            .policy
            .deadlines
            .get(&self.assignment.name)
            .copied();
        for &entry in &self.overrides {
            let text = match &entry.decision {
                Decision::Waive(waiver) => {
                    appeals.waived.push(waiver.clone());
                    let part = waiver
                        .part
                        .as_ref()
                        .map(|part| format!(" in {part}"))
                        .unwrap_or_default();
                    format!("Waived {}{part}", waiver.rule)
                }
                Decision::Confirm(part) => {
                    appeals.confirmed.push(part.clone());
                    format!("The failure of {part} on real threads is confirmed")
                }
                Decision::Extend(until) => {
                    due = due.max(Some(*until));
                    continue;
                }
                Decision::Adjust(_) => continue,
            };
            let after = score(&appeals);
            // A decision for everybody shows only where it makes a difference.
            if entry.student.is_some() || after != result {
                let points = after.score.unwrap_or(0.0) as i32 - result.score.unwrap_or(0.0) as i32;
                adjustments.push(adjustment(
                    AdjustmentKind::Ruling,
                    Some(points),
                    text,
                    Some(entry),
                ));
            }
            result = after;
        }
        result.adjustments = adjustments;
        let lateness = due.map_or(Lateness::OnTime, |due| {
            lateness::judge(attempt.submitted, due, &self.term.policy)
        });
        Scored {
            attempt,
            result: self.with_written_points(result),
            lateness,
            doubts: Vec::new(),
        }
    }

    fn finish(&self, scored: Scored, grade: &mut Grade) -> AssignmentResult {
        let penalty = scored.penalty();
        let Scored {
            attempt,
            mut result,
            lateness,
            doubts,
        } = scored;
        grade.round = Some(attempt.round);
        grade.sources = attempt.sources.clone();
        grade.code = attempt.code();
        grade.team = self.team(attempt);
        result.graded = attempt.examined.provenance.clone();
        result.review.extend(attempt.notes.iter().cloned());
        grade.submitted = attempt.submitted;
        grade.open_review = result.review.clone();
        result.review.extend(doubts);
        if attempt.sources.is_empty() || result.score.is_none() {
            return result;
        }
        self.mark(attempt, &mut result, grade);
        match lateness {
            Lateness::OnTime => {}
            Lateness::Late(_, text) => apply(
                &mut result,
                AdjustmentKind::Late,
                -(penalty as i32),
                text,
                None,
            ),
            Lateness::Doubtful(why) => result.review.push(why),
        }
        result
    }

    fn team(&self, attempt: &Attempt) -> Vec<String> {
        let register = &self.term.register;
        let mut team = register.group_of(self.student, &self.assignment.name);
        if !attempt.team.is_empty() {
            team.extend(
                register
                    .students
                    .iter()
                    .filter(|other| other.records.iter().any(|id| attempt.team.contains(id))),
            );
        }
        let mut ids: Vec<_> = team.iter().map(|member| member.id().to_owned()).collect();
        ids.sort();
        ids.dedup();
        ids
    }

    fn mark(&self, attempt: &Attempt, result: &mut AssignmentResult, grade: &mut Grade) {
        let name = &self.assignment.name;
        let handed_out = self
            .term
            .syllabus
            .questions
            .get(name)
            .map_or("", String::as_str);
        for (question, most) in self.term.policy.questions(name) {
            let response = Response::find(question, most, handed_out, &attempt.written);
            let version = response.version();
            let marks: Vec<_> = self.term.marks.of(&grade.team, name, question).collect();
            let mark = marks.iter().copied().find(|mark| {
                mark.version
                    .as_ref()
                    .is_none_or(|marked| *marked == version)
            });
            if mark.is_none() && !marks.is_empty() {
                result.review.push(format!(
                    "the answer to question {question} has changed since it was marked"
                ));
            }
            let points = mark.map(|mark| mark.points.min(most));
            let text = match points {
                Some(points) => format!("Question {question}: {points} of {most}"),
                None => format!("Question {question}: not marked yet, worth {most}"),
            };
            result.score = result
                .score
                .map(|score| score + f64::from(points.unwrap_or(0)));
            result.adjustments.push(Adjustment {
                reason: mark
                    .map(|mark| mark.comment.clone())
                    .filter(|comment| !comment.is_empty()),
                ..adjustment(
                    AdjustmentKind::Written,
                    points.map(|points| points as i32),
                    text,
                    None,
                )
            });
            grade.responses.push((response, mark.cloned()));
        }
    }

    /// Shows extensions, adds points, and flags each appeal that was decided on other code.
    fn adjust(&self, result: &mut AssignmentResult, grade: &mut Grade, ledger: &Ledger) {
        for &entry in &self.overrides {
            match entry.decision {
                Decision::Extend(until) => {
                    let text = format!("Extension until {}", self.term.policy.show(until));
                    apply(result, AdjustmentKind::Extension, 0, text, Some(entry));
                    continue;
                }
                // A bonus for everybody is for everybody who handed in.
                Decision::Adjust(_) if entry.student.is_none() && grade.sources.is_empty() => {}
                Decision::Adjust(points) => apply(
                    result,
                    AdjustmentKind::Appeal,
                    points,
                    "Points adjusted".into(),
                    Some(entry),
                ),
                Decision::Waive(_) | Decision::Confirm(_) => {}
            }
            if entry.student.is_some() {
                let fingerprint = entry.fingerprint();
                let seen = ledger
                    .published_code(self.student.id(), &self.assignment.name)
                    .unwrap_or(&grade.code);
                let decided_on = ledger
                    .appealed
                    .get(&fingerprint)
                    .map_or(seen, String::as_str)
                    .to_owned();
                if decided_on != grade.code {
                    result.review.push(format!(
                        "new code since the appeal that {} decided: {}",
                        entry.author, entry.reason
                    ));
                }
                grade.appealed.push((fingerprint, decided_on));
            }
        }
    }
}
