//! The PDU-TRIGGERING of a PDU that is new or has other signals.

use rustc_hash::FxHashSet;
use varislot_core::{Channel, PduKind, PerVariant, VariantSet};

use super::job::{Job, WrittenPdus, WrittenTriggering};
use super::names::short_name;
use super::output::Output;
use super::pdu_definitions::NamedPdu;
use super::triggerings::{self, PortTags, Tags, Triggering};
use crate::elements::reference;
use crate::index::PathId;
use crate::model::Model;
use crate::parts::Part;

const PORT_TAGS: PortTags = PortTags {
    element: "I-PDU-PORT",
    reference: "I-PDU-PORT-REF",
    list: "I-PDU-PORT-REFS",
};

/// Writes the triggering on one channel of one part, and adds it to `written`.
pub fn write<'a>(
    output: &mut Output<'a>,
    job: Job<'a>,
    part: &Part<'a>,
    written: &mut WrittenPdus,
    named: &NamedPdu,
    channel: Channel,
) {
    let index = &job.model.index;
    let Some(channel_path) = job.links.channel(channel).map(|path| index.text(path)) else {
        return;
    };
    let route = &named.pdu.routes[channel.index()];
    let pdu_name = short_name(&named.path);

    let inner = signal_triggerings(job, part, named, channel);
    let known = known_triggering(job, part, named.index, channel);
    let name = if let Some(known) = known {
        index.name(known).to_owned()
    } else if let Some(chosen) = name_in_other_part(job, written, named.index, channel) {
        chosen.to_owned()
    } else {
        let wish = job.patterns.pdu_triggering.replace("{pdu}", pdu_name);
        output.draft.names.unique(0, channel_path, &wish)
    };

    let tags = Tags::pdu(job, part);
    let triggering = Triggering {
        kind: tags.element,
        list: tags.list,
        channel,
        name: &name,
        variants: variants(job, part, named, channel, known),
        existing: known
            .map(|path| part.triggering_elements(path, job.links.pdus[named.index]))
            .unwrap_or_default(),
        subject: reference("I-PDU-REF", "I-SIGNAL-I-PDU", &named.path),
        tail: Vec::new(),
        port_tags: PORT_TAGS,
        port_name: job.patterns.pdu_port.replace("{pdu}", pdu_name),
        senders: &route.senders,
        receivers: &route.receivers,
        port_names: &[],
        port_note: "guest",
        noted_receivers: receivers_for_guests(job, named, channel),
        former_receivers: former_receivers(job, part, named, channel),
        group_member: Some(&named.path),
        keeps_groups: named.pdu.kind != PduKind::Packed,
        staying_ecus: ecus_on_any_channel(job, part, named),
        inner_tags: Tags::SIGNAL,
        inner,
        is_stale: &|signal_triggering| triggers_any(job.model, signal_triggering, named.placed),
    };
    triggerings::write(output, job, part, &triggering);

    let result = WrittenTriggering {
        path: format!("{channel_path}/{name}"),
        variants: triggering.variants,
    };
    written.triggerings.insert((part.id, named.index, channel), result);
}

/// The receivers that a PDU of the user's gains.
fn receivers_for_guests(job: Job, named: &NamedPdu, channel: Channel) -> Vec<usize> {
    let before = job.before.pdus.get(named.index);
    let Some(before) = before.filter(|pdu| pdu.kind != PduKind::Packed) else {
        return Vec::new();
    };
    let [old, new] = [before, named.pdu].map(|pdu| &pdu.routes[channel.index()]);
    let is_gained = |ecu: &usize| {
        let had_it = !old.receivers.of(ecu).is_empty() || !old.inherited.of(ecu).is_empty();
        !had_it || before.own_receivers.contains(ecu)
    };
    new.receivers.values().copied().filter(is_gained).collect()
}

fn former_receivers(job: Job, part: &Part, named: &NamedPdu, channel: Channel) -> Vec<usize> {
    let Some(before) = job.before.pdus.get(named.index) else {
        return Vec::new();
    };
    let [old, new] = [before, named.pdu].map(|pdu| &pdu.routes[channel.index()].receivers);
    triggerings::no_longer(old, new, part)
}

/// The ECUs that receive the PDU in a variant of the part.
fn ecus_on_any_channel(job: Job, part: &Part, named: &NamedPdu) -> Vec<PathId> {
    let receivers = named.pdu.routes.iter().flat_map(|route| route.receivers.iter());
    receivers
        .filter(|(_, variants)| variants.intersects(&part.variants))
        .map(|(&node, _)| job.links.ecus[node])
        .collect()
}

/// The paths of the triggerings of the signals and groups that the part shows in the PDU.
fn signal_triggerings(job: Job, part: &Part, named: &NamedPdu, channel: Channel) -> PerVariant<String> {
    let mut paths = PerVariant::default();
    for (content, variants) in named.visible.iter() {
        for &triggering in job.links.triggerings_of(content.path, channel) {
            let path = job.model.index.text(triggering).to_owned();
            paths.add(path, &variants.and(&part.triggers(triggering, content.path)));
        }
    }
    paths
}

/// The PDU's first triggering in the part, or else its first whose name the part has free.
fn known_triggering(job: Job, part: &Part, pdu: usize, channel: Channel) -> Option<PathId> {
    let known = job.links.pdu_triggerings(pdu, channel);
    let is_own = |path: &&PathId| !part.triggering_elements(**path, job.links.pdus[pdu]).is_empty();
    let own = known.iter().find(is_own);
    own.or_else(|| known.iter().find(|&&path| !part.has(path))).copied()
}

fn name_in_other_part<'w>(job: Job, written: &'w WrittenPdus, pdu: usize, channel: Channel) -> Option<&'w str> {
    let triggering = job
        .parts
        .iter()
        .find_map(|other| written.triggerings.get(&(other.id, pdu, channel)))?;
    Some(short_name(&triggering.path))
}

/// The variants that should have the triggering.
fn variants(job: Job, part: &Part, named: &NamedPdu, channel: Channel, known: Option<PathId>) -> VariantSet {
    let routed = named.pdu.routes[channel.index()].variants.and(&part.variants);
    let own = known
        .map(|path| part.triggers(path, job.links.pdus[named.index]))
        .unwrap_or_default();
    if named.pdu.kind == PduKind::Packed || own.is_empty() {
        return routed;
    }
    // Where the user's PDU has several triggerings, each keeps its own variants.
    own.or(&named.visible.variants().and(&routed))
}

/// Whether a signal triggering is for one of these signals or groups.
fn triggers_any(model: &Model, triggering: PathId, subjects: &FxHashSet<PathId>) -> bool {
    model.index.elements(triggering).any(|el| {
        ["I-SIGNAL-REF", "I-SIGNAL-GROUP-REF"]
            .into_iter()
            .filter_map(|name| model.optional_target(el, name))
            .any(|subject| subjects.contains(&subject))
    })
}
