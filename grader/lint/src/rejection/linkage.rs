//! Ways to the rest of the process: foreign code, exported symbols and the grader's own crates.

use super::setting::{File, Word, words};
use scoring::Rejection;

/// Attributes that give a symbol to the linker, or read a file.
const ATTRIBUTES: [&str; 5] = [
    "no_mangle",
    "export_name",
    "link_section",
    "panic_handler",
    "debugger_visualizer",
];

/// Crates that are linked into a test, or lie beside it.
const LINKED_CRATES: [&str; 12] = [
    "model",
    "harness",
    "scoring",
    "lint",
    "real",
    "twin",
    "loom",
    "corosensei",
    "generator",
    "libc",
    "rustix",
    "proc_macro",
];

pub fn rejections(files: &[File]) -> Vec<Rejection> {
    let rejection = |word: Word| Some(word.reject(reason(&word)?));
    words(files).filter_map(rejection).collect()
}

fn reason(word: &Word) -> Option<String> {
    let name = word.name;
    if word.is_keyword("extern") {
        return extern_reason(word);
    }
    let is_attribute = word.setting.in_attribute || word.setting.loose;
    // `global_allocator` is a macro, so it can be imported under another name.
    (ATTRIBUTES.contains(&name) && is_attribute || name == "global_allocator")
        .then(|| format!("`#[{name}]` is not allowed: it reaches outside the crate"))
}

fn extern_reason(word: &Word) -> Option<String> {
    if !word.next(1).is("crate") {
        return Some("`extern` blocks and functions are not allowed".to_owned());
    }
    let Some(name) = word.next(2).name().filter(|_| !word.setting.loose) else {
        return Some("`extern crate` may not be put together by a macro".to_owned());
    };
    let is_linked =
        LINKED_CRATES.contains(&name) || name.starts_with("grader") || name.starts_with("model_");
    is_linked
        .then(|| format!("the crate `{name}` belongs to the grader, and an answer may not use it"))
}
