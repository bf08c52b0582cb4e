//! What `--format` sends to standard output. A new format is a variant here and a module below.

mod text;

pub use text::{changes, remarks, summary};

use anyhow::Result;
use report::{FORMAT, Results, Sources, SubmissionResult};
use std::collections::BTreeMap;
use std::io::{self, Write};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Every diagnostic for one submission, a table for a class
    #[default]
    Text,
    /// The whole result, format 1
    Json,
}

/// A finished run.
pub struct Graded {
    pub results: Results,
    /// The code that was graded, by id and assignment.
    pub sources: BTreeMap<(String, String), Sources>,
}

impl Graded {
    pub fn sources(&self, id: &str, assignment: &str) -> &Sources {
        static NONE: Sources = Sources::new();
        self.sources
            .get(&(id.to_owned(), assignment.to_owned()))
            .unwrap_or(&NONE)
    }
}

pub fn print(format: Format, graded: &Graded) -> Result<()> {
    match format {
        Format::Text => write!(anstream::stdout().lock(), "{}", text::render(graded))?,
        Format::Json => write_json(
            &Vec::from_iter(&graded.results.submissions),
            &mut io::BufWriter::new(io::stdout().lock()),
        )?,
    }
    Ok(())
}

/// Writes [`Results`] without owning them, as a term's are large.
pub fn write_json(submissions: &[&SubmissionResult], to: &mut dyn Write) -> io::Result<()> {
    #[derive(serde::Serialize)]
    struct Borrowed<'a> {
        format: u32,
        submissions: &'a [&'a SubmissionResult],
    }
    serde_json::to_writer_pretty(
        &mut *to,
        &Borrowed {
            format: FORMAT,
            submissions,
        },
    )?;
    writeln!(to)?;
    to.flush()
}
