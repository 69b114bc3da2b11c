//! The `paper` strategy for one sender: first fit, then extensibility optimisation.

use super::future::Future;
use super::options::Options;
use super::unit::{LostSlots, Unit};
use super::unit_schedule::UnitSchedule;
use super::{extensibility, first_fit};

pub fn schedule(unit: &Unit, future: &Future, options: &Options) -> UnitSchedule {
    // Where equally few items move either way, the faster ones stay.
    let occurrences = |item: usize| u64::from(unit.problem.items[item].repetition.occurrences());
    let mut start = unit.start(&occurrences, LostSlots::MoveWhole);

    let original = options.extensibility.then(|| start.slots.clone());
    let mut spots = first_fit::place_all(&mut start.slots, &mut start.pieces, unit.columns(), unit.control);
    if let Some(original) = original {
        extensibility::optimise(future, original, &start.slots, &start.pieces, &mut spots, unit);
    }
    start.finish(spots)
}
