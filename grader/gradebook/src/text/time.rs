//! Times as people, spreadsheets and platforms write them. One that can be read two ways is an error.

use anyhow::{Context, Result, anyhow, bail, ensure};
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::fmt::strtime;
use jiff::tz::{Offset, TimeZone};

const EXAMPLE: &str = "write it as 2026-10-01 23:59";
/// Dates whose order is never in doubt, once their punctuation has become spaces.
const DATES: [&str; 7] = [
    "%Y %m %d", "%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y", "%Y %B %d", "%Y %b %d",
];
const CLOCKS: [&str; 4] = ["%I:%M:%S%.f%p", "%I:%M%p", "%H:%M:%S%.f", "%H:%M"];

/// Which comes first in a date such as `01/02/2026`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

impl DateOrder {
    const BOTH: [Self; 2] = [Self::MonthFirst, Self::DayFirst];

    /// The order that some of these times show, if none of them shows the other.
    pub fn shown_by<'a>(times: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut shown = times.filter_map(|text| {
            let words = date_words(split_at_clock(text).0);
            match Self::BOTH.map(|order| order.read(&words).is_some()) {
                [true, false] => Some(Self::MonthFirst),
                [false, true] => Some(Self::DayFirst),
                _ => None,
            }
        });
        let first = shown.next()?;
        shown.all(|order| order == first).then_some(first)
    }

    fn read(self, words: &str) -> Option<Date> {
        match self {
            Self::MonthFirst => date_as("%m %d %Y", words),
            Self::DayFirst => date_as("%d %m %Y", words),
        }
    }
}

/// `zone` is the course's, for a time that names none.
pub fn parse(text: &str, zone: Option<&TimeZone>) -> Result<Timestamp> {
    parse_in_order(text, zone, None)
}

/// [`parse`], for a time whose neighbours may have settled the order of day and month.
pub fn parse_in_order(
    text: &str,
    zone: Option<&TimeZone>,
    order: Option<DateOrder>,
) -> Result<Timestamp> {
    let text = text.trim();
    read(text, zone, order).map_err(|cause| anyhow!("`{text}` {cause}"))
}

fn read(text: &str, zone: Option<&TimeZone>, order: Option<DateOrder>) -> Result<Timestamp> {
    let unreadable = || format!("is not a date with a time; {EXAMPLE}");
    let (day, rest) = split_at_clock(text);
    let day = date(&date_words(day), order)?.with_context(unreadable)?;
    ensure!(
        !rest.is_empty(),
        "has no time of day, so it could mean the start or the end; {EXAMPLE}"
    );
    let rest: String = rest.split_whitespace().collect();
    let clock = |format: &&str| {
        let (parsed, length) = strtime::BrokenDownTime::parse_prefix(format, &rest).ok()?;
        // `America/Lima` does not mean the morning.
        let is_whole = !format.ends_with("%p") || !rest[length..].starts_with("erica/");
        Some((parsed.to_time().ok().filter(|_| is_whole)?, &rest[length..]))
    };
    let (clock, named_zone) = CLOCKS.iter().find_map(clock).with_context(unreadable)?;
    let zone = match named_zone {
        "" => zone.cloned().context("has no time zone; add an offset such as +02:00, or set time-zone under [deadlines] in course.toml")?,
        name => time_zone(name)?,
    };
    let instant = zone
        .to_ambiguous_timestamp(day.to_datetime(clock))
        .unambiguous();
    let instant = instant.ok().context(
        "comes twice or never, as the clocks change that night; add an offset such as +02:00",
    )?;
    Ok(Timestamp::from_second(instant.as_second())?)
}

/// The date, and all from the hour on.
fn split_at_clock(text: &str) -> (&str, &str) {
    let hour = |colon: usize| {
        text[..colon]
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .len()
    };
    let (day, rest) = text.split_at(text.find(':').map_or(text.len(), hour));
    (day.strip_suffix('T').unwrap_or(day), rest)
}

/// A date's day, month and year with a space between them: no weekday, `at` or `th`.
fn date_words(text: &str) -> String {
    let text = text.to_lowercase().replace("sept ", "sep ");
    let is_weekday = |word: &str| strtime::BrokenDownTime::parse_prefix("%a", word).is_ok();
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !matches!(*word, "" | "at") && !is_weekday(word))
        .map(|word| {
            let number = ["st", "nd", "rd", "th"]
                .iter()
                .find_map(|end| word.strip_suffix(end));
            number.filter(|it| it.parse::<u8>().is_ok()).unwrap_or(word)
        });
    words.collect::<Vec<_>>().join(" ")
}

fn date_as(format: &str, words: &str) -> Option<Date> {
    // jiff lets a space match nothing, and would find three numbers in `2026 1001`.
    let date = Date::strptime(format, words).ok();
    date.filter(|date| date.year() >= 1000 && words.split(' ').count() == 3)
}

/// `None` for what is no date at all.
fn date(words: &str, order: Option<DateOrder>) -> Result<Option<Date>> {
    if let Some(date) = DATES.iter().find_map(|format| date_as(format, words)) {
        return Ok(Some(date));
    }
    ensure!(
        words.split(' ').count() != 3 || words.split(' ').any(|word| word.len() == 4),
        "can be read two ways, as its year has not four digits; {EXAMPLE}"
    );
    match (order, DateOrder::BOTH.map(|order| order.read(words))) {
        (Some(order), _) => Ok(order.read(words)),
        (None, [Some(one), Some(other)]) if one != other => {
            bail!("can be read two ways, as {one} or as {other}; {EXAMPLE}")
        }
        (None, [one, other]) => Ok(one.or(other)),
    }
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
            "2026-10-13 21:00 America/New_York",
            "10/13/2026 21:00",
        ] {
            assert_eq!(in_new_york(text).unwrap(), "2026-10-14T01:00:00Z", "{text}");
        }
    }

    #[test]
    fn one_date_in_a_column_settles_the_order_of_the_others() {
        let order = |times: &[&str]| DateOrder::shown_by(times.iter().copied());
        let american = order(&["10/2/2026 8:15", "9/30/2026 21:30"]);
        let time = parse_in_order("10/2/2026 8:15 Z", None, american).unwrap();
        assert_eq!(time.to_string(), "2026-10-02T08:15:00Z");
        assert_eq!(order(&["30/9/2026 8:15", "9/30/2026 21:30"]), None);
        assert_eq!(order(&["10/2/2026 8:15", "2026-09-30 21:30"]), None);
    }

    #[test]
    fn what_can_be_read_two_ways_is_rejected() {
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
