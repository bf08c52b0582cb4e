//! What is rejected, under every disguise, and the honest code that looks like it.

use crate::support::rejection;

#[track_caller]
fn all_rejected(reason: &str, answers: &[&str]) {
    let missed: Vec<_> = (answers.iter())
        .map(|answer| (answer, rejection(answer)))
        .filter(|(_, said)| !said.contains(reason))
        .collect();
    assert!(missed.is_empty(), "not rejected for {reason}: {missed:#?}");
}

#[test]
fn files_are_rejected_under_any_name() {
    all_rejected(
        "std::fs",
        &[
            "fn f() { std::fs::read(\"x\"); }",
            "use std::{sync::Mutex, fs};",
            "use std::{{fs as disk}};",
            "use ::r#std::r#fs::File;",
            "use std /* */ :: // \n fs;",
            "use std as s; fn f() { s::fs::read(\"x\"); }",
            "use std::{self as s}; use s::fs as disk;",
            "extern crate std as s; fn f() { s::fs::File::open(\"x\"); }",
            "use std::*; fn f() { fs::read(\"x\"); }",
            "mod a { pub use std::*; } use a::fs::*;",
            "mod fs {} fn f() { use std::*; fs::write(\"x\", \"y\"); }",
            "macro_rules! m { ($a:ident, $b:ident) => { $a::$b::read(\"x\") } } fn f() { m!(std, fs); }",
            "macro_rules! m { ($a:ident) => { std::$a::read(\"x\") } } fn f() { m!(fs); }",
            "macro_rules! m { ($a:ident :: $b:ident) => { $a::fs::read(\"x\") } } fn f() { m!(std::sync); }",
            "macro_rules! m { ($($t:tt)*) => { use std::{sync $($t)*}; } } m!(, fs as disk);",
            "macro_rules! m { ($p:path) => { use $p as s; } } m!(std); fn f() { s::fs::read(\"x\"); }",
            "macro_rules! m { ($a:ident, $b:ident) => { use $a::$b as d; } } use m as n; n!(std, fs);",
            "macro_rules! m { (#[cfg(test)] $i:item) => { $i } } m!(#[cfg(test)] use std::fs;);",
            "#[cfg(not(test))] use std::fs;",
            "#[cfg(any(test, unix))] use std::fs;",
            "#[cfg(test)] struct A; use std::fs;",
            "fn f<#[cfg(test)] T>() { std::fs::read(\"x\"); }",
            "fn f<A, #[cfg(test)] const N: usize>() { std::fs::read(\"x\"); }",
            "fn f() { let g = |a, #[cfg(test)] b| std::fs::read(a); }",
            "mod a;\n//// src/a/mod.rs\nuse std::fs;",
            "#[path = \"b.rs\"] mod a;\n//// src/b.rs\nuse std::fs;",
            "macro_rules! m { ($a:ident) => { mod $a; } } m!(b);\n//// src/b.rs\nuse std::fs;",
            "#!/bin/sh \"\nuse std::fs; // \"",
            "const C: char = '\"'; use std::fs; const D: char = '\"';",
            "const S: &str = r\"\\\"; use std::fs; // \"",
            "fn broken( { use std::fs;",
        ],
    );
}

#[test]
fn the_other_modules_are_rejected() {
    all_rejected("std::net", &["use std::net::TcpStream;"]);
    all_rejected(
        "std::os",
        &["use std::os::fd::FromRawFd;", "use std::*; use os::unix;"],
    );
    all_rejected(
        "std::env",
        &["fn f() { std::env::args(); }", "use std::env;"],
    );
    all_rejected(
        "std::process",
        &[
            "use std::process::Command;",
            "use std::process::{abort, id};",
            "use std::process::*;",
            "use std::process; fn f() { process::id(); }",
            "use std::process::{abort, self}; fn f() { process::id(); }",
            "use std::process as p; fn f() { p::Command::new(\"x\"); }",
            "use std::process::{self as p}; use p as q;",
            "use std::process; macro_rules! m { ($a:ident) => { $a::id() } } fn f() { m!(process); }",
            "macro_rules! m { ($a:ident :: $b:ident :: $c:ident) => { $a::$b::id() } } fn f() { m!(std::process::abort); }",
        ],
    );
}

#[test]
fn macros_that_read_the_machine_are_rejected() {
    all_rejected(
        "include",
        &[
            "include!(\"x\");",
            "#![doc = include_str!(\"x\")]",
            "const B: &[u8] = core::r#include_bytes![\"x\"];",
            "use core::include_str as text;",
            "macro_rules! m { ($a:ident) => { $a!(\"x\") } } fn f() { m!(include_str); }",
            "macro_rules! m { ($a:tt) => { include $a (\"x\") } } fn f() { m!(!); }",
            "macro_rules! m { ($a:ident) => { use $a as x; } } m!(include);",
        ],
    );
    all_rejected(
        "asm!",
        &[
            "fn f() { unsafe { std::arch::asm!(\"nop\") } }",
            "core::arch::global_asm!(\"nop\");",
            "use std::arch::asm as a;",
        ],
    );
}

#[test]
fn links_to_the_rest_of_the_process_are_rejected() {
    all_rejected(
        "`extern`",
        &[
            "unsafe extern \"C\" { fn f(); }",
            "extern fn f() {}",
            "type F = extern \"C\" fn();",
        ],
    );
    all_rejected(
        "no_mangle",
        &[
            "#[unsafe(no_mangle)] fn f() {}",
            "#[cfg_attr(all(), r#no_mangle)] fn f() {}",
            "macro_rules! m { ($a:meta) => { #[$a] fn f() {} } } m!(no_mangle);",
            "macro_rules! m { ($h:tt) => { $h [no_mangle] fn f() {} } } m!(#);",
        ],
    );
    all_rejected(
        "export_name",
        &["#[unsafe(export_name = \"write\")] fn f() {}"],
    );
    all_rejected(
        "link_section",
        &["#[link_section = \".init_array\"] static F: fn() = f;"],
    );
    all_rejected(
        "global_allocator",
        &["use std::prelude::v1::global_allocator as g;"],
    );
    all_rejected(
        "belongs to the grader",
        &["extern crate grader_model as m;", "extern crate r#harness;"],
    );
    all_rejected(
        "extern crate",
        &["macro_rules! m { ($a:ident) => { extern crate $a; } }"],
    );
}

#[test]
fn a_path_attribute_must_stay_inside_src() {
    all_rejected(
        "#[path]",
        &[
            "#[path = \"/etc/passwd\"] mod a;",
            "#[path = \"../tests/main.rs\"] mod a;",
            "#[path = \"a/../../b.rs\"] mod a;",
            "#[path = \"\\x2e\\x2e/b.rs\"] mod a;",
            "#[cfg_attr(unix, path = r\"../b.rs\")] mod a;",
            "mod a;\n//// src/a/mod.rs\n#[path = \"..\"] mod b { #[path = \"../c.rs\"] mod c; }",
            "macro_rules! m { ($p:literal) => { #[path = $p] mod a; } } m!(\"/x\");",
            "macro_rules! m { ($p:meta) => { #[$p] mod a; } } m!(path = \"/x\");",
        ],
    );
}

#[test]
fn honest_code_is_never_rejected() {
    let answers = [
        "// std::fs::read\n/* /* extern */ include!(\"x\") */ const S: &str = \"std::env\";",
        "/// ```\n/// std::fs::read(\"x\");\n/// ```\npub fn f() {}",
        "const S: &str = r#\" \" std::fs \"#;",
        "fn f(fs: u8, env: u8, net: u8, process: u8) -> bool { env != fs && net as u32 > 0 }",
        "mod env { pub fn var() {} } mod fs { pub fn read() {} } fn f() { env::var(); fs::read(); }",
        "mod env {} use env as settings; use crate::env::*;",
        "const A: &str = env!(\"CARGO_PKG_NAME\"); const B: Option<&str> = option_env!(\"HOME\");",
        "use std::*; fn f(env: u8, os: u8) -> u32 { env as u32 + process(os) }",
        "use std::*; mod net { pub struct Node; } use net::Node;",
        "use std::process; fn f() { process::abort(); std::process::exit(1); }",
        "use std::process::{self, abort}; use std::process as p; fn f() { p::exit(1); }",
        "mod process { pub fn id() {} } fn f() { process::id(); std::process::abort(); }",
        "extern crate std; extern crate core as c; extern crate parking_lot as pl; extern crate alloc;",
        "#[cfg(test)] mod tests { use std::{env, fs}; extern \"C\" {} }",
        "#[cfg(all(test, unix))] #[allow(unused)] use std::os::unix;",
        "#[test] fn t<A, B>() { std::env::var(\"A\"); }",
        "struct A { a: u8, #[cfg(test)] log: Option<std::fs::File>, }",
        "fn f() { #[cfg(test)] if true { } else { std::env::args(); } }",
        "#[cfg(test)] mod tests;\n//// src/tests.rs\nmod more; use std::fs;\n//// src/tests/more.rs\nuse std::fs;",
        "mod tests;\n//// src/tests.rs\n#![cfg(test)]\nuse std::fs;",
        "\n//// src/main.rs\nfn main() { std::env::args(); }",
        "#[path = \"b.rs\"] mod a;\n//// src/b.rs\n\n//// src/main.rs\nuse std::env;",
        "#[cfg(test)] mod tests { use std::fs; } fn broken( {",
        "#[cfg_attr(test, no_mangle)] fn f() {}",
        "#[path = \"parts/a.rs\"] mod a;\n//// src/parts/a.rs\n#[path = \"../b.rs\"] mod b;",
        "mod model { pub struct Source; } use model::Source; fn f(r#extern: u8, path: u8, link_section: u8) {}",
        "macro_rules! lock { ($m:expr) => { $m.lock().unwrap_or_else(std::sync::PoisonError::into_inner) } }
         fn f(env: A) { lock!(env); }",
        "macro_rules! log { ($($a:tt)*) => { eprintln!($($a)*) } }
         fn f(process: u8, env: u8) { log!(\"{} {} {:?}\", process, env, std::thread::current()); }",
        "macro_rules! get { ($env:ident) => { fn $env(&self) -> u8 { self.$env } } } impl A { get!(env); get!(path); }",
        "macro_rules! make { ($(#[$m:meta])* $name:ident) => { $(#[$m])* struct $name(std::sync::Mutex<u8>); } }
         make!(A); mod env { pub fn var() {} } fn f() { env::var() }",
    ];
    let rejected: Vec<_> = (answers.iter())
        .map(|answer| (answer, rejection(answer)))
        .filter(|(_, said)| !said.is_empty())
        .collect();
    assert!(rejected.is_empty(), "{rejected:#?}");
}
