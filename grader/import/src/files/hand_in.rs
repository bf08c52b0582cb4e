//! The files that one student or team handed in at one time.

use super::tree::Tree;
use crate::origin::{Origin, Person};

pub struct HandIn {
    pub people: Vec<Person>,
    pub tree: Tree,
    /// The name of the folder that holds the files, which may be an assignment's.
    pub folder: String,
    pub origin: Origin,
}

impl HandIn {
    pub fn new(person: Person, tree: Tree) -> Self {
        Self {
            people: vec![person],
            tree,
            folder: String::new(),
            origin: Origin::default(),
        }
    }
}

/// What a download holds.
#[derive(Default)]
pub struct Download {
    pub hand_ins: Vec<HandIn>,
    /// A sentence for each file that looks like work, and is nobody's.
    pub left_out: Vec<String>,
}

impl FromIterator<HandIn> for Download {
    fn from_iter<I: IntoIterator<Item = HandIn>>(hand_ins: I) -> Self {
        Self {
            hand_ins: hand_ins.into_iter().collect(),
            left_out: Vec::new(),
        }
    }
}
