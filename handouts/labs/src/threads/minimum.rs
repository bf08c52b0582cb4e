//! The student's `parallel_min`, beside a plain loop.

use crate::plot::Panel;
use crate::table::{Table, rounded};
use crate::trial::{self, Trouble};
use anyhow::Result;
use std::hint::black_box;
use std::time::{Duration, Instant};

type ParallelMin = fn(&[i64], usize) -> Option<i64>;

#[cfg(feature = "barrier")]
const PARALLEL_MIN: Option<ParallelMin> = Some(barrier::parallel_min);
#[cfg(not(feature = "barrier"))]
const PARALLEL_MIN: Option<ParallelMin> = None;

/// Prints the speed-up for each length and number of threads, and gives a panel for each length.
pub fn compare(lengths: &[u32], limit: Duration) -> Result<Vec<Panel>> {
    let cores = trial::cores();
    let counts = (1..=4 * cores).filter(|&count| count.is_power_of_two() || count == cores);
    let mut table = Table::new(["values", "threads", "ms", "a plain loop, ms", "speed-up"]);
    let mut panels = Vec::new();
    for length in lengths {
        let mut points = Vec::new();
        for threads in counts.clone() {
            let arguments = [
                "threads",
                &format!("--trial-threads={threads}"),
                &format!("--values={length}"),
            ];
            let reading = match PARALLEL_MIN {
                Some(_) => trial::run(&arguments, limit)?,
                None => Err(Trouble::NotHandedOut),
            };
            let [parallel, plain] = match reading {
                Ok(times) => times,
                Err(trouble) => {
                    println!("{}", trouble.explain("parallel_min", Some("barrier")));
                    return Ok(Vec::new());
                }
            };
            let times = [parallel, plain, plain / parallel].map(rounded);
            table.row(
                [length.to_string(), threads.to_string()]
                    .into_iter()
                    .chain(times),
            );
            points.push((threads as f64, plain / parallel));
        }
        panels.push(Panel {
            title: format!("parallel_min of {length} values"),
            x: "threads",
            y: "speed-up over a plain loop",
            lines: vec![("parallel_min", points)],
        });
    }
    println!("Your `parallel_min`:\n\n{table}");
    Ok(panels)
}

/// Reports the best of five times in milliseconds, for `parallel_min` and for a plain loop.
pub fn serve(length: u32, threads: usize) -> ! {
    trial::serve(|| {
        let parallel_min = PARALLEL_MIN.expect("`barrier` is in this repository");
        let scrambled = |index: i64| (index + 1).wrapping_mul(0x2545_F491_4F6C_DD1D);
        let values: Vec<_> = (0..length.into()).map(scrambled).collect();
        let plain = || black_box(&values).iter().copied().min();
        let expected = plain();
        let best = |minimum: &dyn Fn() -> Option<i64>| {
            let once = |_| {
                let began = Instant::now();
                assert!(minimum() == expected, "it gives the wrong minimum");
                began.elapsed().as_secs_f64() * 1e3
            };
            (0..5).map(once).fold(f64::MAX, f64::min)
        };
        [best(&|| parallel_min(&values, threads)), best(&plain)]
    })
}
