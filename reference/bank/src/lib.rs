//! A bank with a lock for each account, so that transfers can run in parallel.
//!
//! Accounts are numbered from 0. The tests name only accounts that exist, and all the money in the
//! bank fits in a `u64`. The handout is `handouts/src/bank.md`.
//!
//! Check your work with `cargo test -p bank`.

use std::sync::{Mutex, MutexGuard};

/// A fixed set of accounts. Calls that share no account do not hold each other up.
pub struct Bank {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    /// Whoever needs several of these locks takes them in rising order. A thread then waits only
    /// for a higher account than any that it holds, so the waits cannot form a cycle.
    accounts: Vec<Mutex<u64>>,
    // END SOLUTION
}

impl Bank {
    /// A bank with an account for each balance.
    pub fn new(balances: &[u64]) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            accounts: balances.iter().copied().map(Mutex::new).collect(),
        }
        // END SOLUTION
    }

    /// Moves `amount` in one step, if `from` has that much, and says whether it had.
    ///
    /// `from` and `to` may be the same account.
    pub fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        // BEGIN SOLUTION
        // STUB: todo!()
        // A mutex cannot be locked twice by one thread.
        if from == to {
            return *self.lock(from) >= amount;
        }
        let (mut source, mut target) = if from < to {
            let source = self.lock(from);
            (source, self.lock(to))
        } else {
            let target = self.lock(to);
            (self.lock(from), target)
        };
        if *source < amount {
            return false;
        }
        *source -= amount;
        *target += amount;
        true
        // END SOLUTION
    }

    /// Calls `look` with the balance, which cannot change until `look` returns.
    ///
    /// `look` does not call the bank.
    pub fn inspect<R>(&self, account: usize, look: impl FnOnce(u64) -> R) -> R {
        // BEGIN SOLUTION
        // STUB: todo!()
        let balance = self.lock(account);
        look(*balance)
        // END SOLUTION
    }
    // BEGIN SOLUTION

    fn lock(&self, account: usize) -> MutexGuard<'_, u64> {
        self.accounts[account].lock().unwrap()
    }
    // END SOLUTION
}

/// The sum of these accounts at one moment. They come in any order, each at most once.
pub fn total(bank: &Bank, accounts: &[usize]) -> u64 {
    // BEGIN SOLUTION
    // STUB: todo!()
    let mut accounts = accounts.to_vec();
    accounts.sort_unstable();
    // No lock is given up before the last is taken, so no money can slip past the sum.
    let held: Vec<_> = accounts.iter().map(|&account| bank.lock(account)).collect();
    held.iter().map(|balance| **balance).sum()
    // END SOLUTION
}
