//! What a measurement was taken on. Most of it is known on Linux alone.

use crate::{course, process};
use runner::parallel;
use std::process::Command;
use std::{env, fs};

/// The command, the hardware, and how busy it is just now.
pub fn conditions() -> String {
    let arguments = env::args().skip(1).filter(|it| it != "--write");
    let command: Vec<_> = ["grader-bench".to_owned()]
        .into_iter()
        .chain(arguments)
        .collect();
    let mut facts = vec![format!("{} cores", parallel::cores())];
    facts.extend(field("/proc/cpuinfo", "model name"));
    let memory = kibibytes("/proc/meminfo", "MemTotal");
    facts.extend(memory.map(|it| format!("{:.0} GiB", it as f64 / f64::from(1 << 20))));
    facts.push(format!("{} {}", env::consts::OS, env::consts::ARCH));
    let rustc = process::output(Command::new("rustc").arg("-V").current_dir(course::root()));
    facts.extend(rustc.map(|it| it.split(" (").next().unwrap_or_default().to_owned()));
    let load = fs::read_to_string("/proc/loadavg").unwrap_or_default();
    let load = load.split_once(' ');
    facts.extend(load.map(|(it, _)| format!("load average {it} at the start")));
    if cfg!(debug_assertions) {
        facts.push("**not a release build**".to_owned());
    }
    format!("`{}`: {}.", command.join(" "), facts.join(", "))
}

/// The value of a `name: value` line.
pub fn field(file: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let mut pairs = text.lines().filter_map(|line| line.split_once(':'));
    let (_, value) = pairs.find(|(key, _)| key.trim() == name)?;
    Some(value.trim().to_owned())
}

pub fn kibibytes(file: &str, name: &str) -> Option<u64> {
    field(file, name)?.strip_suffix(" kB")?.parse().ok()
}
