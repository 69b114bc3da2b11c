//! What the user asks for beyond the network itself.

use crate::footprint::FrameLimits;
use crate::solve::Options;
use crate::{EcuSlot, Expected, Repetition, VariantSet};

#[derive(Clone, Debug)]
pub struct Rules {
    pub options: Options,
    /// Whether to place everything anew that may move.
    pub fresh: bool,
    pub released: VariantSet,
    pub add_update_bits: bool,
    /// Whether ECUs that meet may get different cycles of one slot. Only FlexRay 3.0 allows that.
    pub share_slots: bool,
    pub ecu_slots: Vec<EcuSlot>,
    pub keep_free: Vec<FreeRoom>,
    pub future: Vec<Expected>,
    pub slot_budget: Option<SlotBudget>,
    pub frame_limits: FrameLimits,
    /// The name of a new PDU, with `{ecu}`, `{repetition}` and `{n}`.
    pub pdu_name: String,
}

/// The slots that may be spent on avoiding later moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SlotBudget {
    UpTo(u32),
    PercentOfBound(f64),
    All,
}

impl SlotBudget {
    /// The highest id within the budget, which may lie beyond the static segment.
    pub(super) fn highest_id(self, lower_bound: u32) -> u32 {
        match self {
            Self::UpTo(id) => id,
            Self::PercentOfBound(percent) => (f64::from(lower_bound) * percent / 100.0) as u32,
            Self::All => u32::MAX,
        }
    }
}

/// An item that an ECU must still be able to add.
#[derive(Clone, Copy, Debug)]
pub struct FreeRoom {
    pub ecu: usize,
    pub bits: u32,
    pub repetition: Repetition,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            options: Options::default(),
            fresh: false,
            released: VariantSet::EMPTY,
            add_update_bits: true,
            share_slots: false,
            ecu_slots: Vec::new(),
            keep_free: Vec::new(),
            future: Vec::new(),
            slot_budget: None,
            frame_limits: FrameLimits::default(),
            pdu_name: "Pdu_{ecu}_{repetition}_{n}".to_owned(),
        }
    }
}

impl Rules {
    /// The same rules as under `--fresh`.
    pub(super) fn afresh(&self) -> Self {
        Self {
            fresh: true,
            ..self.clone()
        }
    }
}
