//! The readings as tables and plots, and the hold from which sleeping pays.

use super::contest::Reading;
use super::locks::{LOCKS, Lock};
use crate::plot::Panel;
use crate::table::{Table, rounded};

type Measure = (&'static str, fn(&Row) -> f64);

const MEASURES: [Measure; 3] = [
    ("turns a millisecond", |row| row.reading.turns_per_milli),
    ("µs of CPU a turn", |row| row.reading.cpu_per_turn),
    ("fairness", |row| row.reading.fairness),
];

/// The same, in proportion to the hold, which would otherwise dwarf the differences between locks.
const PLOTTED: [Measure; 3] = [
    ("share of the time spent in a hold", |row| {
        row.reading.turns_per_milli * row.hold / 1e3
    }),
    ("CPU time over useful work", |row| {
        row.reading.cpu_per_turn / (2.0 * row.hold)
    }),
    MEASURES[2],
];

/// Sleeping must save this share of the CPU time to count as cheaper, since readings are noisy.
const MARGIN: f64 = 0.1;

pub struct Row {
    pub lock: &'static Lock,
    pub threads: usize,
    pub hold: f64,
    pub reading: Reading,
}

pub struct Results {
    pub rows: Vec<Row>,
    pub threads: Vec<usize>,
    /// Shortest first.
    pub holds: Vec<f64>,
}

impl Results {
    fn with(&self, threads: usize) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(move |row| row.threads == threads)
    }

    /// Each lock that was measured, with the measure at each hold.
    fn lines(&self, threads: usize, measure: Measure) -> Vec<(&'static str, Vec<(f64, f64)>)> {
        let line = |lock: &Lock| {
            let own = self.with(threads).filter(|row| row.lock.name == lock.name);
            let points: Vec<_> = own.map(|row| (row.hold, measure.1(row))).collect();
            (!points.is_empty()).then_some((lock.name, points))
        };
        LOCKS.iter().filter_map(line).collect()
    }

    pub fn print(&self) {
        for &threads in &self.threads {
            // One thread is always fair to itself.
            for measure in &MEASURES[..if threads == 1 { 2 } else { 3 }] {
                let title = format!("{}: {}", count(threads), measure.0);
                let holds = self.holds.iter().map(|hold| format!("{hold} µs"));
                let mut table = Table::new([title].into_iter().chain(holds));
                for (name, points) in self.lines(threads, *measure) {
                    let cells = points.iter().map(|point| rounded(point.1));
                    table.row([name.to_owned()].into_iter().chain(cells));
                }
                println!("{table}");
            }
        }
        for &threads in self.threads.iter().filter(|&&threads| threads > 1) {
            println!(
                "Break-even with {}: {}.",
                count(threads),
                self.break_even(threads)
            );
        }
        if let Some(share) = self.share_of_a_core().filter(|&share| share < 0.8) {
            println!(
                "warning: a thread alone got only {:.0}% of a core. The machine is busy, so these \
                 numbers mislead.",
                100.0 * share
            );
        }
    }

    /// One thread never waits, so on a quiet machine it runs all the time.
    fn share_of_a_core(&self) -> Option<f64> {
        let share = |row: &Row| row.reading.turns_per_milli * row.reading.cpu_per_turn / 1e3;
        let shares: Vec<_> = self.with(1).map(share).collect();
        (!shares.is_empty()).then(|| shares.iter().sum::<f64>() / shares.len() as f64)
    }

    /// Compares the spinlock and the sleeping lock that burn the least CPU time at each hold.
    fn break_even(&self, threads: usize) -> String {
        let cheapest = |hold: f64, spins: bool| {
            self.with(threads)
                .filter(|row| row.hold == hold && row.lock.only_spins() == spins)
                .map(|row| row.reading.cpu_per_turn)
                .reduce(f64::min)
        };
        let pays =
            |&hold: &f64| Some(cheapest(hold, false)? < cheapest(hold, true)? * (1.0 - MARGIN));
        let Some(pays) = self.holds.iter().map(pays).collect::<Option<Vec<_>>>() else {
            return "it takes a working spinlock to find it".to_owned();
        };
        match pays.iter().rposition(|pays| !pays) {
            None => "sleeping burns less CPU at every hold that was tried".to_owned(),
            Some(last) => match self.holds.get(last + 1) {
                Some(next) => format!(
                    "sleeping burns less CPU from a hold between {} and {next} µs",
                    self.holds[last]
                ),
                None => format!(
                    "at a hold of {} µs, sleeping still saves little or no CPU",
                    self.holds[last]
                ),
            },
        }
    }

    pub fn panels(&self) -> Vec<Panel> {
        let row = |&threads: &usize| {
            PLOTTED.map(|measure| Panel {
                title: count(threads),
                x: "hold, in µs",
                y: measure.0,
                lines: self.lines(threads, measure),
            })
        };
        self.threads.iter().flat_map(row).collect()
    }
}

fn count(threads: usize) -> String {
    format!("{threads} thread{}", if threads == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn break_even(spinning: &[f64], sleeping: &[f64]) -> String {
        let holds = vec![1.0, 10.0, 100.0];
        let mut rows = Vec::new();
        for (lock, costs) in [(&LOCKS[0], spinning), (&LOCKS[7], sleeping)] {
            rows.extend(holds.iter().zip(costs).map(|(&hold, &cost)| Row {
                lock,
                threads: 2,
                hold,
                reading: [1.0, cost, 1.0].into(),
            }));
        }
        Results {
            rows,
            threads: vec![2],
            holds,
        }
        .break_even(2)
    }

    #[test]
    fn a_busy_machine_shows_in_the_share_that_one_thread_gets() {
        let share = |threads, turns_per_milli| {
            let reading = [turns_per_milli, 2.0, 1.0].into();
            let rows = vec![Row {
                lock: &LOCKS[7],
                threads,
                hold: 1.0,
                reading,
            }];
            Results {
                rows,
                threads: vec![threads],
                holds: vec![1.0],
            }
            .share_of_a_core()
        };
        assert_eq!(
            [share(1, 500.0), share(1, 125.0), share(2, 125.0)],
            [Some(1.0), Some(0.25), None]
        );
    }

    #[test]
    fn the_break_even_is_the_hold_after_which_sleeping_always_pays() {
        let spinning = [4.0, 40.0, 400.0];
        assert!(break_even(&spinning, &[9.0, 30.0, 210.0]).ends_with("between 1 and 10 µs"));
        assert!(break_even(&spinning, &[2.0, 39.0, 210.0]).ends_with("between 10 and 100 µs"));
        assert!(break_even(&spinning, &[2.0, 20.0, 200.0]).contains("every hold"));
        assert!(break_even(&spinning, &spinning).contains("little or no"));
        assert!(break_even(&[], &spinning).contains("a working spinlock"));
    }
}
