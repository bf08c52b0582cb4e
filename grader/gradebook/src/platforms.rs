//! One module for each platform: what it lets an instructor download, and what it takes back.

pub mod canvas;
pub mod classroom;
pub mod gradescope;
pub mod jplag;
pub mod moodle;
