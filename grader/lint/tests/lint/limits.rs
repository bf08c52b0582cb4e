//! No input overflows the stack or runs without end.

use crate::support::{rejection, sources};

/// Ways to nest without brackets: what comes before, what is repeated, and what closes each.
const CHAINS: [(&str, &str, &str, &str); 10] = [
    ("let x =", "!", "a", ""),
    ("let x = a", "+ a", "", ""),
    ("let x = a", ".lock()", "", ""),
    ("let x =", "|a, b|", "a", ""),
    ("let x =", "return ", "a", ""),
    ("", "a = ", "a", ""),
    ("", "if a {} else ", "{}", ""),
    ("let x:", "& ", "u8", ""),
    ("let x:", "A<B,", "u8", ">"),
    ("let", " &", "x = a", ""),
];

fn in_a_function(body: &str) -> String {
    format!("pub fn A(a: &std::sync::Mutex<u8>) {{ {body}; }}")
}

fn chain((start, link, middle, close): (&str, &str, &str, &str), links: usize) -> String {
    in_a_function(&format!(
        "{start} {}{middle}{}",
        link.repeat(links),
        close.repeat(links)
    ))
}

#[test]
fn a_long_chain_is_rejected_by_name() {
    for shape in CHAINS {
        assert!(
            rejection(&chain(shape, 5_000)).contains("3000 tokens"),
            "{shape:?}"
        );
    }
}

#[test]
fn the_longest_chain_that_is_allowed_fits_the_stack() {
    let tokens_per_link = [1, 2, 4, 5, 1, 2, 5, 1, 5, 1];
    for (shape, tokens) in CHAINS.into_iter().zip(tokens_per_link) {
        assert_eq!(rejection(&chain(shape, 2_950 / tokens)), "", "{shape:?}");
    }
}

#[test]
fn deep_brackets_are_rejected_by_name() {
    let nested =
        |depth: usize| in_a_function(&format!("{}a{}", "({".repeat(depth), "})".repeat(depth)));
    assert_eq!(rejection(&nested(60)), "");
    assert!(rejection(&nested(50_000)).contains("128 levels"));
    let checked = grader_lint::check(&sources(&nested(50_000)));
    assert!(checked.unparsed[0].message.contains("128 levels"));
}

#[test]
fn a_large_answer_is_rejected_by_name() {
    assert!(rejection(&"// Padding.\n".repeat(100_000)).contains("size limit of 1024 KiB"));
    assert!(rejection(&"fn f() {}\n".repeat(4_001)).contains("4000 functions"));
}

#[test]
fn long_honest_code_is_within_the_limits() {
    let table = format!("const T: [u32; 5000] = [{}];", "1 + 2, ".repeat(5_000));
    let arms = format!("match a {{ {} }}", "1 | 2 => a < b,".repeat(1_000));
    assert_eq!(rejection(&(table + &in_a_function(&arms))), "");
}

#[test]
fn endless_and_exploding_definitions_come_to_an_end() {
    let doubling: String = (0..40)
        .map(|n| format!("type T{} = (T{n}, T{n});", n + 1))
        .collect();
    let branches = "if a.lock().unwrap().pop().is_some() { a.lock(); }".repeat(40);
    for text in [
        "macro_rules! m { () => { m!() } } pub fn A() { m!() }",
        "macro_rules! m { () => { m!(); m!(); } } m!(); pub fn A() { m!(); }",
        "macro_rules! m { ($($t:tt)*) => { m!($($t)* $($t)*) } } pub fn A() { m!(a) }",
        "macro_rules! m { () => { fn f() { m!(); } } } m!();",
        "#[path = \"lib.rs\"] mod a; #[path = \"lib.rs\"] mod b;",
        "use a as b; use b as a; mod c { pub use crate::*; } use c::*; pub fn A() { a::f() }",
        "type T = U; type U = T; const C: T = C; pub fn A(t: T) { C; A(t); A(t) }",
        "pub struct A(Box<A>); impl Deref for A { fn deref(&self) -> &A { &self.0 } } impl A { pub fn f(&self) { self.g() } }",
        &format!("{doubling} pub fn A(t: T40) {{ t.0.1; }}"),
        &in_a_function(&branches),
    ] {
        assert_eq!(rejection(text), "", "{text}");
    }
}

#[test]
fn code_that_does_not_parse_gives_an_empty_report() {
    let assignment = crate::support::assignment(scoring::Kind::Monitor, &["A"], &[]);
    for text in [
        "pub fn A() { let }",
        "pub fn A() {",
        "pub fn A() { \"",
        "pub fn A() {} mod a;\n//// src/a.rs\n)",
    ] {
        assert_eq!(
            crate::support::report(text, &assignment),
            scoring::SourceReport::default(),
            "{text}"
        );
    }
}
