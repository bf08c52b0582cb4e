//! The checks of `consume-two`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate consume_two as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate consume_two_solution as real;

mod buffer;
mod mixed;
#[cfg(not(without = "one-condvar"))]
mod one_condvar;
#[cfg(not(without = "pairs"))]
mod pairs;
mod script;
#[cfg(not(without = "two-condvars"))]
mod two_condvars;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "pairs"))]
    pairs::add(&mut suite.part("pairs"));
    #[cfg(not(without = "two-condvars"))]
    two_condvars::add(&mut suite.part("two-condvars"));
    #[cfg(not(without = "one-condvar"))]
    one_condvar::add(&mut suite.part("one-condvar"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
