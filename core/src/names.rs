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

impl NamePatterns {
    /// Whether varislot could have given a frame this name.
    pub fn is_frame_name(&self, name: &str) -> bool {
        fits(&self.frame, name)
    }

    /// The same for a port of a frame that has such a name.
    pub fn is_frame_port_name(&self, name: &str) -> bool {
        let numbered_frame = format!("{}{{number}}", self.frame);
        fits(&self.frame_port.replace("{frame}", &numbered_frame), name)
    }

    pub fn is_pdu_port_name(&self, name: &str, pdu: &str) -> bool {
        fits(&self.pdu_port.replace("{pdu}", pdu), name)
    }
}

/// Whether filling in the pattern, and adding a number to make it unique, can give the name.
fn fits(pattern: &str, name: &str) -> bool {
    let Some((literal, rest)) = pattern.split_once('{') else {
        return name.strip_prefix(pattern).is_some_and(is_number_suffix);
    };
    let (Some(name), Some((word, rest))) = (name.strip_prefix(literal), rest.split_once('}')) else {
        return false;
    };
    let can_stand_for_word = |text: &str| match word {
        "slot" | "base" | "repetition" => is_digits(text),
        "channel" => text == "A" || text == "B",
        "number" => is_number_suffix(text),
        _ => !text.is_empty(),
    };
    let mut cuts = (0..=name.len().min(LONGEST)).filter_map(|cut| name.split_at_checked(cut));
    cuts.any(|(head, tail)| can_stand_for_word(head) && fits(rest, tail))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_number_suffix(text: &str) -> bool {
    text.is_empty() || text.strip_prefix('_').is_some_and(is_digits)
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

    /// Takes a name that need not be an identifier. Returns whether it was free.
    pub fn take_as_it_is(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_ascii_lowercase())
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
    fn only_names_that_a_pattern_can_give_count_as_varislots() {
        let patterns = NamePatterns::default();
        let names = ["Frame_A_3_0_2", "Frame_B_3_0_2_2", "Frame_3_0", "Frame_A_3_0_2_Old"];
        assert_eq!(
            names.map(|name| patterns.is_frame_name(name)),
            [true, true, false, false]
        );
        assert!(patterns.is_frame_port_name("FP_Frame_A_3_0_2_2_3") && !patterns.is_frame_port_name("FP_Wheels"));
    }

    #[test]
    fn names_are_legal_and_differ_ignoring_case() {
        let mut names = Namespace::new(["frame", "Frame_2"]);
        assert_eq!(
            ["Frame", "Frame", "1 <x>", ""].map(|wish| names.unique(wish)),
            ["Frame_3", "Frame_4", "N1__x_", "N"]
        );
    }
}
