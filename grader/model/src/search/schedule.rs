//! A schedule, written down as the decisions that differ from the default.

use super::SpinBound;
use std::fmt;
use std::str::FromStr;

/// It changes whenever the same decisions come to mean another schedule.
const VERSION: &str = "v2.";

/// All that is needed to run one schedule again.
///
/// By default the running thread goes on, else the first that can, and no fault is injected.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Schedule {
    pub(super) every_operation: bool,

    pub(super) spin_bound: SpinBound,
    /// Position and answer, in order.
    pub(super) deviations: Vec<(u32, u32)>,
}

impl Schedule {
    /// The same settings, and the default at every decision.
    pub fn by_default(&self) -> Self {
        Self {
            deviations: Vec::new(),
            ..self.clone()
        }
    }

    /// How many of its decisions differ from the default.
    pub fn length(&self) -> usize {
        self.deviations.len()
    }

    /// The same up to its last deviation, and default from there.
    pub fn without_last_deviation(&self) -> Self {
        let mut schedule = self.clone();
        schedule.deviations.pop();
        schedule
    }
}

/// As in `v2.0-4.2-7.1`: the version and the settings, then each deviation's distance from the last, and its answer.
impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = u32::from(self.every_operation) | (self.spin_bound as u32) << 1;
        write!(f, "{VERSION}{flags}")?;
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
        parse(text).ok_or_else(|| format!("`{text}` is not a schedule of this version of the grader; grade again for a new token"))
    }
}

fn parse(text: &str) -> Option<Schedule> {
    let mut fields = text.strip_prefix(VERSION)?.split('-');
    let flags: u32 = fields.next()?.parse().ok()?;
    let mut position = 0u32;
    let deviations = fields.map(|field| {
        let (distance, answer) = field.split_once('.')?;
        position = position.checked_add(distance.parse().ok()?)?;
        Some((position, answer.parse().ok()?))
    });
    Some(Schedule {
        every_operation: flags & 1 != 0,

        spin_bound: *SpinBound::ALL.get(flags as usize >> 1)?,
        deviations: deviations.collect::<Option<_>>()?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn reads_what_it_wrote(every_operation: bool, spin_bound in 0..3usize, mut deviations: Vec<(u32, u32)>) {
            deviations.sort();
            let spin_bound = SpinBound::ALL[spin_bound];

            let schedule = Schedule { every_operation, spin_bound, deviations };
            prop_assert_eq!(schedule.to_string().parse(), Ok(schedule));
        }

        #[test]
        fn other_text_is_refused_or_means_one_schedule(text in "(v2\\.)?[0-9.x-]{0,30}") {
            match text.parse::<Schedule>() {
                Ok(schedule) => prop_assert_eq!(schedule.to_string().parse(), Ok(schedule)),
                Err(message) => prop_assert!(message.contains(&text)),
            }
        }
    }
}
