//! The varislot/1 format: a problem, which with its placements filled in is a schedule.

mod export;
mod read;
mod write;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

pub use export::{of_network, of_product_line};
pub use read::{Reading, read};

pub const FORMAT: &str = "varislot/1";

const FILE_KEYS: [&str; 7] = [
    "format",
    "cluster",
    "variants",
    "ecus",
    "reserved_slots",
    "items",
    "$schema",
];
const ITEM_KEYS: [&str; 14] = [
    "name",
    "sender",
    "bits",
    "period_us",
    "release_us",
    "deadline_us",
    "variants",
    "receivers",
    "channels",
    "pinned",
    "placement",
    "update_bit",
    "pdu",
    "released_placements",
];

/// A whole number, also when it is written as `16.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
struct Whole(u32);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = f64::deserialize(deserializer)?;
        let is_whole = value.fract() == 0.0 && (0.0..f64::from(1 << 27)).contains(&value);
        is_whole
            .then_some(Self(value as u32))
            .ok_or_else(|| serde::de::Error::custom(format!("{value} is not a whole number from 0 to 2^27")))
    }
}

/// Nanoseconds, written as microseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Micros(u64);

impl<'de> Deserialize<'de> for Micros {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = f64::deserialize(deserializer)?;
        (0.0..1e14)
            .contains(&value)
            .then(|| Self((value * 1e3).round() as u64))
            .ok_or_else(|| serde::de::Error::custom(format!("{value} is not a time")))
    }
}

impl Serialize for Micros {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_multiple_of(1000) {
            serializer.serialize_u64(self.0 / 1000)
        } else {
            serializer.serialize_f64(self.0 as f64 / 1e3)
        }
    }
}

#[derive(Deserialize)]
struct File<'a> {
    format: String,
    #[serde(borrow)]
    cluster: &'a RawValue,
    variants: Option<Vec<String>>,
    ecus: Option<Vec<&'a RawValue>>,
    reserved_slots: Option<Vec<Whole>>,
    items: Vec<&'a RawValue>,
}

#[derive(Deserialize, Serialize)]
struct ClusterEntry {
    cycle_us: Micros,
    payload_bits: Whole,
    static_slots: Whole,
}

#[derive(Deserialize, Serialize)]
struct EcuEntry {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    variants: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    channels: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    key_slots: Vec<Whole>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
struct PlacementEntry {
    slot: Whole,
    base_cycle: Whole,
    repetition: Whole,
    bit_offset: Whole,
}

/// The PDU that an item is in, under the pdu layout.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
struct PduEntry {
    name: String,
    bit_offset: Whole,
    bits: Whole,
}

/// A position that released variants keep.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
struct Older {
    variants: Vec<String>,
    placement: PlacementEntry,
    #[serde(skip_serializing_if = "Option::is_none")]
    update_bit: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pdu: Option<PduEntry>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct ItemEntry {
    name: String,
    sender: String,
    bits: Whole,
    period_us: Micros,
    #[serde(skip_serializing_if = "Option::is_none")]
    release_us: Option<Micros>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline_us: Option<Micros>,
    /// Read apart, as [`ItemVariants`], since hundreds of names for each item would fill the memory.
    #[serde(skip_serializing_if = "Option::is_none", skip_deserializing)]
    variants: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    receivers: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    channels: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pinned: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    placement: Option<PlacementEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    update_bit: Option<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pdu: Option<PduEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    released_placements: Option<Vec<Older>>,
}

#[derive(Deserialize)]
struct ItemVariants<'a> {
    #[serde(borrow)]
    variants: Option<Vec<Name<'a>>>,
}

#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] std::borrow::Cow<'a, str>);

impl AsRef<str> for Name<'_> {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

/// JSON on one line, with a blank after each colon and comma.
fn one_line(value: &impl Serialize) -> String {
    struct Spaced;
    impl serde_json::ser::Formatter for Spaced {
        fn begin_array_value<W: ?Sized + std::io::Write>(&mut self, out: &mut W, first: bool) -> std::io::Result<()> {
            out.write_all(if first { b"" } else { b", " })
        }
        fn begin_object_key<W: ?Sized + std::io::Write>(&mut self, out: &mut W, first: bool) -> std::io::Result<()> {
            self.begin_array_value(out, first)
        }
        fn begin_object_value<W: ?Sized + std::io::Write>(&mut self, out: &mut W) -> std::io::Result<()> {
            out.write_all(b": ")
        }
    }
    let mut out = Vec::new();
    value
        .serialize(&mut serde_json::Serializer::with_formatter(&mut out, Spaced))
        .expect("these types have only string keys");
    String::from_utf8_lossy(&out).into_owned()
}
