//! The names that a crate exports, read from tokens so that broken code has some too.

use crate::program::ROOT;
use crate::tokens::{Kind, Tokens};
use scoring::Sources;
use std::collections::{BTreeSet, HashSet};

const DEFINERS: [&str; 9] = [
    "struct", "enum", "union", "trait", "type", "fn", "const", "static", "mod",
];

/// Each glob costs a pass over all the files.
const MAX_GLOBS: usize = 32;

/// Where a module's items start.
type Module<'a, 's> = (&'a Tokens<'s>, usize);

pub fn exports(sources: &Sources) -> BTreeSet<String> {
    let files: Vec<_> = (sources.iter())
        .map(|(path, text)| Tokens::new(path, text))
        .collect();
    let root = files.iter().filter(|tokens| tokens.path == ROOT);
    let mut waiting: Vec<Module> = root.map(|tokens| (tokens, 0)).collect();
    let mut globbed = HashSet::new();
    let mut names = BTreeSet::new();
    names.extend(waiting.iter().flat_map(|(root, _)| named_by_macros(root)));
    while let Some((tokens, start)) = waiting.pop() {
        for index in public_items(tokens, start) {
            if !tokens.at(index).is("use") {
                names.extend(defined_name(tokens, index).map(str::to_owned));
                continue;
            }
            let ends = |&index: &usize| tokens.at(index).is_any(&[";", "pub"]);
            for index in (index + 1..tokens.len()).take_while(|index| !ends(index)) {
                let token = tokens.at(index);
                if token.is("*")
                    && globbed.len() < MAX_GLOBS
                    && globbed.insert(tokens.before(index, 2).text)
                {
                    waiting.extend(modules_named(&files, tokens.before(index, 2).text));
                } else if tokens.at(index + 1).is_any(&[",", "}", ";"])
                    && !token.is_any(&["self", "_"])
                {
                    names.extend(token.name().map(str::to_owned));
                }
            }
        }
    }
    names
}

/// `buffer!(Name)`, where a macro of the file has a `pub struct $name`.
fn named_by_macros(tokens: &Tokens) -> Vec<String> {
    let defines = |index| {
        DEFINERS
            .iter()
            .any(|&definer| tokens.reads(index, &["pub", definer, "$"]))
    };
    if !(0..tokens.len()).any(defines) {
        return Vec::new();
    }
    let is_call =
        |&index: &usize| tokens.at(index).kind == Kind::Open && tokens.before(index, 1).is("!");
    let arguments = tokens
        .siblings(0)
        .filter(is_call)
        .flat_map(|open| tokens.siblings(open + 1));
    arguments
        .filter_map(|index| tokens.at(index).name().map(str::to_owned))
        .collect()
}

/// The index after each `pub` of a module.
fn public_items(tokens: &Tokens, start: usize) -> Vec<usize> {
    let mut candidates: Vec<_> = tokens.siblings(start).collect();
    if start == 0 {
        // A missing brace swallows the items after it, but they still start their lines.
        let unclosed = candidates
            .last()
            .filter(|&&last| tokens.after(last) > tokens.len());
        let swallowed = unclosed.map_or(0..0, |&open| open..tokens.len());
        candidates.extend(swallowed.filter(|&index| tokens.at(index).column == 1));
        // A macro may define the types: `buffer!(pub struct Name)`.
        let calls = candidates.iter().filter(|&&index| {
            tokens.at(index).kind == Kind::Open && tokens.before(index, 1).is("!")
        });
        let arguments: Vec<_> = calls.flat_map(|&open| tokens.siblings(open + 1)).collect();
        candidates.extend(arguments);
    }
    (candidates.into_iter())
        .filter(|&index| tokens.at(index).is("pub") && !tokens.at(index + 1).is("("))
        .map(|index| index + 1)
        .collect()
}

fn defined_name<'s>(tokens: &Tokens<'s>, start: usize) -> Option<&'s str> {
    let is_qualifier = |index: &usize| {
        let token = tokens.at(*index);
        token.is_any(&DEFINERS) || token.is_any(&["unsafe", "async", "mut"])
    };
    let name = (start..).find(|index| !is_qualifier(index))?;
    tokens.at(name).name().filter(|_| name > start)
}

fn modules_named<'a, 's>(files: &'a [Tokens<'s>], name: &str) -> Vec<Module<'a, 's>> {
    let endings = [format!("/{name}.rs"), format!("/{name}/mod.rs")];
    let mut modules = Vec::new();
    for tokens in files {
        if endings.iter().any(|ending| tokens.path.ends_with(ending)) {
            modules.push((tokens, 0));
        }
        let inline = (0..tokens.len()).filter(|&index| tokens.reads(index, &["mod", name, "{"]));
        modules.extend(inline.map(|index| (tokens, index + 3)));
    }
    modules
}
