//! Gets hold of what the source witness knows about the answer.

use crate::Suite;
use report::outline::{OUTLINE_EXTENSION, Outline};
use std::{env, fs};

impl Suite {
    /// Most tests never need it. With none to be had it is empty, which convicts nobody.
    pub(crate) fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let outline = left_by_the_grader().or_else(|| self.outline_from_source());
            outline.unwrap_or_default()
        })
    }

    #[cfg(feature = "cargo-test")]
    fn outline_from_source(&self) -> Option<Outline> {
        let sources = crate::sources::read(std::path::Path::new(self.folder?)).ok()?;
        Some(source::examine(&sources, &self.assignment).ok()?.outline)
    }

    #[cfg(not(feature = "cargo-test"))]
    fn outline_from_source(&self) -> Option<Outline> {
        None
    }
}

fn left_by_the_grader() -> Option<Outline> {
    let file = env::current_exe().ok()?.with_extension(OUTLINE_EXTENSION);
    serde_json::from_slice(&fs::read(file).ok()?).ok()
}
