//! What a chapter says of its assignment: from `assignment.toml`, as `course.toml` weighs it.

use super::rules;
use scoring::{Assignment, Facility, Kind, Rubric, Rule, text};

const WIDTH: usize = 100;

/// The parts and their points, and what may be used.
pub fn points(rubric: &Rubric, assignment: &Assignment) -> String {
    let name = &assignment.name;
    let weighed = rubric.weigh(assignment);
    let percent = rubric.deduction(name, Rule::WaitNotInLoop);
    let mut table = "| part | points | each broken rule takes |\n|---|--:|--:|\n".to_owned();
    for part in &weighed.parts {
        let cost = part.points * percent / 100;
        table += &format!("| `{}` | {} | {cost} |\n", part.name, part.points);
    }
    table += &format!("| in all | {} | |", weighed.points());

    let mut paragraphs = Vec::new();
    if rubric.drops(name) {
        paragraphs.push("**This assignment is not graded in this course.**".to_owned());
    }
    for rule in Rule::ALL {
        let cost = rules::cost(rubric, name, rule);
        let expected = match rule.is_advice() || rule == Rule::ForbiddenApi {
            true => rules::cost(&Rubric::default(), name, rule),
            false => rules::share(percent),
        };
        if cost != expected {
            paragraphs.push(format!("Here [`{rule}`](rules.md#{rule}) costs {cost}."));
        }
    }
    paragraphs.push(format!("**Allowed.** {}", allowed(assignment.kind)));
    let mut forbidden: Vec<_> = assignment.forbid.iter().map(|&it| words(it)).collect();
    forbidden
        .push("the rest of `parking_lot` and `crossbeam`, except for their guard and result types");
    paragraphs.push(format!(
        "**Forbidden**, under any name: {}. A part that uses one of these breaks \
         [`forbidden-api`](rules.md#forbidden-api), which costs {}.",
        forbidden.join("; "),
        rules::cost(rubric, name, Rule::ForbiddenApi),
    ));
    paragraphs.push(
        "The [ground rules](grading.md#ground-rules) apply to every assignment. They say what is \
         rejected, what \"blocks\" and \"arrived before\" mean, and what you may not assume."
            .to_owned(),
    );
    let wrapped = paragraphs.iter().map(|it| text::wrap(it, WIDTH).join("\n"));
    [table]
        .into_iter()
        .chain(wrapped)
        .collect::<Vec<_>>()
        .join("\n\n")
}

fn allowed(kind: Kind) -> &'static str {
    match kind {
        Kind::Spinlock => {
            "Atomics, fences and `UnsafeCell`, and `crossbeam::utils::{Backoff, CachePadded}`. A \
             spin needs no hint, and `yield_now` and `Backoff` count as spinning."
        }
        Kind::Lock => {
            "Atomics, fences, `UnsafeCell`, `park` and `unpark`, and \
             `crossbeam::utils::{Backoff, CachePadded}`."
        }
        Kind::Client => {
            "`Mutex` and `Condvar`, from `std` or from `parking_lot`. Atomics and `UnsafeCell` are \
             allowed too."
        }
        Kind::Monitor => {
            "`Mutex` and `Condvar`, from `std` or from `parking_lot`. Atomics and `UnsafeCell` are \
             not forbidden, but a monitor's state must still be used only under its lock, even \
             in a method that only reads ([`unlocked-access`](rules.md#unlocked-access))."
        }
    }
}

fn words(facility: Facility) -> &'static str {
    match facility {
        Facility::Mutex => "a ready-made mutex",
        Facility::Condvar => "a ready-made condition variable",
        Facility::RwLock => "`RwLock`",
        Facility::Barrier => "a ready-made barrier",
        Facility::Once => "`Once`, `OnceLock` and `LazyLock`",
        Facility::Channel => "channels",
        Facility::Park => "`park` and `park_timeout`",
        Facility::ParkTimeout => "`park_timeout`",
        Facility::Sleep => "`sleep`",
        Facility::ReadModifyWrite => {
            "every read-modify-write (`fetch_*`, `swap`, `update`) except `compare_exchange` and \
             `compare_exchange_weak`"
        }
    }
}

/// One part's signatures and promises.
pub fn part(rubric: &Rubric, assignment: &Assignment, name: &str) -> String {
    let weighed = rubric.weigh(assignment);
    let Some(part) = weighed.part(name) else {
        return "**This part is not graded in this course.**".to_owned();
    };
    let mut block = format!("```rust,ignore\n{}\n```\n\n", lay_out(&part.signature));
    block += "| check | points | promise |\n|---|--:|---|\n";
    for check in &part.checks {
        let promise = check.promise.replace('|', "\\|");
        block += &format!("| `{}` | {} | {promise} |\n", check.name, check.points);
    }
    if !part.built_on.is_empty() {
        block += &format!(
            "\nThis part is built on `{}`.\n",
            part.built_on.join("` and `")
        );
    }
    for &facility in &part.forbid {
        let sentence = format!("**Forbidden in this part alone:** {}.", words(facility));
        block += &format!("\n{}\n", text::wrap(&sentence, WIDTH).join("\n"));
    }
    block
}

/// A signature is kept on one line, for messages. Here each item gets a line.
fn lay_out(signature: &str) -> String {
    let mut code = signature.split_whitespace().collect::<Vec<_>>().join(" ");
    let next_fn = if code.contains("impl ") || code.contains("impl<") {
        ";\n    fn "
    } else {
        ";\nfn "
    };
    for (on_one_line, on_several) in [
        (")] ", ")]\n"),
        ("{ fn ", "{\n    fn "),
        ("; fn ", next_fn),
        ("; }", ";\n}"),
        ("} impl", "}\n\nimpl"),
        ("} fn ", "}\n\nfn "),
        ("} #[", "}\n\n#["),
        ("} and ", "}\n\n// "),
    ] {
        code = code.replace(on_one_line, on_several);
    }
    code
}

/// The questions of `ANSWERS.md`.
pub fn questions(assignment: &Assignment, answers: &str) -> String {
    let file = format!("assignments/{}/ANSWERS.md", assignment.name);

    let item = |question| text::wrap(question, WIDTH - 3).join("\n   ");
    let questions: Vec<_> = answers
        .lines()
        .filter_map(|line| line.strip_prefix("## "))
        .map(item)
        .collect();
    if questions.is_empty() {
        return "There is nothing to hand in but the code.".to_owned();
    }
    format!(
        "Answer these in `{file}`.\nYour instructor marks them separately from the points above.\n\n{}",
        questions.join("\n")
    )
}

#[test]
fn a_signature_is_laid_out_as_code() {
    let signature = "#[derive(Eq)] enum E { A } impl<T> S<T> { fn a(); fn b(); } and S<T>: Sync";
    let code = "#[derive(Eq)]\nenum E { A }\n\nimpl<T> S<T> {\n    fn a();\n    fn b();\n}\n\n// S<T>: Sync";
    assert_eq!(lay_out(signature), code);
}

#[test]
fn the_tables_follow_the_courses_rubric() {
    let manifest = "name = 'oven'\ntitle = 'Oven'\norder = 1\nkind = 'monitor'\n\
        [[part]]\nname = 'heat'\npoints = 100\nitems = ['Oven']\nsignature = 'fn heat();'\n\
        [[part.check]]\nname = 'warms'\npoints = 90\npromise = 'It warms.'\nhint = 'Why?'\n\
        [[part.check]]\nname = 'stress'\npoints = 10\npromise = 'Often.'\nhint = 'Why?'\n";
    let assignments = vec![Assignment::parse(manifest).unwrap()];
    let changes = "format = 1\n[assignments.oven]\npoints = 200\nrules.busy-wait.deduction = 50";
    let rubric = Rubric::parse(changes, &assignments).unwrap();

    let summary = points(&rubric, &assignments[0]);
    assert!(summary.contains("| `heat` | 200 | 40 |"), "{summary}");
    assert!(summary.contains("#busy-wait) costs 50%"), "{summary}");
    assert_eq!(summary.matches("Here [").count(), 1, "{summary}");
    assert!(part(&rubric, &assignments[0], "heat").contains("| `warms` | 180 | It warms. |"));
}
