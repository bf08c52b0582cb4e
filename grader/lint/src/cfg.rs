//! Which code a graded build leaves out.

use crate::tokens::Tokens;

/// Options that no graded build sets.
const NEVER_SET: [&str; 7] = ["test", "doc", "doctest", "miri", "loom", "kani", "false"];

/// Whether the attribute whose content starts at `start` surely removes what it stands on.
pub fn removes(tokens: &Tokens, start: usize) -> bool {
    tokens.reads(start, &["test", "]"])
        || tokens.reads(start, &["cfg", "("]) && holds(tokens, start + 2) == Some(false)
}

/// The value of the predicate at `start`, or `None` if it depends on the build.
pub fn holds(tokens: &Tokens, start: usize) -> Option<bool> {
    let name = tokens.at(start).name()?;
    let is_list = tokens.at(start + 1).is("(");
    let end = if is_list {
        tokens.after(start + 1)
    } else {
        start + 1
    };
    if !tokens.at(end).is_any(&[",", ")"]) {
        return None;
    }
    if !is_list {
        return match tokens.at(start) {
            word if word.is("true") => Some(true),
            word if word.is_any(&NEVER_SET) => Some(false),
            _ => None,
        };
    }
    let values: Vec<_> = (tokens.elements(start + 1))
        .map(|element| holds(tokens, element))
        .collect();
    let decided_by = |decisive: bool| match values.contains(&Some(decisive)) {
        true => Some(decisive),
        false => (!values.contains(&None)).then_some(!decisive),
    };
    match (name, values.as_slice()) {
        ("all", _) => decided_by(false),
        ("any", _) => decided_by(true),
        ("not", [value]) => value.map(|value| !value),
        _ => None,
    }
}

/// The end of what an attribute stands on, given where the attribute starts and ends.
///
/// It may stop short, but never goes too far: that would hide code which is built.
pub fn extent(tokens: &Tokens, attribute: usize, mut start: usize) -> usize {
    while tokens.reads(start, &["#", "["]) {
        start = tokens.after(start + 1);
    }
    let mut first = attribute;
    while tokens.before(first, 1).is("]") && tokens.before(tokens.at(first - 1).partner, 1).is("#")
    {
        first = tokens.at(first - 1).partner - 1;
    }
    // Among generic or closure parameters, what follows the list is not part of its last entry.
    let in_list = tokens.before(first, 1).is_any(&[",", "<", "|"]);
    let mut head = start;
    if tokens.at(head).is("pub") {
        head += 1;
        if tokens.at(head).is("(") {
            head = tokens.after(head);
        }
    }
    let is_constant = tokens.at(head).is("const") && tokens.at(head + 2).is(":");
    let to_semicolon = is_constant || tokens.at(head).is_any(&["use", "let", "static", "type"]);
    let is_item = tokens.at(head).is_any(&ITEM_WORDS);
    let mut open_angles = 0;
    let mut end = start;
    for index in tokens.siblings(start) {
        let token = tokens.at(index);
        open_angles += i32::from(token.is("<")) - i32::from(token.is(">"));
        let leaves_list = in_list && (token.is_any(&["|", ","]) || open_angles < 0);
        if leaves_list || token.is("$") || token.is(",") && !is_item && !to_semicolon {
            break;
        }
        end = tokens.after(index);
        let ends_block = token.is("{") && !tokens.at(end).is("else");
        if token.is(";") || ends_block && (in_list || !to_semicolon) {
            break;
        }
    }
    end
}

const ITEM_WORDS: [&str; 8] = [
    "fn", "impl", "struct", "enum", "trait", "const", "async", "unsafe",
];

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// A predicate, and its values in a graded build without and with `unix`.
    fn predicate() -> impl Strategy<Value = (String, [bool; 2])> {
        let options = vec![
            ("test", [false; 2]),
            ("true", [true; 2]),
            ("unix", [false, true]),
        ];
        let option =
            prop::sample::select(options).prop_map(|(name, values)| (name.to_owned(), values));
        option.prop_recursive(3, 12, 3, |inner| {
            let not = inner
                .clone()
                .prop_map(|(text, values)| (format!("not({text})"), values.map(|it| !it)));
            let list =
                (any::<bool>(), prop::collection::vec(inner, 0..3)).prop_map(|(is_all, list)| {
                    let (texts, values): (Vec<_>, Vec<_>) = list.into_iter().unzip();
                    let value =
                        |build: usize| values.iter().all(|it| it[build] == is_all) == is_all;
                    let name = if is_all { "all" } else { "any" };
                    (
                        format!("{name}({})", texts.join(", ")),
                        [value(0), value(1)],
                    )
                });
            prop_oneof![not, list]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5_000))]

        #[test]
        fn code_is_removed_only_if_no_build_has_it((predicate, values) in predicate()) {
            let text = format!("cfg({predicate})]");
            let is_removed = removes(&Tokens::new("", &text), 0);
            if predicate.contains("unix") {
                prop_assert!(!(is_removed && values.contains(&true)));
            } else {
                prop_assert_eq!(is_removed, !values[0]);
            }
        }
    }
}
