//! The checks of `thread-pool`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate thread_pool as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate thread_pool_solution as real;

#[cfg(not(without = "drop"))]
mod dropping;
#[cfg(not(without = "execute"))]
mod execute;
mod job;
#[cfg(not(without = "join"))]
mod join;
#[cfg(not(without = "panics"))]
mod panics;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "execute"))]
    execute::add(&mut suite.part("execute"));
    #[cfg(not(without = "join"))]
    join::add(&mut suite.part("join"));
    #[cfg(not(without = "drop"))]
    dropping::add(&mut suite.part("drop"));
    #[cfg(not(without = "panics"))]
    panics::add(&mut suite.part("panics"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
