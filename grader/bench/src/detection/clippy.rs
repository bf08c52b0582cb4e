//! Every warning of `cargo clippy`, the compiler's own included.

use super::compiler::{Compiler, OFFERED};
use super::complaints::Complaints;
use crate::process;
use anyhow::{Context, Result};
use serde_json::Value;
use std::path::Path;

/// Every assignment's manifest allows these, since its interface or its stub sets them off.
const ALLOWED: [&str; 5] = [
    "clippy::len_without_is_empty",
    "clippy::new_without_default",
    "dead_code",
    "unused_imports",
    "unused_variables",
];

pub fn judge(compiler: &Compiler, folder: &Path) -> Result<Complaints> {
    for edition in ["2024", "2021"] {
        let mut clippy = compiler.command("clippy-driver", folder, &compiler.externs(&OFFERED)?)?;
        clippy.args(["src/lib.rs", "--crate-type=lib", "--edition", edition]);
        clippy.args(["--emit=metadata", "--error-format=json", "--cap-lints=warn"]);
        clippy.args(ALLOWED.map(|lint| format!("--allow={lint}")));
        let output = clippy.output();
        let output = output.with_context(|| process::cannot_run(&clippy))?;
        if output.status.success() {
            let lines = output.stderr.split(|&byte| byte == b'\n');
            let lint = |it: Value| Some(it["code"]["code"].as_str()?.to_owned());
            let lints = lines.flat_map(serde_json::from_slice).filter_map(lint);
            return Ok(Some(lints.collect()));
        }
    }
    Ok(None)
}
