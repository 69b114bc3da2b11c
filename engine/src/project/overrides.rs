//! Applies the timing settings: times, senders and receivers.

use rustc_hash::FxHashMap;
use varislot_core::{Diagnostic, Network, Route, Timing, count, list};

use super::items::fields;
use super::lookup::{Case, ItemNames, ItemRef, find_ecu, find_ecu_in_any_case, unknown_ecu};
use crate::options::{Located, Override, Time};

/// Exact names come first, in their order. Patterns then give what is left open, and a later one wins.
pub fn apply(
    networks: &mut [Network],
    names: &ItemNames,
    entries: &[Located<Override>],
    findings: &mut Vec<Diagnostic>,
) {
    let (exact, patterns): (Vec<_>, Vec<_>) = entries.iter().partition(|entry| names.is_exact(&entry.value.item));
    let mut overrider = Overrider {
        networks,
        names,
        given: FxHashMap::default(),
    };

    for entry in exact {
        if let Err(message) = overrider.apply_exact(&entry.value) {
            findings.push(entry.error(message));
        }
    }
    for entry in patterns.into_iter().rev() {
        match overrider.apply_pattern(&entry.value) {
            Ok(slowed) if slowed.is_empty() => {}
            Ok(slowed) => findings.push(slowed_by_pattern(entry, &slowed)),
            Err(message) => findings.push(entry.error(message)),
        }
    }
}

/// What an entry says about the items of one network.
#[derive(Default)]
struct Values {
    timing: Timing,
    sender: Option<usize>,
    receivers: Vec<usize>,
}

/// What the entries so far have said about an item.
#[derive(Default)]
struct Given {
    timing: Timing,
    has_receivers: bool,
}

struct Overrider<'o> {
    networks: &'o mut [Network],
    names: &'o ItemNames,
    given: FxHashMap<ItemRef, Given>,
}

impl Overrider<'_> {
    fn apply_exact(&mut self, entry: &Override) -> Result<(), String> {
        for item in self.names.find(&entry.item, case_of(entry))? {
            let values = values(self.networks, item.network, entry)?;
            let given = self.given.entry(item).or_default();
            given.timing = first_of(&values.timing, &given.timing);
            given.has_receivers |= !values.receivers.is_empty();

            let fields = fields(self.networks, item);
            *fields.timing = first_of(&given.timing, fields.timing);
            for route in fields.routes {
                if values.sender.is_some_and(|sender| has_other_sender(route, sender)) {
                    return Err(format!(
                        "the files give {} another sender; the settings can only supply a missing one",
                        entry.item
                    ));
                }
                supply_ecus(route, &values);
            }
        }
        Ok(())
    }

    /// Returns the names of the items whose period in the files is shorter than the pattern's.
    fn apply_pattern(&mut self, entry: &Override) -> Result<Vec<String>, String> {
        let mut slowed = Vec::new();
        for item in self.names.find(&entry.item, case_of(entry))? {
            let mut values = values(self.networks, item.network, entry)?;
            let given = self.given.entry(item).or_default();
            given.timing = first_of(&given.timing, &values.timing);
            if given.has_receivers {
                values.receivers.clear();
            }
            given.has_receivers |= !values.receivers.is_empty();

            let fields = fields(self.networks, item);
            let old_period = fields.timing.period_ns;
            *fields.timing = first_of(&given.timing, fields.timing);
            if old_period.is_some() && old_period < fields.timing.period_ns {
                slowed.push(fields.label.name.clone());
            }
            for route in fields.routes {
                supply_ecus(route, &values);
            }
        }
        Ok(slowed)
    }
}

fn case_of(entry: &Override) -> Case {
    if entry.any_case { Case::Any } else { Case::Exact }
}

fn values(networks: &[Network], network: usize, entry: &Override) -> Result<Values, String> {
    if entry.period == Some(Time { ns: 0 }) {
        return Err("a period must be above 0".to_owned());
    }
    let ecu = |name: &String| {
        let found = match case_of(entry) {
            Case::Exact => find_ecu(&networks[network], name),
            Case::Any => find_ecu_in_any_case(&networks[network], name),
        };
        found.ok_or_else(|| unknown_ecu(networks, name))
    };
    Ok(Values {
        timing: Timing {
            period_ns: entry.period.map(|time| time.ns),
            release_ns: entry.release.map(|time| time.ns),
            deadline_ns: entry.deadline.map(|time| time.ns),
            latency_ns: None,
            jitter_ns: entry.jitter.map(|time| time.ns),
        },
        sender: entry.sender.as_ref().map(ecu).transpose()?,
        receivers: entry.receivers.iter().map(ecu).collect::<Result<_, _>>()?,
    })
}

/// Each time from the first of the two that has it.
fn first_of(first: &Timing, second: &Timing) -> Timing {
    Timing {
        period_ns: first.period_ns.or(second.period_ns),
        release_ns: first.release_ns.or(second.release_ns),
        deadline_ns: first.deadline_ns.or(second.deadline_ns),
        latency_ns: first.latency_ns.or(second.latency_ns),
        jitter_ns: first.jitter_ns.or(second.jitter_ns),
    }
}

fn has_other_sender(route: &Route, sender: usize) -> bool {
    route.senders.values().any(|other| *other != sender)
}

/// Adds the receivers, and the sender wherever the route has none.
fn supply_ecus(route: &mut Route, values: &Values) {
    if let Some(sender) = values.sender {
        let unsent = route.variants.minus(&route.senders.variants());
        route.senders.add(sender, &unsent);
    }
    for &receiver in &values.receivers {
        route.receivers.add(receiver, &route.variants);
    }
}

fn slowed_by_pattern(entry: &Located<Override>, slowed: &[String]) -> Diagnostic {
    let message = format!(
        "`{}` gives {} a longer period than the files do: {}",
        entry.value.item,
        count(slowed.len(), "item"),
        list(slowed)
    );
    Diagnostic::warning("settings", &entry.origin, message)
}
