//! One complete FIBEX file for each variant of a network.

mod codings;
mod document;
mod ecus;
mod framing;
mod multiplexer;
mod parameters;
mod pdus;
mod timings;
mod writer;

use varislot_adapter::{ExportOptions, FibexVersion};
use varislot_core::description::{self, Fact, Losses, Variant, name_missing};
use varislot_core::protocol::{Vocabulary, configure};
use varislot_core::{Diagnostic, Network};

use crate::parameters::{OF_CLUSTER, OF_CONTROLLER};
use writer::{Ids, Writer};

const VOCABULARY: Vocabulary = Vocabulary {
    of_cluster: OF_CLUSTER,
    of_controller: OF_CONTROLLER,
};

/// What FIBEX has no place for.
const MISSING: [Fact; 8] = [
    Fact::Jitter,
    Fact::Latencies,
    Fact::Excluded,
    Fact::Windows,
    Fact::Preambles,
    Fact::UnplacedSignals,
    Fact::ReservedSlots,
    Fact::Pins,
];

pub fn export(source: &Network, options: &ExportOptions, findings: &mut Vec<Diagnostic>) -> Vec<Vec<u8>> {
    let mut losses = Losses::default();
    name_missing(source, &MISSING, &mut losses);

    let network = framing::with_frames(source, options.patterns);
    let description = match &network.description {
        Some(read) => read.clone(),
        None => description::of_contents(&network).into(),
    };
    let configurations = configure(&network, VOCABULARY, findings);
    let ids = Ids::of(&network, &description);
    let version = match options.fibex_version {
        FibexVersion::V3_1 => "3.1.0",
        FibexVersion::V4_1 => "4.1.0",
    };

    let mut files = Vec::new();
    for (variant, configuration) in Variant::all(&network, &description).zip(&configurations) {
        let mut writer = Writer::new(variant, &ids, &mut losses);
        files.push(document::document(&mut writer, configuration, version).to_document());
    }
    findings.extend(ecus::wakeup_note(&network, &description));
    findings.extend(ecus::whole_frames_note(&network, &description));
    findings.extend(losses.warnings());
    files
}
