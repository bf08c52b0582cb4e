//! Several modules. One counter that is never reset lies beside a `Mutex<()>`, and the wait
//! recurses. The partial results are in plain cells, which only the barrier orders.

mod barrier;
mod min;

pub use barrier::Barrier;
pub use min::parallel_min;
