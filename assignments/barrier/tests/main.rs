//! The checks of `barrier`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate barrier as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate barrier_solution as real;

mod meeting;
#[cfg(not(without = "one-round"))]
mod one_round;
#[cfg(not(without = "parallel-min"))]
mod parallel_min;
#[cfg(not(without = "reuse"))]
mod reuse;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "one-round"))]
    one_round::add(&mut suite.part("one-round"));
    #[cfg(not(without = "reuse"))]
    reuse::add(&mut suite.part("reuse"));
    #[cfg(not(without = "parallel-min"))]
    parallel_min::add(&mut suite.part("parallel-min"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
