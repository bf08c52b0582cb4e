//! One module for each platform: what it lets an instructor download, and what it takes back.

pub mod canvas;
pub mod classroom;
pub mod gradescope;
pub mod jplag;
pub mod moodle;

use anyhow::Result;
use import::files::hand_in::Download;
use import::files::tree::Tree;

/// The hand-ins, if the folder or archive of that name is a platform's download.
pub fn read_download(name: &str, tree: &Tree) -> Result<Option<Download>> {
    let children = tree.children();
    Ok(gradescope::download(&children)?
        .or_else(|| moodle::download::read(&children))
        .or_else(|| canvas::download::read(&children))
        .or_else(|| classroom::download(name, &children)))
}
