//! What a rule reports.

use crate::flow::Effect;
use crate::program::{At, Program};
use scoring::{Analysis, Finding, Rule};

/// A finding, before it is told which parts it concerns.
#[derive(Debug, Clone)]
pub struct Fault {
    pub rule: Rule,
    pub at: At,
    message: String,
    label: String,
    related: Vec<(At, String)>,
}

impl Fault {
    pub fn new(rule: Rule, at: At, message: impl Into<String>, label: &str) -> Fault {
        Fault {
            rule,
            at,
            message: message.into(),
            label: label.to_owned(),
            related: Vec::new(),
        }
    }

    /// A fault at an event. If that lies in a helper, the call that leads there is shown too.
    pub fn of(rule: Rule, event: &Effect, message: impl Into<String>, label: &str) -> Fault {
        let fault = Fault::new(rule, event.at, message, label);
        match event.calls.first() {
            Some(&call) if !call.is_on_line_of(event.at) => fault.and(call, "by way of this call"),
            _ => fault,
        }
    }

    pub fn and(mut self, at: At, label: &str) -> Fault {
        let is_new = |known: At| !known.is_on_line_of(at) || known.column != at.column;
        if is_new(self.at) && self.related.iter().all(|(known, _)| is_new(*known)) {
            self.related.push((at, label.to_owned()));
        }
        self
    }

    pub fn into_finding(self, program: &Program) -> Finding {
        Finding {
            rule: self.rule,
            witness: Analysis::Source,
            at: program.location(self.at),
            message: self.message,
            label: self.label,
            related: (self.related.into_iter())
                .map(|(at, label)| (program.location(at), label))
                .collect(),
            parts: Vec::new(),
            within: None,
        }
    }
}
