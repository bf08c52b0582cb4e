//! Built-in macros that read the grader's files at build time, or write machine code.

use super::macro_shapes::Macros;
use super::setting::{File, Word, words};
use crate::tokens::Kind;
use scoring::Rejection;

const BANNED: [(&str, &str); 6] = [
    ("include", READS_A_FILE),
    ("include_str", READS_A_FILE),
    ("include_bytes", READS_A_FILE),
    ("asm", IS_ASSEMBLY),
    ("global_asm", IS_ASSEMBLY),
    ("naked_asm", IS_ASSEMBLY),
];
const READS_A_FILE: &str = "it reads a file while the answer is built";
const IS_ASSEMBLY: &str = "it runs machine code that cannot be checked";

pub fn rejections(files: &[File], macros: &Macros) -> Vec<Rejection> {
    let macros_call_words = macros.moves_punctuation()
        || files.iter().any(File::calls_a_given_macro)
        || words(files).any(|word| word.is_keyword("use") && word.setting.in_macro);
    let is_used = |word: &Word| {
        let is_called =
            word.next(1).is("!") && (word.next(2).kind == Kind::Open || word.setting.in_macro);
        let is_imported = word.is_renamed() && (word.setting.in_use || macros_call_words);
        is_called || is_imported || word.is_open_ended() && macros_call_words
    };
    words(files)
        .filter_map(|word| {
            let (name, why) = BANNED
                .iter()
                .find(|(name, _)| *name == word.name && is_used(&word))?;
            Some(word.reject(format!("`{name}!` is not allowed: {why}")))
        })
        .collect()
}
