//! A second opinion from loom: an assignment's `tests/loom.rs`, run on an answer that is built on loom's types.
//!
//! `cargo test` and `grader verify` ask for it, and grading never does. Cargo does not build these tests
//! itself, because an answer that does not build on loom would then stop all the others.

mod building;
mod opinion;

pub use building::Libraries;
pub use opinion::Opinion;

use crate::layout::LOOM_TESTS;
use crate::process::{self, Channel};
use crate::{Cancel, Runner, keys, limits, sandbox, testing};
use anyhow::Result;
use scoring::{Assignment, Sources};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::{env, fs};

/// loom's own settings. Each can be changed by a variable of that name, as in any loom test.
const BOUNDS: [(&str, &str); 3] = [
    ("LOOM_MAX_PREEMPTIONS", "2"),
    ("LOOM_MAX_PERMUTATIONS", "10000"),
    ("LOOM_MAX_BRANCHES", "400"),
];

/// These have loom name the lines of a failure, and say whether it finished its search.
const REPORTING: [(&str, &str); 3] = [
    ("LOOM_LOCATION", "1"),
    ("LOOM_LOG", "loom::model=info"),
    ("LOOM_CHECKPOINT_INTERVAL", "100"),
];

/// Calls that synchronize through an `Arc`'s count. `Arc` stays real, so loom cannot see that.
const READS_OF_A_COUNT: [&str; 6] = [
    "strong_count",
    "weak_count",
    "Arc::get_mut",
    "Arc::into_inner",
    "Arc::try_unwrap",
    ".upgrade()",
];

type Bounds = [(&'static str, String); BOUNDS.len()];

/// From the course's root.
pub fn path_of_tests(assignment: &Assignment) -> String {
    format!("assignments/{}/{LOOM_TESTS}", assignment.name)
}

/// The functions that are marked `#[test]`. They are read from the text, so that a list needs no build.
pub fn test_names(code: &str) -> Vec<String> {
    let mut lines = code.lines().map(str::trim);
    let mut names = Vec::new();
    while let Some(mark) = lines.find(|line| line.starts_with("#[test]")) {
        let mut rest = [mark].into_iter().chain(&mut lines);
        let after_fn = rest.find_map(|line| line.split("//").next()?.split_once("fn "));
        names.extend(after_fn.and_then(|(_, it)| Some(it.split_once('(')?.0.trim().to_owned())));
    }
    names
}

impl Runner {
    /// The text of an assignment's loom tests, if it has any.
    pub fn loom_tests(&self, assignment: &Assignment) -> Result<Option<&str>> {
        self.course.text(&path_of_tests(assignment))
    }

    /// What each of the named tests makes of an answer. Fails if loom itself cannot be built.
    ///
    /// The compiler is not sandboxed here, so the answer must be the user's own.
    pub fn ask_loom(
        &self,
        assignment: &Assignment,
        sources: &Sources,
        names: &[String],
    ) -> Result<BTreeMap<String, Opinion>> {
        let for_each = |opinion: Opinion| {
            let pairs = names.iter().map(|name| (name.clone(), opinion.clone()));
            Ok(pairs.collect())
        };
        // This spares a student's first run the build of loom.
        if self.course.stub(&assignment.name).as_ref() == Some(sources) {
            return for_each(Opinion::Failed("not written yet".to_owned()));
        }
        let tests = self.loom_tests(assignment)?.unwrap_or_default();
        let bounds = BOUNDS.map(|(name, ours)| (name, env::var(name).unwrap_or(ours.to_owned())));
        let entry = self.cache.folder("opinions")?.join(keys::hash([
            &self.method,
            &self.toolchain.identity,
            &self.loom.hash(),
            &keys::of_sources(sources),
            &format!("{:?}", (&assignment.name, tests, names, &bounds)),
        ]));
        let cached = fs::read(&entry).ok().filter(|_| !self.options.no_cache);
        if let Some(opinions) = cached.and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
            return Ok(opinions);
        }

        let scratch = self.cache.scratch()?;
        let built = self.loom.obtain(&self.toolchain, &self.cache)?;
        let binary = match built.compile(&assignment.name, sources, tests, scratch.path())? {
            Ok(binary) => binary,
            Err(why) => return for_each(Opinion::Unjudged(why)),
        };
        let judged = |name: &String| Ok((name.clone(), judge(&binary, name, &bounds, sources)?));
        let opinions = names.iter().map(judged).collect::<Result<_>>()?;
        if !self.options.no_cache {
            // Without it, the next run only takes longer.
            let _ = fs::write(entry, serde_json::to_vec(&opinions)?);
        }
        Ok(opinions)
    }
}

/// A failure counts only if nothing can have misled loom.
fn judge(binary: &Path, name: &str, bounds: &Bounds, sources: &Sources) -> Result<Opinion> {
    let first = run(binary, name, bounds)?;
    if !matches!(first, Opinion::Failed(_)) {
        return Ok(first);
    }
    let is_used = |call: &&str| sources.values().any(|code| code.contains(call));
    let why = if READS_OF_A_COUNT.iter().any(is_used) {
        "it fails, but the answer looks at the count of an `Arc`, which loom cannot see"
    } else if run(binary, name, bounds)? != first {
        "two runs end differently, so the code depends on the clock or on chance"
    } else {
        return Ok(first);
    };
    Ok(Opinion::Unjudged(why.to_owned()))
}

/// Each test has a process of its own, since a deadlock can abort it.
fn run(binary: &Path, name: &str, bounds: &Bounds) -> Result<Opinion> {
    let mut command = sandbox::command(binary);
    command.args(["--exact", name, "--nocapture"]);
    command.envs(bounds.clone()).envs(REPORTING);
    let mut policy = testing::policy(binary);
    policy.limits = limits::A_LOOM_TEST;

    let mut stdout = String::new();
    let keep = &mut |line: &str| {
        if stdout.len() < limits::OUTPUT as usize {
            stdout.push_str(line);
        }
        Ok(ControlFlow::Continue(()))
    };
    let ended = process::run(command, &policy, Channel::Stdout, &Cancel::default(), keep)?;
    let succeeded = ended.status.is_some_and(|status| status.success());
    Ok(Opinion::read(succeeded, &stdout, &ended.stderr))
}

#[cfg(test)]
mod tests {
    #[test]
    fn tests_are_found_by_their_mark() {
        let code = "fn helper() {}\n#[test]\n// fn other()\n#[should_panic]\nfn one() {}\n\
                    // #[test]\nfn off() {}\n  #[test] pub fn two () {}";
        assert_eq!(super::test_names(code), ["one", "two"]);
    }
}
