//! The real `std`, with loom's types behind whatever synchronizes.
//!
//! loom expects code that was written for it: its constructors are not `const`, it lacks some of
//! `std`'s methods, and a spin must yield. The thin types here close those gaps, so that an answer
//! builds unchanged. loom alone picks the schedules and finds the races.
//!
//! This one crate also stands in for `core`, `parking_lot` and `crossbeam`. A primitive that loom
//! cannot model is left out. An answer that needs it then does not build, and is not judged.

mod atomic;
mod backoff;
mod execution;
mod local;
mod lock;
mod parking_lot;
mod spawn;
pub mod thread;
mod word;

pub use ::std::*;
pub use parking_lot::{Condvar, Mutex, MutexGuard, const_mutex};

pub mod hint {
    pub use crate::execution::spin as spin_loop;
    pub use ::std::hint::*;
}

pub mod sync {
    pub use crate::lock::{Condvar, Mutex, MutexGuard, WaitTimeoutResult};
    pub use ::std::sync::{Arc, LockResult, PoisonError, TryLockError, TryLockResult, Weak};
    pub use loom::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

    pub mod atomic {
        pub use crate::atomic::*;
        pub use ::std::sync::atomic::{Ordering, compiler_fence};
        pub use loom::sync::atomic::fence;
    }
}

/// `crossbeam::utils`.
pub mod utils {
    pub use crate::backoff::{Backoff, CachePadded};
}

/// Without these, a bare `thread_local!` would silently stay the real one.
pub mod prelude {
    macro_rules! editions {
        ($($edition:ident),*) => {$(
            pub mod $edition {
                pub use crate::thread_local;
                pub use ::std::prelude::$edition::*;
            }
        )*};
    }
    editions!(v1, rust_2021, rust_2024);
}

/// Never called. `loom::model` is generic, and each build of the tests reuses what is compiled here.
#[doc(hidden)]
pub fn instantiate_model() {
    loom::model(|| {});
}
