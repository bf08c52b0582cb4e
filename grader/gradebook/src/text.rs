//! Text as people and spreadsheets write it: CSV, times and names.

pub(crate) mod csv;
pub(crate) mod digest;
pub(crate) mod file_names;
pub(crate) mod names;
pub mod time;
