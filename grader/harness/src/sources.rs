//! Reads the student's files, which only `cargo test` has to do.

use scoring::Sources;
use std::path::Path;
use std::{fs, io};

/// The `.rs` files under a crate's `src/`.
pub fn read(root: &Path) -> io::Result<Sources> {
    let mut sources = Sources::new();
    read_folder(root, "src", &mut sources)?;
    Ok(sources)
}

fn read_folder(root: &Path, folder: &str, sources: &mut Sources) -> io::Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let entry = entry?;
        let path = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            read_folder(root, &path, sources)?;
        } else if path.ends_with(".rs") && entry.path().is_file() {
            let text = String::from_utf8_lossy(&fs::read(entry.path())?).replace("\r\n", "\n");
            sources.insert(path, text.trim_start_matches('\u{feff}').to_owned());
        }
    }
    Ok(())
}
