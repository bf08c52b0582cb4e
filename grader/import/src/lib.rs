//! Finds each student's answers in files, folders, archives and clones.
//!
//! Start at [`read`]. A student's own run and a class's take the same path. Only the readers of the
//! platforms' downloads lie elsewhere: each is beside its platform's uploads, in the gradebook.

mod answers;
mod candidates;
mod class;
pub mod decode;
pub mod files;
mod found;
mod identify;
mod layout;
mod origin;
mod request;

pub use answers::{Answer, Defect};
pub use class::{Class, Student, read};
pub use origin::{Marker, Origin, Person, Submitted};
pub use request::Request;
