//! Lab 5: a thread costs time and memory, so it needs enough work to pay for itself.

mod matrix;
mod minimum;

use crate::plot::{Out, Panel};
use crate::table::{Table, rounded};
use crate::trial;
use anyhow::Result;
use clap::ValueEnum;
use matrix::Grain;
use std::time::Duration;

const LIMIT: Duration = Duration::from_secs(120);

#[derive(clap::Args)]
pub struct Args {
    /// The matrices' numbers of rows and columns
    #[arg(
        long,
        value_name = "N,...",
        value_delimiter = ',',
        default_value = "8,16,64,256,512"
    )]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=2048))]
    sizes: Vec<u16>,
    /// Leave out what needs more threads than this
    #[arg(long, value_name = "N", default_value_t = 5000)]
    max_threads: usize,
    /// The numbers of values to give to parallel_min: few, and many
    #[arg(
        long,
        value_name = "N,N",
        value_delimiter = ',',
        default_value = "1000,20000000"
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=200_000_000))]
    values: Vec<u32>,
    #[command(flatten)]
    out: Out,
    /// Makes one multiplication, in this process.
    #[arg(long, hide = true)]
    trial_grain: Option<Grain>,
    /// Makes one measurement of parallel_min on so many threads, in this process.
    #[arg(long, hide = true)]
    trial_threads: Option<usize>,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(grain) = args.trial_grain {
        trial::serve(|| matrix::measure(grain, args.sizes[0].into()));
    }
    if let Some(threads) = args.trial_threads {
        minimum::serve(args.values[0], threads);
    }
    println!("This machine runs {} threads at once.\n", trial::cores());
    let mut panels = multiply(args)?;
    panels.extend(minimum::compare(&args.values, LIMIT)?);
    args.out.save("threads.svg", 2, panels)
}

fn multiply(args: &Args) -> Result<Vec<Panel>> {
    let mut sizes = args.sizes.clone();
    sizes.sort_unstable();
    sizes.dedup();
    let heads = [
        "size",
        "a thread for",
        "threads",
        "ms",
        "stack, MiB",
        "resident, MiB",
    ];
    let mut table = Table::new(heads);
    let mut notes = Vec::new();
    let mut readings = Vec::new();
    for size in sizes {
        for &grain in Grain::value_variants() {
            let threads = grain.threads(size.into());
            let mut cells = [
                "-".to_owned(),
                rounded(matrix::stack_mib(threads)),
                "-".to_owned(),
            ];
            if threads <= args.max_threads {
                let (grain_is, size_is) = (
                    format!("--trial-grain={}", grain.name()),
                    format!("--sizes={size}"),
                );
                match trial::run(&["threads", &grain_is, &size_is], LIMIT)? {
                    Ok([millis, resident]) => {
                        (cells[0], cells[2]) = (rounded(millis), format!("{resident:.1}"));
                        readings.push((
                            grain,
                            f64::from(size),
                            [millis, matrix::stack_mib(threads)],
                        ));
                    }
                    Err(trouble) => notes.push(format!(
                        "note: at size {size}, a thread for each {} {trouble}.",
                        grain.name()
                    )),
                }
            }
            let row = [
                size.to_string(),
                grain.name().to_owned(),
                threads.to_string(),
            ];
            table.row(row.into_iter().chain(cells));
        }
    }
    println!("Multiplying two square matrices. A dash is a run that was left out.\n\n{table}");
    notes.iter().for_each(|note| println!("{note}"));

    let panel = |(index, y): (usize, &'static str)| {
        let line = |&grain: &Grain| {
            let own = readings.iter().filter(|reading| reading.0 == grain);
            (
                grain.name(),
                own.map(|(_, size, values)| (*size, values[index]))
                    .collect(),
            )
        };
        Panel {
            title: "Matrix multiply, with a thread for each ...".to_owned(),
            x: "size",
            y,
            lines: Grain::value_variants().iter().map(line).collect(),
        }
    };
    Ok(["milliseconds", "MiB of stack"]
        .into_iter()
        .enumerate()
        .map(panel)
        .collect())
}
