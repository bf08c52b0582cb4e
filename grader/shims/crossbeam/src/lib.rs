//! `crossbeam`, with the model's `Backoff`.
//!
//! The rest, but for `CachePadded`, is forbidden. It stays real, so that a part which uses it
//! does not stop the others from being built.

pub use ::crossbeam::*;

pub mod utils {
    pub use ::crossbeam::utils::CachePadded;
    pub use model::backoff::Backoff;
}
