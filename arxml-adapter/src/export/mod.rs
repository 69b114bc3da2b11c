//! A new system description, in AUTOSAR R20-11.

mod builder;
mod catalog;
mod codings;
mod document;
mod frames;
mod merge;
mod pdus;
mod signals;
mod skeleton;
mod system;
mod timing;
mod topology;
mod variants;

use varislot_adapter::Exported;
use varislot_core::description::{self, Fact, Losses, Variant, name_missing};
use varislot_core::protocol::{Configuration, Vocabulary, configure};
use varislot_core::{Diagnostic, Network};

use crate::parameters::{OF_CLUSTER, OF_CONTROLLER};
use builder::Builder;
use catalog::Catalogs;
use variants::Variants;

const VOCABULARY: Vocabulary = Vocabulary {
    of_cluster: OF_CLUSTER,
    of_controller: OF_CONTROLLER,
};

const FROM_FRAMES: &str = "AUTOSAR asks for values that the source lacks: unused bits are 0, a signal triggers its PDU only \
                           if that is sent on events, the parts of a multiplexed PDU have its timing, and the first \
                           alternative is the initial one unless the source names another";
const FROM_POSITIONS: &str = "the source has no roles of key slots: each is taken for a coldstart node's, with a startup \
                              and sync frame; without a `protocol`, the cluster is FlexRay 2.1";

pub fn export(network: &Network, findings: &mut Vec<Diagnostic>) -> Exported {
    let configurations = configure(network, VOCABULARY, findings);
    let mut losses = Losses::default();
    let (exported, assumed) = if network.framed {
        name_missing(
            network,
            &[
                Fact::ReservedSlots,
                Fact::Pins,
                Fact::Windows,
                Fact::Jitter,
                Fact::Excluded,
            ],
            &mut losses,
        );
        (
            Exported::OneFile(with_frames(network, &configurations, &mut losses)),
            FROM_FRAMES,
        )
    } else {
        name_missing(network, &[Fact::ReservedSlots, Fact::Pins, Fact::Jitter], &mut losses);
        let mut baseline = Box::new(network.clone());
        let bytes = skeleton::unscheduled_system(&mut baseline, &configurations[0], &mut losses);
        (Exported::Unscheduled { bytes, baseline }, FROM_POSITIONS)
    };
    findings.push(Diagnostic::note("assumed", &network.cluster.label.origin, assumed));
    findings.extend(losses.warnings());
    exported
}

/// Each variant is described by itself, and the descriptions are merged.
fn with_frames(network: &Network, configurations: &[Configuration], losses: &mut Losses) -> Vec<u8> {
    let description = match &network.description {
        Some(read) => read.clone(),
        None => description::of_contents(network).into(),
    };
    let mut catalogs = Catalogs::default();
    let mut systems = Vec::new();
    for (variant, configuration) in Variant::all(network, &description).zip(configurations) {
        let builder = Builder::new(variant, &mut catalogs, losses);
        systems.push(system::packages(builder, configuration));
    }

    let variants = Variants::of(network, losses);
    let packages = merge::merge(systems, &variants, &network.cluster.label.origin, losses);
    document::document(packages.with_all(variants.packages()))
}
