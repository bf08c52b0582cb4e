//! The gradebook: a ledger of facts, and the grades that follow from them.
//!
//! ```text
//! download ─ import ─ ledger: submissions, times, marks, decisions ─┐
//!                                             roster, course.toml ─┴─ grades ─ uploads, pages
//! ```
//!
//! A command adds one entry to the ledger, and never changes an earlier one. Grades are a function
//! of the entries that are in force, so an undo is one more entry. Nothing here runs a test.
//!
//! Start at [`Gradebook`], which is one command's use of one gradebook.

mod book;
pub mod course;
mod grades;
mod ledger;
mod overrides;
pub mod pages;
mod platforms;
mod roster;
pub mod submission;
pub mod text;
pub mod views;

pub use book::{Access, Examined, Examinee, File, Gradebook, Imported, Inputs, Outcome, Task};
pub use grades::{Grade, NoGrade, Row, Standing};
pub use ledger::{Change, Shard};
pub use pages::explored_page;
pub use platforms::read_download;
