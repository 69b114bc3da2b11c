//! Times as people type them: `10 ms`, `2,5ms`, `0.01 s`.

use serde::{Deserialize, Deserializer};
use varislot_xml_edit::number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub ns: u64,
}

pub fn unit_ns(unit: &str) -> Option<u64> {
    match &*unit.trim().to_lowercase() {
        "us" | "µs" | "μs" => Some(1_000),
        "ms" => Some(1_000_000),
        "s" => Some(1_000_000_000),
        _ => None,
    }
}

impl Time {
    /// `column_unit` applies to a bare number. Where the comma is the decimal mark, as in a table with
    /// semicolons, the point may group thousands, and the other way round.
    pub fn parse(text: &str, column_unit: Option<u64>, decimal_mark: char) -> Result<Self, String> {
        let digits = text.trim().trim_end_matches(char::is_alphabetic);
        let unit = match &text.trim()[digits.len()..] {
            "" => column_unit,
            own => unit_ns(own),
        };
        let Some(unit) = unit else {
            return Err(format!("`{text}` is not a time with a unit, such as \"10 ms\""));
        };

        let digits: String = digits.chars().filter(|c| !c.is_whitespace()).collect();
        if may_group_thousands(&digits, decimal_mark) {
            return Err(format!(
                "`{text}` could have a decimal mark or a thousands separator; write it with `{decimal_mark}` or without one"
            ));
        }
        let ns =
            number::nanoseconds(&digits.replace(',', "."), unit).ok_or_else(|| format!("`{text}` is not a time"))?;
        Ok(Self { ns })
    }
}

fn may_group_thousands(digits: &str, decimal_mark: char) -> bool {
    let other_mark = if decimal_mark == ',' { '.' } else { ',' };
    let Some((whole, rest)) = digits.split_once(other_mark) else {
        return false;
    };
    rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            other => other.to_string(),
        };
        Self::parse(&text, None, '.').map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_and_decimal_marks() {
        for text in ["2.5 ms", "2,5ms", " 2500 µs", "0.0025 S", "2 500 us", "2.5"] {
            assert_eq!(
                Time::parse(text, Some(1_000_000), '.'),
                Ok(Time { ns: 2_500_000 }),
                "{text}"
            );
        }
        assert!(Time::parse("10", None, '.').unwrap_err().contains("unit"));
        assert!(Time::parse("1.000 ms", None, ',').unwrap_err().contains("thousands"));
        assert!(Time::parse("1,000 ms", None, '.').unwrap_err().contains("thousands"));
    }
}
