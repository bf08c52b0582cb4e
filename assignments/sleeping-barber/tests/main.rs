//! The checks of `sleeping-barber`. Each is a promise in `assignment.toml`.

#[cfg(all(not(graded), not(feature = "hidden")))]
extern crate sleeping_barber as real;
#[cfg(all(not(graded), feature = "hidden"))]
extern crate sleeping_barber_solution as real;

#[cfg(not(without = "chair"))]
mod chair;
#[cfg(not(without = "shop"))]
mod shop;
#[cfg(not(without = "waiting-room"))]
mod waiting_room;

// `suite.main()` has it built on loom. It is named here for `cargo fmt`.
#[cfg(false)]
mod loom;

#[cfg(feature = "hidden")]
mod hidden {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/hidden.rs"));
}

fn main() -> std::process::ExitCode {
    let mut suite = harness::suite!();
    #[cfg(not(without = "waiting-room"))]
    waiting_room::add(&mut suite.part("waiting-room"));
    #[cfg(not(without = "chair"))]
    chair::add(&mut suite.part("chair"));
    #[cfg(not(without = "shop"))]
    shop::add(&mut suite.part("shop"));
    #[cfg(feature = "hidden")]
    hidden::add(&mut suite);
    suite.main()
}
