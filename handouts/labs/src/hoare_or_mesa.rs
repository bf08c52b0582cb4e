//! Lab 4: the same monitor, under two meanings of "signal".

mod monitor;
mod oven;

use crate::table::Table;
use crate::verdict;
use anyhow::Result;
use harness::{at_rest, call, demonstrate, pass, scope};
use monitor::Signalling;
use oven::{Oven, Test};
use scoring::{Kind, Verdict};

#[derive(clap::Args)]
pub struct Args {
    /// How many cooks share the oven
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=4))]
    cooks: u8,
}

pub fn run(args: &Args) -> Result<()> {
    let mut table = Table::new(["signalling", "the cook waits with", "bakes only when hot"]);
    for signalling in [Signalling::Hoare, Signalling::Mesa] {
        for (test, word) in [(Test::If, "if"), (Test::While, "while")] {
            let verdict = search(signalling, test, args.cooks);
            verdict::print_schedule(&format!("{signalling:?} with `{word}`"), &verdict);
            table.row([
                format!("{signalling:?}"),
                word.to_owned(),
                verdict::in_short(&verdict),
            ]);
        }
    }
    println!("{table}");
    println!(
        "No thread here wakes for no reason. The oven is in handouts/labs/src/hoare_or_mesa/oven.rs."
    );
    Ok(())
}

fn search(signalling: Signalling, test: Test, cooks: u8) -> Verdict {
    demonstrate(file!(), Kind::Client, move || {
        let oven = &Oven::new(signalling, test);
        scope(|s| {
            s.twins("cook", cooks.into(), |_| call!(oven.bake()));
            s.spawn("stoker", || call!(oven.heat()));
            // One heating serves one cook, and the others rightly wait on.
            at_rest();
            pass()
        })
    })
}
