//! Moodle: its zip of submissions and its worksheet come in; grades and feedback go back.

pub mod download;
pub mod participant;
pub mod upload;
pub mod worksheet;
