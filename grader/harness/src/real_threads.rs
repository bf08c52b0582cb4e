//! Real threads, whose failures end the test from wherever they happen.

use crossbeam::channel::{Receiver, Sender, unbounded};
use std::panic::{self, AssertUnwindSafe};
use std::sync::LazyLock;
use std::thread;

static FAILURES: LazyLock<(Sender<String>, Receiver<String>)> = LazyLock::new(unbounded);

/// The messages of the threads that have failed.
pub fn failures() -> &'static Receiver<String> {
    &FAILURES.1
}

/// Starts a real thread whose panic fails the test.
pub fn spawn(body: Box<dyn FnOnce() + Send>) -> thread::JoinHandle<()> {
    thread::spawn(|| {
        if let Err(message) = message_of(body) {
            fail(format!("a thread panics: {message}"));
        }
    })
}

/// Reports the failure, and waits for the process to end.
pub fn fail(message: String) -> ! {
    FAILURES.0.send(message).expect("the receiver is a static");
    loop {
        thread::park();
    }
}

/// What `action` gives, or the message of its panic.
pub fn message_of<R>(action: impl FnOnce() -> R) -> Result<R, String> {
    panic::catch_unwind(AssertUnwindSafe(action))
        .map_err(|payload| model::record::panic_message(&*payload))
}
