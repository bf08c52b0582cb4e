//! The checks of `readers-writers`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate readers_writers as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate readers_writers_solution as real;

#[cfg(not(without = "database"))]
mod database;
#[cfg(not(without = "fair"))]
mod fair;
mod lock;
mod script;
#[cfg(not(without = "shared-lock"))]
mod shared_lock;
#[cfg(not(without = "writer-priority"))]
mod writer_priority;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "writer-priority"))]
    writer_priority::add(&mut suite.part("writer-priority"));
    #[cfg(not(without = "shared-lock"))]
    shared_lock::add(&mut suite.part("shared-lock"));
    #[cfg(not(without = "database"))]
    database::add(&mut suite.part("database"));
    #[cfg(not(without = "fair"))]
    fair::add(&mut suite.part("fair"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
