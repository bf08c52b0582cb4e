//! Lab 2: two locks made of loads and stores alone, and the ordering that they need.

mod locks;

use crate::table::Table;
use crate::verdict;
use anyhow::Result;
use clap::ValueEnum;
use harness::{Room, call, demonstrate, scope};
use locks::{Dekker, ForTwo, Orderings, Peterson};
use scoring::{Kind, Verdict};
use std::sync::atomic::Ordering::{Acquire, Release, SeqCst};

#[derive(clap::Args)]
pub struct Args {
    /// Try this choice of orderings alone [default: each]
    #[arg(long, value_enum)]
    orderings: Option<Choice>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Choice {
    /// Loads acquire, and stores release
    AcquireRelease,
    /// Every access is SeqCst
    SeqCst,
}

pub fn run(args: &Args) -> Result<()> {
    let mut table = Table::new(["lock", "loads", "stores", "mutual exclusion"]);
    for (choice, load, store) in [
        (Choice::AcquireRelease, Acquire, Release),
        (Choice::SeqCst, SeqCst, SeqCst),
    ] {
        if args.orderings.is_some_and(|only| only != choice) {
            continue;
        }
        let orderings = Orderings { load, store };
        for (name, verdict) in [
            ("Peterson", search::<Peterson>(orderings)),
            ("Dekker", search::<Dekker>(orderings)),
        ] {
            verdict::print_schedule(&format!("{name} with {load:?} and {store:?}"), &verdict);
            table.row([
                name.to_owned(),
                format!("{load:?}"),
                format!("{store:?}"),
                verdict::in_short(&verdict),
            ]);
        }
    }
    println!("{table}");
    println!("The locks, and the lines of a schedule, are in handouts/labs/src/peterson/locks.rs.");
    Ok(())
}

fn search<L: ForTwo>(orderings: Orderings) -> Verdict {
    demonstrate(locks::FILE, Kind::Spinlock, move || {
        let (lock, room) = (&L::new(orderings), &Room::default());
        scope(|s| {
            for (me, name) in [(0, "thread 0"), (1, "thread 1")] {
                s.spawn(name, move || {
                    call!(lock.enter(me));
                    room.visit();
                    call!(lock.leave(me));
                });
            }
        });
    })
}
