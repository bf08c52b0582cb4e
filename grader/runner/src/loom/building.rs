//! Builds loom once, and then an answer and its loom tests on it.

use crate::cache::Cache;
use crate::cargo;
use crate::layout::LOOM_TESTS;
use crate::{Files, LIB, Toolchain, keys};
use anyhow::{Context, Result, anyhow, ensure};
use scoring::Sources;
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::SystemTime;
use toml::{Table, toml};

const SHIM: &str = "grader/loom";
/// The crates that the shim stands in for.
const SHIMMED: [&str; 4] = ["std", "core", "parking_lot", "crossbeam"];
const MOST_LINES_OF_ERRORS: usize = 30;

/// loom and the shim, which are built when they are first needed.
pub struct Libraries {
    /// The shim's sources, and the course's manifest and pins.
    files: Files,
    built: OnceLock<Result<Built, String>>,
}

pub struct Built {
    rustc: PathBuf,
    loom: PathBuf,
    shim: PathBuf,
}

impl Libraries {
    /// A course that carries no shim of its own gets the one built into the grader.
    pub fn of(course: &Files, built_in: &Files) -> Self {
        let own = course.get(&format!("{SHIM}/Cargo.toml")).is_some();
        let is_needed = |path: &str| path.starts_with(SHIM) || path.starts_with("Cargo.");
        Self {
            files: if own { course } else { built_in }.filter(is_needed),
            built: OnceLock::new(),
        }
    }

    pub fn hash(&self) -> String {
        keys::of_files(&self.files.filter(|path| path.starts_with(SHIM)))
    }

    pub fn obtain(&self, toolchain: &Toolchain, cache: &Cache) -> Result<&Built> {
        let build = || self.build(toolchain, cache).context("cannot build loom");
        let built = self
            .built
            .get_or_init(|| build().map_err(|it| format!("{it:#}")));
        built.as_ref().map_err(|error| anyhow!("{error}"))
    }

    fn build(&self, toolchain: &Toolchain, cache: &Cache) -> Result<Built> {
        let name = keys::hash([&self.hash(), &toolchain.identity]);
        let place = cache.folder(&format!("libraries/loom-{name}"))?;
        // Marks it as in use, so that the cache keeps it.
        let _ = File::open(&place).and_then(|folder| folder.set_modified(SystemTime::now()));
        let lock = File::create(place.join("lock"))?;
        lock.lock()?;
        if !place.join("target").exists() {
            anstream::eprintln!("Building loom. This is done once.");
        }
        let mut files = self.files.clone();
        files.insert("Cargo.toml", &self.manifest()?.to_string());
        files.write_to(&place)?;

        let artifacts = cargo::build(&place, Some(&place.join("target")), &[], toolchain)?;
        let library = |name: &str| {
            let own = artifacts.iter().filter(|it| it.target.name == name);
            let mut files = own.flat_map(|it| &it.filenames);
            let rlib = files.find(|file| file.extension().is_some_and(|it| it == "rlib"));
            rlib.cloned()
                .with_context(|| format!("Cargo made no `{name}`"))
        };
        Ok(Built {
            rustc: toolchain.rustc(),
            loom: library("loom")?,
            shim: library("grader_loom")?,
        })
    }

    /// The tests are small, so optimising loom would cost more than it saves.
    fn manifest(&self) -> Result<Table> {
        let course: Table = self.files.text("Cargo.toml")?.unwrap_or_default().parse()?;
        let inherited = |key| course.get("workspace")?.get(key).cloned();
        let (package, dependencies) = inherited("package")
            .zip(inherited("dependencies"))
            .context("the course's Cargo.toml has no [workspace]")?;
        Ok(toml! {
            [workspace]
            resolver = "3"
            members = [SHIM]
            package = package
            dependencies = dependencies

            [profile.dev]
            debug = false
            debug-assertions = false
        })
    }
}

impl Built {
    /// The tests' binary, or else why there is none.
    pub fn compile(
        &self,
        assignment: &str,
        sources: &Sources,
        tests: &str,
        folder: &Path,
    ) -> Result<Result<PathBuf, String>> {
        let mut files = Files::default();
        for (path, text) in sources {
            files.insert(path, text);
        }
        files.insert(LOOM_TESTS, tests);
        files
            .write_to(folder)
            .context("cannot write to the scratch folder")?;

        let name = assignment.replace('-', "_");
        let mut answer = self.rustc(folder);
        answer.args([LIB, "--crate-type=rlib", "--crate-name", &name]);
        if let Some(errors) = errors_of(answer.args(["-o", "libanswer.rlib"]))? {
            return Ok(Err(format!(
                "the answer does not build on loom's types\n{errors}"
            )));
        }
        let binary = folder.join(format!("loom-tests{}", std::env::consts::EXE_SUFFIX));
        let mut tests = self.rustc(folder);
        tests.args([LOOM_TESTS, "--test", "--crate-name=loom_tests"]);
        tests.args(["--extern", &format!("{name}=libanswer.rlib")]);
        tests.arg("--extern").arg(pair("loom", &self.loom));
        Ok(match errors_of(tests.arg("-o").arg(&binary))? {
            Some(errors) => Err(format!(
                "{LOOM_TESTS} does not build against the answer\n{errors}"
            )),
            None => Ok(binary),
        })
    }

    fn rustc(&self, folder: &Path) -> Command {
        let mut rustc = Command::new(&self.rustc);
        rustc.current_dir(folder).stdin(Stdio::null());
        rustc.args(["--edition=2024", "--cap-lints=allow", "-Ccodegen-units=1"]);
        let dependencies = self.loom.parent().unwrap_or(folder);
        rustc.arg("-L").arg(pair("dependency", dependencies));
        for name in SHIMMED {
            rustc.arg("--extern").arg(pair(name, &self.shim));
        }
        rustc
    }
}

fn pair(name: &str, path: &Path) -> OsString {
    let mut pair = OsString::from(format!("{name}="));
    pair.push(path);
    pair
}

fn errors_of(rustc: &mut Command) -> Result<Option<String>> {
    let output = rustc.output().context("cannot run the compiler")?;
    ensure!(
        output.status.code().is_some(),
        "the compiler was stopped ({})",
        output.status
    );
    let errors = String::from_utf8_lossy(&output.stderr);
    let errors = Vec::from_iter(errors.lines().take(MOST_LINES_OF_ERRORS));
    Ok((!output.status.success()).then(|| errors.join("\n")))
}
