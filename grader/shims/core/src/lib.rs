//! The real `core`, with the model's atomics and spin hint.

pub use ::core::*;

#[cfg(target_arch = "x86_64")]
pub mod arch {
    pub use ::core::arch::*;

    pub mod x86_64 {
        pub use ::core::arch::x86_64::*;
        pub use model::time::time_stamp_counter as _rdtsc;
    }
}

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
