//! Makes a test binary the labs' program too, since a lab starts its measurements as processes.

use libtest_mimic::{Arguments, Trial};
use std::env;
use std::process::{Command, ExitCode, Output};

const AS_LAB: &str = "RUN_AS_LAB";

/// Pairs each function with its name, for [`main`].
macro_rules! named {
    ($($test:ident),* $(,)?) => { &[$((stringify!($test), $test as fn())),*] };
}
pub(crate) use named;

pub fn main(lab: fn() -> ExitCode, tests: &[(&str, fn())]) -> ExitCode {
    if env::var_os(AS_LAB).is_some() {
        return lab();
    }
    let trial = |&(name, test): &(&str, fn())| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    };
    libtest_mimic::run(&Arguments::from_args(), tests.iter().map(trial).collect()).exit_code()
}

pub fn try_lab(arguments: &str) -> Output {
    Command::new(env::current_exe().unwrap())
        .env(AS_LAB, "")
        .current_dir(env!("CARGO_TARGET_TMPDIR"))
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

/// What a lab that succeeds prints, with single spaces.
pub fn lab(arguments: &str) -> String {
    let output = try_lab(arguments);
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    let squeeze = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
    text.lines().map(squeeze).collect()
}
