//! `std::{fs, net, os, env}`, and `std::process` other than `abort` and `exit`.
//!
//! As long as every `std` is followed by the name of a module, those paths tell the whole story,
//! and an `env` elsewhere is the answer's own. Once `std` is renamed, glob-imported or handed to a
//! wild macro, each of the five names must be evidently something else.

use super::setting::{File, Word, words};
use crate::tokens::Tokens;
use scoring::Rejection;
use std::collections::{HashMap, HashSet};

/// Each module, with the members by which it is told from an answer's own of that name.
/// Its types are known by their prefixes.
const MODULES: [(&str, &str); 5] = [
    (
        "fs",
        "canonicalize copy create_dir exists hard_link metadata read remove_ rename set_ soft_link \
         symlink_metadata write Dir File Metadata OpenOptions Permissions ReadDir TryLockError",
    ),
    (
        "net",
        "hostname AddrParseError Incoming IntoIncoming Ip Shutdown SocketAddr Tcp ToSocketAddrs Udp",
    ),
    (
        "os",
        "android darwin fd freebsd illumos ios linux macos netbsd openbsd raw solaris unix wasi windows",
    ),
    (
        "env",
        "args consts current_ home_dir join_paths remove_var set_current_dir set_var split_paths \
         temp_dir var Args JoinPathsError SplitPaths Var",
    ),
    ("process", "id Child Command Exit Output Stdio Termination"),
];

pub fn rejections(files: &[File]) -> Vec<Rejection> {
    let mut found = Vec::new();
    // The names that may stand for one of the modules, with the module.
    let mut watched = HashMap::new();
    let mut is_hidden = false;
    for word in words(files).filter(|word| word.name == "std") {
        is_hidden |= word.is_renamed() || word.is_open_ended();
        for index in members(word.tokens, word.index) {
            let member = Word {
                index,
                name: word.tokens.at(index).text,
                ..word
            };
            match member.next(0).name() {
                Some("process") => {
                    watched.insert("process", "process");
                    found.extend(check_members(&member, "process", false));
                }
                Some(name) if is_module(name) => found.push(reject(&member, name)),
                Some("self") => is_hidden |= !member.next(1).is_any(&[",", "}"]),
                Some(_) => {}
                None => is_hidden = true,
            }
        }
    }
    if is_hidden {
        watched.extend(MODULES.map(|(name, _)| (name, name)));
    } else if words(files).all(|word| !imports_process(&word)) {
        watched.clear();
    }
    if !watched.is_empty() {
        let aliases = words(files).filter_map(|word| process_alias(&word));
        watched.extend(
            aliases
                .map(|alias| (alias, "process"))
                .filter(|(alias, _)| !is_module(alias)),
        );
    }
    let own: HashSet<_> = words(files)
        .filter(|word| word.previous().is("mod") || word.previous().is("as"))
        .map(|word| word.name)
        .collect();
    for word in words(files) {
        let Some(&module) = watched.get(word.name) else {
            continue;
        };
        if word.is_open_ended() {
            let message = format!(
                "`{}` is given to a macro that could make `std::{module}` of it: rename it",
                word.name
            );
            found.push(word.reject(message));
        } else if word.is_renamed() && process_alias(&word).is_none() {
            found.push(reject(&word, module));
        } else {
            let may_be_own = word.name == module && own.contains(module);
            found.extend(check_members(&word, module, may_be_own));
        }
    }
    found
}

fn is_module(name: &str) -> bool {
    MODULES.iter().any(|(module, _)| *module == name)
}

/// Whether this may bring the module `process` itself into scope.
fn imports_process(word: &Word) -> bool {
    let is_whole = !word.next(1).is("::") || word.next(2).name().is_none_or(|name| name == "self");
    word.name == "process" && (word.setting.in_use || word.setting.in_template) && is_whole
}

/// The `p` of `process as p` or `process::{self as p}`.
fn process_alias<'s>(word: &Word<'s>) -> Option<&'s str> {
    if word.name != "process" {
        return None;
    }
    let is_self = |index: &usize| word.tokens.reads(*index, &["self", "as"]);
    let renamed = match members(word.tokens, word.index).into_iter().find(is_self) {
        Some(index) => Word { index, ..*word },
        None => *word,
    };
    plain_alias(&renamed).filter(|alias| renamed.is_renamed() && !is_module(alias))
}

/// The `new` of `old as new`, if it has only one spelling.
fn plain_alias<'s>(word: &Word<'s>) -> Option<&'s str> {
    // Under Unicode normalization the Kelvin sign is a `K`.
    (word.next(2).name()).filter(|alias| alias.is_ascii() && !alias.contains('K'))
}

/// The first member after `word::` that may be one of `std::<module>`'s rejected ones.
fn check_members(word: &Word, module: &str, may_be_own: bool) -> Option<Rejection> {
    let prefixes = MODULES.iter().find(|(name, _)| *name == module)?.1;
    let is_harmless = |&index: &usize| match word.tokens.at(index).name() {
        Some("abort" | "exit") if module == "process" => true,
        Some("self") if word.tokens.at(index + 1).is_any(&[",", "}"]) => true,
        Some("self") => process_alias(word) == Some(word.tokens.at(index + 2).text),
        Some(name) => may_be_own && !prefixes.split(' ').any(|prefix| is_member(name, prefix)),
        // `process::<T>()` calls a function.
        None => word.tokens.at(index).is("<"),
    };
    let all_harmless = members(word.tokens, word.index).iter().all(is_harmless);
    (!all_harmless).then(|| reject(word, module))
}

fn is_member(name: &str, prefix: &str) -> bool {
    let is_open = prefix.ends_with('_') || prefix.starts_with(char::is_uppercase);
    name.strip_prefix(prefix)
        .is_some_and(|rest| is_open || rest.is_empty() || rest.starts_with(['_', 's']))
}

/// The first token of each path that continues the one at `index`: `a` and `*` in `x::{a::b, {*}}`.
fn members(tokens: &Tokens, index: usize) -> Vec<usize> {
    let mut members = Vec::new();
    let mut waiting = Vec::from_iter(tokens.at(index + 1).is("::").then_some(index + 2));
    while let Some(start) = waiting.pop() {
        match tokens.at(start).is("{") {
            true => waiting.extend(tokens.elements(start)),
            false => members.push(start),
        }
    }
    // A template's `$x` may hold a comma, and so start a member of its own.
    if tokens.reads(index + 1, &["::", "{"]) {
        let group = index + 2..tokens.after(index + 2);
        members.extend(group.into_iter().find(|&inner| tokens.at(inner).is("$")));
    }
    members
}

fn reject(word: &Word, module: &str) -> Rejection {
    word.reject(match module {
        "process" => "`std::process` is not allowed, except for `abort` and `exit`".to_owned(),
        _ => format!("`std::{module}` is not allowed outside `#[cfg(test)]`"),
    })
}
