//! The real `core`, with the model's atomics and spin hint.

pub use ::core::*;

pub mod hint {
    pub use ::core::hint::*;
    pub use model::spin_loop;
}

pub mod sync {
    pub mod atomic {
        pub use ::core::sync::atomic::{Ordering, compiler_fence};
        pub use model::spin_loop as spin_loop_hint;
        pub use model::sync::atomic::*;
    }
}
