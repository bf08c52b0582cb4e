//! A bank with a lock for each account, so that transfers can run in parallel.
//!
//! Accounts are numbered from 0. The tests name only accounts that exist, and all the money in the
//! bank fits in a `u64`. The handout is `handouts/src/bank.md`.
//!
//! Check your work with `cargo test -p bank`.

use std::sync::{Mutex, MutexGuard};

/// A fixed set of accounts. Calls that share no account do not hold each other up.
pub struct Bank {
    // Your fields go here.
}

impl Bank {
    /// A bank with an account for each balance.
    pub fn new(balances: &[u64]) -> Self {
        todo!()
    }

    /// Moves `amount` in one step, if `from` has that much, and says whether it had.
    ///
    /// `from` and `to` may be the same account.
    pub fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        todo!()
    }

    /// Calls `look` with the balance, which cannot change until `look` returns.
    ///
    /// `look` does not call the bank.
    pub fn inspect<R>(&self, account: usize, look: impl FnOnce(u64) -> R) -> R {
        todo!()
    }
}

/// The sum of these accounts at one moment. They come in any order, each at most once.
pub fn total(bank: &Bank, accounts: &[usize]) -> u64 {
    todo!()
}
