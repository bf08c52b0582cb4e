//! Each lost point must appear exactly once among the costs that a student reads.

use gradebook::pages::{Student, Work, feedback_page};
use scoring::{AssignmentResult, Sources, text};

/// What does not hold, each to follow "expected". It reads the finished text and page.
pub fn unmet(result: &AssignmentResult, sources: &Sources) -> Vec<String> {
    let lost: u32 = result.parts.iter().map(|it| it.max_score - it.score).sum();
    let terminal = anstream::adapter::strip_str(&text::assignment(result, sources)).to_string();
    let work = Work {
        sources: Some(sources),
        ..Work::new(result)
    };
    let student = Student {
        work: vec![work],
        ..Student::default()
    };
    let page = feedback_page(None, &student).unwrap_or_default();
    let sums = [
        ("in the terminal", sum_after("\n  = cost: ", &terminal)),
        (
            "on the feedback page",
            sum_after("<dt>Cost</dt><dd>", &page),
        ),
    ];
    let wrong = sums.into_iter().filter(|&(_, sum)| sum != lost);
    wrong
        .map(|(place, sum)| format!("the costs {place} to add up to {lost}, and not to {sum}"))
        .collect()
}

/// Adds up the number that follows each `label`. A cost of nothing has no number.
fn sum_after(label: &str, text: &str) -> u32 {
    let number = |cost: &str| cost.split(' ').next()?.replace(',', "").parse::<u32>().ok();
    text.split(label).skip(1).filter_map(number).sum()
}
