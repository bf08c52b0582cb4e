//! What a whole program uses and an answer does not: standard output, and `exit`.
//!
//! Both output streams go to one text, as in a terminal.

use crate::record::{Action, Failure, Site, ThreadIndex};
use crate::runtime::{Binding, End, mutex, program, step, with};
use std::marker::PhantomData;
use std::panic::Location;
use std::process::ExitCode;
use std::{fmt, io};

/// The lock of `stdout().lock()`. A plain print takes it only if another thread holds it.
static LOCK: Binding = Binding::new();

/// Runs a program's `main` as the first thread of a schedule.
pub fn run(main: fn() -> ExitCode) -> ! {
    with(|e| e.me().given_name = Some("main"));
    let code = main();
    let code = (0..=u8::MAX).find(|&it| ExitCode::from(it) == code);
    program::exit(code.map_or(1, i32::from), None)
}

/// Makes a panic that cannot unwind end its schedule, and not the process. Such a panic comes from
/// a `drop` during another panic, or from the check of an `unsafe` function.
pub fn catch_aborts() {
    #[cfg(unix)]
    {
        extern "C" fn on_abort(_signal: libc::c_int) {
            if let Some(Some(panic)) = crate::runtime::with_if_inside(|e| e.me().last_panic.take())
            {
                step::halt(End::Failed(Failure::Panic(*panic)));
            }
        }
        // SAFETY: `abort` raises the signal in its own thread, outside the runtime. The handler
        // never returns to that thread, so the signal must stay unblocked.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_abort as *const () as usize;
            action.sa_flags = libc::SA_NODEFER;
            libc::sigaction(libc::SIGABRT, &action, std::ptr::null_mut());
        }
    }
}

#[track_caller]
pub fn exit(code: i32) -> ! {
    program::exit(code, Some(Location::caller()))
}

#[track_caller]
pub fn abort() -> ! {
    let site = Location::caller();
    with(|e| e.record(Some(site), || Action::Library("aborts")));
    step::halt(End::Failed(Failure::Assertion {
        message: "the program calls `abort`".to_owned(),
        about: Some(with(|e| e.current)),
        blame: None,
    }))
}

/// The runner puts a call of this at the start of each loop that has no exit.
#[track_caller]
pub fn serve() {
    program::serve(Location::caller());
}

#[track_caller]
pub fn print(text: fmt::Arguments) {
    write(&text.to_string(), Location::caller());
}

fn write(text: &str, site: Site) {
    program::before_print(site);
    let _held = holder().map(|_| StdoutLock::new(site));
    program::print(text, site);
}

fn holder() -> Option<ThreadIndex> {
    with(|e| e.mutexes[LOCK.index(e.epoch, e.mutexes.len())?].owner)
}

pub fn stdout() -> Stdout {
    Stdout(())
}

#[derive(Debug)]
pub struct Stdout(());

/// A thread may hold several.
#[derive(Debug)]
pub struct StdoutLock<'a> {
    is_first: bool,
    not_send: PhantomData<&'a *const ()>,
}

impl Stdout {
    #[track_caller]
    pub fn lock(&self) -> StdoutLock<'static> {
        // It conflicts with every print.
        program::before_print(Location::caller());
        StdoutLock::new(Location::caller())
    }
}

impl StdoutLock<'_> {
    fn new(site: Site) -> Self {
        let is_first = holder() != Some(with(|e| e.current));
        if is_first {
            mutex::lock(&LOCK, site);
        }
        Self {
            is_first,
            not_send: PhantomData,
        }
    }
}

impl Drop for StdoutLock<'_> {
    fn drop(&mut self) {
        if self.is_first {
            mutex::unlock(&LOCK);
        }
    }
}

macro_rules! writers {
    ($($writer:ty),*) => {$(
        impl io::Write for $writer {
            #[track_caller]
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                write(&String::from_utf8_lossy(bytes), Location::caller());
                Ok(bytes.len())
            }

            #[track_caller]
            fn write_fmt(&mut self, text: fmt::Arguments) -> io::Result<()> {
                print(text);
                Ok(())
            }

            fn flush(&mut self) -> io::Result<()> {
                Ok(())
            }
        }
    )*};
}
writers!(Stdout, &Stdout, StdoutLock<'_>);
