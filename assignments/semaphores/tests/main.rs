//! The checks of `semaphores`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate semaphores as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate semaphores_solution as real;

#[cfg(not(without = "condvar"))]
mod condvar;
#[cfg(not(without = "condvar"))]
mod monitor;
#[cfg(not(without = "semaphore"))]
mod semaphore;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "semaphore"))]
    semaphore::add(&mut suite.part("semaphore"));
    #[cfg(not(without = "condvar"))]
    condvar::add(&mut suite.part("condvar"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
