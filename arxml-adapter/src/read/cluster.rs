//! The cluster's parameters and channels.

use varislot_core::{Channel, Channels, Cluster, Details, Diagnostic, Network, Parameters};
use varislot_xml_edit::number;

use super::Reader;
use crate::Project;
use crate::index::{El, PathId};

const CONDITIONAL: &str = "FLEXRAY-CLUSTER-VARIANTS/FLEXRAY-CLUSTER-CONDITIONAL";

/// An empty network with the cluster's parameters, which must be the same in all variants.
pub fn read(project: &Project, path: PathId) -> Option<Network> {
    let places = |name: &str| project.below(path, &format!("{CONDITIONAL}/{name}"));
    let agreed = |name: &str, read: &dyn Fn(El) -> Option<u64>| {
        let values: Vec<(u64, El)> = places(name)
            .into_iter()
            .filter_map(|el| Some((read(el)?, el)))
            .collect();
        project.demand_agreement(name, &values, true);
        values.first().map(|(value, _)| *value)
    };
    let whole = |name: &str| agreed(name, &|el| project.number(el).map(u64::from));
    let time = |name: &str| agreed(name, &|el| project.seconds(el));
    let label = project.label(path);
    let required = ["CYCLE", "NUMBER-OF-STATIC-SLOTS", "PAYLOAD-LENGTH-STATIC"];
    let missing: Vec<&str> = required.into_iter().filter(|name| places(name).is_empty()).collect();
    if !missing.is_empty() {
        project.report(Diagnostic::error(
            "cluster-parameter",
            &label.origin,
            format!("the cluster has no {}", missing.join(", ")),
        ));
    }
    let (cycle, slots, words) = (time(required[0]), whole(required[1]), whole(required[2]));
    let bit_time = time("BIT").and_then(|ns| 1_000_000_000u64.checked_div(ns));
    let baudrate = agreed("BAUDRATE", &|el| project.parse(el, "a whole number", number::integer));
    let cluster = Cluster {
        cycle_count: whole("CYCLE-COUNT-MAX").map_or(64, |last| last as u32 + 1),
        protocol_3: places("PROTOCOL-VERSION").iter().any(|el| {
            el.node
                .text()
                .trim_start_matches(|c: char| !c.is_ascii_digit())
                .starts_with('3')
        }),
        nm_vector_bits: 8 * whole("NETWORK-MANAGEMENT-VECTOR-LENGTH").unwrap_or(0) as u32,
        details: details(project.below(path, CONDITIONAL)),
        parameters: Parameters {
            bits_per_second: baudrate.or(bit_time).or(whole("SPEED").map(|kbit| 1000 * kbit)),
            macrotick_ns: time("MACROTICK-DURATION").or_else(|| cycle?.checked_div(whole("MACRO-PER-CYCLE")?)),
            action_point_offset: whole("ACTION-POINT-OFFSET"),
            start_sequence_bits: whole("TRANSMISSION-START-SEQUENCE-DURATION"),
            static_slot: whole("STATIC-SLOT-DURATION"),
            minislots: whole("NUMBER-OF-MINISLOTS"),
            minislot: whole("MINISLOT-DURATION"),
            minislot_action_point_offset: whole("MINISLOT-ACTION-POINT-OFFSET"),
            symbol_window: whole("SYMBOL-WINDOW"),
            idle_time: whole("NETWORK-IDLE-TIME"),
        },
        ..Cluster::new(label, cycle?, 16 * words? as u32, slots? as u32)
    };
    let errors = cluster.range_errors();
    let mut network = errors
        .is_empty()
        .then(|| Network::new(cluster, project.variants.names.clone()));
    errors.into_iter().for_each(|error| project.report(error));
    if let Some(network) = network
        .as_mut()
        .filter(|network| project.file_scopes.iter().any(|scope| *scope != network.all_variants()))
    {
        network.scopes = (0..network.variants.len())
            .map(varislot_core::VariantSet::one)
            .collect();
    }
    network
}

/// The whole numbers and truth values directly in these elements.
pub fn details(elements: Vec<El>) -> Details {
    let value = |text: &str| number::integer(text).or_else(|| number::boolean(text).map(u64::from));
    let leaves = elements
        .into_iter()
        .flat_map(|el| el.node.children())
        .filter(|node| node.children().next().is_none());
    leaves
        .filter_map(|node| Some((node.name().to_owned(), value(&node.text())?)))
        .collect()
}

impl Reader<'_, '_> {
    pub(super) fn find_channels(&mut self, cluster: PathId) -> Vec<(Channel, PathId)> {
        let project = self.project;
        let mut named: Vec<(Option<Channel>, PathId)> = Vec::new();
        for path in self.members(
            cluster,
            &format!("{CONDITIONAL}/PHYSICAL-CHANNELS/FLEXRAY-PHYSICAL-CHANNEL"),
        ) {
            let letter = |text: &str| {
                Channel::BOTH
                    .into_iter()
                    .find(|channel| text.strip_prefix("CHANNEL-") == Some(channel.name()))
            };
            let names = project.values(path, "CHANNEL-NAME", |el| {
                project.parse(el, "CHANNEL-A or CHANNEL-B", letter)
            });
            named.push((names.first().map(|(channel, _)| *channel), path));
            if let Some(el) = project
                .instances(path)
                .find(|el| self.network.scopes.len() > 1 && project.file_scopes[el.file].len() > 1)
            {
                project.error(el, "shared-channel", "with a set of files for each variant, the channel must be in those sets and not in a file that they share");
            }
        }
        named.sort_by_key(|(channel, _)| channel.is_none());
        for (channel, path) in named {
            let is_free = |candidate: &Channel| {
                self.links.channels[candidate.index()].is_none() && channel.is_none_or(|c| c == *candidate)
            };
            match Channel::BOTH.into_iter().find(is_free) {
                Some(channel) => self.links.channels[channel.index()] = Some(path),
                None => {
                    let other = self.links.channels[channel.unwrap_or(Channel::A).index()]
                        .map(|other| project.label(other).origin)
                        .unwrap_or_default();
                    let message = format!(
                        "a cluster has one channel A and one channel B, but this is a further one (see also {other})"
                    );
                    project.report(Diagnostic::error("channel", &project.label(path).origin, message));
                }
            }
        }
        let channels: Vec<_> = Channel::BOTH
            .into_iter()
            .filter_map(|channel| Some((channel, self.links.channels[channel.index()]?)))
            .collect();
        self.network.channels = channels.iter().map(|(channel, _)| *channel).collect::<Channels>();
        channels
    }
}
