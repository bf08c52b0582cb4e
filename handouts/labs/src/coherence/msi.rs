//! The MSI protocol on a snooping bus. The caches are endless, so nothing is ever evicted.

use super::access::Access;
use std::collections::HashMap;
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    /// The only copy, newer than memory.
    Modified,
    /// A copy that may be read. Others may have one too.
    Shared,
    Invalid,
}

/// What a cache asks of the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Request {
    Read,
    /// A read that takes every other copy away, before a write.
    ReadExclusive,
    /// The same without the data, by a cache that already shares the block.
    Upgrade,
}

/// What one access put on the bus.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Bus {
    /// `None` for a hit.
    pub request: Option<Request>,
    /// The CPU that had to give up a modified block.
    pub written_back: Option<usize>,
    pub invalidated: Vec<usize>,
}

pub struct Caches {
    cpus: usize,
    block_size: u64,
    /// The state of a block in each cache.
    blocks: HashMap<u64, Vec<State>>,
}

impl Caches {
    pub fn new(cpus: usize, block_size: u64) -> Self {
        Self {
            cpus,
            block_size,
            blocks: HashMap::new(),
        }
    }

    pub fn block_of(&self, address: u64) -> u64 {
        address - address % self.block_size
    }

    pub fn apply(&mut self, access: Access) -> Bus {
        let states = self
            .blocks
            .entry(self.block_of(access.address))
            .or_insert_with(|| vec![State::Invalid; self.cpus]);
        let request = match (states[access.cpu], access.write) {
            (State::Modified, _) | (State::Shared, false) => return Bus::default(),
            (State::Invalid, false) => Request::Read,
            (State::Invalid, true) => Request::ReadExclusive,
            (State::Shared, true) => Request::Upgrade,
        };
        let mut bus = Bus {
            request: Some(request),
            written_back: states.iter().position(|&state| state == State::Modified),
            invalidated: Vec::new(),
        };
        for (cpu, state) in states.iter_mut().enumerate() {
            *state = match (cpu == access.cpu, *state, access.write) {
                (true, _, true) => State::Modified,
                (false, State::Invalid, _) => State::Invalid,
                (_, _, false) => State::Shared,
                (false, _, true) => {
                    bus.invalidated.push(cpu);
                    State::Invalid
                }
            };
        }
        bus
    }

    /// A letter for each CPU, such as `I,M,I`.
    pub fn states(&self, block: u64) -> String {
        let letter = |cpu| match self.blocks.get(&block).map(|states: &Vec<_>| states[cpu]) {
            Some(State::Modified) => "M",
            Some(State::Shared) => "S",
            Some(State::Invalid) | None => "I",
        };
        (0..self.cpus).map(letter).collect::<Vec<_>>().join(",")
    }
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.request {
            None => "nothing: a hit",
            Some(Request::Read) => "read",
            Some(Request::ReadExclusive) => "read-exclusive",
            Some(Request::Upgrade) => "upgrade",
        })?;
        if let Some(cpu) = self.written_back {
            write!(f, "; CPU{} writes back", cpu + 1)?;
        }
        for (index, cpu) in self.invalidated.iter().enumerate() {
            let lead = if index == 0 { "; invalidates" } else { "," };
            write!(f, "{lead} CPU{}", cpu + 1)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::access::parse_list;
    use super::*;

    fn last_step(block_size: u64, accesses: &str) -> (String, String) {
        let mut caches = Caches::new(3, block_size);
        let accesses = parse_list(accesses).unwrap();
        let buses: Vec<_> = accesses
            .iter()
            .map(|&access| caches.apply(access))
            .collect();
        (caches.states(0), buses.last().unwrap().to_string())
    }

    #[test]
    fn every_transition() {
        for (accesses, states, bus) in [
            ("1r0", "S,I,I", "read"),
            ("1w0", "M,I,I", "read-exclusive"),
            ("1r0 1r0", "S,I,I", "nothing: a hit"),
            ("1w0 1r0", "M,I,I", "nothing: a hit"),
            ("1w0 1w0", "M,I,I", "nothing: a hit"),
            ("1r0 2r0", "S,S,I", "read"),
            (
                "1r0 2r0 3r0 2w0",
                "I,M,I",
                "upgrade; invalidates CPU1, CPU3",
            ),
            ("1w0 2r0", "S,S,I", "read; CPU1 writes back"),
            (
                "1w0 2w0",
                "I,M,I",
                "read-exclusive; CPU1 writes back; invalidates CPU1",
            ),
        ] {
            assert_eq!(
                last_step(32, accesses),
                (states.into(), bus.into()),
                "{accesses}"
            );
        }
    }

    #[test]
    fn neighbours_share_falsely_until_the_blocks_are_small() {
        assert_eq!(last_step(32, "1w0 2w8").0, "I,M,I");
        assert_eq!(last_step(8, "1w0 2w8").0, "M,I,I");
    }
}
