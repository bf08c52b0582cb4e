//! What lateness costs. Only a time that the student could not have chosen costs anything.

use super::Policy;
use crate::intake::Submitted;
use crate::time;
use jiff::Timestamp;
use report::text::plural;

#[derive(Debug, PartialEq, Eq)]
pub enum Lateness {
    OnTime,
    /// A percentage of the maximum, and why.
    Late(u32, String),
    /// Why a person must decide.
    Doubtful(String),
}

pub fn judge(submitted: Submitted, due: Timestamp, policy: &Policy) -> Lateness {
    // A deadline of 23:59 lasts to the end of that minute.
    let grace = 59 + 60 * i64::from(policy.late.grace_minutes);
    let is_after =
        |time: Timestamp, limit: Timestamp, grace| time.as_second() > limit.as_second() + grace;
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
            let side = if is_after(time, due, grace) {
                "after"
            } else {
                "before"
            };
            return doubtful(format!(
                "the only time is a git date, which a student can set: {}, {side} the deadline",
                policy.show(time)
            ));
        }
    };
    if !is_after(time, due, grace) {
        return Lateness::OnTime;
    }
    // Days go by the course's clock, so one of them may have 23 or 25 hours.
    let has_passed = |days: &u32| {
        time::add_days(due, *days, policy.zone.as_ref()).is_some_and(|end| is_after(time, end, 59))
    };
    let at_least = u32::try_from((time.as_second() - due.as_second()) / 86_400 - 1)
        .unwrap_or(0)
        .max(1);
    let days = (at_least..)
        .find(|days| !has_passed(days))
        .unwrap_or(at_least);
    let percent = match policy.late.max_days {
        Some(most) if days > most => 100,
        _ => days.saturating_mul(policy.late.percent_per_day).min(100),
    };
    Lateness::Late(
        percent,
        format!(
            "{} late: due {}, handed in {}",
            plural(days, "day"),
            policy.show(due),
            policy.show(time)
        ),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn percent(handed_in: &str, grace_minutes: u32) -> u32 {
        let mut policy = Policy::default();
        policy.zone = Some(time::time_zone("America/New_York").unwrap());
        policy.late = super::super::policy::Late {
            percent_per_day: 10,
            grace_minutes,
            max_days: Some(3),
        };
        let at = |text| time::parse(text, policy.zone.as_ref()).unwrap();
        match judge(
            Submitted::Platform(at(handed_in)),
            at("2026-10-31 23:59"),
            &policy,
        ) {
            Lateness::OnTime => 0,
            Lateness::Late(percent, _) => percent,
            Lateness::Doubtful(why) => panic!("{why}"),
        }
    }

    #[test]
    fn each_day_begun_costs_its_share() {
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
    fn a_time_that_a_student_can_set_costs_nothing() {
        let late = Timestamp::from_second(1_000_000).unwrap();
        for submitted in [
            Submitted::Unknown,
            Submitted::MarkedLate,
            Submitted::Git(late),
        ] {
            assert!(matches!(
                judge(submitted, Timestamp::UNIX_EPOCH, &Policy::default()),
                Lateness::Doubtful(_)
            ));
        }
    }
}
