//! The slots of one problem without a baseline, for one payload after another.

use rayon::prelude::*;

use super::future::Future;
use super::needs::with_claims;
use super::options::Options;
use super::prices::Prices;
use super::stages::read_baseline;
use super::unit::Unit;
use super::unit_schedule::UnitSchedule;
use super::{best, slot_ids};
use crate::{Channel, Control, Problem};

/// What fits some slots fits as many wider ones. So a sender is scheduled again only while it is above its bound.
#[derive(Default)]
pub struct PayloadSweep {
    /// For each sender, the schedule with the fewest slots so far. Empty before the first payload.
    schedules: Vec<UnitSchedule>,
}

impl PayloadSweep {
    /// The highest slot id of a quick schedule, if there is one. The payload must be wider than in the last call.
    pub fn slots(&mut self, problem: &Problem, control: &Control) -> Option<u32> {
        let options = Options {
            effort: 0,
            extensibility: false,
            ..Options::default()
        };
        let units = read_baseline(problem, control).ok()?;
        let prices = Prices::new(problem, &Future::of(problem));
        let schedule = |unit: &Unit| best::schedule(unit, prices, &options, control);

        if self.schedules.is_empty() {
            self.schedules = units.par_iter().map(schedule).collect();
        } else {
            self.schedules.par_iter_mut().zip(&units).for_each(|(known, unit)| {
                if !meets_bound(unit, known) {
                    let new = schedule(unit);
                    if new.slots.len() <= known.slots.len() {
                        *known = new;
                    }
                }
            });
        }
        Some(slot_ids::assign(problem, &units, &self.schedules, &options, control).highest)
    }
}

fn meets_bound(unit: &Unit, schedule: &UnitSchedule) -> bool {
    let needs = with_claims(unit.problem, unit.sender, unit.needs.tight);
    Channel::BOTH.into_iter().all(|channel| {
        let on_channel = schedule.slots.iter().filter(|slot| slot.channels.has(channel));
        on_channel.count() <= needs[channel.index()] as usize
    })
}
