//! `forbidden-api`, and which parts reach what.

use crate::support::{assignment, report};
use scoring::{Facility, Kind, Rule};

/// The parts, of `A` and `B`, that use something forbidden.
fn culprits(text: &str) -> String {
    let forbid = [
        Facility::Mutex,
        Facility::Channel,
        Facility::Park,
        Facility::Sleep,
        Facility::ReadModifyWrite,
    ];
    let findings = crate::support::findings_and_lints(report(
        text,
        &assignment(Kind::Spinlock, &["A", "B"], &forbid),
    ));
    let forbidden = findings
        .into_iter()
        .filter(|finding| finding.rule == Rule::ForbiddenApi);
    std::collections::BTreeSet::from_iter(forbidden.flat_map(|finding| finding.parts))
        .into_iter()
        .collect()
}

#[test]
fn a_use_is_found_under_any_name() {
    for text in [
        "use std::sync::Mutex; pub struct A(Mutex<u8>);",
        "use std::sync::Mutex as Flag; pub struct A(Box<[Flag<u8>; 1]>);",
        "use std::sync::*; pub struct A(Mutex<u8>);",
        "use std::*; pub fn A() { thread::park_timeout(D) }",
        "extern crate std as s; mod m { pub fn f() { s::thread::park() } } pub fn A() { m::f() }",
        "mod m { pub use std::sync::mpsc::*; } pub fn A() { m::channel::<u8>(); }",
        "type L<T> = std::sync::Mutex<T>; pub fn A() { L::new(1); }",
        "pub use parking_lot::Mutex as X; static S: X<u8> = X::new(0); pub fn A() { S.lock(); }",
        "pub fn A() { use std::thread::sleep as nap; let f = nap; }",
        "macro_rules! m { ($a:ident) => { std::thread::$a() } } pub fn A() { m!(park); }",
        "macro_rules! m { ($a:ident) => { pub struct $a(std::sync::Mutex<u8>); } } m!(A);",
        "pub struct A; impl Drop for A { fn drop(&mut self) { std::thread::park() } }",
        "trait T { fn nap(&self) { std::thread::park() } } impl T for u8 {} pub fn A() { 1.nap() }",
        "pub fn A() { assert!({ std::thread::park(); true }); }",
        "pub struct A(parking_lot::RwLock<u8>);",
        "use crossbeam::queue::*; pub struct A(SegQueue<u8>);",
        "pub fn A(c: &AtomicUsize) { c.fetch_add(1, O); }",
        "pub fn A(c: &AtomicUsize) { c.swap(1, SeqCst); }",
        "use std::sync::atomic::AtomicUsize as U; pub fn A(c: &U) { U::fetch_update(c, O, O, f); }",
        "mod a; pub use a::A;\n//// src/a.rs\npub fn A() { std::thread::park() }",
    ] {
        assert_eq!(culprits(text), "A", "{text}");
    }
}

#[test]
fn look_alikes_and_unreached_code_are_free() {
    for text in [
        "use std::sync::*; struct Mutex; pub struct A(Mutex);",
        "use std::sync::Mutex; pub struct A;",
        "fn park() {} pub fn A() { park(); let sleep = || (); sleep(); }",
        "fn dead() { std::thread::park() } pub struct A; impl A { fn unused(&self) { dead() } }",
        "pub struct A { #[cfg(test)] log: std::sync::Mutex<u8> }",
        "pub fn A() { #[cfg(test)] std::thread::park(); }",
        "use crossbeam::utils::{Backoff, CachePadded}; pub struct A(CachePadded<Backoff>);",
        "pub fn A(g: parking_lot::MutexGuard<u8>, r: parking_lot::WaitTimeoutResult) {}",
        "pub fn A(v: &mut [u8], c: &AtomicUsize) { v.swap(0, 1); c.compare_exchange(0, 1, O, O); }",
        "struct W; impl W { fn fetch_add(&self, n: u8, o: O) {} } pub fn A() { W.fetch_add(1, SeqCst) }",
    ] {
        assert_eq!(culprits(text), "", "{text}");
    }
}

#[test]
fn only_the_parts_that_reach_a_use_answer_for_it() {
    let text = "
        pub struct A(Inner); impl A { pub fn lock(&self) { self.0.lock() } }
        struct Inner; impl Inner { fn lock(&self) {} }
        pub struct B; impl B { pub fn lock(&self) { std::thread::park() } }";
    assert_eq!(culprits(text), "B");
    assert_eq!(culprits(&text.replace("A(Inner)", "A(B)")), "AB");
}

#[test]
fn a_method_that_the_part_does_not_promise_is_not_reached() {
    let text = "pub struct A;\nimpl A {\n  pub fn lock(&self) {\n  }\n  pub fn nap(&self) { std::thread::park() }\n}";
    let mut assignment = assignment(Kind::Spinlock, &["A"], &[Facility::Park]);
    assignment.parts[0].signature = "impl A { fn lock(&self); }".to_owned();
    let report = report(text, &assignment);
    assert_eq!(crate::support::findings_and_lints(report.clone()), []);
    let table: Vec<_> = (report.functions.iter())
        .map(|row| {
            (
                row.name.as_str(),
                row.owner.as_deref(),
                row.at.line,
                row.last_line,
                row.parts.len(),
            )
        })
        .collect();
    assert_eq!(
        table,
        [("lock", Some("A"), 3, 4, 1), ("nap", Some("A"), 5, 5, 0)]
    );
}

#[test]
fn the_source_decides_only_what_the_model_lacks() {
    let text = "pub struct A(std::sync::Mutex<()>,\ncrossbeam::queue::SegQueue<()>);";
    let report = report(
        text,
        &assignment(Kind::Spinlock, &["A"], &[Facility::Mutex]),
    );
    let lines =
        |findings: &[scoring::Finding]| Vec::from_iter(findings.iter().map(|it| it.at.line));
    assert_eq!(
        (lines(&report.lints), lines(&report.findings)),
        (vec![1], vec![2])
    );
}
