//! Real threads, whose failures end the test from wherever they happen.

use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;
use std::thread;

/// The message of the first thread that has failed.
pub static FAILURE: OnceLock<String> = OnceLock::new();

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
    FAILURE.get_or_init(|| message);
    loop {
        thread::park();
    }
}

/// What `action` gives, or the message of its panic.
pub fn message_of<R>(action: impl FnOnce() -> R) -> Result<R, String> {
    panic::catch_unwind(AssertUnwindSafe(action))
        .map_err(|payload| model::record::panic_message(&*payload))
}
