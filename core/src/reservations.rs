//! Slots that the user sets aside.

use crate::Channels;

/// A slot that takes nothing new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReservedSlot {
    pub slot: u32,
    pub channels: Channels,
}

impl ReservedSlot {
    pub fn on_both_channels(slot: u32) -> Self {
        Self {
            slot,
            channels: Channels::BOTH,
        }
    }
}

/// A slot that belongs to an ECU as a key slot does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EcuSlot {
    pub ecu: usize,
    pub slot: u32,
}
