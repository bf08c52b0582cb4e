//! No order at all. A thread sleeps only for its first lock, and merely tries the others. If one is
//! taken, it gives up all that it has, and sleeps for that one.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard};

pub struct Bank {
    accounts: Vec<Mutex<u64>>,
}

impl Bank {
    pub fn new(balances: &[u64]) -> Self {
        Self {
            accounts: balances.iter().map(|&balance| balance.into()).collect(),
        }
    }

    fn lock_all(&self, accounts: &[usize]) -> BTreeMap<usize, MutexGuard<'_, u64>> {
        let Some(mut first) = accounts.first().copied() else {
            return BTreeMap::new();
        };
        'again: loop {
            let mut held = BTreeMap::from([(first, self.accounts[first].lock().unwrap())]);
            let sleeps_for = first;
            for &account in accounts.iter().filter(|&&account| account != sleeps_for) {
                let Ok(balance) = self.accounts[account].try_lock() else {
                    first = account;
                    continue 'again;
                };
                held.insert(account, balance);
            }
            return held;
        }
    }

    pub fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        let mut held = self.lock_all(&[from, to]);
        let enough = *held[&from] >= amount;
        if enough {
            **held.get_mut(&from).unwrap() -= amount;
            **held.get_mut(&to).unwrap() += amount;
        }
        enough
    }

    pub fn inspect<R>(&self, account: usize, look: impl FnOnce(u64) -> R) -> R {
        look(*self.accounts[account].lock().unwrap())
    }
}

pub fn total(bank: &Bank, accounts: &[usize]) -> u64 {
    bank.lock_all(accounts)
        .values()
        .map(|balance| **balance)
        .sum()
}
