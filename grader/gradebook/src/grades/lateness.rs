//! What lateness costs. Only a time that the student could not have chosen costs anything.

use crate::course::Policy;
use crate::text::time;
use import::Submitted;
use jiff::Timestamp;
use scoring::text::plural;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Lateness {
    OnTime,
    Late(Late),
    /// Why a person must decide.
    Doubtful(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Late {
    pub days: u32,
    /// How many of them are slip days.
    pub slip_days: u32,
    /// Of the maximum. At 100 the work is too late to earn anything.
    pub percent: u32,
    pub text: String,
}

/// A deadline of 23:59 lasts to the end of that minute.
pub fn is_after(time: Timestamp, deadline: Timestamp) -> bool {
    time.as_second() > deadline.as_second() + 59
}

/// `slip_days` are those that the student has left.
pub fn judge(submitted: Submitted, due: Timestamp, slip_days: u32, policy: &Policy) -> Lateness {
    let grace = 60 * i64::from(policy.late.grace_minutes);
    let is_late =
        |time: Timestamp| is_after(time, due) && time.as_second() - due.as_second() - 59 > grace;
    let doubtful = |why: String| {
        Lateness::Doubtful(format!(
            "{why}; no late penalty was applied (give the time with `--times`)"
        ))
    };
    let time = match submitted {
        Submitted::Platform(time) | Submitted::Given(time) => time,
        Submitted::Unknown => return doubtful("the time of submission is unknown".into()),
        Submitted::MarkedLate => {
            return doubtful("Canvas marks this late, but does not say how late".into());
        }
        Submitted::Git(time) => {
            let side = if is_late(time) { "after" } else { "before" };
            return doubtful(format!(
                "the only time is a git date, which a student can set: {}, {side} the deadline",
                policy.show(time)
            ));
        }
    };
    if !is_late(time) {
        return Lateness::OnTime;
    }
    // Days go by the course's clock, so one of them may have 23 or 25 hours.
    let has_passed = |days: &u32| {
        time::add_days(due, *days, policy.zone.as_ref()).is_some_and(|end| is_after(time, end))
    };
    let at_least = u32::try_from((time.as_second() - due.as_second()) / 86_400 - 1)
        .unwrap_or(0)
        .max(1);
    let days = (at_least..)
        .find(|days| !has_passed(days))
        .unwrap_or(at_least);
    let charged = days.saturating_sub(slip_days);
    let percent = match policy.late.max_days {
        Some(most) if charged > most => 100,
        _ => charged.saturating_mul(policy.late.percent_per_day).min(100),
    };
    // Slip days that would save nothing are kept.
    let spent = if percent == 100 { 0 } else { days - charged };
    let mut text = format!(
        "{} late: due {}, handed in {}",
        plural(days, "day"),
        policy.show(due),
        policy.show(time)
    );
    if spent > 0 {
        text += &format!(
            "; {} used, {} left",
            plural(spent, "slip day"),
            slip_days - spent
        );
    }
    Lateness::Late(Late {
        days,
        slip_days: spent,
        percent,
        text,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The penalty in percent, and the slip days that are spent.
    fn cost(handed_in: &str, grace_minutes: u32, slip_days: u32) -> (u32, u32) {
        let mut policy = Policy::default();
        policy.zone = Some(time::time_zone("America/New_York").unwrap());
        (policy.late.percent_per_day, policy.late.max_days) = (10, Some(3));
        policy.late.grace_minutes = grace_minutes;
        let at = |text| time::parse(text, policy.zone.as_ref()).unwrap();
        match judge(
            Submitted::Platform(at(handed_in)),
            at("2026-10-31 23:59"),
            slip_days,
            &policy,
        ) {
            Lateness::OnTime => (0, 0),
            Lateness::Late(late) => (late.percent, late.slip_days),
            Lateness::Doubtful(why) => panic!("{why}"),
        }
    }

    #[test]
    fn each_day_begun_costs_its_share() {
        let percent = |handed_in, grace_minutes| cost(handed_in, grace_minutes, 0).0;
        assert_eq!(percent("2026-10-31 23:59:59", 0), 0);
        assert_eq!(percent("2026-11-01 00:00", 0), 10);
        assert_eq!(percent("2026-11-01 00:14", 15), 0);
        // That day has 25 hours.
        assert_eq!(percent("2026-11-01 23:59", 0), 10);
        assert_eq!(percent("2026-11-02 00:00", 0), 20);
        assert_eq!(percent("2026-11-03 23:59", 0), 30);
        assert_eq!(percent("2026-11-04 00:00", 0), 100);
    }

    #[test]
    fn slip_days_move_the_deadline_and_are_not_wasted() {
        assert_eq!(cost("2026-11-01 12:00", 0, 2), (0, 1));
        assert_eq!(cost("2026-11-05 12:00", 0, 2), (30, 2));
        assert_eq!(cost("2026-11-06 12:00", 0, 2), (100, 0));
    }

    #[test]
    fn a_time_that_a_student_can_set_costs_nothing() {
        let late = Timestamp::from_second(1_000_000).unwrap();
        for submitted in [
            Submitted::Unknown,
            Submitted::MarkedLate,
            Submitted::Git(late),
        ] {
            let lateness = judge(submitted, Timestamp::UNIX_EPOCH, 0, &Policy::default());
            assert!(matches!(lateness, Lateness::Doubtful(_)));
        }
    }
}
