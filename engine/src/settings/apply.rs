//! Applies the settings to networks. Every name in them must match something.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use toml::Spanned;
use varislot_core::plan::Rules;
use varislot_core::solve::{self, Options};
use varislot_core::{Channels, Diagnostic, Label, Network, Origin, Repetition, Route, Timing, VariantSet, list, reach};

use super::time::Time;
use super::{Override, Slots, UpdateBits};
use crate::request::Strategy;
use crate::run::{Run, Stop, usage};
use crate::suggest;

/// A PDU or signal by its index, or a signal group.
#[derive(Clone, Copy, PartialEq)]
enum Named {
    Pdu(usize),
    Signal(usize),
    Group(usize),
}

/// Everything that a name can stand for, with the index of its network.
struct Names(FxHashMap<String, Vec<(usize, Named, String)>>);

fn error(origin: &Origin, message: String) -> Diagnostic {
    Diagnostic::error("settings", origin, message)
}

impl Names {
    fn new(networks: &[Network]) -> Self {
        let mut names: FxHashMap<String, Vec<_>> = FxHashMap::default();
        for (index, network) in networks.iter().enumerate() {
            let pdus = network
                .pdus
                .iter()
                .enumerate()
                .map(|(i, pdu)| (Named::Pdu(i), &pdu.label));
            let signals = network
                .signals
                .iter()
                .enumerate()
                .map(|(i, signal)| (Named::Signal(i), &signal.label));
            let groups = network
                .signal_groups
                .iter()
                .enumerate()
                .map(|(i, label)| (Named::Group(i), label));
            for (named, Label { name, key, .. }) in pdus.chain(groups).chain(signals) {
                let spellings = [name].into_iter().chain((key != name).then_some(key));
                spellings.for_each(|spelling| {
                    names
                        .entry(spelling.clone())
                        .or_default()
                        .push((index, named, key.clone()))
                });
            }
        }
        Self(names)
    }

    /// The PDUs and signals that the name stands for: one element, which may be on several clusters.
    fn find(&self, name: &str, origin: &Origin, networks: &[Network]) -> Result<Vec<(usize, Named)>, Diagnostic> {
        let Some(found) = self.0.get(name) else {
            let mut known: Vec<&str> = self.0.keys().map(String::as_str).collect();
            known.sort_unstable_by_key(|name| (name.starts_with('/'), *name));
            return Err(error(
                origin,
                format!("no PDU or signal is called `{name}`{}", suggest::closest(name, known)),
            ));
        };
        if found.iter().any(|(.., key)| *key != found[0].2) {
            return Err(error(
                origin,
                format!(
                    "`{name}` could be {}; give the path",
                    list(found.iter().map(|(.., key)| key))
                ),
            ));
        }
        let members = |&(index, named, _): &(usize, Named, String)| match named {
            Named::Group(group) => {
                let signals = networks[index]
                    .signals
                    .iter()
                    .enumerate()
                    .filter(|(_, signal)| signal.group == Some(group));
                signals.map(|(signal, _)| (index, Named::Signal(signal))).collect()
            }
            _ => vec![(index, named)],
        };
        Ok(found.iter().flat_map(members).collect())
    }
}

/// The one known name that differs from `name` in letter case at most, or else `name` itself.
fn respelled<'n>(name: &'n str, known: impl Iterator<Item = &'n str>) -> &'n str {
    let alike: BTreeSet<&str> = known.filter(|known| known.eq_ignore_ascii_case(name)).collect();
    alike.first().filter(|_| alike.len() == 1).unwrap_or(&name)
}

fn find_ecu(networks: &[Network], network: usize, name: &str, origin: &Origin) -> Result<usize, Diagnostic> {
    let known = networks
        .iter()
        .flat_map(|network| &network.ecus)
        .map(|ecu| &*ecu.label.name);
    let missing = || {
        error(
            origin,
            format!(
                "no ECU on the cluster is called `{name}`{}",
                suggest::closest(name, known)
            ),
        )
    };
    networks[network]
        .ecus
        .iter()
        .position(|ecu| ecu.label.is(name))
        .ok_or_else(missing)
}

fn apply_override(
    networks: &mut [Network],
    (index, named): (usize, Named),
    entry: &Override,
    origin: &Origin,
) -> Result<(), Diagnostic> {
    let ecu = |name: &String| {
        let known = networks[index]
            .ecus
            .iter()
            .map(|ecu| &*ecu.label.name)
            .filter(|_| entry.any_case);
        find_ecu(networks, index, respelled(name, known), origin)
    };
    let sender = entry.sender.as_ref().map(ecu).transpose()?;
    let receivers: Vec<usize> = entry.receivers.iter().map(ecu).collect::<Result<_, _>>()?;
    let network = &mut networks[index];
    let (timing, routes): (&mut Timing, &mut [Route; 2]) = match named {
        Named::Pdu(pdu) => network.pdus.get_mut(pdu).map(|pdu| (&mut pdu.timing, &mut pdu.routes)),
        Named::Signal(signal) => network
            .signals
            .get_mut(signal)
            .map(|signal| (&mut signal.timing, &mut signal.routes)),
        Named::Group(_) => None,
    }
    .ok_or_else(|| error(origin, "nothing to apply this to".to_owned()))?;
    if entry.period == Some(Time(0)) {
        return Err(error(origin, "a period must be above 0".to_owned()));
    }
    for (value, given) in [
        (&mut timing.period_ns, entry.period),
        (&mut timing.release_ns, entry.release),
        (&mut timing.deadline_ns, entry.deadline),
    ] {
        *value = given.map(|time| time.0).or(*value);
    }
    for route in routes {
        let unsent = route.variants.minus(&route.senders.variants());
        if sender.is_some_and(|sender| route.senders.values().any(|other| *other != sender)) {
            return Err(error(
                origin,
                format!(
                    "the files give {} another sender; the settings can only supply a missing one",
                    entry.item
                ),
            ));
        }
        sender.into_iter().for_each(|sender| route.senders.add(sender, &unsent));
        receivers
            .iter()
            .for_each(|&receiver| route.receivers.add(receiver, &route.variants.clone()));
    }
    Ok(())
}

impl Run<'_> {
    fn slots(&self, entries: &[Spanned<Slots>], network: &Network, errors: &mut Vec<Diagnostic>) -> Vec<u32> {
        let mut slots = Vec::new();
        for entry in entries {
            let range = match entry.get_ref() {
                Slots::One(slot) => Some((*slot, *slot)),
                Slots::Range(text) => {
                    let (first, last) = text.split_once('-').unwrap_or((text, text));
                    first.trim().parse().ok().zip(last.trim().parse().ok())
                }
            };
            match range.filter(|&(first, last)| 1 <= first && first <= last && last <= network.cluster.static_slots) {
                Some((first, last)) => slots.extend(first..=last),
                None => errors.push(error(
                    &self.settings.origin(entry),
                    format!("this is no slot or range within 1-{}", network.cluster.static_slots),
                )),
            }
        }
        slots
    }

    fn repetition<T>(
        &self,
        entry: &Spanned<T>,
        bits: u32,
        period: Time,
        network: &Network,
    ) -> Result<Repetition, Diagnostic> {
        let repetition = network
            .cluster
            .repetition(period.0)
            .filter(|_| (1..=network.cluster.payload_bits).contains(&bits));
        repetition.ok_or_else(|| {
            error(
                &self.settings.origin(entry),
                "bits must fit the static payload, and the period must be at least one cycle".to_owned(),
            )
        })
    }

    /// Changes the networks as the settings say, and returns the rules for each.
    pub fn apply_settings(&self, networks: &mut [Network]) -> Result<Vec<Rules>, Stop> {
        let (settings, mut errors) = (&self.settings, Vec::new());
        if !settings.overrides.is_empty() || !settings.file.pinned.is_empty() {
            let names = Names::new(networks);
            for (entry, origin) in &settings.overrides {
                let is_exact = !entry.any_case || names.0.contains_key(&entry.item);
                let item = if is_exact {
                    &entry.item
                } else {
                    respelled(&entry.item, names.0.keys().map(String::as_str))
                };
                let applied = names.find(item, origin, networks).and_then(|found| {
                    found
                        .into_iter()
                        .try_for_each(|at| apply_override(networks, at, entry, origin))
                });
                errors.extend(applied.err());
            }
            for name in &settings.file.pinned {
                for (index, named) in names
                    .find(name.get_ref(), &settings.origin(name), networks)
                    .map_err(|error| errors.push(error))
                    .unwrap_or_default()
                {
                    match named {
                        Named::Pdu(pdu) => networks[index].pdus[pdu].pinned = true,
                        Named::Signal(signal) => networks[index].signals[signal].pinned = true,
                        Named::Group(_) => {}
                    }
                }
            }
        }
        for name in settings.file.ecus.keys() {
            let found =
                (0..networks.len()).map(|network| find_ecu(networks, network, name.get_ref(), &settings.origin(name)));
            errors.extend(found.reduce(Result::or).and_then(Result::err));
        }
        let options = self.options()?;
        let rules = networks
            .iter_mut()
            .map(|network| self.rules(network, options, &mut errors))
            .collect();
        if errors.is_empty() {
            Ok(rules)
        } else {
            Err(errors.into())
        }
    }

    fn options(&self) -> Result<Options, Stop> {
        let (request, default) = (&self.request, Options::default());
        if let Some(seconds) = request.time_limit {
            let deadline = Duration::try_from_secs_f64(seconds)
                .ok()
                .and_then(|limit| Instant::now().checked_add(limit));
            self.control
                .stop_improving_at(deadline.ok_or_else(|| usage("the time limit must be a number of seconds"))?);
        }
        Ok(Options {
            strategy: if request.strategy == Some(Strategy::Paper) {
                solve::Strategy::Paper
            } else {
                solve::Strategy::Best
            },
            effort: Some(request.effort.unwrap_or(default.effort))
                .filter(|effort| *effort <= Options::MAX_EFFORT)
                .ok_or_else(|| usage("the effort must be 0 to 9"))?,
            extensibility: self.settings.file.extensibility.unwrap_or(true),
            max_extra_moves: request.max_extra_moves.unwrap_or(0),
            ..default
        })
    }

    fn rules(&self, network: &mut Network, options: Options, errors: &mut Vec<Diagnostic>) -> Rules {
        let (settings, file) = (&self.settings, &self.settings.file);
        let mut rules = Rules {
            options,
            fresh: self.request.fresh,
            add_update_bits: file.update_bits == UpdateBits::Add,
            ..Rules::default()
        };
        rules.pdu_name = settings.pdu_name.clone().unwrap_or(rules.pdu_name);
        let released = self
            .request
            .released
            .iter()
            .map(|name| (name, Origin::default()))
            .chain(file.released.iter().map(|name| (name.get_ref(), settings.origin(name))));
        for (name, origin) in released {
            match network.variants.iter().position(|variant| variant == name) {
                Some(variant) => rules.released.insert(variant),
                None => errors.push(error(
                    &origin,
                    format!(
                        "no variant is called `{name}`{}",
                        suggest::closest(name, network.variants.iter().map(String::as_str))
                    ),
                )),
            }
        }
        let reserved = self.slots(&file.reserved_slots, network, errors);
        network
            .reserved
            .extend(reserved.into_iter().map(|slot| (slot, Channels::BOTH)));
        for (name, own) in &file.ecus {
            let Some(ecu) = network.ecus.iter().position(|ecu| ecu.label.is(name.get_ref())) else {
                continue;
            };
            rules.ecu_slots.extend(
                self.slots(&own.reserved_slots, network, errors)
                    .into_iter()
                    .map(|slot| (ecu, slot)),
            );
            for (entry, room) in own.keep_free.iter().map(|entry| (entry, entry.get_ref())) {
                let repetition = self
                    .repetition(entry, room.bits, room.period, network)
                    .map_err(|error| errors.push(error));
                rules.keep_free.extend(
                    repetition
                        .into_iter()
                        .flat_map(|repetition| vec![(ecu, room.bits, repetition); room.count.unwrap_or(1).into()]),
                );
            }
        }
        for (entry, row) in file.future.iter().map(|entry| (entry, entry.get_ref())) {
            let weight = Some(row.weight.unwrap_or(1.0)).filter(|weight| (1e-9..1e12).contains(weight));
            let weight = weight.ok_or_else(|| error(&settings.origin(entry), "a weight must be above 0".to_owned()));
            match weight.and_then(|weight| Ok((weight, self.repetition(entry, row.bits, row.period, network)?))) {
                Ok((weight, repetition)) => rules.future.push(varislot_core::Expected {
                    bits: row.bits,
                    repetition,
                    weight,
                }),
                Err(error) => errors.push(error),
            }
        }
        rules
    }
}

/// Lets released variants keep positions of their own, whether or not the files note it.
pub fn allow_older(network: &mut Network, released: &VariantSet) {
    network
        .pdus
        .iter_mut()
        .for_each(|pdu| pdu.older.add(&released.and(&reach(&pdu.routes).variants())));
    network.signals.iter_mut().for_each(|signal| signal.older.add(released));
}
