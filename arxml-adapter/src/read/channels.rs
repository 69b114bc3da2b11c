//! Which of a cluster's physical channels is A, and which is B.

use varislot_core::{Channel, Diagnostic};
use varislot_xml_edit::ValueReader;

use super::cluster::CONDITIONAL;
use super::reader::Reader;
use crate::index::PathId;
use crate::model::Model;

/// Each channel that the cluster has, with its path.
pub fn read(reader: &mut Reader, cluster: PathId) -> Vec<(Channel, PathId)> {
    let model = reader.model;
    let mut found = Vec::new();
    for path in model.members(
        cluster,
        &format!("{CONDITIONAL}/PHYSICAL-CHANNELS/FLEXRAY-PHYSICAL-CHANNEL"),
    ) {
        found.push((stated_letter(model, path), path));
        refuse_shared_file(reader, path);
    }

    // A channel that does not say which it is takes what the others leave.
    found.sort_by_key(|(letter, _)| letter.is_none());
    for (letter, path) in found {
        assign(reader, letter, path);
    }

    let mut channels = Vec::new();
    for channel in Channel::BOTH {
        if let Some(path) = reader.links.channel(channel) {
            channels.push((channel, path));
        }
    }
    reader.network.channels = channels.iter().map(|&(channel, _)| channel).collect();
    channels
}

fn stated_letter(model: &Model, path: PathId) -> Option<Channel> {
    let letters = model.values(path, "CHANNEL-NAME", |el| {
        model.parse(el, "CHANNEL-A or CHANNEL-B", parse_letter)
    });
    letters.first().map(|stated| stated.value)
}

fn parse_letter(text: &str) -> Option<Channel> {
    let letter = text.strip_prefix("CHANNEL-")?;
    Channel::BOTH.into_iter().find(|channel| channel.name() == letter)
}

fn refuse_shared_file(reader: &Reader, path: PathId) {
    let model = reader.model;
    let has_file_sets = reader.network.scopes.len() > 1;
    if let Some(el) = model
        .instances(path)
        .find(|el| has_file_sets && model.file_scopes[el.file].len() > 1)
    {
        let message =
            "with a set of files for each variant, the channel must be in those sets and not in a file that they share";
        model.error(el, "shared-channel", message.to_owned());
    }
}

fn assign(reader: &mut Reader, letter: Option<Channel>, path: PathId) {
    let model = reader.model;
    let free = Channel::BOTH
        .into_iter()
        .find(|&channel| reader.links.channel(channel).is_none() && letter.is_none_or(|letter| letter == channel));
    if let Some(channel) = free {
        reader.links.channels[channel.index()] = Some(path);
        return;
    }

    let rival = reader.links.channel(letter.unwrap_or(Channel::A));
    let other = rival.map(|rival| model.label(rival).origin).unwrap_or_default();
    let message =
        format!("a cluster has one channel A and one channel B, but this is a further one (see also {other})");
    model.report(Diagnostic::error("channel", &model.label(path).origin, message));
}
