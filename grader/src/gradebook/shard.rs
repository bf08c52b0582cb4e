//! `--shard I/N`, and the note by which `merge` knows that no shard is missing.

use super::Store;
use super::store::SHARD;
use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub index: usize,
    pub count: usize,
}

#[derive(Serialize, Deserialize)]
struct Note {
    shard: Shard,
    /// A digest of the whole class's ids.
    class: String,
    is_finished: bool,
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

    /// Says in the gradebook which shard was last graded into it, if any.
    pub fn note(shard: Option<Self>, store: &Store, class: &str, is_finished: bool) -> Result<()> {
        match shard {
            Some(shard) => store.write(
                SHARD,
                &Note {
                    shard,
                    class: class.to_owned(),
                    is_finished,
                },
            ),
            None => {
                store.remove(SHARD);
                Ok(())
            }
        }
    }

    /// Fails unless the shards among `stores` are all those of their runs, and finished.
    pub fn check_whole(stores: &[Store]) -> Result<()> {
        let mut notes: Vec<Note> = Vec::new();
        for store in stores {
            if let Some(note) = store.read::<Note>(SHARD)? {
                ensure!(
                    note.is_finished,
                    "{} did not finish; run that shard again",
                    store.folder.display()
                );
                notes.push(note);
            }
        }
        for Note {
            shard: Shard { count, .. },
            class,
            ..
        } in &notes
        {
            let is_present = |index: usize| {
                notes.iter().any(|note| {
                    note.shard
                        == Shard {
                            index,
                            count: *count,
                        }
                        && note.class == *class
                })
            };
            if let Some(index) = (1..=*count).find(|index| !is_present(*index)) {
                bail!("shard {index}/{count} is missing, or was run on another class");
            }
        }
        Ok(())
    }
}
