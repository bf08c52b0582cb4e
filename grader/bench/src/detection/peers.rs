//! An answer built on plain loom or plain shuttle, with the small tests in `peers/`.

use super::compiler::{self, Compiler, Extern};
use super::complaints::Complaints;
use crate::course::{self, Program};
use crate::process;
use anyhow::{Result, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

/// Both peers stop by count long before this. Only a loop that they cannot see lasts so long.
const HANG: Duration = Duration::from_secs(10);

pub struct Peer<'a> {
    compiler: &'a Compiler,
    built: TempDir,
}

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("peers/{name}.rs"))
}

/// Only some assignments have the file.
pub fn tests_of(assignment: &str) -> PathBuf {
    source(&format!("tests/{assignment}"))
}

impl<'a> Peer<'a> {
    pub fn new(compiler: &'a Compiler, name: &str) -> Result<Self> {
        let (built, externs) = (tempfile::tempdir()?, compiler.externs(&[("peer", name)])?);
        for library in ["shim", "kit"] {
            let mut rustc = compiler.command("rustc", built.path(), &externs)?;
            rustc.arg(source(library)).args(["--cfg", name]);
            process::output(rustc.args(["--crate-type=lib", "--edition=2024", "-O"]))?;
        }
        Ok(Self { compiler, built })
    }

    pub fn judge(&self, program: &Program, folder: &Path) -> Result<Complaints> {
        let (shim, kit) = (self.library("shim"), self.library("kit"));
        let shims = [("std", shim.clone()), ("core", shim.clone())];
        let Some(answer) = self.compiler.answer(folder, "answer", &shims)? else {
            return Ok(None);
        };
        let externs: [Extern; 3] = [answer, ("shim", shim), ("kit", kit)];
        let main = tests_of(&program.assignment);
        let (mut rustc, binary) = self.compiler.tests(folder, &main, &externs)?;
        if program.is_solution() {
            // If this fails, it is the tests that are at fault.
            process::output(&mut rustc)?;
        } else if !compiler::succeeds(&mut rustc)? {
            return Ok(None);
        }

        let mut failed = BTreeSet::new();
        let parts = course::assignment(&program.assignment)?.parts;
        for part in parts.into_iter().filter(|it| program.touches(&it.name)) {
            let mut test = Command::new(&binary);
            test.arg(&part.name).current_dir(folder);
            let status = process::within(HANG, test.env("RUST_BACKTRACE", "0"))?;
            let code = status.and_then(|it| it.code());
            ensure!(code != Some(2), "the part `{}` has no test", part.name);
            if code != Some(0) {
                failed.insert(part.name);
            }
        }
        Ok(Some(failed))
    }

    fn library(&self, name: &str) -> PathBuf {
        self.built.path().join(format!("lib{name}.rlib"))
    }
}
