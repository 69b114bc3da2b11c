//! The objects of a varislot/1 file, as serde reads and writes them.

use std::borrow::Cow;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

pub const FORMAT: &str = "varislot/1";

/// A whole number, also when it is written as `16.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Whole(pub u32);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = f64::deserialize(deserializer)?;
        if value.fract() != 0.0 || !(0.0..f64::from(1 << 27)).contains(&value) {
            return Err(D::Error::custom(format!(
                "{value} is not a whole number from 0 to 2^27"
            )));
        }
        Ok(Self(value as u32))
    }
}

/// A time that is written in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Micros {
    pub ns: u64,
}

impl<'de> Deserialize<'de> for Micros {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = f64::deserialize(deserializer)?;
        if !(0.0..1e14).contains(&value) {
            return Err(D::Error::custom(format!("{value} is not a time")));
        }
        Ok(Self {
            ns: (value * 1e3).round() as u64,
        })
    }
}

impl Serialize for Micros {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.ns.is_multiple_of(1000) {
            serializer.serialize_u64(self.ns / 1000)
        } else {
            serializer.serialize_f64(self.ns as f64 / 1e3)
        }
    }
}

/// The top level. Its parts stay text, so that each has a line and one fault does not hide the next.
#[derive(Deserialize)]
pub struct File<'a> {
    pub format: String,
    #[serde(borrow)]
    pub cluster: &'a RawValue,
    pub variants: Option<Vec<String>>,
    pub ecus: Option<Vec<&'a RawValue>>,
    pub reserved_slots: Option<Vec<Whole>>,
    pub items: Vec<&'a RawValue>,
}

pub const FILE_KEYS: &[&str] = &[
    "format",
    "cluster",
    "variants",
    "ecus",
    "reserved_slots",
    "items",
    "$schema",
];

#[derive(Deserialize, Serialize)]
pub struct ClusterEntry {
    pub cycle_us: Micros,
    pub payload_bits: Whole,
    pub static_slots: Whole,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot_us: Option<Micros>,
    /// Any value is accepted, since files may have a key of this name from the time when it had no meaning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub protocol: Option<serde_json::Value>,
}

pub const CLUSTER_KEYS: &[&str] = &["cycle_us", "payload_bits", "static_slots", "slot_us", "protocol"];

#[derive(Deserialize, Serialize)]
pub struct EcuEntry {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variants: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channels: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub key_slots: Vec<Whole>,
}

pub const ECU_KEYS: &[&str] = &["name", "variants", "channels", "key_slots"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct PlacementEntry {
    pub slot: Whole,
    pub base_cycle: Whole,
    pub repetition: Whole,
    pub bit_offset: Whole,
}

/// Another slot of an item that is sent several times in a cycle. Its cycles are those of the placement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct FurtherSlot {
    pub slot: Whole,
    pub bit_offset: Whole,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub update_bit: Option<Whole>,
}

/// The PDU that an item is in, under the pdu layout.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct PduEntry {
    pub name: String,
    pub bit_offset: Whole,
    pub bits: Whole,
    /// Only if it is below the cycle. Otherwise the repetition says it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period_us: Option<Micros>,
}

/// A position that released variants keep.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct ReleasedEntry {
    pub variants: Vec<String>,
    pub placement: PlacementEntry,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub further_slots: Option<Vec<FurtherSlot>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub update_bit: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pdu: Option<PduEntry>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct ItemEntry {
    pub name: String,
    pub sender: String,
    pub bits: Whole,
    pub period_us: Micros,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release_us: Option<Micros>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline_us: Option<Micros>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jitter_us: Option<Micros>,
    /// Read apart, as [`ItemVariants`], since hundreds of names for each item would fill the memory.
    #[serde(skip_serializing_if = "Option::is_none", skip_deserializing)]
    pub variants: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub receivers: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channels: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pinned: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub placement: Option<PlacementEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub further_slots: Option<Vec<FurtherSlot>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub update_bit: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pdu: Option<PduEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub released_placements: Option<Vec<ReleasedEntry>>,
}

pub const ITEM_KEYS: &[&str] = &[
    "name",
    "sender",
    "bits",
    "period_us",
    "release_us",
    "deadline_us",
    "jitter_us",
    "variants",
    "receivers",
    "channels",
    "pinned",
    "placement",
    "further_slots",
    "update_bit",
    "pdu",
    "released_placements",
];

#[derive(Deserialize)]
pub struct ItemVariants<'a> {
    #[serde(borrow)]
    pub variants: Option<Vec<Name<'a>>>,
}

/// A name that is not copied unless it has escapes.
#[derive(Deserialize)]
pub struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

impl AsRef<str> for Name<'_> {
    fn as_ref(&self) -> &str {
        &self.0
    }
}
