//! A second opinion from loom, which costs no points. `cargo test -p bank loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use bank::{Bank, total};
use loom::thread;
use std::sync::Arc;

#[test]
fn opposite_transfers_both_finish() {
    loom::model(|| {
        let bank = Arc::new(Bank::new(&[10, 10]));
        let other = thread::spawn({
            let bank = bank.clone();
            move || bank.transfer(1, 0, 3)
        });

        assert!(bank.transfer(0, 1, 5));
        assert!(other.join().unwrap());
        assert_eq!(bank.inspect(0, |balance| balance), 8);
    });
}

#[test]
fn transfers_spend_money_once() {
    loom::model(|| {
        let bank = Arc::new(Bank::new(&[10, 0, 0]));
        let other = thread::spawn({
            let bank = bank.clone();
            move || bank.transfer(0, 2, 10)
        });

        let paid = bank.transfer(0, 1, 10);
        assert_ne!(
            paid,
            other.join().unwrap(),
            "there is money for one transfer"
        );
    });
}

#[test]
fn total_is_of_one_moment() {
    loom::model(|| {
        let bank = Arc::new(Bank::new(&[10, 10]));
        let auditor = thread::spawn({
            let bank = bank.clone();
            move || total(&bank, &[1, 0])
        });

        bank.transfer(0, 1, 5);
        assert_eq!(auditor.join().unwrap(), 20);
    });
}
