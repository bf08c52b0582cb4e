//! `--shard I/N`, and the note by which `merge` knows that no shard is missing.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub index: usize,
    pub count: usize,
}

/// The share of a download that a gradebook was last given.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Share {
    pub shard: Shard,
    /// A digest of the whole download.
    pub download: String,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self {
                index: index.parse().ok()?,
                count: count.parse().ok()?,
            })
        };
        let shard = text
            .split_once('/')
            .and_then(parse)
            .filter(|shard| (1..=shard.count).contains(&shard.index));
        shard.ok_or_else(|| "write it as I/N with I from 1 to N, such as 2/8".into())
    }
}

impl Shard {
    /// Whether the submission at this place in the class is this shard's.
    pub fn holds(self, position: usize) -> bool {
        position % self.count == self.index - 1
    }
}

impl Share {
    /// Fails unless every shard of each download is there.
    pub fn check_whole(shares: &[&Share]) -> Result<()> {
        for share in shares {
            let count = share.shard.count;
            let is_present = |index: usize| {
                let shard = Shard { index, count };
                shares
                    .iter()
                    .any(|it| it.shard == shard && it.download == share.download)
            };
            if let Some(index) = (1..=count).find(|index| !is_present(*index)) {
                bail!("shard {index}/{count} is missing, or was run on another class");
            }
        }
        Ok(())
    }
}
