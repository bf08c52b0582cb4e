//! Finds answers to the course's assignments among a user's files.

use anyhow::{Result, bail};
use import::{Answer, Request};
use runner::Course;
use scoring::Assignment;
use std::path::Path;

/// Looks for the `wanted` assignments, with no regard to dates.
pub fn request<'a>(course: &'a Course, wanted: &'a [&'a Assignment]) -> Request<'a> {
    let stub = |it: &Assignment| Some((it.name.clone(), course.stub(&it.name)?));
    Request {
        assignments: course.assignments(),
        stubs: course.assignments().iter().filter_map(stub).collect(),
        #[cfg(feature = "instructor")]
        read_download: gradebook::read_download,
        #[cfg(not(feature = "instructor"))]
        read_download: |_, _| Ok(None),
        wanted,
        before: None,
        needs_dates: false,
        is_single: false,
    }
}

/// One person's answer to one assignment.
pub fn one(path: &Path, course: &Course, assignment: &Assignment) -> Result<Answer> {
    let mut class = import::read(&[path.to_owned()], &request(course, &[assignment]))?;
    match &mut class.students[..] {
        [only] if only.answers.len() == 1 => Ok(only.answers.remove(0)),
        _ => bail!("{} holds a class; name one student's work", path.display()),
    }
}
