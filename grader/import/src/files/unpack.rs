//! Zips and tars as trees. What must be unpacked goes to a nameless file, which no crash leaves behind.

use super::budget::Budget;
use super::byte_limit::ByteLimit;
use super::contents::copy;
use super::entries::{Spooled, Zipped, damaged};
use super::limits::{self, Problem};
use super::names;
use super::tree::{File, LINK, Tree};
use flate2::read::MultiGzDecoder;
use std::fs;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};
use zip::ZipArchive;

/// Opens an archive by what it is, whatever its extension says.
pub fn open(path: &str, file: &File, budget: &mut Budget) -> Result<Tree, Problem> {
    let failed = |cause: io::Error| Problem::unreadable(path, cause);
    let mut opened = match file {
        File::Disk(file) => fs::File::open(file).map_err(failed)?,
        packed => {
            let mut spool = tempfile::tempfile().map_err(failed)?;
            let copied = packed.copy_to(path, budget.limits().0, &mut spool)?;
            budget.spend(path, copied, 0)?;
            spool
        }
    };
    let mut start = Vec::new();
    opened.rewind().map_err(failed)?;
    (&opened)
        .take(262)
        .read_to_end(&mut start)
        .map_err(failed)?;
    opened.rewind().map_err(failed)?;
    if start.starts_with(b"\x1f\x8b") {
        open_tar(path, MultiGzDecoder::new(BufReader::new(opened)), budget)
    } else if start.get(257..) == Some(b"ustar") {
        open_tar(path, BufReader::new(opened), budget)
    } else {
        open_zip(path, opened, budget)
    }
}

fn open_zip(path: &str, mut file: fs::File, budget: &mut Budget) -> Result<Tree, Problem> {
    let is_students = budget.is_students;
    let damaged = |cause: zip::result::ZipError| damaged(is_students, path, cause);
    let claimed = zip64_entries(&mut file).map_err(|cause| Problem::unreadable(path, cause))?;
    budget.spend(path, 0, claimed)?;
    let byte_limit = ByteLimit::new(
        "its list of entries",
        if is_students {
            limits::LISTING_BYTES
        } else {
            u64::MAX
        },
    );
    let archive = ZipArchive::new(byte_limit.of(BufReader::new(file))).map_err(damaged)?;
    byte_limit.set(u64::MAX);
    budget.spend(path, 0, archive.len().saturating_sub(claimed))?;
    if is_students && archive.has_duplicate_names() {
        return Err(Problem::Rejected(format!(
            "{path} holds two files of the same name"
        )));
    }
    let listing = archive.metadata();
    let archive = Arc::new(Mutex::new(archive));
    let mut tree = Tree::default();
    for index in 0..listing.len() {
        let entry = listing.entry(index).map_err(damaged)?;
        // macOS writes UTF-8 names without saying so.
        let name = match str::from_utf8(entry.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => entry.name().map_err(damaged)?,
        };
        let file = match entry.is_symlink() {
            true => LINK,
            false => File::packed(Zipped {
                archive: archive.clone(),
                index,
                is_students,
            }),
        };
        tree.add_entry(&name, file);
    }
    Ok(tree)
}

/// How many entries a zip of more than 65,535 says that it has. Opening it would list them all.
fn zip64_entries(file: &mut fs::File) -> io::Result<usize> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(
        file.metadata()?.len().saturating_sub(66 << 10),
    ))?;
    file.read_to_end(&mut tail)?;
    // The 56 bytes of the zip64 end record, and the signature of the locator that follows it.
    let record = tail
        .windows(60)
        .rfind(|bytes| bytes.starts_with(b"PK\x06\x06") && bytes.ends_with(b"PK\x06\x07"));
    let count = record
        .and_then(|record| record[32..].first_chunk())
        .map_or(0, |count| u64::from_le_bytes(*count));
    Ok(count.try_into().unwrap_or(usize::MAX))
}

pub fn open_tar(path: &str, reader: impl Read, budget: &mut Budget) -> Result<Tree, Problem> {
    let is_students = budget.is_students;
    let damaged = |cause: io::Error| damaged(is_students, path, cause);
    let spool = tempfile::tempfile().map_err(|cause| Problem::unreadable(path, cause))?;
    let spool = Arc::new(Mutex::new(spool));
    let (mut tree, mut start) = (Tree::default(), 0);
    // The tar crate holds a long name in memory, so each header may read only so much.
    let byte_limit = ByteLimit::new("a header", 0);
    let mut archive = tar::Archive::new(byte_limit.of(reader));
    let mut entries = archive.entries().map_err(damaged)?;
    loop {
        byte_limit.set(limits::HEADER_BYTES);
        let Some(entry) = entries.next() else {
            return Ok(tree);
        };
        let mut entry = entry.map_err(damaged)?;
        let (size, kind) = (entry.size(), entry.header().entry_type());
        budget.spend(path, size, 1)?;
        byte_limit.set(size + limits::HEADER_BYTES);
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let file_name = names::split(&name).1;
        let is_needed = names::work_stem(file_name).is_some()
            || names::is_written(file_name)
            || [".csv", ".yml"].iter().any(|end| name.ends_with(end));
        let file = if kind.is_dir() {
            File::Folder
        } else if !kind.is_file() {
            LINK
        } else if is_needed && !names::is_litter(name.trim_start_matches("./")) {
            let mut end = spool.lock().unwrap_or_else(PoisonError::into_inner);
            let length = copy(path, size, &mut entry, &mut *end, damaged)?;
            start += length;
            File::packed(Spooled {
                spool: spool.clone(),
                start: start - length,
                length,
            })
        } else {
            File::packed(Spooled {
                spool: spool.clone(),
                start,
                length: 0,
            })
        };
        io::copy(&mut entry, &mut io::sink()).map_err(damaged)?;
        if !kind.is_pax_global_extensions() {
            tree.add_entry(&name, file);
        }
    }
}
