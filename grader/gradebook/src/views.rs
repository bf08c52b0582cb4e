//! What is made of the grades: sheets, uploads, pages, and text for a terminal.

pub(crate) mod marking;
pub(crate) mod notices;
pub(crate) mod output;
pub(crate) mod pages;
pub(crate) mod sheets;
pub(crate) mod show;

use crate::grades::{LedgerState, Row};
use crate::ledger::Published;
use crate::platforms::{canvas, moodle};
use anyhow::Result;
use output::{Output, Upload};

/// The sheets of grades for the platforms. Where a platform has another grade, the row is flagged.
pub(crate) fn uploads(
    state: &LedgerState,
    rows: &mut [Row],
    published: &Published,
) -> Result<Vec<Upload>> {
    // A shard does not know the whole class.
    if state.facts.share.is_some() {
        return Ok(Vec::new());
    }
    let mut uploads = canvas::upload::grades(state, rows, published)?;
    uploads.extend(moodle::upload::worksheets(state, rows, published)?);
    Ok(uploads)
}

pub(crate) fn feedback_zips<'a>(pages: &'a pages::Pages) -> Vec<Output<'a>> {
    let names = pages.state.assignments.iter().map(|it| it.name.as_str());
    let zips = names.flat_map(|name| {
        [
            canvas::upload::feedback(pages, name),
            moodle::upload::feedback(pages, name),
        ]
    });
    zips.flatten()
        .filter(|_| pages.state.facts.share.is_none())
        .collect()
}
