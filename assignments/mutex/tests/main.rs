//! The checks of `mutex`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate mutex as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate mutex_solution as real;

mod lock;
#[cfg(not(without = "two-phase"))]
mod looks;
#[cfg(not(without = "queue"))]
mod queue;
#[cfg(not(without = "two-phase"))]
mod two_phase;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "queue"))]
    queue::add(&mut suite.part("queue"));
    #[cfg(not(without = "two-phase"))]
    two_phase::add(&mut suite.part("two-phase"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
