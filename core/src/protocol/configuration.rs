//! The parameters that an export writes: those of the source, completed, with a word on what was added or lost.

use std::collections::{BTreeMap, BTreeSet};

use super::controller::complete_controller;
use super::whole::{Needs, added_breach, complete_cluster};
use crate::description::Losses;
use crate::{Diagnostic, Label, Network, Parameter, Unit, Values, count, list};

/// Those that make no sense unless the segments fill the cycle.
const OF_SEGMENTS: [Parameter; 13] = [
    Parameter::Macrotick,
    Parameter::MacroticksPerCycle,
    Parameter::StaticSlot,
    Parameter::Minislots,
    Parameter::Minislot,
    Parameter::SymbolWindow,
    Parameter::IdleTime,
    Parameter::OffsetCorrectionStart,
    Parameter::LatestTx,
    Parameter::MacroInitialOffsetA,
    Parameter::MacroInitialOffsetB,
    Parameter::MicroInitialOffsetA,
    Parameter::MicroInitialOffsetB,
];

/// A format's names for the parameters that it has.
#[derive(Clone, Copy)]
pub struct Vocabulary {
    pub of_cluster: &'static [(&'static str, Parameter)],
    pub of_controller: &'static [(&'static str, Parameter)],
}

/// Of one variant.
pub struct Configuration {
    pub cluster: Values,
    /// One for each ECU.
    pub controllers: Vec<Values>,
}

/// One for each variant.
pub fn configure(network: &Network, vocabulary: Vocabulary, findings: &mut Vec<Diagnostic>) -> Vec<Configuration> {
    let mut report = Report::default();
    let mut configurations = Vec::new();
    let presence = network.presence();
    for variant in 0..network.variants.len() {
        let given = Configuration {
            cluster: network.cluster.details.of(variant),
            controllers: network.ecus.iter().map(|ecu| ecu.details.of(variant)).collect(),
        };
        let completed = complete(network, &given, &mut report);
        report.compare_cluster(network, vocabulary, &given, &completed);
        for ecu in (0..network.ecus.len()).filter(|&ecu| presence[ecu].variants().contains(variant)) {
            let (given, completed) = (&given.controllers[ecu], &completed.controllers[ecu]);
            report.compare_controller(&network.ecus[ecu].label, vocabulary, given, completed);
        }
        configurations.push(completed);
    }
    findings.extend(report.findings(&network.cluster.label));
    configurations
}

/// The frames of all variants count, so that variants with the same given values get the same derived ones.
fn complete(network: &Network, given: &Configuration, report: &mut Report) -> Configuration {
    let cluster = &network.cluster;
    let slots = network.frames.iter().flat_map(|frame| &frame.timings);
    let needs = Needs {
        controllers: &given.controllers,
        highest_slot: slots.map(|timing| timing.slot).max().unwrap_or(0),
    };
    let of_cluster = complete_cluster(cluster, &given.cluster, &needs);
    let own = given.controllers.iter().zip(longest_dynamic_frames(network));
    let mut completed = Configuration {
        controllers: own
            .map(|(given, bits)| complete_controller(cluster, &of_cluster, given, bits))
            .collect(),
        cluster: of_cluster,
    };

    if let Some(breach) = added_breach(cluster, &given.cluster, &completed.cluster) {
        report.inconsistency.get_or_insert(breach.message);
        forget_segments(&mut completed.cluster, &given.cluster);
        for (completed, given) in completed.controllers.iter_mut().zip(&given.controllers) {
            forget_segments(completed, given);
        }
    }
    completed
}

/// For each ECU, the bits of the longest frame that it sends in the dynamic segment.
fn longest_dynamic_frames(network: &Network) -> Vec<u32> {
    let mut longest = vec![0; network.ecus.len()];
    for frame in network.frames.iter().filter(|frame| network.is_dynamic(frame)) {
        for &sender in frame.senders.values() {
            longest[sender] = frame.bits.max(longest[sender]);
        }
    }
    longest
}

fn forget_segments(completed: &mut Values, given: &Values) {
    for parameter in OF_SEGMENTS {
        if given.get(parameter).is_none() {
            completed.forget(parameter);
        }
    }
}

#[derive(Default)]
struct Report {
    /// Each with the first value that it got.
    derived_for_cluster: BTreeMap<Parameter, u64>,
    derived_for_controllers: BTreeMap<Parameter, u64>,
    /// Their keys.
    completed_ecus: BTreeSet<String>,
    inconsistency: Option<String>,
    losses: Losses,
}

impl Report {
    fn compare_cluster(
        &mut self,
        network: &Network,
        vocabulary: Vocabulary,
        given: &Configuration,
        completed: &Configuration,
    ) {
        self.derived_for_cluster
            .extend(added(vocabulary.of_cluster, &given.cluster, &completed.cluster));
        for parameter in unnamed(vocabulary.of_cluster, &given.cluster) {
            // The drift damping of a cluster lives on in its controllers.
            let has_it = |controller: &Values| controller.get(parameter) == given.cluster.get(parameter);
            if completed.controllers.is_empty() || !completed.controllers.iter().all(has_it) {
                self.lose("cluster", &network.cluster.label, parameter);
            }
        }
    }

    fn compare_controller(&mut self, ecu: &Label, vocabulary: Vocabulary, given: &Values, completed: &Values) {
        for (parameter, value) in added(vocabulary.of_controller, given, completed) {
            self.derived_for_controllers.entry(parameter).or_insert(value);
            self.completed_ecus.insert(ecu.key.clone());
        }
        // The maximum drift lives on in the listen timeout.
        for parameter in unnamed(vocabulary.of_controller, given).filter(|&lost| lost != Parameter::MaxDrift) {
            self.lose("ECU", ecu, parameter);
        }
    }

    fn lose(&mut self, noun: &'static str, label: &Label, parameter: Parameter) {
        self.losses
            .add(noun, label, &format!("the {} is not exported", parameter.words()));
    }

    fn findings(&self, cluster: &Label) -> Vec<Diagnostic> {
        let mut findings = self.losses.warnings();
        if let Some(why) = &self.inconsistency {
            let message = format!("no consistent timing was found for the cycle, so none is added: at best, {why}");
            findings.push(Diagnostic::warning("derived-parameters", &cluster.origin, message));
        }
        let controllers = count(self.completed_ecus.len(), "controller");
        for (owner, derived) in [
            ("the cluster", &self.derived_for_cluster),
            (&controllers, &self.derived_for_controllers),
        ] {
            if derived.is_empty() {
                continue;
            }
            let values = derived
                .iter()
                .map(|(parameter, &value)| format!("{} {}", parameter.words(), parameter.show(value)));
            let message = format!(
                "the source lacks {} of {owner}, so they are derived or defaults: {}; check them before use on a real bus",
                count(derived.len(), "parameter"),
                list(values)
            );
            findings.push(Diagnostic::note("derived-parameters", &cluster.origin, message));
        }
        findings
    }
}

/// The values that the format has a name for, and that were not given.
fn added(names: &[(&str, Parameter)], given: &Values, completed: &Values) -> Vec<(Parameter, u64)> {
    let missing = names.iter().filter(|(_, parameter)| given.get(*parameter).is_none());
    missing
        .filter_map(|&(_, parameter)| Some((parameter, completed.get(parameter)?)))
        .collect()
}

/// The given parameters that the format has no name for. A flag that is off needs none.
fn unnamed(names: &[(&str, Parameter)], given: &Values) -> impl Iterator<Item = Parameter> {
    given.parameters().filter(|&parameter| {
        let is_off = parameter.unit() == Unit::Flag && given.get(parameter) == Some(0);
        !is_off && names.iter().all(|(_, named)| *named != parameter)
    })
}
