//! The benchmark behind `docs/evidence.md`, which gives each section's method.

mod course;
mod detection;
mod engines;
mod machine;
mod page;
#[path = "../../runner/src/parallel.rs"]
mod parallel;
mod process;
mod speed;
mod stability;
mod table;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use course::Course;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

/// Measures the grader, and prints Markdown tables. Run it with --release, on a quiet machine.
#[derive(Debug, Parser)]
#[command(name = "grader-bench")]
struct Args {
    /// What to measure [default: everything]
    #[arg(value_enum)]
    sections: Vec<Section>,
    /// Also put each section's tables into docs/evidence.md
    #[arg(long)]
    write: bool,
    /// For `answers` and `detection`: this assignment alone (repeatable)
    #[arg(short, long = "assignment", value_name = "NAME")]
    assignments: Vec<String>,
    /// For `watch` and `detection`: at most so many of an assignment's mistakes, evenly spread
    #[arg(long, value_name = "N")]
    mistakes: Option<NonZeroUsize>,
    /// For `class`: how many answers
    #[arg(long, value_name = "N", default_value = "300")]
    class_size: NonZeroUsize,
    /// For `cold-start`: a release of `monitors` by another version, to compare with
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// For `gradebook`: how many students
    #[arg(long, value_name = "N", default_value = "3000")]
    term_size: NonZeroUsize,
    /// For `engines`: when a peer's search is stopped
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    cap: u64,
    /// For `stability`: how often each answer is graded under load
    #[arg(long, value_name = "N", default_value = "20")]
    runs: NonZeroUsize,
    /// The binary to measure [default: a release build, made now]
    #[arg(long, value_name = "FILE")]
    grader: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Section {
    /// The next five
    Speed,
    /// Each solution's time and memory, and how far its searches get
    Answers,
    /// From a save to the first diagnostic
    Watch,
    /// A class against a loop of Cargo builds, and a regrade
    Class,
    /// A student's first `cargo test` and `cargo grade`
    ColdStart,
    /// One resubmission into the gradebook of a large class
    Gradebook,
    /// Our search, loom and shuttle on the same scenarios
    Engines,
    /// The known mistakes that stress tests, loom, shuttle, clippy and the grader catch
    Detection,
    /// The same grades on one core under load
    Stability,
}

type Measure = fn(&Course, &Args) -> Result<String>;

/// Each section's marker in the page, and the arguments that ask for it.
const SECTIONS: [(&str, &[Section], Measure); 8] = {
    use Section::*;
    [
        ("answers", &[Speed, Answers], speed::answers::measure),
        ("watch", &[Speed, Watch], speed::watch::measure),
        ("class", &[Speed, Class], speed::class::measure),
        (
            "cold-start",
            &[Speed, ColdStart],
            speed::cold_start::measure,
        ),
        ("gradebook", &[Speed, Gradebook], speed::gradebook::measure),
        ("engines", &[Engines], engines::measure),
        ("detection", &[Detection], detection::measure),
        ("stability", &[Stability], stability::measure),
    ]
};

fn main() -> Result<()> {
    let args = Args::parse();
    let course = Course::new(args.grader.as_deref())?;
    let mut failed = Vec::new();
    for (name, asked_by, measure) in SECTIONS {
        if !args.sections.is_empty() && !asked_by.iter().any(|it| args.sections.contains(it)) {
            continue;
        }
        let (conditions, started) = (machine::conditions(), Instant::now());
        match measure(&course, &args) {
            Ok(tables) => {
                let text = format!("{tables}\n{conditions}\n");
                println!("## {name}\n\n{text}");
                if args.write {
                    page::fill(name, &text)?;
                }
            }
            // The other sections take minutes, and are still worth having.
            Err(error) => {
                eprintln!("error: {name}: {error:#}");
                failed.push(name);
            }
        }
        eprintln!("{name} took {} s", started.elapsed().as_secs());
    }
    anyhow::ensure!(failed.is_empty(), "not measured: {}", failed.join(", "));
    Ok(())
}
