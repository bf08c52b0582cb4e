//! A bank for one thread, which the answer is compared with.

use harness::{Random, Sequential};
use std::fmt;

pub const BALANCES: [u64; 3] = [3, 1, 2];

#[derive(Clone)]
pub struct PlainBank(pub [u64; 3]);

#[derive(Clone, Copy)]
pub enum Call {
    Transfer(usize, usize, u64),
    Inspect(usize),
    #[allow(dead_code, reason = "`total` may be left out of a build")]
    Total(&'static [usize]),
}

#[derive(PartialEq)]
pub enum Reply {
    Moved(bool),
    Amount(u64),
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Transfer(from, to, amount) => write!(f, "transfer({from}, {to}, {amount})"),
            Self::Inspect(account) => write!(f, "inspect({account})"),
            Self::Total(accounts) => write!(f, "total({accounts:?})"),
        }
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Moved(moved) => write!(f, "{moved}"),
            Self::Amount(amount) => write!(f, "{amount}"),
        }
    }
}

impl Sequential for PlainBank {
    type Call = Call;
    type Reply = Reply;

    fn apply(&mut self, call: Call) -> Option<Reply> {
        Some(match call {
            Call::Transfer(from, _, amount) if self.0[from] < amount => Reply::Moved(false),
            Call::Transfer(from, to, amount) => {
                self.0[from] -= amount;
                self.0[to] += amount;
                Reply::Moved(true)
            }
            Call::Inspect(account) => Reply::Amount(self.0[account]),
            Call::Total(accounts) => Reply::Amount(accounts.iter().map(|&it| self.0[it]).sum()),
        })
    }
}

fn random_call(reads: &[Call], random: &mut Random) -> Call {
    match random.between(0, 2) {
        0 => random.pick(reads),
        _ => Call::Transfer(
            random.between(0, 2),
            random.between(0, 2),
            random.between(0, 3) as u64,
        ),
    }
}

/// One thread makes random transfers and `reads`, and then three threads do so at once.
pub fn random_calls(answer: &(dyn Fn(Call) -> Reply + Sync), reads: &[Call], random: &mut Random) {
    let mut plain = PlainBank(BALANCES);
    for _ in 0..random.between(0, 4) {
        plain.compare(answer, random_call(reads, random));
    }
    let threads = [(); 3].map(|()| vec![random_call(reads, random), random_call(reads, random)]);
    plain.expect_linearizable(answer, &threads, &[0, 1, 2].map(Call::Inspect));
}
