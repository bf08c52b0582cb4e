//! What a file is, going by the name that a student, an editor or a platform gave it.

const ARCHIVES: [&str; 4] = [".zip", ".tar.gz", ".tgz", ".tar"];
/// Archives that cannot be opened, but that are somebody's work all the same.
const FOREIGN_ARCHIVES: [&str; 6] = [".rar", ".7z", ".tar.xz", ".tar.bz2", ".tar.zst", ".gz"];

/// The folder, with its final `/`, and the file's name.
pub fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// The last name of a folder that ends in `/`, and the folder above it.
pub fn split_folder(folder: &str) -> (&str, &str) {
    split(folder.trim_end_matches('/'))
}

fn without<'a>(name: &'a str, suffix: &str) -> Option<&'a str> {
    let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(stem)
}

fn without_any<'a>(name: &'a str, suffixes: &[&str]) -> Option<&'a str> {
    suffixes.iter().find_map(|suffix| without(name, suffix))
}

/// `lib` for `lib.rs`, `lib.RS`, `lib.rs.txt`, `lib.rs.rs` and `lib.rs-1.txt`.
pub fn rust_stem(name: &str) -> Option<&str> {
    let name = name.trim_end();
    let stem = match without(name, ".txt") {
        Some(stem) if original(stem).eq_ignore_ascii_case("lib") => return Some(stem),
        Some(stem) => without(original(stem), ".rs")?,
        None => without(name, ".rs")?,
    };
    Some(without(stem, ".rs").unwrap_or(stem))
}

pub fn archive_stem(name: &str) -> Option<&str> {
    // Canvas numbers a second `work.tar.gz` in either place.
    let numbered = || without(original(without(name, ".gz")?), ".tar");
    without_any(name, &ARCHIVES).or_else(numbered)
}

/// The name without its extension, if the file could be a student's whole submission.
pub fn work_stem(name: &str) -> Option<&str> {
    rust_stem(name)
        .or(archive_stem(name))
        .or(without_any(name, &FOREIGN_ARCHIVES))
}

/// A stem without the marks of a copy: `lib-2`, `lib (1)`, `lib copy`, `lib - Copy (2)`.
pub fn original(stem: &str) -> &str {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mut stem = stem.trim();
    loop {
        let bracketed = stem
            .strip_suffix(')')
            .and_then(|rest| rest.rsplit_once('('));
        let numbered = bracketed
            .or(stem.rsplit_once(['-', ' ']))
            .filter(|(_, end)| is_number(end));
        let shorter = without_uuid(stem).or(numbered.map(|(rest, _)| rest));
        match shorter.or(without(stem, " copy")) {
            Some(rest) => stem = rest.trim_end_matches([' ', '-']),
            None => return stem,
        }
    }
}

fn without_uuid(stem: &str) -> Option<&str> {
    let (rest, end) = stem.split_at_checked(stem.len().checked_sub(37)?)?;
    let is_uuid = end.split('-').map(str::len).eq([0, 8, 4, 4, 4, 12]);
    is_uuid.then_some(rest)
}

/// Whether the file is `lib.rs`, however misnamed.
pub fn is_lib(name: &str) -> bool {
    rust_stem(name).is_some_and(|stem| original(stem).eq_ignore_ascii_case("lib"))
}

/// Whether the file is `ANSWERS.md`, however misnamed.
pub fn is_written(name: &str) -> bool {
    let stem = without_any(name, &[".md.txt", ".md", ".txt"]);
    stem.is_some_and(|stem| original(stem).eq_ignore_ascii_case("answers"))
}

/// Whether a path leads into what tools leave behind. Under `src/`, `target` is a module.
pub fn is_litter(path: &str) -> bool {
    let mut in_src = false;
    let (folder, file) = split(path);
    file.starts_with('.')
        || folder.split('/').any(|name| {
            in_src |= name.eq_ignore_ascii_case("src");
            name.starts_with('.')
                || matches!(name, "__MACOSX" | "node_modules")
                || (name == "target" && !in_src)
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn lib_rs_is_known_however_it_is_misnamed() {
        let uuid = "lib-123e4567-e89b-12d3-a456-426614174000.rs";
        for name in [
            "Lib.RS",
            "lib-2.rs",
            "lib.rs.txt",
            "lib.rs-1.txt",
            "lib - Copy (2).rs",
            uuid,
        ] {
            assert!(is_lib(name), "{name}");
        }
        for name in ["lib2.rs", "library.rs", "lib.rs.bk", "lib.pdf"] {
            assert!(!is_lib(name), "{name}");
        }
    }

    #[test]
    fn target_is_litter_unless_it_is_a_module() {
        assert!(is_litter("work/target/debug/build/out/lib.rs"));
        assert!(is_litter("src/._lib.rs"));
        assert!(!is_litter("work/src/target/mod.rs"));
    }

    proptest! {
        #[test]
        fn a_stem_is_a_part_of_its_name(name in "[lib é()0-9 -]{0,45}(\\.rs|\\.txt|\\.gz|\\.tar){0,2}") {
            prop_assert!(name.contains(original(&name)));
            prop_assert!(name.starts_with(work_stem(&name).unwrap_or("")) || name.starts_with(' '));
        }
    }
}
