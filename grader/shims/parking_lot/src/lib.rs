//! `parking_lot`, with the model's `Mutex` and `Condvar`.
//!
//! The rest is forbidden. It stays real, so that a part which uses it does not stop the others
//! from being built.

pub use ::parking_lot::*;
pub use model::parking_lot::{
    Condvar, MappedMutexGuard, Mutex, MutexGuard, RawMutex, WaitTimeoutResult, const_mutex,
};
