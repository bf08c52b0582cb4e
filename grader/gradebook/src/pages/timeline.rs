//! A schedule as the rows of a table that the page's script steps through.

use minijinja::{Value, context, value::Serde};
use scoring::{Focus, Location, Row, Trace};

const MAX_ROWS: usize = 100;
/// With more threads than this, each row names its thread instead.
const MAX_COLUMNS: usize = 6;

/// `place` gives a location's name, and the id of its line on the page.
pub fn timeline(trace: &Trace, focus: &Focus, place: impl Fn(&Location) -> Value) -> Value {
    let folded = trace.fold(MAX_ROWS, focus);
    let name = |thread: usize| {
        trace
            .threads
            .get(thread)
            .cloned()
            .unwrap_or_else(|| format!("thread {thread}"))
    };
    let thread_of = |row: &Row| match row {
        Row::Step(step) => Some(step.thread),
        Row::Gap(_) => None,
    };
    let mut threads: Vec<_> = folded.rows.iter().filter_map(thread_of).collect();
    threads.sort_unstable();
    threads.dedup();

    let rows = folded.rows.iter().map(|row| match row {
        Row::Gap(steps) => context! { gap => *steps },
        Row::Step(step) => context! {
            thread => name(step.thread),
            column => threads.partition_point(|thread| *thread < step.thread),
            kind => Value::from(Serde(step.kind)),
            text => &step.text,
            place => step.at.as_ref().map(&place),
        },
    });
    let standing = trace.standing.iter().map(|standing| {
        context! {
            thread => name(standing.thread),
            text => &standing.text,
            place => standing.at.as_ref().map(&place),
        }
    });
    context! {
        columns => (threads.len() <= MAX_COLUMNS).then(|| Value::from_iter(threads.iter().copied().map(name))),
        rows => Value::from_iter(rows),
        standing => Value::from_iter(standing),
        state => Value::from(Serde(&trace.state)),
        dropped_routine => folded.dropped_routine,
    }
}
