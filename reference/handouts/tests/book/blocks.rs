//! The generated blocks of a page. Their text is kept in the page, so that it reads as it stands.

const START: &str = "<!-- generated: ";
const END: &str = "<!-- end -->";

pub fn marker(request: &str) -> String {
    format!("{START}{request} -->")
}

/// The page, with what `generate` gives between each marker and its end.
pub fn fill(page: &str, generate: impl Fn(&str) -> String) -> String {
    let mut pieces = page.split(START);
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let request = piece.split(" -->").next().unwrap_or_default();
        let Some((_, after)) = piece.split_once(END) else {
            panic!("the block `{request}` has no {END}");
        };
        let text = generate(request);
        filled += &format!("{}\n\n{}\n\n{END}{after}", marker(request), text.trim());
    }
    filled
}

#[test]
fn only_the_blocks_change() {
    let page = "a\n<!-- generated: x y -->old<!-- end -->\nb\n";
    let filled = fill(page, str::to_uppercase);
    assert_eq!(
        filled,
        "a\n<!-- generated: x y -->\n\nX Y\n\n<!-- end -->\nb\n"
    );
    assert_eq!(fill(&filled, str::to_uppercase), filled);
}
