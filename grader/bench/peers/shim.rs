//! The real `std`, with a peer's own types in place wherever it has them. Nothing is added.

pub use ::std::*;
pub use peer::{thread, thread_local};

pub mod hint {
    pub use ::std::hint::*;
    pub use peer::hint::spin_loop;
}

/// What a peer lacks is left out, since the real one would block the thread that it runs on.
pub mod sync {
    pub use ::std::sync::{Arc, LockResult, PoisonError, TryLockError, TryLockResult, Weak};
    pub use peer::sync::*;
}

pub mod prelude {
    pub mod rust_2024 {
        pub use ::std::prelude::rust_2024::*;
        pub use peer::thread_local;
    }

    pub mod rust_2021 {
        pub use ::std::prelude::rust_2021::*;
        pub use peer::thread_local;
    }
}
