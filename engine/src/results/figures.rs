//! What each command has to say. Fields that serde skips are there for the text.

use std::collections::BTreeSet;

use serde::{Serialize, Serializer};
use varislot_core::explore;

use super::change::{Change, Changes};
use super::ecus::EcuFigures;

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(transform = crate::schemas::merge_alternatives))]
#[serde(untagged)]
pub enum Figures {
    None {},
    Schedule(ScheduleFigures),
    Infeasible(Infeasible),
    Check(CheckFigures),
    Diff(DiffFigures),
    Explore(ExploreFigures),
}

/// How good the slot count is known to be.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
#[serde(rename_all = "kebab-case")]
pub enum Proof {
    Optimal,
    OptimalForBaseline,
    Gap,
    Infeasible,
    NotFound,
}

#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Bounds {
    /// schedule: the paper's bound.
    pub lower_bound: u32,
    /// schedule: the tightest bound known.
    pub tight_bound: u32,
    pub proof: Proof,
    /// The slots in use, with those that hold the room which the settings keep free.
    #[serde(skip)]
    pub slots_with_room: u32,
}

/// The slots of one cluster's schedule.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ClusterFigures {
    /// schedule, check: the highest slot id in use, on the cluster where it is highest.
    pub slots: u32,
    /// schedule: the cluster's limit.
    pub static_slots: u32,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Clone, Copy, Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Totals {
    /// schedule: how many items are new.
    pub added: usize,
    /// schedule: how many items are gone.
    pub removed: usize,
    /// schedule: from problem to schedule.
    pub solve_ms: f64,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "cluster"))]
pub struct ScheduledCluster {
    pub name: String,
    #[serde(flatten)]
    pub figures: ClusterFigures,
    #[serde(flatten)]
    pub totals: Totals,
    pub ecus: Vec<EcuFigures>,
    /// How many items a slot budget could have kept from a risk of moving. 0 if the run had a budget.
    #[serde(skip)]
    pub items_at_risk: usize,
    #[serde(skip)]
    pub variants: usize,
    #[serde(skip)]
    pub changed: usize,
    #[serde(skip)]
    pub moved: Vec<Change>,
}

/// The figures of the cluster with the most slots, with the moves, counts and times of all.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
pub struct ScheduleFigures {
    #[serde(flatten)]
    fullest: Option<ClusterFigures>,
    /// schedule, check, diff: the items that have another position than before.
    moved: Vec<Change>,
    #[serde(flatten)]
    totals: Totals,
    /// schedule, check: the slots and frames of each ECU, on the cluster where it has most.
    ecus: Vec<EcuFigures>,
    /// schedule: name and figures of each cluster.
    pub clusters: Vec<ScheduledCluster>,
}

impl ScheduleFigures {
    pub fn new(clusters: Vec<ScheduledCluster>) -> Self {
        let mut totals = Totals::default();
        for cluster in &clusters {
            totals.added += cluster.totals.added;
            totals.removed += cluster.totals.removed;
            totals.solve_ms += cluster.totals.solve_ms;
        }
        Self {
            fullest: clusters
                .iter()
                .rev()
                .map(|cluster| cluster.figures)
                .max_by_key(|figures| figures.slots),
            moved: clusters.iter().flat_map(|cluster| &cluster.moved).cloned().collect(),
            totals,
            ecus: EcuFigures::highest(clusters.iter().flat_map(|cluster| &cluster.ecus)),
            clusters,
        }
    }
}

/// A run that found no schedule. It has slots and bounds if the best schedule merely has too many slots.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
pub struct Infeasible {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "u32"))]
    pub slots: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "u32"))]
    pub lower_bound: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "u32"))]
    pub tight_bound: Option<u32>,
    pub static_slots: u32,
    pub proof: Proof,
    pub moved: Vec<Change>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
pub struct CheckFigures {
    pub slots: u32,
    pub moved: Vec<Change>,
    pub ecus: Vec<EcuFigures>,
    #[serde(skip)]
    pub clusters: Vec<CheckedCluster>,
    #[serde(skip)]
    pub violations: usize,
    #[serde(skip)]
    pub warnings: usize,
}

pub struct CheckedCluster {
    pub name: String,
    pub slots: u32,
    pub static_slots: u32,
    pub variants: usize,
    pub ecus: Vec<EcuFigures>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
pub struct DiffFigures {
    #[serde(flatten)]
    pub changes: Changes,
    /// diff: the ECUs that are affected.
    pub regenerate: BTreeSet<String>,
    /// diff: the other ECUs.
    pub untouched: BTreeSet<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
pub struct ExploreFigures {
    /// explore: the combination that fits and takes the least of the cycle.
    pub recommended: Option<Point>,
    /// explore: the present parameters.
    pub current: Option<Point>,
    /// explore: all combinations, by cycle and then by payload.
    pub points: Vec<Point>,
}

impl ExploreFigures {
    /// The points of each cycle duration.
    pub fn cycles(&self) -> impl Iterator<Item = &[Point]> {
        self.points.chunk_by(|a, b| a.cycle_ns == b.cycle_ns)
    }
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "point"))]
pub struct Point {
    #[serde(rename = "cycle_us", serialize_with = "as_microseconds")]
    #[cfg_attr(test, schemars(with = "f64"))]
    pub cycle_ns: u64,
    pub payload_bits: u32,
    pub slots: u32,
    /// False if slots is a lower bound beyond 1,023.
    pub scheduled: bool,
    pub available_slots: u32,
    pub static_slot_mt: u64,
    /// Of the cycle; 1 is all of it.
    pub share: f64,
    pub oversampled: usize,
    pub fits: bool,
}

fn as_microseconds<S: Serializer>(ns: &u64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(*ns as f64 / 1e3)
}

impl Point {
    pub fn of(point: &explore::Point) -> Self {
        Self {
            cycle_ns: point.cycle_ns,
            payload_bits: point.payload_bits,
            slots: point.slots,
            scheduled: point.is_scheduled,
            available_slots: point.available,
            static_slot_mt: point.static_slot,
            share: point.share,
            oversampled: point.oversampled,
            fits: point.fits(),
        }
    }

    pub fn payload_bytes(&self) -> u32 {
        self.payload_bits / 8
    }
}
