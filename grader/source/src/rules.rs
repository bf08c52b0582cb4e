//! The rules, each read off the paths through a function.

use crate::program::{At, Program};
use report::{Finding, Rule, Witness};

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

    pub fn into_finding(self, program: &Program) -> Finding {
        Finding {
            rule: self.rule,
            witness: Witness::Source,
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
