//! All that the page of a schedule shows.

use varislot_core::Delay;

use super::change::Changes;
use super::ecus::EcuFigures;
use super::figures::Bounds;
use super::grid::Grid;

pub struct ClusterPage {
    pub name: String,
    pub cycle_ns: u64,
    pub slot_ns: u64,
    pub is_slot_time_stated: bool,
    pub static_slots: u32,
    /// The highest slot id in use.
    pub slots: u32,
    pub bound: PageBound,
    /// The slots of one new schedule with every item in every variant, if there is one.
    pub common_slots: Option<u32>,
    /// For each variant, the slots that its ECUs own.
    pub variant_slots: Vec<u32>,
    /// The variant that sets the slot count.
    pub fullest_variant: usize,
    pub violations: Vec<String>,
    /// `None` without a baseline.
    pub changes: Option<Changes>,
    pub ecus: Vec<EcuFigures>,
    /// The ECUs that own slots.
    pub senders: Vec<EcuRow>,
    /// The period of each column of [`EcuRow::headroom`].
    pub periods_ns: Vec<u64>,
    pub oversampled: Vec<Oversampled>,
    /// The least slack first.
    pub delays: Vec<DelayRow>,
    pub grid: Grid,
}

/// An item with the worst figures of its positions.
pub struct DelayRow {
    pub name: String,
    pub delay: Delay,
}

pub enum PageBound {
    /// Known only in the run that made the schedule.
    OfRun(Bounds),
    Lower(u32),
    Unknown,
}

pub struct EcuRow {
    pub name: String,
    pub slots: u32,
    /// For each variant, what it sends in full slots.
    pub volumes: Vec<f64>,
    /// For each period, the bits of the widest item that needs no new slot.
    pub headroom: Vec<u32>,
}

pub struct Oversampled {
    pub name: String,
    pub period_ns: u64,
    pub sent_every_ns: u64,
}
