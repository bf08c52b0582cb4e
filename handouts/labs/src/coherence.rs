//! Lab 1: what a cache does on each access, and what that costs a spinlock.

mod access;
mod msi;
mod traffic;

use crate::plot::Out;
use crate::table::Table;
use access::Access;
use anyhow::{Context, Result, bail, ensure};
use msi::Caches;
use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

const EXAMPLE: &str = "1r0x1000 2r0x1000 1w0x1000 1r0x2000 2r0x1000 2w0x2008 3r0x1008";
const MAX_CPUS: usize = 32;

#[derive(clap::Args)]
pub struct Args {
    /// Accesses to step through, such as 1r0x1000 (CPU 1 reads) or 2w0x1008 (CPU 2 writes)
    /// [default: an example, and then your spinlocks]
    #[arg(value_name = "ACCESS")]
    accesses: Vec<String>,
    /// Read the accesses from a file, in which `#` starts a comment
    #[arg(long, conflicts_with = "accesses")]
    file: Option<PathBuf>,
    /// The size of a cache block, a power of two
    #[arg(long, value_name = "BYTES", default_value_t = 32)]
    block_size: u64,
    /// How many CPUs [default: as many as the accesses name, and up to 8 for the spinlocks]
    #[arg(long)]
    cpus: Option<usize>,
    /// For how many steps a CPU holds a spinlock
    #[arg(long, value_name = "STEPS", default_value_t = 20)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=200))]
    hold: u32,
    #[command(flatten)]
    out: Out,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        args.block_size.is_power_of_two(),
        "a block's size is a power of two, and {} is not",
        args.block_size
    );
    ensure!(
        args.cpus.is_none_or(|cpus| (1..=MAX_CPUS).contains(&cpus)),
        "--cpus must be from 1 to {MAX_CPUS}"
    );
    let text = match &args.file {
        Some(file) => {
            fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?
        }
        None if !args.accesses.is_empty() => args.accesses.join(" "),
        None => {
            step_through(&access::parse_list(EXAMPLE)?, None, args.block_size)?;
            println!();
            return traffic::compare(args.cpus.unwrap_or(8), args.hold, &args.out);
        }
    };
    step_through(&access::parse_list(&text)?, args.cpus, args.block_size)
}

fn step_through(accesses: &[Access], cpus: Option<usize>, block_size: u64) -> Result<()> {
    let Some(named) = accesses.iter().map(|access| access.cpu + 1).max() else {
        bail!("there is no access to step through");
    };
    let most = cpus.unwrap_or(MAX_CPUS);
    ensure!(
        named <= most,
        "an access names CPU {named}, and there are only {most}"
    );
    let cpus = cpus.unwrap_or(named);

    let mut caches = Caches::new(cpus, block_size);
    let mut table = Table::new(["access", "block", "states", "on the bus"]);
    let mut blocks = BTreeSet::new();
    for &access in accesses {
        let bus = caches.apply(access);
        let block = caches.block_of(access.address);
        blocks.insert(block);
        table.row([
            access.to_string(),
            format!("{block:#x}"),
            caches.states(block),
            bus.to_string(),
        ]);
    }
    println!(
        "MSI caches with {block_size}-byte blocks. The states are those of CPU 1 to {cpus}.\n"
    );
    println!("{table}");
    for block in blocks {
        println!("block {block:#x} is {}", caches.states(block));
    }
    Ok(())
}
