//! Writes a zip of feedback, and compresses only the entries that have changed.

use super::outputs::Written;
use crate::views::output::Output;
use anyhow::Result;
use rayon::prelude::*;
use std::fs::File;
use std::io::{BufReader, BufWriter, Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// How many entries are in memory at once.
const ENTRIES_AT_ONCE: usize = 64;

/// An entry that the old zip has is copied from it, still compressed.
pub fn write(
    entries: &[Output],
    mut old: Option<(ZipArchive<BufReader<File>>, &Written)>,
    to: &mut BufWriter<File>,
) -> Result<()> {
    let mut zip = ZipWriter::new(to);
    for some in entries.chunks(ENTRIES_AT_ONCE) {
        let is_kept = |entry: &Output| {
            old.as_ref().is_some_and(|(zip, was)| {
                was.entries.get(&entry.path) == Some(&entry.fingerprint)
                    && zip.index_for_name(&entry.path).is_some()
            })
        };
        let fresh: Vec<_> = some
            .iter()
            .map(|entry| Some(entry).filter(|it| !is_kept(it)))
            .collect();
        let fresh: Vec<_> = fresh
            .into_par_iter()
            .map(|entry| entry.map(compressed).transpose())
            .collect::<Result<_>>()?;
        for (entry, fresh) in some.iter().zip(fresh) {
            match (fresh, &mut old) {
                (Some(mut alone), _) => zip.raw_copy_file(alone.by_index_raw(0)?)?,
                (None, Some((old, _))) => zip.raw_copy_file(
                    old.by_index_raw(old.index_for_name(&entry.path).unwrap_or(0))?,
                )?,
                (None, None) => unreachable!("only an old zip has entries to keep"),
            }
        }
    }
    zip.finish()?.flush()?;
    Ok(())
}

/// A zip of this entry alone, so that several can be compressed at once.
fn compressed(entry: &Output) -> Result<ZipArchive<Cursor<Vec<u8>>>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(&entry.path, SimpleFileOptions::default())?;
    entry.write_to(&mut zip)?;
    Ok(zip.finish_into_readable()?)
}
