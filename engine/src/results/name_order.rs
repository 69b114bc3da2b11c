//! Sorts names as people do: Ecu2 before Ecu10, and whatever their letter case.

use std::cmp::Ordering;

/// Only equal names compare as equal.
pub fn name_order(a: &str, b: &str) -> Ordering {
    parts(a).cmp(parts(b)).then_with(|| a.cmp(b))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part<'n> {
    /// Without leading zeros, so that the longer number is the larger.
    Number {
        length: usize,
        digits: &'n [u8],
    },
    Other(u8),
}

fn parts(name: &str) -> impl Iterator<Item = Part<'_>> {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| {
        if !run[0].is_ascii_digit() {
            return Part::Other(run[0].to_ascii_lowercase());
        }
        let digits = &run[run.iter().take_while(|digit| **digit == b'0').count()..];
        Part::Number {
            length: digits.len(),
            digits,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_count_by_their_value_and_case_only_breaks_ties() {
        let sorted = [
            "abs", "Brake", "brake", "Ecu", "Ecu02", "Ecu2", "Ecu2_b", "Ecu10", "EcuA",
        ];
        let mut names = sorted;
        names.reverse();
        names.sort_by(|a, b| name_order(a, b));
        assert_eq!(names, sorted);
    }
}
