//! Numbers, times and names as people read them.

use std::borrow::Cow;

use microgal_survey::{Clock, Maybe, Name, Time};

/// A number to so many decimals, and never "-0.0".
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if value.abs() >= 1e12 {
        return format!("{value:.3e}");
    }
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(digits) if digits.bytes().all(|byte| matches!(byte, b'0' | b'.')) => digits.to_owned(),
        _ => text,
    }
}

/// A number that may be absent.
pub(crate) fn rounded(value: Maybe, decimals: usize) -> String {
    value.get().map_or_else(|| "–".to_owned(), |value| fixed(value, decimals))
}

/// "12.3 ± 0.4", or the value alone where it has no sd.
pub(crate) fn with_sd(value: Maybe, sd: Maybe, decimals: usize) -> String {
    match sd.get() {
        Some(sd) => format!("{} ± {}", rounded(value, decimals), fixed(sd, decimals)),
        None => rounded(value, decimals),
    }
}

/// "979012.3456 mGal ± 4.2 µGal".
pub(crate) fn with_sd_ugal(g_mgal: Maybe, sd_ugal: Maybe) -> String {
    format!("{} mGal ± {} µGal", rounded(g_mgal, 4), rounded(sd_ugal, 1))
}

/// "p = 0.031" or "p < 0.001".
pub(crate) fn chance(p_value: f64) -> String {
    match p_value {
        ..0.001 => "p < 0.001".to_owned(),
        ..=0.999 => format!("p = {p_value:.3}"),
        _ => "p > 0.999".to_owned(),
    }
}

/// "12,345".
pub(crate) fn thousands(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", thousands(count / 1000), count % 1000),
    }
}

/// "1 station", "2,500 stations".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}

/// A time to the second, without its zone.
pub(crate) fn moment(time: Time) -> String {
    let format = if time.clock() == Clock::TimeOfDay { "%H:%M:%S" } else { "%Y-%m-%d %H:%M:%S" };
    time.civil().strftime(format).to_string()
}

/// What to say of a time's zone, in the place of a unit.
pub(crate) fn zone(clock: Clock) -> &'static str {
    if clock == Clock::Utc { "UTC" } else { "as logged" }
}

/// "G-570, 2016a", or the name alone where there is no campaign.
pub(crate) fn in_campaign(name: &str, campaign: Option<&Name>) -> String {
    campaign.map_or_else(|| name.to_owned(), |campaign| format!("{name}, {campaign}"))
}

/// The heading of one run.
pub(crate) fn run_title(run: &str, meter: &str, campaign: Option<&Name>) -> String {
    in_campaign(&format!("Run {run}, meter {meter}"), campaign)
}

/// Text that cannot steer a terminal, reorder the line around it or break an XML file.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(steers) {
        return text.into();
    }
    let stand_in = |c: char| if c.is_whitespace() { ' ' } else { char::REPLACEMENT_CHARACTER };
    text.chars().map(|c| if steers(c) { stand_in(c) } else { c }).collect()
}

/// At most `limit` characters of `text`, with an ellipsis where it was cut.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    match text.chars().nth(limit) {
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!([fixed(-0.04, 1), fixed(-0.06, 1)], ["0.0", "-0.1"]);
        assert_eq!([counted(1, "run"), counted(1_002_030, "run")], ["1 run", "1,002,030 runs"]);
    }
}
