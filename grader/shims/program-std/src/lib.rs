//! The model's `std`, with printing and `exit` on the model too.
//!
//! What reaches outside the process is hidden. A program that uses it then does not build on the
//! model, and the compiler's error says what it was.

#![allow(
    hidden_glob_reexports,
    reason = "a private item is the way to hide a name"
)]

#[doc(hidden)]
pub use model::program as __model;
pub use model_std::*;

mod fs {}
mod net {}
mod os {}

pub mod io {
    pub use ::std::io::*;
    pub use model::program::{
        Stdout, Stdout as Stderr, StdoutLock, StdoutLock as StderrLock, stdout, stdout as stderr,
    };

    #[allow(dead_code)]
    fn stdin() {}
    #[allow(dead_code)]
    fn pipe() {}
}

pub mod process {
    pub use ::std::process::{ExitCode, Termination};
    pub use model::program::exit;

    pub fn id() -> u32 {
        1
    }

    #[track_caller]
    pub fn abort() -> ! {
        model::program::abort()
    }
}

/// A program gets no arguments and no variables.
pub mod env {
    pub use ::std::env::{VarError, consts};
    use ::std::ffi::{OsStr, OsString};

    pub fn args() -> impl ExactSizeIterator<Item = String> + DoubleEndedIterator {
        ["program".to_owned()].into_iter()
    }

    pub fn var(_name: impl AsRef<OsStr>) -> Result<String, VarError> {
        Err(VarError::NotPresent)
    }

    pub fn var_os(_name: impl AsRef<OsStr>) -> Option<OsString> {
        None
    }
}

#[macro_export]
macro_rules! print {
    ($($text:tt)*) => { $crate::__model::print($crate::format_args!($($text)*)) };
}

#[macro_export]
macro_rules! println {
    () => { $crate::print!("\n") };
    ($($text:tt)*) => { $crate::print!("{}\n", $crate::format_args!($($text)*)) };
}

#[macro_export]
macro_rules! dbg {
    ($value:expr $(,)?) => {
        match $value {
            value => {
                $crate::println!("[line {}] {} = {:#?}", $crate::line!(), $crate::stringify!($value), &value);
                value
            }
        }
    };
    ($($value:expr),* $(,)?) => { ($($crate::dbg!($value),)*) };
}

pub use {print as eprint, println as eprintln};

pub mod prelude {
    macro_rules! editions {
        ($($edition:ident),*) => {$(
            pub mod $edition {
                pub use crate::{dbg, eprint, eprintln, print, println};
                pub use model_std::prelude::$edition::*;
            }
        )*};
    }
    editions!(v1, rust_2015, rust_2018, rust_2021, rust_2024);
}
