//! File names made from students' ids, which can hold anything.

use super::digest::digest;
use std::collections::HashMap;

/// The digest keeps `S014` and `s014` apart where file names have no case.
fn unique(id: &str) -> String {
    format!("{}-{}", tame(id), &digest(id)[..8])
}

pub fn tame(id: &str) -> String {
    let tame = deunicode::deunicode(id).replace(
        |c: char| !c.is_ascii_alphanumeric() && !"-_.@".contains(c),
        "_",
    );
    tame.trim_matches(['.', '-']).chars().take(64).collect()
}

/// For each id, a name that is safe on every system and in a link.
pub fn readable(ids: &[&str]) -> Vec<String> {
    let mut spellings = HashMap::<_, usize>::new();
    for id in ids {
        *spellings.entry(id.to_lowercase()).or_default() += 1;
    }
    let name = |id: &&str| {
        let name = tame(id);
        let device = name.split('.').next().unwrap_or("").to_lowercase();
        let is_reserved = ["con", "prn", "aux", "nul", "com", "lpt"]
            .contains(&device.trim_end_matches(char::is_numeric));
        if name == *id && !is_reserved && spellings[&id.to_lowercase()] == 1 {
            name
        } else {
            unique(id)
        }
    };
    ids.iter().map(name).collect()
}
