//! Which files are built, and `#[path]`s that lead out of `src/`.

use super::setting::{File, Word, words};
use crate::program::ROOT;
use scoring::Rejection;
use std::collections::HashSet;

/// The files that the build may read. A test module's file, or a `main.rs`, is not among them.
///
/// Files are matched by name alone, in any folder and any case, which errs towards too many.
pub fn built(mut waiting: Vec<File>) -> Vec<File> {
    let mut built = Vec::new();
    let mut names = HashSet::new();
    let mut takes_all = false;
    loop {
        let is_named = |file: &mut File| {
            let path = file.tokens.path;
            takes_all || path == ROOT || names.contains(&module_name(path))
        };
        let fresh: Vec<_> = waiting.extract_if(.., is_named).collect();
        if fresh.is_empty() {
            return built;
        }
        for word in words(&fresh) {
            if word.is_keyword("mod") {
                takes_all |= word.is_open_ended() || word.setting.in_macro && !word.next(2).is("{");
                if word.next(2).is(";") {
                    names.insert(word.next(1).text.to_lowercase());
                }
            } else if word.name == "path" && word.setting.in_attribute {
                let path = word.next(2).text.trim_end_matches(['"', '#']);
                let name = path.split_once('"').map_or(path, |(_, path)| path);
                // A file system may have several spellings of a name that is not plain.
                takes_all |= !name
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c));
                takes_all |= name.to_lowercase().ends_with("mod.rs") || name.ends_with('.');
                names.insert(module_name(name));
            }
        }
        built.extend(fresh);
    }
}

fn module_name(path: &str) -> String {
    let path = path.to_lowercase();
    let stem = path.strip_suffix("/mod.rs").or(path.strip_suffix(".rs"));
    let name = stem.unwrap_or(&path).rsplit('/').next();
    name.unwrap_or_default().to_owned()
}

pub fn escaping_paths(files: &[File]) -> Vec<Rejection> {
    let macros_make_modules =
        words(files).any(|word| word.is_keyword("mod") && word.setting.in_macro);
    words(files)
        .filter(|word| word.name == "path")
        .filter(|word| match word.setting.loose {
            true => macros_make_modules,
            false => word.setting.in_attribute && !stays_inside(word),
        })
        .map(|word| word.reject("`#[path]` must be a plain relative path that stays inside `src/`"))
        .collect()
}

fn stays_inside(word: &Word) -> bool {
    let literal = word.next(2).text.trim_start_matches('r').trim_matches('#');
    let path = literal
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    let Some(path) = path.filter(|_| word.next(1).is("=")) else {
        return false;
    };
    if path.starts_with('/') || path.contains(['\\', ':']) {
        return false;
    }
    // Only on a file's own `mod name;` is it plain which folder the path starts from.
    let is_plain = word.setting.on_file_item && {
        let tokens = word.tokens;
        let mut rest = (word.index..tokens.len()).map(|index| tokens.at(index));
        let end = rest.find(|token| token.is_any(&[";", "{"]));
        end.is_some_and(|token| token.is(";"))
    };
    let mut depth = match is_plain {
        true => word.tokens.path.matches('/').count().saturating_sub(1),
        false => 0,
    };
    for component in path.split('/') {
        match component.trim() {
            "" | "." => {}
            dots if dots.starts_with("..") && depth == 0 => return false,
            dots if dots.starts_with("..") => depth -= 1,
            _ => depth += 1,
        }
    }
    true
}
