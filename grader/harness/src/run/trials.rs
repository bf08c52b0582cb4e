//! What each test of `cargo test` reports. It shows the diagnostics of `cargo grade`, in their order.

use libtest_mimic::{Completion, Failed};
use scoring::text::{self, Commands};
use scoring::{
    Assignment, Diagnostic, Engine, Evidence, Outcome, Rubric, STRESS_CHECK, Sources, Topic,
    Verdict,
};
use std::io;
use std::sync::LazyLock;

/// The name of the trial for what the source alone decides.
pub const RULES: &str = "rules";

const EXPLAINED_ABOVE: &str = "another message in this list explains this failure too";

/// One check's public or hidden scenarios.
#[derive(Clone, PartialEq)]
pub struct Listed {
    pub part: String,
    pub check: String,
    pub hidden: bool,
}

impl Listed {
    pub fn name(&self) -> String {
        let engine = if self.check == STRESS_CHECK {
            "stress"
        } else {
            "search"
        };
        let hidden = if self.hidden { "::hidden" } else { "" };
        format!("{}::{}::{engine}{hidden}", self.part, self.check)
    }

    fn has(&self, verdict: &Verdict) -> bool {
        (&verdict.part, &verdict.check, verdict.hidden) == (&self.part, &self.check, self.hidden)
    }
}

pub struct Report {
    verdicts: Vec<Verdict>,
    /// Each diagnostic, with the name of the trial that shows it.
    messages: Vec<(String, String)>,
    is_rejected: bool,
    unbuilt: Vec<String>,
    /// What a run that passes would leave unsaid.
    pub notes: Vec<String>,
}

impl Report {
    /// Scores the `wanted` tests as if all the others had passed.
    pub fn new(
        assignment: &Assignment,
        wanted: &[Listed],
        mut evidence: Evidence,
        sources: &Sources,
    ) -> Self {
        let (mut verdicts, mut notes, mut unbuilt) = (Vec::new(), Vec::new(), Vec::new());
        if let Evidence::Tested {
            verdicts: all,
            source,
            unbuilt: parts,
        } = &mut evidence
        {
            notes.extend(all.iter().filter_map(Verdict::caveat));
            notes.dedup();
            notes.extend(source.notes.iter().cloned());
            parts.retain(|it| wanted.iter().any(|test| test.part == it.part));
            unbuilt.extend(parts.iter().map(|it| it.part.clone()));
            all.retain(|it| wanted.iter().any(|test| test.has(it)));
            verdicts.clone_from(all);
            all.retain(|it| it.outcome != Outcome::Error);
            all.extend(assignment.parts.iter().flat_map(Verdict::passes));
        }
        let mut rubric = Rubric::default();
        rubric.show_hidden_tests(&assignment.name);
        let result = scoring::score(assignment, &rubric, &evidence);
        let diagnostics = result.diagnostics();
        let shown = diagnostics
            .iter()
            .filter(|it| it.is_fault() || matches!(it.topic, Topic::Unwritten(_)));
        let messages = shown.map(|it| {
            let trial = lead_of(it, wanted, &verdicts).map_or(RULES.to_owned(), Listed::name);
            (trial, Commands::default().diagnostic(it, sources))
        });
        let is_rejected = matches!(evidence, Evidence::Rejected { .. });
        Self {
            messages: messages.collect(),
            verdicts,
            is_rejected,
            unbuilt,
            notes,
        }
    }

    /// Trials with a diagnostic come first in their part, since failures are printed in order.
    pub fn rank(&self, test: &Listed) -> usize {
        let name = test.name();
        self.messages
            .iter()
            .position(|it| it.0 == name)
            .unwrap_or(usize::MAX)
    }

    /// `Ok` if the trial has no diagnostic to show.
    pub fn diagnostics_of(&self, name: &str) -> Result<(), Failed> {
        let own = self.messages.iter().filter(|it| it.0 == name);
        match Vec::from_iter(own.map(|it| it.1.as_str())).join("\n") {
            text if text.is_empty() => Ok(()),
            text => Err(for_terminal(text).into()),
        }
    }

    pub fn outcome(&self, test: &Listed) -> Result<Completion, Failed> {
        if self.is_rejected {
            return Ok(Completion::ignored_with("the answer is rejected"));
        }
        self.diagnostics_of(&test.name())?;
        let mut own = self.verdicts.iter().filter(|it| test.has(it)).peekable();
        if own.peek().is_none() && !self.unbuilt.contains(&test.part) {
            return Ok(Completion::ignored_with(
                "none of its scenarios can run here",
            ));
        }
        let is_unbuilt = own.peek().is_none();
        let Some(verdict) = own.find(|it| it.outcome != Outcome::Passed || !it.findings.is_empty())
        else {
            return if is_unbuilt {
                Err(EXPLAINED_ABOVE.into())
            } else {
                Ok(Completion::Completed)
            };
        };
        let message = text::plain_lines(&verdict.message);
        match (verdict.outcome, verdict.engine) {
            (Outcome::Skipped, _) => Ok(Completion::ignored_with(&message)),
            (Outcome::Error, _) => Err(format!("this could not be checked, through no fault of your code: {message}").into()),
            (_, Engine::Threads) => Err(format!(
                "on real threads, {message}\nThat depends on luck, so it costs nothing unless your instructor confirms it."
            ).into()),

            _ => Err(EXPLAINED_ABOVE.into()),
        }
    }
}

/// The test whose schedule the diagnostic shows, or else the first that fails because of it.
fn lead_of<'a>(
    diagnostic: &Diagnostic,
    wanted: &'a [Listed],
    verdicts: &[Verdict],
) -> Option<&'a Listed> {
    let verdict = match &diagnostic.topic {
        Topic::Untested(_) => None,
        Topic::Unbuilt(part) => return wanted.iter().find(|it| it.part == part.name),
        Topic::Unwritten(part) => verdicts
            .iter()
            .find(|it| it.part == part.name && it.outcome == Outcome::NotImplemented),
        Topic::Failures(part, checks) => verdicts.iter().find(|it| {
            (&it.part, &it.check, it.hidden) == (&part.name, &checks[0].name, checks[0].hidden)
        }),
        Topic::Finding(finding) => {
            let mut of_rule = verdicts
                .iter()
                .filter(|it| it.findings.iter().any(|seen| seen.rule == finding.rule));
            of_rule
                .clone()
                .find(|it| it.trace == finding.trace)
                .or(of_rule.next())
        }
    }?;
    wanted.iter().find(|it| it.has(verdict))
}

fn for_terminal(styled: String) -> String {
    static IN_COLOUR: LazyLock<bool> = LazyLock::new(|| {
        anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
    });
    if *IN_COLOUR {
        styled
    } else {
        anstream::adapter::strip_str(&styled).to_string()
    }
}
