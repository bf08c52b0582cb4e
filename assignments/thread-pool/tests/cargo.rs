//! What `cargo test` builds. It asks the grader's runner to build and run the checks of `main.rs`,
//! so a wrong signature gets a short message, and does not stop the other parts.

fn main() -> std::process::ExitCode {
    harness::suite!().main()
}
