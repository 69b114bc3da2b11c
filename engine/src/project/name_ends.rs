//! Narrows down the names that a pattern can match, so that a table of many patterns need not try each on all.

/// Names by how they begin and how they end, whatever their letter case.
pub struct NameEnds {
    forwards: Sorted,
    backwards: Sorted,
}

impl NameEnds {
    /// Each name comes with the number by which it is to be found.
    pub fn new<'n>(names: impl Iterator<Item = (usize, &'n str)> + Clone) -> Self {
        Self {
            forwards: Sorted::new(names.clone().map(|(number, name)| (folded(name.chars()), number))),
            backwards: Sorted::new(names.map(|(number, name)| (folded(name.chars().rev()), number))),
        }
    }

    /// The rising numbers of some names, among which are all that the pattern matches.
    pub fn candidates(&self, pattern: &str) -> Vec<usize> {
        let is_literal = |character: &char| !['*', '?'].contains(character);
        let by_start = self
            .forwards
            .starting_with(&folded(pattern.chars().take_while(is_literal)));
        let by_end = self
            .backwards
            .starting_with(&folded(pattern.chars().rev().take_while(is_literal)));

        let fewer = std::cmp::min_by_key(by_start, by_end, |names| names.len());
        let mut numbers: Vec<usize> = fewer.iter().map(|&(_, number)| number).collect();
        numbers.sort_unstable();
        numbers
    }
}

struct Sorted(Vec<(String, usize)>);

impl Sorted {
    fn new(names: impl Iterator<Item = (String, usize)>) -> Self {
        let mut names: Vec<_> = names.collect();
        names.sort_unstable();
        Self(names)
    }

    fn starting_with(&self, start: &str) -> &[(String, usize)] {
        let from_first = &self.0[self.0.partition_point(|(name, _)| name.as_str() < start)..];
        &from_first[..from_first.partition_point(|(name, _)| name.starts_with(start))]
    }
}

fn folded(characters: impl Iterator<Item = char>) -> String {
    characters.flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_narrower_end_of_a_pattern_decides() {
        let names = ["WheelSpeed", "wheelTorque", "YawRate", "Wheel", "GearSpeed", "Ölstand"];
        let ends = NameEnds::new(names.into_iter().enumerate());
        assert_eq!(ends.candidates("WHEEL*"), [0, 1, 3]);
        assert_eq!(ends.candidates("*speed"), [0, 4]);
        assert_eq!(ends.candidates("W?eel*Torque"), [1]);
        assert_eq!(ends.candidates("öl*"), [5]);
        assert_eq!(ends.candidates("*a*").len(), names.len());
        assert!(ends.candidates("Zone*").is_empty());
    }
}
