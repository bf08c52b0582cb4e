//! The labs, on the solutions.

fn main() -> std::process::ExitCode {
    labs_solved::main()
}
