//! Short names for contents.

use sha2::{Digest, Sha256};

/// 96 bits of SHA-256, which no two files of a term will share.
pub fn digest(contents: impl AsRef<[u8]>) -> String {
    let hash = Sha256::digest(contents);
    let digits = hash[..12].iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}

/// The digest of a value's JSON.
pub fn digest_of(value: &impl serde::Serialize) -> String {
    digest(serde_json::to_vec(value).expect("every map has strings for keys"))
}
