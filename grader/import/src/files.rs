//! Folders, archives and clones, read as trees of files. Nothing is unpacked under its own name.

pub(crate) mod archive;
mod byte_limit;
pub mod contents;
pub(crate) mod git;
pub mod hand_in;
pub mod limits;
pub mod names;
pub mod tree;
