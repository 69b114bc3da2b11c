//! Numbers, truth values and durations in the spellings that tools write.

/// Decimal, `0x`, `0b`, or a decimal fraction that is whole, such as `16.0`.
pub fn integer(text: &str) -> Option<u64> {
    let text = text.trim();
    match text.get(..2) {
        Some("0x" | "0X") => u64::from_str_radix(&text[2..], 16).ok(),
        Some("0b" | "0B") => u64::from_str_radix(&text[2..], 2).ok(),
        _ => text.parse().ok().or_else(|| whole_part(text)),
    }
}

/// A number with a leading zero, which AUTOSAR takes as octal and XML Schema does not.
pub fn octal(text: &str) -> Option<u64> {
    u64::from_str_radix(text.trim().strip_prefix('0')?, 8).ok()
}

fn whole_part(text: &str) -> Option<u64> {
    let value = real(text)?;
    let whole = value as u64;
    (whole < 1 << 53 && whole as f64 == value).then_some(whole)
}

/// A finite decimal number.
pub fn real(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn boolean(text: &str) -> Option<bool> {
    match &*text.trim().to_ascii_lowercase() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// A whole number, or a truth value as 0 or 1.
pub fn integer_or_boolean(text: &str) -> Option<u64> {
    integer(text).or_else(|| boolean(text).map(u64::from))
}

/// The first digit in a text, such as the major version in `V3.0`.
pub fn first_digit(text: &str) -> Option<u32> {
    text.chars().find_map(|character| character.to_digit(10))
}

/// Whole nanoseconds, so that equal times compare equal however they are spelled. A plain number counts
/// in `unit_ns`; an XML Schema duration such as `PT0.005S` has its own units.
pub fn nanoseconds(text: &str, unit_ns: u64) -> Option<u64> {
    let text = text.trim();
    let ns = match text.strip_prefix('P') {
        Some(duration) => seconds(duration)? * 1e9,
        None => real(text).or_else(|| integer(text).map(|value| value as f64))? * unit_ns as f64,
    };
    (0.0..1e18).contains(&ns).then(|| ns.round() as u64)
}

fn seconds(duration: &str) -> Option<f64> {
    let (date, time) = duration.split_once('T').unwrap_or((duration, ""));
    if date.is_empty() && time.is_empty() {
        return None;
    }
    // Years and months have no fixed length, so only zero will do.
    let days = sum_of_parts(date, &[('Y', f64::NAN), ('M', f64::NAN), ('D', 86_400.0)])?;
    let rest = sum_of_parts(time, &[('H', 3600.0), ('M', 60.0), ('S', 1.0)])?;
    Some(days + rest)
}

/// The seconds in a text such as `1H30M`, given each letter's seconds in the order that they must have.
fn sum_of_parts(mut text: &str, units: &[(char, f64)]) -> Option<f64> {
    let mut total = 0.0;
    for &(letter, seconds) in units {
        if let Some((number, rest)) = text.split_once(letter) {
            let value = real(number).filter(|value| *value >= 0.0)?;
            if value != 0.0 {
                total += value * seconds;
            }
            text = rest;
        }
    }
    text.is_empty().then_some(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_in_every_spelling() {
        assert_eq!(
            ["16", " 0x10 ", "0b10000", "16.0", "1.6E1", "+16"].map(integer),
            [Some(16); 6]
        );
        assert_eq!(
            ["", "-1", "1.5", "0x", "NaN", "1e30", "1 6", "ä"].map(integer),
            [None; 8]
        );
    }

    #[test]
    fn times_in_every_spelling() {
        let ns = |text| nanoseconds(text, 1_000_000_000);
        assert_eq!(
            ["0.005", "5.0E-3", "PT0.005S", "P0Y0M0DT0H0M0.005S"].map(ns),
            [Some(5_000_000); 4]
        );
        assert_eq!(
            ["P", "PT", "PT5", "P1M", "-0.005", "PT-1S", "INF", "1e300"].map(ns),
            [None; 8]
        );
    }
}
