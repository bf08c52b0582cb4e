//! Embeds the course and the test libraries' sources, so that the binary needs no checkout.
//!
//! A binary that is built from an instructor's course holds its hidden tests, and so is private.

#[allow(dead_code, reason = "the runner uses the rest")]
#[path = "runner/src/layout.rs"]
mod layout;

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("set by Cargo"));
    let root = package.parent().expect("the grader lies in a workspace");

    // `assignments/` itself is not watched, since answers lie in it. A new one changes Cargo.lock.
    let mut entries = layout::course_entries(root)?;
    entries.extend(layout::library_entries(root)?);
    entries.extend(layout::hidden_entries(root)?);
    // In a student's copy, which has no `reference/`, these files hold answers and not only questions.
    let solved = layout::names_in(&root.join("reference"))?;
    entries.extend(
        solved
            .iter()
            .map(|name| format!("assignments/{name}/ANSWERS.md")),
    );

    let mut table = String::from("&[\n");
    for entry in entries.iter().filter(|entry| root.join(entry).exists()) {
        println!("cargo::rerun-if-changed=../{entry}");
        for file in layout::files_in(root, entry)? {
            let from_package = format!("/../{file}");
            let bytes =
                format!("include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {from_package:?}))");
            writeln!(table, "    ({file:?}, {bytes}),").expect("writing to a string");
        }
    }
    table.push(']');
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("set by Cargo"));
    fs::write(out.join("embedded.rs"), table)
}
