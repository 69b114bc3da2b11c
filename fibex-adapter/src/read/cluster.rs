//! A cluster's parameters.

use varislot_core::{CYCLES, Cluster, Diagnostic, Parameters};
use varislot_xml_edit::{Node, ValueReader, number};

use crate::file::{File, origin};

const REQUIRED: [&str; 3] = ["CYCLE", "NUMBER-OF-STATIC-SLOTS", "PAYLOAD-LENGTH-STATIC"];

/// The file's FlexRay clusters.
pub fn all<'a>(file: &File<'a>) -> Vec<Node<'a>> {
    let mut clusters = file.root.find_all("ELEMENTS/CLUSTERS/CLUSTER");
    clusters.retain(|&cluster| is_flexray(cluster));
    clusters
}

/// Passes over the clusters that lack their parameters and trigger nothing, unless there are no others.
pub fn without_stubs<'a>(file: &File<'a>, clusters: Vec<Node<'a>>) -> Vec<Node<'a>> {
    let has_triggerings = |channel: Node| {
        ["FRAME-TRIGGERINGS/*", "PDU-TRIGGERINGS/*"]
            .iter()
            .any(|steps| channel.find(steps).is_some())
    };
    let is_stub = |cluster: &Node<'a>| {
        let references = cluster.find_all("CHANNEL-REFS/CHANNEL-REF").into_iter();
        let mut channels = references.filter_map(|reference| file.leniently(|| file.resolve(reference)));
        !REQUIRED.iter().all(|name| cluster.child(name).is_some()) && !channels.any(has_triggerings)
    };
    let (stubs, others): (Vec<Node>, Vec<Node>) = clusters.into_iter().partition(is_stub);
    if others.is_empty() {
        return stubs;
    }
    let message = "this cluster has neither its parameters nor any triggering, and is left as it is";
    let note = |stub| Diagnostic::note("nothing-to-schedule", &origin(stub), message);
    file.report_all(stubs.into_iter().map(note).collect());
    others
}

fn is_flexray(cluster: Node) -> bool {
    let says_so = cluster
        .child("PROTOCOL")
        .is_some_and(|protocol| protocol.text().eq_ignore_ascii_case("flexray"));
    says_so || cluster.child("NUMBER-OF-STATIC-SLOTS").is_some()
}

/// Reads on after a fault, so that one run names them all.
pub fn read<'a>(file: &File<'a>, node: Node<'a>) -> Option<Cluster> {
    report_missing(file, node);
    let cycle_ns = time(file, node, "CYCLE");
    let static_slots = file.optional_number(node, "NUMBER-OF-STATIC-SLOTS");
    let payload_words = file.optional_number(node, "PAYLOAD-LENGTH-STATIC");
    let last_cycle = file.optional_number(node, "CYCLE-COUNT-MAX");
    let cycle_count = last_cycle
        .map(|last| last + 1)
        .or(file.optional_number(node, "NUMBER-OF-CYCLES"));
    let nm_vector_bytes = file.optional_number(node, "NETWORK-MANAGEMENT-VECTOR-LENGTH");
    let major_version = node
        .child("PROTOCOL-VERSION")
        .and_then(|version| number::first_digit(&version.text()));
    let parameters = parameters(file, node);

    // Before FlexRay 3.0 the counter always runs over 64 cycles, and tools use NUMBER-OF-CYCLES for other things.
    let protocol_3 = major_version == Some(3);
    let cluster = Cluster {
        cycle_count: cycle_count.filter(|_| protocol_3).unwrap_or(CYCLES),
        protocol_3,
        nm_vector_bits: 8 * nm_vector_bytes.unwrap_or(0),

        parameters,
        ..Cluster::new(file.label(node), cycle_ns?, 16 * payload_words?, static_slots?)
    };
    let errors = cluster.range_errors();
    if !errors.is_empty() {
        file.report_all(errors);
        return None;
    }
    Some(cluster)
}

fn report_missing(file: &File, node: Node) {
    let mut missing = REQUIRED.to_vec();
    missing.retain(|name| node.child(name).is_none());
    if !missing.is_empty() {
        file.error(
            node,
            "cluster-parameter",
            format!("the cluster has no {}", missing.join(", ")),
        );
    }
}

fn parameters(file: &File, node: Node) -> Parameters {
    let whole = |name: &str| file.optional_number(node, name).map(u64::from);
    Parameters {
        bits_per_second: whole("SPEED"),
        macrotick_ns: time(file, node, "MACROTICK"),
        action_point_offset: whole("ACTION-POINT-OFFSET"),
        start_sequence_bits: whole("T-S-S-TRANSMITTER"),
        static_slot: whole("STATIC-SLOT"),
        static_slot_ns: None,
        minislots: whole("NUMBER-OF-MINISLOTS"),
        minislot: whole("MINISLOT"),
        minislot_action_point_offset: whole("MINISLOT-ACTION-POINT-OFFSET"),
        symbol_window: whole("SYMBOL-WINDOW"),
        idle_time: whole("N-I-T"),
    }
}

/// A child's microseconds, in nanoseconds.
fn time(file: &File, node: Node, name: &str) -> Option<u64> {
    file.parse(node.child(name)?, "a time in microseconds", |text| {
        number::nanoseconds(text, 1000)
    })
}
