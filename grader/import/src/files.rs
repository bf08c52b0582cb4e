//! Folders, archives and clones, read as trees of files. Nothing is unpacked under its own name.

pub(crate) mod archive;
#[cfg_attr(not(feature = "downloads"), allow(dead_code))]
pub(crate) mod budget;
#[cfg(feature = "downloads")]
mod byte_limit;
pub mod contents;
#[cfg(feature = "downloads")]
mod entries;
#[cfg(feature = "downloads")]
pub(crate) mod git;
pub mod hand_in;
pub mod limits;
pub mod names;
pub mod tree;
#[cfg(feature = "downloads")]
mod unpack;
