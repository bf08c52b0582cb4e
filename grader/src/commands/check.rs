//! `grader check`

use crate::commands::{CourseArg, Status};
use crate::printing::{BAD, GOOD, say};
use anyhow::{Context, Result, bail};
use import::decode;
use lint::Unparsed;
use scoring::text::{self, plain, plural};
use scoring::{FORMAT, Location, ScoredFinding, Severity, Sources, unscored};
use serde::Serialize;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// Far above any file that a person writes.
const MAX_FILE_BYTES: u64 = 8 << 20;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Rust files, or folders to search for them
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    course: CourseArg,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A diagnostic for each finding
    Text,
    /// The findings, format 1
    Json,
}

#[derive(Serialize)]
struct Report {
    format: u32,
    findings: Vec<ScoredFinding>,
    /// The files that could not be checked.
    errors: Vec<Unchecked>,
}

#[derive(Serialize)]
struct Unchecked {
    file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    message: String,
}

pub fn run(args: Args) -> Result<Status> {
    let rubric = args.course.find(&args.paths)?.rubric()?;
    let (sources, mut errors) = gather(&args.paths);
    let checked = lint::check(&sources);
    let checked_files = sources.len() - checked.unparsed.len();
    errors.extend(checked.unparsed.into_iter().map(Unchecked::from));
    let findings = (checked.findings.iter())
        .filter_map(|finding| Some(unscored(finding, rubric.severity("", finding.rule)?)))
        .collect();
    let report = Report {
        format: FORMAT,
        findings,
        errors,
    };
    match args.format {
        Format::Json => say(serde_json::to_string_pretty(&report)?)?,
        Format::Text => print(&report, &sources, checked_files)?,
    }
    if !report.errors.is_empty() {
        let lines: String = report
            .errors
            .iter()
            .map(|error| format!("\n  {error}"))
            .collect();
        bail!(
            "{} could not be checked:{lines}",
            plural(report.errors.len() as u64, "file")
        );
    }
    Ok(match count(&report, Severity::Error) {
        0 => Status::Done,
        _ => Status::Failed,
    })
}

fn count(report: &Report, severity: Severity) -> u64 {
    report
        .findings
        .iter()
        .filter(|finding| finding.severity == severity)
        .count() as u64
}

fn print(report: &Report, sources: &Sources, checked_files: usize) -> Result<()> {
    for finding in &report.findings {
        say(text::Commands::of_this_process().finding(finding, sources))?;
    }
    if checked_files == 0 {
        return Ok(());
    }
    let mut verdict = match count(report, Severity::Error) {
        0 => format!("{GOOD}no broken rule found{GOOD:#}"),
        errors => format!("{BAD}{}{BAD:#}", plural(errors, "error")),
    };
    match count(report, Severity::Advice) {
        0 => {}
        advice => verdict += &format!(", {} of advice", plural(advice, "piece")),
    }
    say(format!(
        "{} checked: {verdict}",
        plural(checked_files as u64, "file")
    ))
}

/// The text of each file, by the name that it is shown under.
fn gather(paths: &[PathBuf]) -> (Sources, Vec<Unchecked>) {
    let (mut sources, mut errors) = (Sources::new(), Vec::new());
    let mut seen = std::collections::HashSet::new();
    for path in paths {
        let files = rust_files(path);
        if files.is_empty() {
            errors.push(Unchecked::whole(path, "the folder holds no `.rs` file"));
        }
        for file in files {
            match file {
                Ok(file) if !seen.insert(fs::canonicalize(&file).unwrap_or(file.clone())) => {}
                Ok(file) => match read(&file) {
                    Ok(text) => _ = sources.insert(name_of(&file), text),
                    Err(error) => errors.push(Unchecked::whole(&file, format!("{error:#}"))),
                },
                Err(error) => errors.push(error),
            }
        }
    }
    (sources, errors)
}

/// A file itself, or the `.rs` files in a folder outside its build output and hidden folders.
fn rust_files(path: &Path) -> Vec<Result<PathBuf, Unchecked>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "target" || name == "__MACOSX")
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter();
    (entries.filter_entry(is_wanted))
        .filter_map(|entry| match entry {
            Ok(entry) => {
                let is_rust = entry
                    .path()
                    .extension()
                    .is_some_and(|ending| ending.eq_ignore_ascii_case("rs"));
                (is_rust && entry.path().is_file()).then(|| Ok(entry.into_path()))
            }
            Err(error) => {
                let cause = error
                    .io_error()
                    .map_or("it cannot be read".to_owned(), ToString::to_string);
                Some(Err(Unchecked::whole(error.path().unwrap_or(path), cause)))
            }
        })
        .collect()
}

fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let file = fs::File::open(path).context("cannot open it")?;
    file.take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .context("cannot read it")?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        bail!("it is past the size limit of {} MiB", MAX_FILE_BYTES >> 20);
    }
    Ok(decode::text(&bytes))
}

fn name_of(path: &Path) -> String {
    let plain: PathBuf = path
        .strip_prefix(".")
        .unwrap_or(path)
        .components()
        .collect();
    plain
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

impl Unchecked {
    fn whole(path: &Path, message: impl Into<String>) -> Unchecked {
        Unchecked {
            file: path.to_string_lossy().into_owned(),
            line: None,
            message: message.into(),
        }
    }
}

impl From<Unparsed> for Unchecked {
    fn from(
        Unparsed {
            at: Location { file, line, .. },
            message,
        }: Unparsed,
    ) -> Unchecked {
        Unchecked {
            file,
            line: Some(line),
            message: format!("does not parse: {message}"),
        }
    }
}

impl std::fmt::Display for Unchecked {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(f, "{}{line}: {}", plain(&self.file), plain(&self.message))
    }
}
