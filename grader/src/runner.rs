//! Gathers the evidence on one answer: reads it, builds it and tests it, confined and cached.

use crate::course::Course;
use anyhow::Result;
use report::{Assignment, Evidence, Provenance, Sources, Timing};

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    /// Neither read nor write cached evidence.
    pub no_cache: bool,
    /// The code is other people's: say on standard error what protection this system lacks.
    pub class_run: bool,
}

/// What was learnt of one answer, with what, and how long it took.
#[derive(Debug, Clone)]
pub struct Examined {
    pub evidence: Evidence,
    pub provenance: Provenance,
    pub timing: Timing,
}

/// Shared by all the threads of a run.
pub struct Runner {
    course: Course,
    options: Options,
}

impl Runner {
    /// Fails if there is no working compiler. The engine is built only once an answer needs it.
    pub fn new(course: &Course, options: Options) -> Result<Self> {
        Ok(Self {
            course: course.clone(),
            options,
        })
    }

    /// The grader's own failure comes back as [`Evidence::Error`].
    pub fn examine(&self, assignment: &Assignment, _sources: &Sources) -> Examined {
        Examined {
            evidence: Evidence::Error {
                message: format!("the engine cannot build {} yet", assignment.name),
            },
            provenance: Provenance {
                source_hash: String::new(),
                course_version: String::new(),
                compiler: String::new(),
            },
            timing: Timing {
                build_seconds: 0.0,
                test_seconds: 0.0,
                cached: false,
            },
        }
    }
}
