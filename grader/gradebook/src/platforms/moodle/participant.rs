//! Who is who in one assignment on Moodle, as its worksheets have said.

use crate::text::names::{name_words, plain_words};
use serde::{Deserialize, Serialize};

/// A row of a worksheet, without the grade and the times.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Participant {
    /// It holds for this assignment only.
    pub id: String,
    pub name: String,
    /// The email address, and any other id that the worksheet has.
    pub keys: Vec<String>,
    pub group: String,
    pub is_draft: bool,
    pub has_extension: bool,
}

impl Participant {
    /// Whether a download's name bears out the id beside it, which in team work is a group's.
    pub fn is_named(&self, in_download: &str) -> bool {
        // Older releases of Moodle put the group's name before the student's.
        let words = name_words(in_download);
        in_download == "Participant"
            || name_words(&self.name)
                .iter()
                .all(|word| words.contains(word))
    }
}

/// A group's name as a download has it: escaped as HTML, then without what a file name cannot hold.
pub fn group_in_download(name: &str) -> Vec<String> {
    let escaped = name.replace('&', "amp;");
    plain_words(&escaped.replace(['<', '>', '"', '`', '|', '\'', ':', '\\', '/'], ""))
}
