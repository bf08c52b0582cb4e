//! The program behind `cargo lab-<name>`. It is an example so that `grader` stays the one binary
//! that `cargo install` and `cargo run` can mean.

fn main() -> std::process::ExitCode {
    labs::main()
}
