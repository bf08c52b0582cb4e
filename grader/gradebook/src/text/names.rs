//! Compares people's names, which no two platforms write alike.

/// A name as it is compared: without case, accents, punctuation or the order of its words.
pub fn name_words(name: &str) -> Vec<String> {
    let mut words = plain_words(name);
    words.sort();
    words
}

pub fn plain_words(text: &str) -> Vec<String> {
    let mut plain = String::new();
    for letter in text.chars() {
        match letter {
            // Latin, its accents and its full-width forms. Other scripts would lose too much.
            ..='\u{36f}' | '\u{1e00}'..='\u{206f}' | '\u{ff01}'..='\u{ff5e}' => {
                plain += deunicode::deunicode_char(letter).unwrap_or("")
            }
            _ => plain.push(letter),
        }
    }
    let plain = plain.to_lowercase().replace('\'', "");
    let words = plain.split(|c: char| c.is_ascii_punctuation() || c.is_whitespace());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn order_case_accents_and_punctuation_do_not_count(first in "[a-z]{1,8}", last in "[a-z]{1,8}", gap in "(, | |_|-|  )") {
            let other = format!("{}{gap}{}", last.to_uppercase(), first.replace('e', "é"));
            prop_assert_eq!(name_words(&other), name_words(&format!("{first} {last}")));
            prop_assert_ne!(name_words(&other), name_words(&format!("{first}x {last}")));
        }
    }
}
