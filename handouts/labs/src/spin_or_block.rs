//! Lab 3: when it is cheaper to spin, and when to sleep.

mod contest;
mod locks;
mod results;

use crate::plot::Out;
use crate::trial::{self, Trouble};
use anyhow::{Context, Result, ensure};
use contest::{Contest, Reading};
use locks::{LOCKS, Lock};
use results::{Results, Row};
use std::time::Duration;

/// How long past its end a contest may run before the lock counts as stuck.
const GRACE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Args {
    /// The numbers of threads to try [default: 1, one for each core, and four for each]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Vec<u16>,
    /// The times for which the lock is held, in microseconds
    #[arg(long, value_name = "MICROS,...", value_delimiter = ',')]
    #[arg(default_value = "0.1,1,10,100,1000")]
    holds: Vec<f64>,
    /// How long each measurement runs
    #[arg(long, default_value_t = 150, value_parser = clap::value_parser!(u64).range(1..=60_000))]
    millis: u64,
    #[command(flatten)]
    out: Out,
    /// Makes one measurement of this lock, in this process.
    #[arg(long, hide = true, requires = "pace")]
    trial: Option<String>,
    /// The steps of work in a microsecond.
    #[arg(long, hide = true)]
    pace: Option<f64>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut holds = args.holds.clone();
    ensure!(
        holds.iter().all(|hold| (0.01..=10_000.0).contains(hold)),
        "a hold must be from 0.01 to 10000 microseconds"
    );
    holds.sort_by(f64::total_cmp);
    holds.dedup();
    let mut threads: Vec<_> = args.threads.iter().map(|&count| count.into()).collect();
    if threads.is_empty() {
        threads = vec![1, trial::cores(), 4 * trial::cores()];
    }
    threads.sort_unstable();
    threads.dedup();
    let pace = args.pace.unwrap_or_else(contest::pace);
    let contest = |threads, hold| Contest {
        threads,
        hold,
        pace,
        length: Duration::from_millis(args.millis),
    };

    if let Some(name) = &args.trial {
        let lock = LOCKS.iter().find(|lock| lock.name == name);
        let enter = lock.and_then(|lock| lock.enter).context("no such lock")?;
        trial::serve(|| enter(&contest(threads[0], holds[0])).into());
    }
    println!(
        "This machine runs {} threads at once. Close other programs for clean numbers.",
        trial::cores()
    );
    println!(
        "A thread holds the lock for some work, does as much again outside it, and comes back.\n"
    );
    let (mut rows, mut notes) = (Vec::new(), Vec::new());
    for lock in &LOCKS {
        eprintln!("measuring {} ...", lock.name);
        let contests = threads
            .iter()
            .flat_map(|&count| holds.iter().map(move |&hold| contest(count, hold)));
        for Contest { threads, hold, .. } in contests {
            match measure(lock, &contest(threads, hold))? {
                Ok(reading) => rows.push(Row {
                    lock,
                    threads,
                    hold,
                    reading,
                }),
                Err(trouble) => {
                    notes.push(trouble.explain(lock.name, lock.assignment));
                    break;
                }
            }
        }
    }
    eprintln!();
    let results = Results {
        rows,
        threads,
        holds,
    };
    results.print();
    notes.iter().for_each(|note| println!("{note}"));
    args.out.save("spin-or-block.svg", 3, results.panels())
}

fn measure(lock: &Lock, contest: &Contest) -> Result<Result<Reading, Trouble>> {
    if lock.enter.is_none() {
        return Ok(Err(Trouble::NotHandedOut));
    }
    let arguments = [
        "spin-or-block",
        &format!("--trial={}", lock.name),
        &format!("--threads={}", contest.threads),
        &format!("--holds={}", contest.hold),
        &format!("--pace={}", contest.pace),
        &format!("--millis={}", contest.length.as_millis()),
    ];
    Ok(trial::run(&arguments, contest.length + GRACE)?.map(Reading::from))
}
