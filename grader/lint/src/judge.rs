//! Chooses the entries of a crate, and puts them before the rules.

use crate::flow::{Act, Entry, Interpreter};
use crate::forbidden;
use crate::program::{FunctionId, Mention, Program};
use crate::reach::Reach;
use crate::rules::{self, Case, Role};

use scoring::{Assignment, Finding, Function, SourceReport};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// How many expressions may be evaluated for one answer. It is a count, so that the result is the
/// same on every machine.
const ANSWER_STEPS: usize = 400_000;
const STEPS_PER_FUNCTION: usize = 2_000;
/// A function further than this many calls from any synchronization is not an entry.
const MAX_DISTANCE: u32 = 2;

/// An answer is judged from the functions that its tests call.
pub fn answer(program: &Program, assignment: &Assignment) -> SourceReport {
    let reaches: Vec<_> = assignment
        .parts
        .iter()
        .map(|part| (part, Reach::of(program, part)))
        .collect();
    let roots: BTreeSet<_> = reaches
        .iter()
        .flat_map(|(_, reach)| &reach.roots)
        .copied()
        .collect();
    let live = reaches
        .iter()
        .flat_map(|(_, reach)| &reach.functions)
        .copied()
        .collect();
    let mut interpreter = Interpreter::new(program, ANSWER_STEPS);
    let entries: Vec<_> = roots
        .iter()
        .flat_map(|&root| interpreter.explore(root))
        .collect();
    let mut findings: BTreeMap<_, Finding> = BTreeMap::new();
    let mut unmodelled = BTreeSet::new();
    for (part, reach) in &reaches {
        let own = entries
            .iter()
            .filter(|entry| reach.roots.contains(&entry.function));
        let case = Case {
            program,
            kind: Some(assignment.kind_of(part)),
            judged: own
                .map(|entry| (entry, role_of(entry, Role::Promised)))
                .collect(),
            all: &entries,
            live: &live,
        };
        let mut faults = Vec::new();
        for (fault, ban) in forbidden::faults(&case, reach, assignment, part) {
            if let forbidden::Ban::Always = ban {
                unmodelled.insert(program.location(fault.at));
            }
            faults.push(fault);
        }
        faults.extend(rules::faults(&case));
        for fault in faults
            .into_iter()
            .filter(|fault| !part.no_advice.contains(&fault.rule))
        {
            let key = (program.location(fault.at), fault.rule);
            let finding = findings
                .entry(key)
                .or_insert_with(|| fault.into_finding(program));
            if !finding.parts.contains(&part.name) {
                finding.parts.push(part.name.clone());
            }
        }
    }
    let mut functions: Vec<_> = (program.functions.iter().enumerate())
        .map(|(id, function)| Function {
            name: function.name.to_string(),
            at: program.location(function.at),
            last_line: function.last_line,
            owner: function
                .owner
                .map(|owner| program.types[owner].name.to_string()),
            parts: (reaches.iter())
                .filter(|(_, reach)| reach.functions.contains(&id))
                .map(|(part, _)| part.name.clone())
                .collect(),
        })
        .collect();
    functions.sort_by(|a, b| a.at.cmp(&b.at));
    let (findings, lints) =
        (findings.into_values()).partition(|it| it.rule.is_advice() || unmodelled.contains(&it.at));
    SourceReport {
        findings,
        lints,
        functions,
        notes: Vec::new(),
    }
}

/// Any other crate is judged from every function that has to do with synchronization.
pub fn any_crate(program: &Program) -> Vec<Finding> {
    let live: BTreeSet<FunctionId> = (0..program.functions.len()).collect();
    let mut interpreter = Interpreter::new(
        program,
        ANSWER_STEPS + STEPS_PER_FUNCTION * live.len().min(2_000),
    );
    let mut near: Vec<_> = live
        .iter()
        .filter_map(|&id| Some((interpreter.relevance.distance(id)?, id)))
        .collect();
    near.retain(|(distance, _)| *distance <= MAX_DISTANCE);
    near.sort_unstable();
    let entries: Vec<_> = near
        .iter()
        .flat_map(|&(_, id)| interpreter.explore(id))
        .collect();
    let called = unfollowed_calls(program, &entries);
    let role = |entry: &Entry| {
        let function = &program.functions[entry.function];
        let is_helper = interpreter.inlined.contains(&entry.function);
        // A private function's callers are all in sight, even those that could not be followed.
        let has_lost_callers =
            !function.is_public && function.of_trait.is_none() && called.contains(&*function.name);
        match (is_helper, has_lost_callers) {
            (false, true) if entry.thread.is_none() => None,
            (true, _) => Some(role_of(entry, Role::Helper)),
            (false, _) => Some(role_of(entry, Role::Outermost)),
        }
    };
    let case = Case {
        program,
        kind: None,
        judged: entries
            .iter()
            .filter_map(|entry| Some((entry, role(entry)?)))
            .collect(),
        all: &entries,
        live: &live,
    };
    rules::faults(&case)
        .into_iter()
        .map(|fault| fault.into_finding(program))
        .collect()
}

/// The names that are called where no path has shown what the call does.
fn unfollowed_calls<'p>(program: &'p Program, entries: &[Entry]) -> HashSet<&'p str> {
    let mut followed = HashSet::new();
    for (.., event) in entries.iter().flat_map(Entry::events) {
        followed.extend(event.calls.iter().copied());
        followed.extend((!matches!(event.act, Act::Work)).then_some(event.at));
    }
    let mut called = HashSet::new();
    for function in &program.functions {
        let unfollowed = function.mentions.iter().filter(|mention| {
            let (Mention::Path(_, at) | Mention::Method { at, .. }) = mention;
            !followed.contains(at)
        });
        let names = unfollowed.filter_map(|mention| mention.called_name(program));
        called.extend(names.filter(|name| **name != *function.name));
    }
    called
}

fn role_of(entry: &Entry, of_function: Role) -> Role {
    if entry.thread.is_some() {
        Role::Thread
    } else {
        of_function
    }
}
