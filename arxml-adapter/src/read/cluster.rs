//! The cluster's parameters.

use varislot_core::{Cluster, Diagnostic, Network, Parameters, VariantSet};
use varislot_xml_edit::{ValueReader, number};

use super::details;
use crate::index::{El, PathId};
use crate::model::{Model, Stated};

/// The way from a cluster to its parameters and channels.
pub const CONDITIONAL: &str = "FLEXRAY-CLUSTER-VARIANTS/FLEXRAY-CLUSTER-CONDITIONAL";

const REQUIRED: [&str; 3] = ["CYCLE", "NUMBER-OF-STATIC-SLOTS", "PAYLOAD-LENGTH-STATIC"];

/// These shape only the rest of the cycle, so variants may differ in them.
const BEYOND_STATIC_SEGMENT: [&str; 5] = [
    "NUMBER-OF-MINISLOTS",
    "MINISLOT-DURATION",
    "MINISLOT-ACTION-POINT-OFFSET",
    "SYMBOL-WINDOW",
    "NETWORK-IDLE-TIME",
];

/// Passes over the clusters that lack their parameters and trigger nothing, unless there are no others.
pub fn without_stubs(model: &Model, clusters: Vec<PathId>) -> Vec<PathId> {
    let is_stub = |path: PathId| {
        let has = |steps: &str| model.has_below(path, &format!("{CONDITIONAL}/{steps}"));
        let lists = [
            "FRAME-TRIGGERINGS",
            "PDU-TRIGGERINGS",
            "I-PDU-TRIGGERINGS",
            "I-SIGNAL-TRIGGERINGS",
        ];
        let has_triggerings = lists.iter().any(|list| has(&format!("PHYSICAL-CHANNELS/*/{list}/*")));
        !REQUIRED.into_iter().all(has) && !has_triggerings
    };
    let (stubs, others): (Vec<PathId>, Vec<PathId>) = clusters.into_iter().partition(|&path| is_stub(path));
    if others.is_empty() {
        return stubs;
    }
    for stub in stubs {
        let message = "this cluster has neither its parameters nor any triggering, and is left as it is";
        model.report(Diagnostic::note(
            "nothing-to-schedule",
            &model.label(stub).origin,
            message,
        ));
    }
    others
}

/// An empty network with the cluster's parameters.
pub fn read(model: &Model, path: PathId) -> Option<Network> {
    let cluster = ClusterReader { model, path }.read()?;
    let errors = cluster.range_errors();
    if !errors.is_empty() {
        model.report_all(errors);
        return None;
    }

    let mut network = Network::new(cluster, model.variants.names.clone());
    let all = network.all_variants();
    if model.file_scopes.iter().any(|scope| *scope != all) {
        network.scopes = all.iter().map(VariantSet::one).collect();
    }
    Some(network)
}

struct ClusterReader<'p, 'a> {
    model: &'p Model<'a>,
    path: PathId,
}

impl<'a> ClusterReader<'_, 'a> {
    /// Reads on after a fault, so that one run names them all.
    fn read(&self) -> Option<Cluster> {
        self.report_missing();
        let cycle_ns = self.time("CYCLE");
        let static_slots = self.whole("NUMBER-OF-STATIC-SLOTS");
        let payload_words = self.whole("PAYLOAD-LENGTH-STATIC");
        let bit_ns = self.time("BIT");
        let baudrate = self.agreed("BAUDRATE", |el| self.model.parse(el, "a whole number", number::integer));
        let last_cycle = self.whole("CYCLE-COUNT-MAX");
        // One schedule serves all variants, so it may use only what each of them has.
        let versions = self.places("PROTOCOL-VERSION");
        let with_cycle = self.model.live_any(&self.places("CYCLE"));
        let protocol_3 =
            with_cycle.is_subset(&self.model.live_any(&versions)) && versions.into_iter().all(is_version_3);
        let nm_vector_bytes = self.whole("NETWORK-MANAGEMENT-VECTOR-LENGTH");
        let details = details::of_cluster(self.model, &self.model.below(self.path, CONDITIONAL));
        let kilobits_per_second = self.whole("SPEED");

        let bits_per_second = baudrate
            .or(bit_ns.and_then(|ns| 1_000_000_000u64.checked_div(ns)))
            .or(kilobits_per_second.map(|speed| 1000 * speed));
        let parameters = self.parameters(bits_per_second, cycle_ns);

        let label = self.model.label(self.path);
        Some(Cluster {
            cycle_count: last_cycle.map_or(64, |last| last as u32 + 1),
            protocol_3,
            nm_vector_bits: 8 * nm_vector_bytes.unwrap_or(0) as u32,
            details,
            parameters,
            ..Cluster::new(label, cycle_ns?, 16 * payload_words? as u32, static_slots? as u32)
        })
    }

    fn parameters(&self, bits_per_second: Option<u64>, cycle_ns: Option<u64>) -> Parameters {
        Parameters {
            bits_per_second,
            macrotick_ns: self
                .time("MACROTICK-DURATION")
                .or_else(|| cycle_ns?.checked_div(self.whole("MACRO-PER-CYCLE")?)),
            action_point_offset: self.whole("ACTION-POINT-OFFSET"),
            start_sequence_bits: self.whole("TRANSMISSION-START-SEQUENCE-DURATION"),
            static_slot: self.whole("STATIC-SLOT-DURATION"),
            static_slot_ns: None,
            minislots: self.whole("NUMBER-OF-MINISLOTS"),
            minislot: self.whole("MINISLOT-DURATION"),
            minislot_action_point_offset: self.whole("MINISLOT-ACTION-POINT-OFFSET"),
            symbol_window: self.whole("SYMBOL-WINDOW"),
            idle_time: self.whole("NETWORK-IDLE-TIME"),
        }
    }

    fn report_missing(&self) {
        let mut missing = REQUIRED.to_vec();
        missing.retain(|name| self.places(name).is_empty());
        if !missing.is_empty() {
            let origin = self.model.label(self.path).origin;
            let message = format!("the cluster has no {}", missing.join(", "));
            self.model
                .report(Diagnostic::error("cluster-parameter", &origin, message));
        }
    }

    fn places(&self, name: &str) -> Vec<El<'a>> {
        self.model.below(self.path, &format!("{CONDITIONAL}/{name}"))
    }

    /// The value of a parameter, which must be the same in all variants if it shapes the static segment. Otherwise the first.
    fn agreed(&self, name: &str, read: impl Fn(El<'a>) -> Option<u64>) -> Option<u64> {
        let values = Stated::read(self.places(name), read);
        if BEYOND_STATIC_SEGMENT.contains(&name) {
            self.model.demand_agreement(name, &values);
        } else {
            self.model.demand_one_value(name, &values);
        }
        values.first().map(|stated| stated.value)
    }

    fn whole(&self, name: &str) -> Option<u64> {
        self.agreed(name, |el| self.model.number(el).map(u64::from))
    }

    fn time(&self, name: &str) -> Option<u64> {
        self.agreed(name, |el| self.model.seconds(el))
    }
}

fn is_version_3(version: El) -> bool {
    number::first_digit(&version.node.text()) == Some(3)
}
