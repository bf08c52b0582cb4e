//! `grader grade` into a gradebook.

use super::{Args, answers, share};
use crate::commands::export;
use crate::examiner::Examiner;
use crate::gradebook::{Gradebook, Incoming, Published, Shard};
use crate::intake::{Answer, Class};
use crate::output::{Format, Graded, Places};
use crate::term::{Counts, Row, Syllabus, digest};
use anyhow::Result;
use report::{FORMAT, Results, SubmissionResult, Timing};
use std::collections::{BTreeMap, BTreeSet};

/// What this run was given, by stored id and assignment.
type Given = BTreeMap<(String, String), Option<Timing>>;

pub fn grade(
    args: &Args,
    syllabus: &Syllabus,
    class: Class,
    examiner: &Examiner,
    places: &Places,
) -> Result<Graded> {
    let held: BTreeSet<_> = class
        .submissions
        .iter()
        .flat_map(|submission| &submission.answers)
        .map(|answer| answer.assignment.clone())
        .collect();
    let incoming = Incoming {
        people: class
            .submissions
            .iter()
            .map(|submission| submission.person.clone())
            .collect(),
        assignments: held.into_iter().collect(),
        others: &[],
    };
    // Without --out, a gradebook that is thrown away applies the roster and the rest.
    let scratch;
    let folder = match &args.out {
        Some(folder) => folder,
        None => {
            scratch = tempfile::tempdir()?;
            scratch.path()
        }
    };
    let mut book = Gradebook::open(folder, syllabus, &args.inputs, &incoming)?;
    let class_digest = digest(
        incoming
            .people
            .iter()
            .map(|person| format!("{}\0", person.id))
            .collect::<String>(),
    );
    Shard::note(args.shard, &book.store, &class_digest, false)?;

    let mut submissions = share(class.submissions, args.shard);
    for submission in &submissions {
        book.enrol(&submission.person)?;
    }
    let jobs = args.work.jobs();
    let given = examiner.each(answers(&mut submissions), jobs, |(id, answer)| {
        record(&book, examiner, id, answer)
    })?;
    let given: Given = given.into_iter().collect();
    book.apply_times(|id| {
        submissions
            .iter()
            .any(|submission| submission.person.id == id)
    })?;

    let is_whole_class = args.shard.is_none();
    let Published { rows, changes } = match args.out {
        Some(_) => book.publish(is_whole_class, jobs)?,
        None => Published {
            rows: book.rows(is_whole_class, jobs)?,
            changes: Vec::new(),
        },
    };
    Shard::note(args.shard, &book.store, &class_digest, true)?;

    let absent_from = if class.is_single {
        &[][..]
    } else {
        &incoming.assignments
    };
    let doubts = export::roll_call(&book, &rows, absent_from);
    let graded = this_run(&book, rows, &given, absent_from);
    args.output.write(&graded, places)?;
    doubts.into_iter().for_each(crate::warn);
    match (&args.out, args.output.format) {
        (None, _) => {}
        (Some(_), Format::Text) => export::announce(&book, &changes, &mut anstream::stdout())?,
        (Some(_), _) => export::announce(&book, &changes, &mut anstream::stderr())?,
    }
    Ok(graded)
}

fn record(
    book: &Gradebook,
    examiner: &Examiner,
    id: String,
    answer: Answer,
) -> Result<((String, String), Option<Timing>)> {
    let assignment = answer.assignment.clone();
    let (attempt, timing) = examiner.examine(&id, answer)?;
    // Attempts compete for the best only under the same tests.
    if book.term.policy.attempt == Counts::Best
        && let Some(now) = &attempt.examined.provenance
    {
        let mut history = book.store.history(&id, &assignment)?;
        for earlier in history
            .iter_mut()
            .filter(|earlier| !earlier.is_same_work(&attempt))
        {
            if earlier.examined.is_error
                || earlier
                    .examined
                    .provenance
                    .as_ref()
                    .is_some_and(|then| then.course_version != now.course_version)
            {
                examiner.renew(&id, &assignment, earlier)?;
            }
        }
        book.store.set_history(&id, &assignment, &history)?;
    }
    book.record(&id, &assignment, vec![attempt])?;
    Ok(((id, assignment), timing))
}

/// The grades that this run was about: of the work that it was given, and of those `absent_from` it.
fn this_run(book: &Gradebook, rows: Vec<Row>, given: &Given, absent_from: &[String]) -> Graded {
    let mut graded = Graded {
        results: Results {
            format: FORMAT,
            submissions: Vec::new(),
        },
        sources: BTreeMap::new(),
    };
    for Row {
        student,
        result: whole,
        grades,
    } in rows
    {
        let mut assignments = Vec::new();
        for (mut result, grade) in whole.assignments.into_iter().zip(grades) {
            let records = book.term.register.records_of(&student, &result.name);
            let timing = records
                .iter()
                .find_map(|id| given.get(&((*id).to_owned(), result.name.clone())));
            if timing.is_some() || (grade.round.is_none() && absent_from.contains(&result.name)) {
                result.timing = timing.copied().flatten();
                graded
                    .sources
                    .insert((whole.id.clone(), result.name.clone()), grade.sources);
                assignments.push(result);
            }
        }
        if !assignments.is_empty() {
            let result = SubmissionResult::counting(whole.id, assignments, |_| true);
            graded.results.submissions.push(SubmissionResult {
                name: whole.name,
                ..result
            });
        }
    }
    graded
}
