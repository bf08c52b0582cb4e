//! Times as people, spreadsheets and platforms write them. One that can be read two ways is an error.

use anyhow::{Context, Result, anyhow, bail, ensure};
use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::fmt::strtime;
use jiff::tz::{Offset, TimeZone};

const EXAMPLE: &str = "write it as 2026-10-01 23:59";
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// `zone` is the course's, for a time that names none.
pub fn parse(text: &str, zone: Option<&TimeZone>) -> Result<Timestamp> {
    let text = text.trim();
    read(text, zone).map_err(|cause| anyhow!("`{text}` {cause}"))
}

fn read(text: &str, zone: Option<&TimeZone>) -> Result<Timestamp> {
    let unreadable = || format!("is not a date with a time; {EXAMPLE}");
    let Some(colon) = text.find(':') else {
        date(text)?.with_context(unreadable)?;
        bail!("has no time of day, so it could mean the start or the end; {EXAMPLE}");
    };
    let start = text[..colon]
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .len();
    let (day, rest) = text.split_at(start);
    let (clock, rest) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_digit() && !":.".contains(c))
            .unwrap_or(rest.len()),
    );
    let rest = rest.trim_start();
    let half = rest.get(..2).map(str::to_lowercase).filter(|half| {
        ["am", "pm"].contains(&half.as_str()) && !rest[2..].starts_with(char::is_alphabetic)
    });
    let named_zone = rest[half.as_ref().map_or(0, String::len)..].trim();

    let day = date(day.strip_suffix('T').unwrap_or(day))?.with_context(unreadable)?;
    let civil = day.to_datetime(time_of_day(clock, half.as_deref()).with_context(unreadable)?);
    let zone = match named_zone {
        "" => zone.cloned().context("has no time zone; add an offset such as +02:00, or set time-zone under [deadlines] in course.toml")?,
        name => time_zone(name)?,
    };
    let instant = zone.to_ambiguous_timestamp(civil).unambiguous();
    instant.ok().context(
        "comes twice or never, as the clocks change that night; add an offset such as +02:00",
    )
}

fn time_of_day(clock: &str, half: Option<&str>) -> Option<Time> {
    let whole = clock.split('.').next()?;
    let numbers: Vec<i8> = whole
        .split(':')
        .map(|number| number.parse().ok())
        .collect::<Option<_>>()?;
    let (hour, minute, second) = match numbers[..] {
        [hour, minute] => (hour, minute, 0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let hour = match half {
        Some(_) if !(1..=12).contains(&hour) => return None,
        Some(half) => hour % 12 + if half == "pm" { 12 } else { 0 },
        None => hour,
    };
    Time::new(hour, minute, second, 0).ok()
}

/// `None` for what is no date at all.
fn date(text: &str) -> Result<Option<Date>> {
    let text = text.to_lowercase();
    let is_short_for = |word: &str, name: &str| word.len() >= 3 && name.starts_with(word);
    let (mut month, mut numbers) = (None, Vec::new());
    for word in text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
    {
        let digits = ["st", "nd", "rd", "th"]
            .iter()
            .find_map(|end| word.strip_suffix(end))
            .unwrap_or(word);
        if let Ok(number) = digits.parse::<i16>() {
            numbers.push(number);
        } else if let Some(index) = MONTHS.iter().position(|name| is_short_for(word, name)) {
            month = Some(index as i16 + 1);
        } else if word != "at" && !WEEKDAYS.iter().any(|name| is_short_for(word, name)) {
            return Ok(None);
        }
    }
    let valid = |year: i16, month: i16, day: i16| {
        Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    Ok(match (month, &numbers[..]) {
        (Some(month), &[day, year @ 1000..=9999] | &[year @ 1000..=9999, day]) => {
            valid(year, month, day)
        }
        (None, &[year @ 1000..=9999, month, day]) => valid(year, month, day),
        (None, &[first, second, year @ 1000..=9999]) => {
            match (valid(year, first, second), valid(year, second, first)) {
                (Some(one), Some(other)) if one != other => {
                    bail!("can be read two ways, as {one} or as {other}; {EXAMPLE}")
                }
                (one, other) => one.or(other),
            }
        }
        (None, [_, _, _]) | (Some(_), [_, _]) => {
            bail!("can be read two ways, as its year has not four digits; {EXAMPLE}")
        }
        _ => None,
    })
}

/// `Z`, `UTC`, an offset, or a name such as `Europe/Berlin`.
pub fn time_zone(name: &str) -> Result<TimeZone> {
    // In `-04:00[America/New_York]` the offset decides.
    let name = name
        .trim_start_matches('[')
        .split(['[', ']'])
        .next()
        .unwrap_or(name)
        .trim();
    let upper = name.to_uppercase();
    let offset = ["UTC", "GMT", "Z"]
        .iter()
        .find_map(|start| upper.strip_prefix(start))
        .unwrap_or(&upper)
        .trim();
    if offset.is_empty() {
        return Ok(TimeZone::UTC);
    }
    let parsed = ["%:z", "%z", "%:::z"]
        .iter()
        .find_map(|format| strtime::parse(format, offset).ok()?.offset());
    if let Some(offset) = parsed {
        return Ok(Offset::to_time_zone(offset));
    }
    // `CST` and its like mean different things in different countries.
    let unknown = || {
        format!(
            "has the time zone `{name}`, which is neither an offset such as +02:00 nor a name such as Europe/Berlin"
        )
    };
    ensure!(name.contains('/'), unknown());
    TimeZone::get(name).ok().with_context(unknown)
}

/// The same time of day, some days later by the course's clock.
pub fn add_days(time: Timestamp, days: u32, zone: Option<&TimeZone>) -> Option<Timestamp> {
    let days = jiff::Span::new().try_days(i64::from(days)).ok()?;
    let later = time
        .to_zoned_datetime(zone.cloned().unwrap_or(TimeZone::UTC))
        .checked_add(days);
    Some(later.ok()?.timestamp())
}

/// A time as the course's students would read it.
pub fn show(time: Timestamp, zone: Option<&TimeZone>) -> String {
    let zoned = time.to_zoned_datetime(zone.cloned().unwrap_or(TimeZone::UTC));
    zoned.strftime("%Y-%m-%d %H:%M %Z").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn in_new_york(text: &str) -> Result<String> {
        Ok(parse(text, Some(&time_zone("America/New_York")?))?.to_string())
    }

    #[test]
    fn one_instant_has_many_spellings() {
        for text in [
            "2026-10-13 21:00",
            "2026-10-14T01:00:00Z",
            "2026-10-14 01:00:00.000000000 Z",
            "2026-10-14 03:00 +0200",
            "2026-10-14 03:00 Europe/Berlin",
            "2026-10-13T21:00-04:00[America/New_York]",
            "Tuesday, 13 October 2026, 9:00 PM",
            "Oct 13th, 2026 at 9:00pm",
            "13.10.2026 21:00",
            "10/13/2026 21:00",
        ] {
            assert_eq!(in_new_york(text).unwrap(), "2026-10-14T01:00:00Z", "{text}");
        }
    }

    #[test]
    fn what_can_be_read_two_ways_is_refused() {
        for (text, why) in [
            ("01/02/2026 10:00", "2026-01-02 or as 2026-02-01"),
            ("13/10/26 10:00", "four digits"),
            ("2026-10-01", "no time of day"),
            ("2026-11-01 01:30", "clocks change"),
            ("2026-03-08 02:30", "clocks change"),
            ("2026-10-01 10:00 CST", "`CST`"),
            ("46296.5", "not a date"),
            ("2026-02-30 10:00", "not a date"),
        ] {
            let error = in_new_york(text).unwrap_err().to_string();
            assert!(error.contains(why), "{error}");
        }
        assert!(
            parse("2026-10-01 10:00", None)
                .unwrap_err()
                .to_string()
                .contains("no time zone")
        );
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_written_time_reads_back(seconds in 0..4_000_000_000_i64, hours in -12..14_i8) {
            let time = Timestamp::from_second(seconds).unwrap();
            let zoned = time.to_zoned_datetime(jiff::tz::offset(hours).to_time_zone());
            for format in ["%FT%T%:z", "%A, %-d %B %Y, %-I:%M:%S %p %z"] {
                prop_assert_eq!(parse(&zoned.strftime(format).to_string(), None).unwrap(), time);
            }
        }

        #[test]
        fn nothing_panics(text in "[0-9:/ .TZapmé+\\[-]{0,24}") {
            prop_assert!(parse(&text, None).is_err() || text.contains(':'));
        }
    }
}
