//! How many slots senders would get, without giving those slots their ids.

use rayon::prelude::*;

use super::error::SolveError;
use super::future::Future;
use super::options::{Options, Strategy};
use super::prices::Prices;
use super::stages::read_baseline;
use super::{best, paper};
use crate::{Control, Problem};

#[derive(Clone, Copy)]
pub struct SenderSlots {
    pub all: usize,
    /// Those that it does not keep from the baseline.
    pub new: usize,
}

/// One for each of `senders`. An item with a short window counts as fitting any slot.
pub fn slots_of_senders(
    problem: &Problem,
    senders: &[usize],
    options: &Options,
    control: &Control,
) -> Result<Vec<SenderSlots>, SolveError> {
    let units = read_baseline(problem, control)?;
    let future = Future::of(problem);
    let prices = Prices::new(problem, &future);

    let slots_of = |&sender: &usize| {
        let schedule = match options.strategy {
            Strategy::Paper => paper::schedule(&units[sender], &future, options),
            Strategy::Best => best::schedule(&units[sender], prices, options, control),
        };
        SenderSlots {
            all: schedule.slots.len(),
            new: schedule.slots.iter().filter(|slot| slot.id.is_none()).count(),
        }
    };
    Ok(senders.par_iter().map(slots_of).collect())
}
