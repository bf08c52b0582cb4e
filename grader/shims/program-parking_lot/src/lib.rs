//! The parts of `parking_lot` that the model has. A program that uses another does not build.

pub use model::parking_lot::rwlock::{
    RawRwLock, RwLock, RwLockReadGuard, RwLockWriteGuard, const_rwlock,
};
pub use model::parking_lot::{
    Condvar, MappedMutexGuard, Mutex, MutexGuard, RawMutex, WaitTimeoutResult, const_mutex,
};
