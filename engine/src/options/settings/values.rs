//! The settings that apply to networks, each with the line that gave it.

use serde::Deserialize;
use varislot_core::{Diagnostic, NamePatterns, Origin};

use super::time::Time;

#[derive(Clone)]
pub struct Located<T> {
    pub value: T,
    pub origin: Origin,
}

impl<T> Located<T> {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error("settings", &self.origin, message)
    }
}

#[derive(Default)]
pub struct Settings {
    pub released: Vec<Located<String>>,
    pub extensibility: Option<bool>,
    pub max_frames: Option<u32>,
    pub keep_update_bits: bool,
    pub reserved_slots: Vec<Located<Slots>>,
    pub pinned: Vec<Located<String>>,
    pub exclude: Vec<Located<String>>,
    pub ecus: Vec<EcuSettings>,
    pub future: Vec<Located<Expected>>,
    /// Those of the table, then those of the file, so that the file's win.
    pub overrides: Vec<Located<Override>>,
    pub patterns: NamePatterns,
    pub pdu_name: Option<String>,
}

pub struct EcuSettings {
    pub name: Located<String>,
    pub reserved_slots: Vec<Located<Slots>>,
    pub keep_free: Vec<Located<Room>>,
    pub max_frames: Option<u32>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a slot number or a range such as \"10-12\"")]
pub enum Slots {
    One(u32),
    Range(String),
}

impl Slots {
    /// `None` if the text is no range.
    pub fn range(&self) -> Option<std::ops::RangeInclusive<u32>> {
        match self {
            Self::One(slot) => Some(*slot..=*slot),
            Self::Range(text) => {
                let (first, last) = text.split_once('-').unwrap_or((text, text));
                Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
            }
        }
    }
}

/// Items that an ECU must still be able to add.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Room {
    pub bits: u32,
    pub period: Time,
    pub count: Option<u16>,
}

/// A kind of item that the user expects in later releases.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expected {
    pub bits: u32,
    pub period: Time,
    pub weight: Option<f64>,
}

/// Times and ECUs for an item, from `[[timing]]` or a row of the timing table.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Override {
    pub item: String,
    pub period: Option<Time>,
    pub release: Option<Time>,
    pub deadline: Option<Time>,
    pub jitter: Option<Time>,
    pub sender: Option<String>,
    #[serde(default)]
    pub receivers: Vec<String>,
    /// Whether its names may differ from the project's in letter case, as a spreadsheet's often do.
    #[serde(skip)]
    pub any_case: bool,
}
