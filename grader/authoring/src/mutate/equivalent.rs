//! `equivalent.toml`: the mutants that are right answers too, each with the reason.

use crate::reference::Reference;
use anyhow::{Result, ensure};
use serde::Deserialize;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Equivalents {
    #[serde(default, rename = "equivalent")]
    all: Vec<Equivalent>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Equivalent {
    mutants: Vec<String>,
    reason: String,
}

impl Equivalents {
    pub fn read(reference: &Reference) -> Result<Self> {
        let read: Self = reference.read_toml("equivalent.toml")?;
        for Equivalent { mutants, reason } in &read.all {
            ensure!(
                !reason.trim().is_empty(),
                "reference/{}/equivalent.toml gives no reason for {mutants:?}",
                reference.assignment.name
            );
        }
        Ok(read)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.all
            .iter()
            .flat_map(|it| &it.mutants)
            .map(String::as_str)
    }

    pub fn has(&self, mutant: &str) -> bool {
        self.names().any(|name| name == mutant)
    }
}

/// What to do about survivors, with an entry that lacks only its reason.
pub fn advice(assignment: &str, survivors: &[&str]) -> String {
    let quoted = survivors.iter().map(|&name| toml::Value::from(name));
    let list: String = quoted.map(|name| format!("    {name},\n")).collect();
    format!(
        "A survivor that is wrong needs a test. Those that are right go in \
         reference/{assignment}/equivalent.toml,\nwith an entry for each reason:\n\n\
         [[equivalent]]\nreason = \"\"\nmutants = [\n{list}]\n"
    )
}
