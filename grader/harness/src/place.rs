//! From the model's sites to places in the student's files.

use model::record::Site;
use report::Location;
use std::cell::Cell;

thread_local! {
    /// The file that stands in for `src/lib.rs`, during a demonstration.
    pub static EXAMPLE: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// `None` for a site in the tests or a library.
pub fn of(site: Site) -> Option<Location> {
    in_file(site.file(), site.line(), site.column())
}

/// Cargo names the twin's files `…/model/../src/lib.rs`, and the grader `src/lib.rs`.
pub fn in_file(file: &str, line: u32, column: u32) -> Option<Location> {
    let is_example = EXAMPLE.get() == Some(file);
    let file = if is_example { "src/lib.rs" } else { file };
    let file = file.replace('\\', "/");
    let file = file.rsplit("model/../").next()?;
    file.starts_with("src/").then(|| Location {
        file: file.to_owned(),
        line,
        column,
    })
}
