//! A schedule, written down as the decisions in which it leaves the uneventful course.

use super::Patience;
use std::fmt;
use std::str::FromStr;

/// All that is needed to run one schedule again.
///
/// By default the running thread goes on, else the first that can, and nothing misbehaves.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Schedule {
    pub(super) every_operation: bool,
    pub(super) gaps: bool,
    pub(super) patience: Patience,
    /// Whether it needs an OS thread of its own, for `HashMap` to be seeded as before.
    pub(super) isolated: bool,
    /// Position and answer, in order.
    pub(super) deviations: Vec<(u32, u8)>,
}

impl Schedule {
    /// The same settings, and the default at every decision.
    pub fn uneventful(&self) -> Self {
        Self {
            deviations: Vec::new(),
            ..self.clone()
        }
    }

    /// The same up to its last deviation, and uneventful from there.
    pub fn without_last_deviation(&self) -> Self {
        let mut schedule = self.clone();
        schedule.deviations.pop();
        schedule
    }
}

/// As in `0-4.2-7.1`: the settings, then each deviation's distance from the last, and its answer.
impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = u8::from(self.every_operation)
            | u8::from(self.isolated) << 1
            | u8::from(self.gaps) << 2;
        write!(f, "{}", flags | (self.patience as u8) << 3)?;
        let mut last = 0;
        for &(position, answer) in &self.deviations {
            write!(f, "-{}.{answer}", position - last)?;
            last = position;
        }
        Ok(())
    }
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse(text).ok_or_else(|| format!("`{text}` is not a schedule"))
    }
}

fn parse(text: &str) -> Option<Schedule> {
    let mut fields = text.split('-');
    let flags: u8 = fields.next()?.parse().ok()?;
    let mut position = 0u32;
    let deviations = fields.map(|field| {
        let (distance, answer) = field.split_once('.')?;
        position = position.checked_add(distance.parse().ok()?)?;
        Some((position, answer.parse().ok()?))
    });
    Some(Schedule {
        every_operation: flags & 1 != 0,
        isolated: flags & 2 != 0,
        gaps: flags & 4 != 0,
        patience: *Patience::ALL.get(usize::from(flags >> 3))?,
        deviations: deviations.collect::<Option<_>>()?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn reads_what_it_wrote(flags: (bool, bool, bool), patience in 0..3usize, mut deviations: Vec<(u32, u8)>) {
            deviations.sort();
            let patience = Patience::ALL[patience];
            let (every_operation, isolated, gaps) = flags;
            let schedule = Schedule { every_operation, isolated, gaps, patience, deviations };
            prop_assert_eq!(schedule.to_string().parse(), Ok(schedule));
        }

        #[test]
        fn other_text_is_refused_or_means_one_schedule(text in "[0-9.x-]{0,30}") {
            match text.parse::<Schedule>() {
                Ok(schedule) => prop_assert_eq!(schedule.to_string().parse(), Ok(schedule)),
                Err(message) => prop_assert!(message.contains(&text)),
            }
        }
    }
}
