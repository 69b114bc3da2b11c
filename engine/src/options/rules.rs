//! What the user asks of a schedule, with variants, ECUs and items still given by name.

use std::time::{Duration, Instant};

use varislot_core::plan::SlotBudget;
use varislot_core::{Control, Origin, solve};

use super::request::{Request, Strategy};
use super::settings::{Located, Settings};
use crate::ending::Stop;

#[derive(Default)]
pub struct RuleOptions {
    pub search: solve::Options,
    pub slot_budget: Option<SlotBudget>,
    pub share_slots: bool,
    time_limit: Option<Duration>,
    pub fresh: bool,
    /// Those of the request, then those of the settings.
    pub released: Vec<Located<String>>,
    pub settings: Settings,
}

impl RuleOptions {
    pub(super) fn new(request: &Request, settings: Settings) -> Result<Self, Stop> {
        let flagged = request.released.iter().map(|name| Located {
            value: name.clone(),
            origin: Origin::default(),
        });
        Ok(Self {
            time_limit: request.time_limit.map(time_limit).transpose()?,
            search: search(request, &settings)?,
            slot_budget: request.slot_budget.map(|budget| budget.0),
            share_slots: request.share_slots,
            fresh: request.fresh,
            released: flagged.chain(settings.released.iter().cloned()).collect(),
            settings,
        })
    }

    /// For a network that has the settings applied already: only the search and the name patterns are left.
    pub fn for_conversion(&self) -> Self {
        Self {
            search: solve::Options {
                extensibility: true,
                ..self.search
            },
            slot_budget: None,
            share_slots: false,
            time_limit: self.time_limit,
            fresh: self.fresh,
            released: Vec::new(),
            settings: Settings {
                patterns: self.settings.patterns.clone(),
                ..Settings::default()
            },
        }
    }

    /// The time limit counts from the moment at which the input has been read.
    pub fn start_clock(&self, control: &Control) {
        if let Some(deadline) = self.time_limit.and_then(|limit| Instant::now().checked_add(limit)) {
            control.stop_improving_at(deadline);
        }
    }
}

fn time_limit(seconds: f64) -> Result<Duration, Stop> {
    match Duration::try_from_secs_f64(seconds) {
        Ok(limit) if Instant::now().checked_add(limit).is_some() => Ok(limit),
        _ => Err(Stop::usage("the time limit must be a number of seconds")),
    }
}

fn search(request: &Request, settings: &Settings) -> Result<solve::Options, Stop> {
    let default = solve::Options::default();
    let effort = request.effort.unwrap_or(default.effort);
    if effort > solve::Options::MAX_EFFORT {
        return Err(Stop::usage("the effort must be 0 to 9"));
    }
    Ok(solve::Options {
        strategy: match request.strategy {
            Some(Strategy::Paper) => solve::Strategy::Paper,
            Some(Strategy::Best) | None => solve::Strategy::Best,
        },
        effort,
        extensibility: settings.extensibility.unwrap_or(true),
        max_extra_moves: request.max_extra_moves.unwrap_or(0),
        ..default
    })
}
