//! One monitor, with a flag for each account. A call claims all of its accounts at once, or none.

use std::sync::{Condvar, Mutex};

struct Ledger {
    balances: Vec<u64>,
    taken: Vec<bool>,
}

pub struct Bank {
    ledger: Mutex<Ledger>,
    freed: Condvar,
}

impl Bank {
    pub fn new(balances: &[u64]) -> Self {
        Self {
            ledger: Mutex::new(Ledger {
                balances: balances.to_vec(),
                taken: vec![false; balances.len()],
            }),
            freed: Condvar::new(),
        }
    }

    /// `work` gets copies of the balances, and runs without the monitor's lock.
    fn with<R>(&self, accounts: &[usize], work: impl FnOnce(&mut [u64]) -> R) -> R {
        let mut ledger = self.ledger.lock().unwrap();
        while accounts.iter().any(|&account| ledger.taken[account]) {
            ledger = self.freed.wait(ledger).unwrap();
        }
        let mut copies = Vec::new();
        for &account in accounts {
            ledger.taken[account] = true;
            copies.push(ledger.balances[account]);
        }
        drop(ledger);

        let result = work(&mut copies);

        let mut ledger = self.ledger.lock().unwrap();
        for (&account, copy) in accounts.iter().zip(copies) {
            ledger.balances[account] = copy;
            ledger.taken[account] = false;
        }
        self.freed.notify_all();
        result
    }

    pub fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        self.with(&[from, to], |pair| {
            let enough = pair[0] >= amount;
            if enough && from != to {
                pair[0] -= amount;
                pair[1] += amount;
            }
            enough
        })
    }

    pub fn inspect<R>(&self, account: usize, look: impl FnOnce(u64) -> R) -> R {
        self.with(&[account], |one| look(one[0]))
    }
}

pub fn total(bank: &Bank, accounts: &[usize]) -> u64 {
    bank.with(accounts, |all| all.iter().sum())
}
