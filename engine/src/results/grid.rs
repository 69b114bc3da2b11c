//! What a page's script needs to draw the slots and cycles. `report.js` declares the same shapes.
//!
//! ECUs, channels and sets of variants are indices, and cycles are a hexadecimal mask. The many small records are
//! written as arrays, to keep the page small.

use serde::{Serialize, Serializer};

#[derive(Serialize)]
pub struct Grid {
    pub variants: Vec<String>,
    pub ecus: Vec<String>,
    pub channels: Vec<usize>,
    pub slots: u32,
    pub cycles: u32,
    pub payload: u32,
    pub reserved: Vec<u32>,
    /// Few distinct sets of variants serve many items, so each is written once.
    pub sets: Vec<Vec<usize>>,
    pub keys: Vec<GridKeySlot>,
    pub frames: Vec<GridFrame>,
    pub items: Vec<GridItem>,
}

#[derive(Serialize)]
pub struct GridItem {
    pub name: String,
    pub bits: u32,
    pub period: Option<String>,
    /// For a signal, the PDUs that map it.
    pub pdus: Option<Vec<String>>,
    /// How it changed since the baseline.
    pub mark: Option<&'static str>,
    pub places: Vec<GridPlace>,
}

pub struct GridPlace {
    pub channel: usize,
    pub slot: u32,
    pub cycles: u64,
    pub bit_offset: u32,
    pub set: usize,
    pub sender: Option<usize>,
    pub big_endian: bool,
    pub update_bit: Option<u32>,
}

impl Serialize for GridPlace {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let cycles = format!("{:x}", self.cycles);
        (
            self.channel,
            self.slot,
            cycles,
            self.bit_offset,
            self.set,
            self.sender,
            self.big_endian,
            self.update_bit,
        )
            .serialize(serializer)
    }
}

pub struct GridFrame {
    pub channel: usize,
    pub slot: u32,
    pub cycles: u64,
    pub name: String,
    pub set: usize,
    pub sender: Option<usize>,
}

impl Serialize for GridFrame {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let cycles = format!("{:x}", self.cycles);
        (self.channel, self.slot, cycles, &self.name, self.set, self.sender).serialize(serializer)
    }
}

pub struct GridKeySlot {
    pub channel: usize,
    pub slot: u32,
    pub ecu: usize,
    pub set: usize,
}

impl Serialize for GridKeySlot {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.channel, self.slot, self.ecu, self.set).serialize(serializer)
    }
}
