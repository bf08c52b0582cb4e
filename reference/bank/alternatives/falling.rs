//! parking_lot. The locks are taken in falling order, by recursion, and the balances lie beside them.

use parking_lot::Mutex;
use std::cell::Cell;
use std::collections::BTreeSet;

pub struct Bank(Box<[(Mutex<()>, Cell<u64>)]>);

// SAFETY: a balance is touched only under the lock beside it.
unsafe impl Sync for Bank {}

impl Bank {
    pub fn new(balances: &[u64]) -> Self {
        Self(
            balances
                .iter()
                .map(|&balance| (Mutex::new(()), Cell::new(balance)))
                .collect(),
        )
    }

    fn holding<R>(&self, mut accounts: BTreeSet<usize>, work: impl FnOnce() -> R) -> R {
        let Some(highest) = accounts.pop_last() else {
            return work();
        };
        let _held = self.0[highest].0.lock();
        self.holding(accounts, work)
    }

    pub fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        self.holding([from, to].into(), || {
            let (source, target) = (&self.0[from].1, &self.0[to].1);
            let Some(rest) = source.get().checked_sub(amount) else {
                return false;
            };
            source.set(rest);
            target.set(target.get() + amount);
            true
        })
    }

    pub fn inspect<R>(&self, account: usize, look: impl FnOnce(u64) -> R) -> R {
        self.holding([account].into(), || look(self.0[account].1.get()))
    }
}

pub fn total(bank: &Bank, accounts: &[usize]) -> u64 {
    bank.holding(accounts.iter().copied().collect(), || {
        accounts
            .iter()
            .map(|&account| bank.0[account].1.get())
            .sum()
    })
}
