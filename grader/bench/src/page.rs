//! Replaces what stands between two marker comments of the evidence page.

use crate::course;
use anyhow::{Context, Result};
use std::fs;

const PAGE: &str = "docs/evidence.md";

pub fn fill(marker: &str, text: &str) -> Result<()> {
    let path = course::root().join(PAGE);
    let page = fs::read_to_string(&path).with_context(|| format!("cannot read {PAGE}"))?;
    let filled = filled(&page, marker, text).context(PAGE)?;
    fs::write(&path, filled).with_context(|| format!("cannot write {PAGE}"))
}

fn filled(page: &str, marker: &str, text: &str) -> Result<String> {
    let (begin, end) = (format!("<!-- {marker} -->"), format!("<!-- /{marker} -->"));
    let (before, rest) = page
        .split_once(&begin)
        .with_context(|| format!("there is no `{begin}`"))?;
    let (_, after) = rest
        .split_once(&end)
        .with_context(|| format!("no `{end}` follows `{begin}`"))?;
    Ok(format!("{before}{begin}\n\n{text}\n{end}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_marked_text_changes() {
        let page = "a\n<!-- x -->\nold\n<!-- /x -->\nb\n<!-- y -->\nkept\n<!-- /y -->\n";
        let once = filled(page, "x", "new\n").unwrap();
        assert_eq!(once, page.replace("old\n", "\nnew\n\n"));
        assert_eq!(filled(&once, "x", "new\n").unwrap(), once);
        assert!(filled(page, "z", "new\n").is_err());
    }

    #[test]
    fn the_page_has_a_place_for_every_section() {
        let page = fs::read_to_string(course::root().join(PAGE)).unwrap();
        for (marker, ..) in crate::SECTIONS {
            filled(&page, marker, "").unwrap();
        }
    }
}
