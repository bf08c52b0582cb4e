//! From the model's sites and call stacks to places in the student's files.

use model::record::{CallStack, Event, Site};
use scoring::Location;
use std::cell::Cell;
use std::sync::OnceLock;

thread_local! {
    /// The file that stands in for `src/lib.rs`, during a demonstration.
    pub static EXAMPLE: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// The folder that holds the answer's `src/`, as the binary's line tables name it.
pub static ANSWER_FOLDER: OnceLock<&str> = OnceLock::new();

/// `None` for a site in the tests or a library.
pub fn of(site: Site) -> Option<Location> {
    in_file(site.file(), site.line(), site.column())
}

/// The line of an operation. One that is passed as a function, as in
/// `for_each(Condvar::notify_one)`, has its site in a library, and the call stack tells the line.
pub fn of_event(event: &Event) -> Option<Location> {
    let site = event.site.and_then(of);
    site.or_else(|| innermost(event.stack.as_ref()?))
}

pub fn innermost(stack: &CallStack) -> Option<Location> {
    on_stack(stack).next()
}

/// The student's lines among the calls in progress, innermost first.
pub fn on_stack(stack: &CallStack) -> impl Iterator<Item = Location> {
    // The first look-up reads the line tables, which is no hang of the answer's.
    model::search::heartbeat();
    stack.lines().into_iter().filter_map(|it| {
        let file = it.file.strip_prefix(ANSWER_FOLDER.get()?)?;
        in_file(file.trim_start_matches(['/', '\\']), it.line, it.column)
    })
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
