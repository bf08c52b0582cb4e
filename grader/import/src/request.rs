//! What an import looks for.

use crate::files::hand_in::Download;
use crate::files::tree::Tree;
use crate::origin::Timestamp;
use anyhow::Result;
use scoring::{Assignment, Sources};
use std::collections::BTreeMap;

pub struct Request<'a> {
    /// All that the course has.
    pub assignments: &'a [Assignment],
    /// By assignment. A stub is passed over if there is work beside it.
    pub stubs: BTreeMap<String, Sources>,
    /// Reads a folder or an archive of that name, if it is a platform's download.
    pub read_download: fn(&str, &Tree) -> Result<Option<Download>>,
    /// The assignments that were asked for; none means whichever a submission holds.
    pub wanted: &'a [&'a Assignment],
    /// Take each clone's last commit before this time.
    pub before: Option<Timestamp>,
    /// Whether it is worth asking git for each clone's last commit.
    pub needs_dates: bool,
    /// Whether each path is one student's work, even if it looks like a class.
    pub is_single: bool,
}
