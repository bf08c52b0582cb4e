//! The checks of `spinlock`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate spinlock as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate spinlock_solution as real;

#[cfg(not(without = "fetch-add"))]
mod fetch_add;
mod lock;
#[cfg(not(without = "mcs"))]
mod mcs;
#[cfg(not(without = "tas"))]
mod tas;
#[cfg(not(without = "ticket"))]
mod ticket;
#[cfg(not(without = "ttas"))]
mod ttas;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "tas"))]
    tas::add(&mut suite.part("tas"));
    #[cfg(not(without = "ttas"))]
    ttas::add(&mut suite.part("ttas"));
    #[cfg(not(without = "fetch-add"))]
    fetch_add::add(&mut suite.part("fetch-add"));
    #[cfg(not(without = "ticket"))]
    ticket::add(&mut suite.part("ticket"));
    #[cfg(not(without = "mcs"))]
    mcs::add(&mut suite.part("mcs"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
