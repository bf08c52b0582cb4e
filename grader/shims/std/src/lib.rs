//! The real `std`, with the model in place of whatever synchronizes or reads the clock.
//!
//! A named item shadows one from a glob. No name is added, since `use std::*` would meet it.

pub use ::std::*;
pub use model::thread_local;

#[cfg(target_arch = "x86_64")]
pub mod arch {
    pub use ::std::arch::*;

    pub mod x86_64 {
        pub use ::std::arch::x86_64::*;
        pub use model::time::time_stamp_counter as _rdtsc;
    }
}

pub mod hint {
    pub use ::std::hint::*;
    pub use model::spin_loop;
}

pub mod panic {
    pub use ::std::panic::*;
    pub use model::panic::{catch_unwind, resume_unwind, set_hook, take_hook};
}

pub mod sync {
    pub use ::std::sync::*;
    pub use model::sync::{
        Barrier, BarrierWaitResult, Condvar, LazyLock, Mutex, MutexGuard, Once, OnceLock,
        OnceState, RwLock, RwLockReadGuard, RwLockWriteGuard, WaitTimeoutResult,
    };

    pub mod atomic {
        pub use ::std::sync::atomic::{Ordering, compiler_fence};
        pub use model::spin_loop as spin_loop_hint;
        pub use model::sync::atomic::*;
    }

    pub mod mpsc {
        pub use ::std::sync::mpsc::{
            RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError,
        };
        pub use model::sync::mpsc::*;
    }
}

pub mod thread {
    pub use ::std::thread::Result;
    pub use model::thread::*;
}

pub mod time {
    pub use ::std::time::*;
    pub use model::time::{Instant, SystemTime, UNIX_EPOCH};
}

/// Without these, a bare `thread_local!` would silently stay the real one.
pub mod prelude {
    macro_rules! editions {
        ($($edition:ident),*) => {$(
            pub mod $edition {
                pub use ::std::prelude::$edition::*;
                pub use model::thread_local;
            }
        )*};
    }

    editions!(v1, rust_2015, rust_2018, rust_2021, rust_2024);
}
