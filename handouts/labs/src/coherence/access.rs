//! A read or a write by one CPU, as the student types it.

use anyhow::{Context, Result};
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Access {
    /// From 0, though it is written from 1.
    pub cpu: usize,
    pub write: bool,
    pub address: u64,
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.write { "writes" } else { "reads" };
        write!(f, "CPU{} {verb} {:#x}", self.cpu + 1, self.address)
    }
}

/// Accesses in either form, `2w0x1008` or `CPU2 writes 0x1008`, between spaces, commas or lines.
pub fn parse_list(text: &str) -> Result<Vec<Access>> {
    let text = text.trim_start_matches('\u{feff}').to_lowercase();
    let mut words = text
        .lines()
        .flat_map(|line| line.split('#').next())
        .flat_map(|line| line.split([' ', '\t', ',', ';']))
        .filter(|word| !word.is_empty());
    let mut accesses = Vec::new();
    while let Some(first) = words.next() {
        let mut written = first.to_owned();
        // An access is whole once a digit follows its verb.
        while !written
            .split_once(['r', 'w'])
            .is_some_and(|(_, rest)| has_digit(rest))
        {
            let Some(word) = words.next() else { break };
            written = format!("{written} {word}");
        }
        accesses.push(parse(&written).with_context(|| {
            format!(
                "`{written}` is not an access: write 1r0x1000 for \"CPU 1 reads 0x1000\" and \
                 2w4096 for \"CPU 2 writes 4096\""
            )
        })?);
    }
    Ok(accesses)
}

fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

fn parse(written: &str) -> Option<Access> {
    let (cpu, rest) = written.split_at(written.find(['r', 'w'])?);
    let (verb, address) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
    let cpu: usize = cpu.trim_start_matches("cpu").trim().parse().ok()?;
    Some(Access {
        cpu: cpu.checked_sub(1)?,
        write: match verb.trim() {
            "r" | "read" | "reads" => false,
            "w" | "write" | "writes" => true,
            _ => return None,
        },
        address: match address.strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16).ok()?,
            None => address.parse().ok()?,
        },
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn both_forms_are_read_back(cpu in 0..32_usize, write: bool, address: u64) {
            let access = Access { cpu, write, address };
            let short = format!("{}{}{address}", cpu + 1, if write { 'W' } else { 'r' });
            let list = format!("\u{feff}{access}, {short} # {short}\r\n{access}");
            prop_assert_eq!(parse_list(&list).unwrap(), [access; 3]);
        }

        #[test]
        fn no_text_causes_a_panic(text in "[0-9rwxcpué#, \n]{0,20}") {
            let _ = parse_list(&text);
        }
    }

    #[test]
    fn an_error_quotes_the_access() {
        for bad in ["0r16", "1x16", "1r0xzz", "r16", "1 reads"] {
            let error = parse_list(&format!("1r0 {bad}")).unwrap_err().to_string();
            assert!(error.starts_with(&format!("`{bad}` is not")), "{error}");
        }
    }
}
