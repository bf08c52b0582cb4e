//! A moment in a schedule, described by the calls that lead to it and not by their effects.

use scoring::{Field, StepKind, Trace, Verdict};

/// More rows than this take too long to follow on paper.
const MAX_ROWS: usize = 9;
const MAX_FIELDS: usize = 4;
/// How a schedule shows a value that it cannot print.
const UNKNOWN: &str = "..";

#[derive(Debug)]
pub struct Moment {
    pub part: String,
    /// Each thread in turn, and the call that it makes. With no call, it continues its last one.
    pub rows: Vec<(String, Option<String>)>,
    /// The fields to ask for.
    pub fields: Vec<Field>,
    /// Every step so far. Only the threads that wait are in its `standing`.
    pub trace: Trace,
    pub token: String,
}

impl Moment {
    /// `None` if the calls would not tell a student enough, or if there is nothing to ask.
    pub fn of(verdict: Verdict) -> Option<Self> {
        let trace = verdict.trace?;
        let rows = rows(&trace);
        let calls = || rows.iter().flat_map(|(_, call)| call);
        // The rows do not say which value a call is for, so there must be only one.
        let values = calls().filter(|call| call.starts_with("new(")).count();
        let fields = match calls().any(|call| call.contains(UNKNOWN)) {
            true => Vec::new(),
            false => fields(&trace),
        };
        // If nobody waits, the promises alone may give the answer. A waiter's line needs the code.
        let can_ask = !trace.standing.is_empty();
        (values == 1 && rows.len() <= MAX_ROWS && can_ask).then_some(Self {
            part: verdict.part,
            rows,
            fields,
            trace,
            token: verdict.replay?,
        })
    }

    pub fn name(&self) -> String {
        format!("{} {:?}", self.part, self.rows)
    }

    /// Higher if more of the answer depends on the student's own design.
    pub fn interest(&self) -> usize {
        let has_resumed = self.rows.iter().any(|(_, call)| call.is_none());
        2 * usize::from(!self.fields.is_empty()) + usize::from(has_resumed || self.rows.len() > 5)
    }
}

fn rows(trace: &Trace) -> Vec<(String, Option<String>)> {
    let mut rows = Vec::new();
    let mut running = None;
    for step in trace.steps.iter().filter(|it| it.kind != StepKind::Note) {
        let call = (step.kind == StepKind::Call).then(|| step.text.clone());
        if running.replace(step.thread) != Some(step.thread) || call.is_some() {
            rows.push((trace.threads[step.thread].clone(), call));
        }
    }
    rows
}

/// Those that have changed, and whose values can be written down.
fn fields(trace: &Trace) -> Vec<Field> {
    let mut fields = trace.state.clone();
    fields.retain(|it| changes(trace, it) && !it.value.contains(UNKNOWN));
    fields.truncate(MAX_FIELDS);
    fields
}

fn changes(trace: &Trace, field: &Field) -> bool {
    let mut changes = trace.steps.iter().filter(|it| it.kind == StepKind::State);
    changes.any(|step| step.text.split(':').next() == Some(&field.name))
}
