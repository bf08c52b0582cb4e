//! The names by which an assignment is recognised.

use crate::support::sources;

fn exported(text: &str) -> String {
    Vec::from_iter(grader_lint::exports(&sources(text))).join(" ")
}

#[test]
fn public_items_and_imports_are_exported() {
    let text = "pub struct A; struct B; pub(crate) struct C; pub const fn d() {} pub type E = B;
        pub use m::{F, G as H}; impl A { pub fn new() {} }";
    assert_eq!(exported(text), "A E F H d");
}

#[test]
fn globs_are_followed_into_modules() {
    let text = "mod a; pub use a::*; mod c { pub struct C; } pub use self::c::*;
//// src/a.rs
pub struct A; pub use crate::a::*;";
    assert_eq!(exported(text), "A C");
}

#[test]
fn broken_code_still_has_exports() {
    let text = "pub struct A;\nimpl A {\n    pub fn f( {\n}\npub struct B;\n";
    assert_eq!(exported(text), "A B");
}
