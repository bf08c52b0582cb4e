//! Text as people and spreadsheets write it: encodings, CSV, times and names.

pub(crate) mod csv;
pub mod decode;
pub(crate) mod digest;
pub(crate) mod file_names;
pub(crate) mod names;
pub mod time;
