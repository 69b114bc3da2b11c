//! Names for new elements.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{CycleRule, Frame, Network};

/// AUTOSAR allows 128 characters; the rest is room for a number that makes a name unique.
const LONGEST: usize = 118;

/// How new elements are named. Words in braces are filled in.
#[derive(Clone, Debug)]
pub struct NamePatterns {
    /// With `{cluster}`, `{channel}`, `{slot}`, `{base}`, `{repetition}` and `{ecu}`.
    pub frame: String,
    /// This and the port with `{frame}`.
    pub frame_triggering: String,
    pub frame_port: String,
    /// This and the port with `{pdu}`.
    pub pdu_triggering: String,
    pub pdu_port: String,
    /// With `{name}`, the PDU or signal that is mapped.
    pub mapping: String,
}

impl Default for NamePatterns {
    fn default() -> Self {
        Self {
            frame: "Frame_{channel}_{slot}_{base}_{repetition}".to_owned(),
            frame_triggering: "FT_{frame}".to_owned(),
            frame_port: "FP_{frame}".to_owned(),
            pdu_triggering: "PT_{pdu}".to_owned(),
            pdu_port: "PP_{pdu}".to_owned(),
            mapping: "M_{name}".to_owned(),
        }
    }
}

impl NamePatterns {
    pub fn frame_name(&self, network: &Network, frame: &Frame) -> String {
        let timing = frame.timings.first();
        let slot = timing.map_or(0, |timing| timing.slot);
        let (base, repetition) = match timing.map(|timing| timing.cycles) {
            Some(CycleRule::Repeated { base, repetition }) => (base, repetition),
            _ => (0, 0),
        };
        let ecu = match frame.senders.values().next() {
            Some(&ecu) => &network.ecus[ecu].label.name,
            None => "",
        };

        self.frame
            .replace("{slot}", &slot.to_string())
            .replace("{base}", &base.to_string())
            .replace("{repetition}", &repetition.to_string())
            .replace("{channel}", frame.channel.name())
            .replace("{cluster}", &network.cluster.label.name)
            .replace("{ecu}", ecu)
    }
}

/// The nearest text that both AUTOSAR and FIBEX accept as a short name.
pub fn identifier(text: &str) -> String {
    let name: String = text
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
        .take(LONGEST)
        .collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name
    } else {
        format!("N{name}")
    }
}

/// Hands out identifiers that differ from each other and from known ones, ignoring case.
#[derive(Clone, Debug, Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
    last_number: FxHashMap<String, u32>,
}

impl Namespace {
    pub fn new<T: AsRef<str>>(known: impl IntoIterator<Item = T>) -> Self {
        Self {
            taken: known
                .into_iter()
                .map(|name| name.as_ref().to_ascii_lowercase())
                .collect(),
            ..Self::default()
        }
    }

    pub fn unique(&mut self, wish: &str) -> String {
        let wish = identifier(wish);
        let mut name = wish.clone();
        while !self.taken.insert(name.to_ascii_lowercase()) {
            let number = self.last_number.entry(wish.clone()).or_insert(1);
            *number += 1;
            name = format!("{wish}_{number}");
        }
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_legal_and_differ_ignoring_case() {
        let mut names = Namespace::new(["frame", "Frame_2"]);
        assert_eq!(
            ["Frame", "Frame", "1 <x>", ""].map(|wish| names.unique(wish)),
            ["Frame_3", "Frame_4", "N1__x_", "N"]
        );
    }
}
