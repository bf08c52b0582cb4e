//! Our search, plain loom and plain shuttle, on the same scenarios in the same process.

mod scenarios;
mod tools;

use crate::args::Args;
use crate::course::Course;
use crate::table::{Table, seconds};
use anyhow::Result;
use scenarios::{NAMES, Order, on_loom, on_model, on_shuttle};
use std::time::Duration;
use tools::Search;

const RUNS: usize = 3;

pub fn measure(_: &Course, args: &Args) -> Result<String> {
    let cap = Duration::from_secs(args.cap);
    let mut table = Table::new([
        "scenario",
        "tool",
        "time",
        "schedules",
        "lock orders",
        "last new one at",
        "orders that ours lacks",
        "time, as a multiple of ours",
    ]);
    let ours = on_model::ALL.into_iter().map(median_of_ours);
    let ours: Vec<_> = ours.collect::<Result<_>>()?;
    let loom = on_loom::ALL.map(|it| tools::loom(it, None, cap));
    let bounded_loom = on_loom::ALL.map(|it| tools::loom(it, Some(3), cap));
    // Last, since its panic hook would report the panics with which the others end a coroutine.
    let shuttle = on_shuttle::ALL.map(|it| tools::shuttle(it, cap));

    for (index, (name, ours)) in NAMES.iter().zip(&ours).enumerate() {
        table.row([
            name,
            &"ours",
            &seconds(ours.time.as_secs_f64()),
            &ours.schedules,
            &ours.orders.len(),
            &seconds(ours.last_news.as_secs_f64()),
            &"",
            &"",
        ]);

        for (tool, peer) in [
            ("loom", &loom[index]),
            ("loom, 3 preemptions", &bounded_loom[index]),
            ("shuttle", &shuttle[index]),
        ] {
            let (capped, over) = if peer.time >= cap {
                ("capped at ", "over ")
            } else {
                ("", "")
            };
            table.row([
                &"",
                &tool,
                &format!("{capped}{}", seconds(peer.time.as_secs_f64())),
                &peer.schedules,
                &peer.orders.len(),
                &seconds(peer.last_news.as_secs_f64()),
                &peer.orders.difference(&ours.orders).count(),
                &format!("{over}{:.1}", peer.time.div_duration_f64(ours.time)),
            ]);
        }
    }
    Ok(table.to_string())
}

fn median_of_ours(scenario: fn() -> Order) -> Result<Search> {
    let runs = (0..RUNS).map(|_| tools::ours(scenario));
    let mut runs: Vec<_> = runs.collect::<Result<_>>()?;
    runs.sort_by_key(|it| it.time);
    Ok(runs.swap_remove(RUNS / 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ours_reaches_every_order_that_a_peer_does() {
        let (ours, cap) = (
            tools::ours(on_model::ALL[0]).unwrap(),
            Duration::from_secs(1),
        );
        for peer in [
            tools::loom(on_loom::ALL[0], Some(1), cap),
            tools::shuttle(on_shuttle::ALL[0], cap),
        ] {
            assert!(!peer.orders.is_empty() && peer.orders.is_subset(&ours.orders));
        }
    }
}
