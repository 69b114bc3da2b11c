//! A cluster's channels, and the order in which their content is read.

use varislot_core::Channel;
use varislot_xml_edit::{Node, ValueReader};

use super::reader::Reader;
use super::{ecus, frames, last_bytes, pdus};
use crate::file::origin;

const LETTER: &str = "FLEXRAY-CHANNEL-NAME";

pub fn read<'a>(reader: &mut Reader<'_, 'a>, cluster: Node<'a>) {
    let file = reader.file;
    let references = cluster.find_all("CHANNEL-REFS/CHANNEL-REF");
    let mut nodes: Vec<Node> = references
        .into_iter()
        .filter_map(|reference| file.resolve(reference))
        .collect();
    // A channel that does not say which it is takes what the others leave.
    nodes.sort_by_key(|node| node.child(LETTER).is_none());

    let first_frame = reader.frames.len();
    for node in nodes {
        let Some(channel) = free_channel(reader, node) else {
            let other = origin(cluster);
            let message =
                format!("a cluster has one channel A and one channel B, but this is a further one (see also {other})");
            file.error(node, "channel", message);
            continue;
        };
        reader.links.channels[channel.index()] = Some(node);
        reader.network.channels = reader.network.channels.or(channel.into());

        pdus::read_triggerings(reader, channel, node);
        let ports = ecus::read_connectors(reader, channel, node);
        frames::read_triggerings(reader, channel, node, ports);
    }
    frames::link_definitions(reader, first_frame);
    last_bytes::settle(reader, first_frame);
    ecus::respect_unattached(reader);
}

fn free_channel(reader: &Reader, node: Node) -> Option<Channel> {
    let letter = node
        .child(LETTER)
        .and_then(|letter| reader.file.parse(letter, "A or B", parse_letter));
    Channel::BOTH.into_iter().find(|&channel| {
        reader.links.channels[channel.index()].is_none() && letter.is_none_or(|letter| letter == channel)
    })
}

fn parse_letter(text: &str) -> Option<Channel> {
    Channel::BOTH
        .into_iter()
        .find(|channel| channel.name().eq_ignore_ascii_case(text))
}
