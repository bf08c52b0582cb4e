//! What the labs show once the assignments are solved.

#[path = "../../../handouts/labs/tests/launch.rs"]
mod launch;

use launch::lab;

fn main() -> std::process::ExitCode {
    let tests = launch::named![
        bus_traffic_falls_from_tas_to_mcs_and_is_the_same_on_every_run,
        a_longer_hold_costs_tas_traffic_and_not_ttas,
        every_lock_is_timed,
        parallel_min_has_a_speed_up,
    ];
    launch::main(labs_solved::main, tests)
}

/// The numbers in the first row that starts with `name`.
fn row(text: &str, name: &str) -> Vec<f64> {
    let line = text
        .lines()
        .find(|line| line.trim_start_matches(['|', ' ']).starts_with(name));
    let cells = line
        .unwrap_or_else(|| panic!("no row `{name}` in: {text}"))
        .split('|');
    cells.filter_map(|cell| cell.trim().parse().ok()).collect()
}

fn bus_traffic_falls_from_tas_to_mcs_and_is_the_same_on_every_run() {
    let text = lab("coherence --out solved");
    let [tas, ttas, ticket, mcs] =
        ["TasLock", "SpinLock", "TicketLock", "McsLock"].map(|name| row(&text, name));
    let on_eight = [tas[3], ttas[3], ticket[3], mcs[3]];
    assert!(on_eight.is_sorted_by(|a, b| a > b), "{text}");
    assert!(
        mcs[3] < 1.2 * mcs[1],
        "MCS does not grow with the CPUs: {text}"
    );
    assert_eq!(text, lab("coherence --out solved"));
}

fn a_longer_hold_costs_tas_traffic_and_not_ttas() {
    let [short, long] = [20, 80].map(|hold| lab(&format!("coherence --hold {hold} --out solved")));
    let growth = |name| row(&long, name)[3] / row(&short, name)[3];
    assert!(
        growth("TasLock") > 2.5 && growth("SpinLock") < 1.3,
        "{short}{long}"
    );
}

fn every_lock_is_timed() {
    let text = lab("spin-or-block --threads 2 --holds 1 --millis 2 --out solved");
    for name in [
        "TasLock",
        "SpinLock",
        "TicketLock",
        "McsLock",
        "QueueMutex",
        "Mutex",
    ] {
        assert!(row(&text, name)[0] > 0.0, "{text}");
    }
}

fn parallel_min_has_a_speed_up() {
    let text = lab("threads --sizes 2 --values 5000 --out solved");
    assert_eq!(row(&text, "5000").len(), 5, "{text}");
    assert!(!text.contains("note:"), "{text}");
}
