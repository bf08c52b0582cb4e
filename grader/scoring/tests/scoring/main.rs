//! Scoring and its text, on evidence that is written out here. No answer is built or run.

mod assignment;
mod diagnostics;
mod fixture;
mod lints;
mod ranking;

mod points;
mod rubric;
mod stored;
mod text;
