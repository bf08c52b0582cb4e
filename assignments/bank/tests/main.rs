//! The checks of `bank`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate bank as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate bank_solution as real;

#[cfg(not(without = "transfer"))]
mod plain;
#[cfg(not(without = "total"))]
mod total;
#[cfg(not(without = "transfer"))]
mod transfer;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "transfer"))]
    transfer::add(&mut suite.part("transfer"));
    #[cfg(not(without = "total"))]
    total::add(&mut suite.part("total"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
