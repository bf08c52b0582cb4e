//! Answers and archives, as students hand them in.

use crate::support::write;
use std::io::{Cursor, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;

/// An answer to `monitors` that is rejected unbuilt, which makes it quick. `mark` tells copies apart.
pub fn unbuilt(mark: &str) -> String {
    format!("// {mark}\nuse std::fs;\npub struct Latch;\npub struct BoundedBuffer;\n")
}

/// An answer to `monitors` that earns 0, and is nearly as quick.
pub fn uncompilable(mark: &str) -> String {
    format!("// {mark}\npub struct Latch(Unknown);\n")
}

pub fn zip<B: AsRef<[u8]>>(files: &[(&str, B)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in files {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(contents.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn tar_gz<B: AsRef<[u8]>>(files: &[(&str, B)]) -> Vec<u8> {
    let gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut tar = tar::Builder::new(gzip);
    for (name, contents) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(contents.as_ref().len() as u64);
        tar.append_data(&mut header, name, contents.as_ref())
            .unwrap();
    }
    tar.into_inner().unwrap().finish().unwrap()
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

pub fn lay_out<B: AsRef<[u8]>>(root: &Path, files: &[(&str, B)]) {
    for (name, contents) in files {
        write(root.join(name), contents);
    }
}
