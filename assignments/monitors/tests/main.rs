//! The checks of `monitors`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate monitors as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate monitors_solution as real;

#[cfg(not(without = "bounded"))]
mod bounded;
mod buffer;
#[cfg(not(without = "latch"))]
mod latch;
#[cfg(not(without = "unbounded"))]
mod unbounded;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "latch"))]
    latch::add(&mut suite.part("latch"));
    #[cfg(not(without = "unbounded"))]
    unbounded::add(&mut suite.part("unbounded"));
    #[cfg(not(without = "bounded"))]
    bounded::add(&mut suite.part("bounded"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
