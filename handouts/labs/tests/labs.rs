//! Runs each lab as a student would. Nothing here depends on how far the answers have got.

mod launch;

use launch::{lab, try_lab};
use std::fs;

fn main() -> std::process::ExitCode {
    let tests = launch::named![
        coherence_steps_through_the_example_and_accounts_for_each_spinlock,
        coherence_takes_a_block_size_and_a_cpu_count,
        bad_input_is_named,
        only_mesa_with_if_fails_and_it_takes_a_second_cook,
        spin_or_block_measures_the_libraries_and_accounts_for_each_answer,
        threads_are_counted_and_too_many_are_left_out,
    ];
    launch::main(labs::main, tests)
}

#[track_caller]
fn assert_says(text: &str, expected: &[&str]) {
    for phrase in expected {
        assert!(text.contains(phrase), "no `{phrase}` in: {text}");
    }
}

fn plot(name: &str) -> String {
    fs::read_to_string(format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"))).unwrap()
}

fn coherence_steps_through_the_example_and_accounts_for_each_spinlock() {
    let text = lab("coherence --cpus 2 --out plots");
    assert_says(&text, &["block 0x1000 is S,S,S", "block 0x2000 is I,M,I"]);
    assert_says(&text, &["TasLock", "SpinLock", "TicketLock", "McsLock"]);
}

fn coherence_takes_a_block_size_and_a_cpu_count() {
    let text = lab("coherence --block-size 8 --cpus 4 1w0x1000 2w0x1008");
    assert_says(
        &text,
        &["block 0x1000 is M,I,I,I", "block 0x1008 is I,M,I,I"],
    );
}

fn bad_input_is_named() {
    for (arguments, cause) in [
        ("coherence --block-size 24", "power of two"),
        ("coherence --cpus 0", "from 1 to 32"),
        ("coherence --cpus 2 3r0", "names CPU 3"),
        ("coherence 1x0", "`1x0` is not an access"),
        ("coherence --file absent.txt", "cannot read absent.txt"),
        ("spin-or-block --holds NaN", "a hold must be"),
        ("threads --sizes 0", "--sizes"),
    ] {
        let output = try_lab(arguments);
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert_says(&String::from_utf8_lossy(&output.stderr), &[cause]);
    }
}

fn only_mesa_with_if_fails_and_it_takes_a_second_cook() {
    let text = lab("hoare-or-mesa");
    assert_says(&text, &["Mesa | if | FAILS", "bakes at 20"]);
    assert_eq!(text.matches(", exhaustive)").count(), 3, "{text}");
    assert_says(&lab("hoare-or-mesa --cooks 1"), &["Mesa | if | holds"]);
}

fn spin_or_block_measures_the_libraries_and_accounts_for_each_answer() {
    let text = lab("spin-or-block --threads 1,2 --holds 1,10 --millis 2 --out plots");
    assert_says(
        &text,
        &[
            "| std |",
            "| parking_lot |",
            "2 threads: fairness",
            "Break-even with 2",
        ],
    );
    assert_says(&text, &["TasLock", "McsLock", "QueueMutex"]);
    assert_says(&plot("plots/spin-or-block.svg"), &["<svg", "parking_lot"]);
}

fn threads_are_counted_and_too_many_are_left_out() {
    let text = lab("threads --sizes 4,8 --max-threads 100 --values 100 --out plots");
    assert_says(
        &text,
        &[
            "| 4 | product | 64 |",
            "| 8 | product | 512 | - | 1024 | - |",
            "parallel_min",
        ],
    );
    assert_says(&plot("plots/threads.svg"), &["<svg", "MiB of stack"]);
}
