//! Divides a cycle into its segments, around the lengths that are given.

use super::formulas::{self, MAX_SLOT_ID, allows};
use crate::cluster::Cluster;
use crate::details::Values;
use crate::parameter::Parameter;

/// In macroticks. The first that fits is taken.
const USUAL_MINISLOT: u64 = 6;
const USUAL_IDLE_TIME: u64 = 50;
const SHORTEST_MINISLOT: u64 = 4;

/// All in macroticks, but for the number of minislots.
#[derive(Clone, Copy)]
pub struct Segments {
    pub static_slot: u64,
    pub minislots: u64,
    pub minislot: u64,
    pub symbol_window: u64,
    pub idle_time: u64,
}

pub struct Cycle<'c> {
    pub cluster: &'c Cluster,
    /// With both action point offsets.
    pub given: &'c Values,
    pub macroticks: u64,
    pub shortest_static_slot: u64,
    /// The shortest one that holds a symbol.
    pub shortest_symbol_window: u64,
    pub fewest_minislots: u64,
}

impl Cycle<'_> {
    /// Segments that fill the cycle exactly. The static slot grows, and a symbol window is added, only if need be.
    pub fn divide(&self) -> Option<Segments> {
        if self.given.get(Parameter::IdleTime).is_none() && !self.takes_idle_time(self.shortest_idle_time()) {
            return None;
        }
        let windows = [0]
            .into_iter()
            .chain(self.allowed(Parameter::SymbolWindow, self.shortest_symbol_window));
        for symbol_window in self.choices(Parameter::SymbolWindow, windows) {
            let slots = self.allowed(Parameter::StaticSlot, self.shortest_static_slot);
            for static_slot in self.choices(Parameter::StaticSlot, slots) {
                let taken = static_slot * u64::from(self.cluster.static_slots) + symbol_window;
                let Some(rest) = self.macroticks.checked_sub(taken) else {
                    break;
                };
                let start = Segments {
                    static_slot,
                    symbol_window,
                    ..self.unfitted()
                };
                if let Some(segments) = self.divide_rest(start, rest) {
                    return Some(segments);
                }
            }
        }
        None
    }

    /// The given lengths, and usual ones for the others.
    pub fn unfitted(&self) -> Segments {
        let given = |parameter| self.given.get(parameter);
        Segments {
            static_slot: given(Parameter::StaticSlot).unwrap_or(self.shortest_static_slot),
            minislots: given(Parameter::Minislots).unwrap_or(self.fewest_minislots),
            minislot: given(Parameter::Minislot).unwrap_or(USUAL_MINISLOT.max(self.shortest_minislot())),
            symbol_window: given(Parameter::SymbolWindow).unwrap_or(0),
            idle_time: given(Parameter::IdleTime).unwrap_or(USUAL_IDLE_TIME),
        }
    }

    /// Shares `rest` between the dynamic segment and the idle time.
    fn divide_rest(&self, start: Segments, rest: u64) -> Option<Segments> {
        let longer = self.allowed(Parameter::Minislot, start.minislot);
        let shorter = self.shortest_minislot()..start.minislot;
        for minislot in self.choices(Parameter::Minislot, longer.chain(shorter)) {
            let room = rest.saturating_sub(self.lead());
            let beside = |idle_time: u64| room.saturating_sub(idle_time) / minislot.max(1);
            let counts = [0, beside(start.idle_time), beside(self.shortest_idle_time())];
            let possible = self.fewest_minislots..=MAX_SLOT_ID - u64::from(self.cluster.static_slots);
            let counts = counts.into_iter().filter(|count| possible.contains(count));

            for minislots in self.choices(Parameter::Minislots, counts) {
                let dynamic = if minislots == 0 {
                    0
                } else {
                    self.lead() + minislots * minislot
                };
                if let Some(idle_time) = rest.checked_sub(dynamic)
                    && self.takes_idle_time(idle_time)
                {
                    return Some(Segments {
                        minislots,
                        minislot,
                        idle_time,
                        ..start
                    });
                }
            }
        }
        None
    }

    /// The given value alone, or else the candidates.
    fn choices(&self, parameter: Parameter, candidates: impl Iterator<Item = u64>) -> impl Iterator<Item = u64> {
        let given = self.given.get(parameter);
        given.into_iter().chain(candidates.take_while(move |_| given.is_none()))
    }

    /// The values that FlexRay allows, from `least` up.
    fn allowed(&self, parameter: Parameter, least: u64) -> impl Iterator<Item = u64> + use<> {
        let range = formulas::range(parameter, self.cluster).unwrap_or(least..=least);
        least.max(*range.start())..=*range.end()
    }

    fn takes_idle_time(&self, idle_time: u64) -> bool {
        match self.given.get(Parameter::IdleTime) {
            Some(given) => given == idle_time,
            None => idle_time >= self.shortest_idle_time() && allows(Parameter::IdleTime, idle_time, self.cluster),
        }
    }

    /// Offset correction starts within it.
    fn shortest_idle_time(&self) -> u64 {
        let start = self.given.get(Parameter::OffsetCorrectionStart);
        start
            .map_or(0, |start| self.macroticks.saturating_sub(start) + 1)
            .max(2)
    }

    fn shortest_minislot(&self) -> u64 {
        let offset = self.given.get(Parameter::MinislotActionPointOffset).unwrap_or(0);
        SHORTEST_MINISLOT.max(offset + 2)
    }

    fn lead(&self) -> u64 {
        let offset = |parameter| self.given.get(parameter).unwrap_or(0);
        formulas::dynamic_lead(
            offset(Parameter::ActionPointOffset),
            offset(Parameter::MinislotActionPointOffset),
        )
    }
}
