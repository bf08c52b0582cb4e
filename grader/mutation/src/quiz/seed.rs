//! The only source of chance in a quiz.

use sha2::{Digest, Sha256};

#[derive(Debug, Clone, Copy)]
pub struct Seed([u8; 32]);

impl Seed {
    /// Each student gets other questions from the same `number`.
    pub fn for_student(number: u64, id: &str) -> Self {
        Self(Sha256::digest(format!("student {number} {id}")).into())
    }

    /// It is never the seed of a sheet that an instructor prints.
    pub fn for_practice(number: u64) -> Self {
        Self(Sha256::digest(format!("practice {number}")).into())
    }

    /// A random number that depends only on the seed and `name`. Sorting by it shuffles a list.
    pub(super) fn rank(self, name: &str) -> u64 {
        let hash = Sha256::new()
            .chain_update(self.0)
            .chain_update(name)
            .finalize();
        hash[..8]
            .iter()
            .fold(0, |rank, &byte| rank << 8 | u64::from(byte))
    }
}
