//! File names made from students' ids, which can hold anything.

use crate::term::digest;

/// The digest keeps `S014` and `s014` apart where file names have no case.
pub fn unique(id: &str) -> String {
    format!("{}-{}", tame(id), &digest(id)[..8])
}

fn tame(id: &str) -> String {
    let tame = deunicode::deunicode(id).replace(
        |c: char| !c.is_ascii_alphanumeric() && !"-_.@".contains(c),
        "_",
    );
    tame.trim_matches(['.', '-']).chars().take(64).collect()
}

/// A name for a student's file that is safe on every system and in a link. `ids` are everybody's.
pub fn readable<'a>(id: &str, mut ids: impl Iterator<Item = &'a str>) -> String {
    let name = tame(id);
    let device = name.split('.').next().unwrap_or("").to_lowercase();
    let is_reserved = ["con", "prn", "aux", "nul", "com", "lpt"]
        .contains(&device.trim_end_matches(char::is_numeric));
    if name == id && !is_reserved && !ids.any(|other| other != id && other.eq_ignore_ascii_case(id))
    {
        name
    } else {
        unique(id)
    }
}
