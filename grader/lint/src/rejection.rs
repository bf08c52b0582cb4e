//! Code that is not built at all, because it could reach outside its test.
//!
//! The checks read tokens, so they hold whether or not the code parses and whatever its macros do.
//! A macro can rearrange words but cannot make new ones: each check starts from a word that the
//! escape needs, and lets it stand only where it is evidently harmless.

mod files;
mod linkage;
mod macro_shapes;
mod readers;
mod setting;
mod std_modules;

use crate::tokens::{Tokens, limits};
use scoring::{Rejection, Sources};
use setting::File;

/// More than this many reasons help nobody.
const MAX_REJECTIONS: usize = 20;

/// The model of a whole program hides the modules of `std` that it lacks, so they need no check.
pub fn rejections(sources: &Sources, is_program: bool) -> Vec<Rejection> {
    let bytes: usize = sources.values().map(String::len).sum();
    if bytes > limits::MAX_ANSWER_BYTES {
        let (size, limit) = (bytes.div_ceil(1024), limits::MAX_ANSWER_BYTES / 1024);
        let message = format!("the source is {size} KiB, past the size limit of {limit} KiB");
        return vec![Rejection { message, at: None }];
    }
    let lexed: Vec<_> = (sources.iter())
        .map(|(path, text)| Tokens::new(path, text))
        .collect();
    let mut found: Vec<_> = (lexed.iter())
        .filter_map(|tokens| limits::depth(tokens).err())
        .collect();
    if found.is_empty() {
        let macros = macro_shapes::Macros::of(&lexed);
        let all = lexed.iter().map(|tokens| File::new(tokens, &macros));
        let built = files::built(all.collect());
        found.extend(files::escaping_paths(&built));
        found.extend(linkage::rejections(&built));
        found.extend(readers::rejections(&built, &macros));
        if !is_program {
            found.extend(std_modules::rejections(&built));
        }
    }
    found.sort_by(|a, b| a.at.cmp(&b.at));
    found.dedup_by(|a, b| a.at == b.at);
    found.truncate(MAX_REJECTIONS);
    found
}
