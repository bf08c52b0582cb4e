//! Several modules, `SeqCst` everywhere, a ticket lock for a guard, and a spin of 1,000 looks.

mod guard;
mod queue;
mod word;

pub use queue::{LockError, QueueMutex};
pub use word::{Mutex, MutexGuard};
