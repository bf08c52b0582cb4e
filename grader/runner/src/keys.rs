//! The hashes that name an answer, the test libraries and a version of an assignment's tests.

use crate::Files;
use scoring::{Assignment, Sources};
use sha2::{Digest, Sha256};

/// A hash of a list of pieces, in hexadecimal. Where one piece ends is part of it.
pub fn hash<P: AsRef<[u8]>>(pieces: impl IntoIterator<Item = P>) -> String {
    let mut hasher = Sha256::new();
    for piece in pieces {
        hasher.update((piece.as_ref().len() as u64).to_le_bytes());
        hasher.update(piece);
    }
    format!("{:x}", hasher.finalize())[..32].to_owned()
}

pub fn of_sources(sources: &Sources) -> String {
    hash(sources.iter().flat_map(|(path, text)| [path, text]))
}

/// A checkout with Windows line ends is the same course.
pub fn of_files(files: &Files) -> String {
    hash(files.iter().flat_map(|(path, bytes)| {
        let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
        [path.to_owned(), text]
    }))
}

/// Covers all that decides the evidence, and leaves out the points and the prose.
pub fn of_assignment(assignment: &Assignment) -> String {
    let mut bare = assignment.clone();
    bare.title.clear();
    bare.order = 0;
    for part in &mut bare.parts {
        part.points = 0;
        part.signature.clear();
        for check in &mut part.checks {
            check.points = 0;
            check.promise.clear();
            check.hint.clear();
        }
    }
    hash([format!("{bare:?}")])
}

#[cfg(test)]
mod tests {
    use super::*;

    use scoring::Facility;

    #[test]
    fn the_border_between_pieces_counts() {
        assert_ne!(hash(["ab", "c"]), hash(["a", "bc"]));
    }

    #[test]
    fn points_and_hints_leave_the_key_alone_and_a_ban_does_not() {
        let original = crate::first_assignment(&crate::own_course());
        let mut changed = original.clone();
        changed.parts[0].points += 1;
        changed.parts[0].checks[0].points += 1;
        changed.parts[0].checks[0].hint.push('?');
        assert_eq!(of_assignment(&changed), of_assignment(&original));
        changed.parts[0].forbid.push(Facility::Sleep);
        assert_ne!(of_assignment(&changed), of_assignment(&original));
    }
}
