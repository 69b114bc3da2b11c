//! What the reader does not understand, it leaves alone and says so.

use varislot_core::holding::{Holder, Part, hold_unframed_votes};
use varislot_core::{Diagnostic, Label, Network, Severity};
use varislot_xml_edit::Node;

use super::{bindings, ecus};
use crate::file::{File, origin, short_name};
use crate::links::{FileLinks, Links};
use crate::vocabulary;

/// An element of the file with the part of the network that it belongs to.
struct Member<'a> {
    node: Node<'a>,
    part: Part,
}

pub fn hold_for_strangers<'a>(network: &mut Network, links: &Links<'a>, files: &[File<'a>]) {
    for file in files {
        let Some(own) = links.files.get(&file.scope).filter(|own| files[own.file].is(file)) else {
            continue;
        };
        hold_bound_frames(network, links, file);
        note_uncopied(network, links, file);
        hold_votes(network, own);
        warn_of_unread_sections(file);

        let mut holder = Holder::new(network);
        let mut members = members_of_bus(file, own);
        members.extend(members_of_frames(file, links));
        members.extend(members_of_pdus(own));
        members.sort_by_key(|member| member.node.id());

        for member in members {
            file.report_all(examine(&mut holder, file, &member));
        }
    }
}

/// FIBEX does not say which frames have the preamble. Those of type NM are taken to, if the cluster has a vector.
fn hold_votes(network: &mut Network, own: &FileLinks) {
    if network.cluster.nm_vector_bits == 0 {
        return;
    }
    let is_vote = |node: &Node| node.child("PDU-TYPE").is_some_and(|kind| kind.text() == "NM");
    let votes = own.pdus.iter().filter(|(_, node)| is_vote(node));
    let votes: Vec<usize> = votes.map(|(&pdu, _)| pdu).collect();
    hold_unframed_votes(network, &votes);
}

fn warn_of_unread_sections(file: &File) {
    for section in vocabulary::unread_sections(file.root) {
        let message = format!(
            "varislot does not read {}, so the schedule does not take them into account",
            section.name()
        );
        file.report_all(vec![Diagnostic::warning("held", &origin(section), message)]);
    }
}

fn hold_bound_frames<'a>(network: &mut Network, links: &Links<'a>, file: &File<'a>) {
    let mut bound = Vec::new();
    for (index, frame) in network.static_frames() {
        let link = &links.frames[index];
        if std::ptr::eq(link.triggering.document(), file.root.document()) {
            bound.extend(bindings::find(file, network, frame, link).map(|binding| (index, binding)));
        }
    }

    let mut holder = Holder::new(network);
    for (index, binding) in bound {
        if let Some(consequence) = holder.anchor(Part::Frame(index)) {
            let message = format!("{}, so {consequence}", binding.cause);
            file.report_all(vec![Diagnostic::note("held", &origin(binding.node), message)]);
        }
    }
}

/// A baseline's dynamic frames are inherited too, so this is for both segments.
fn note_uncopied<'a>(network: &mut Network, links: &Links<'a>, file: &File<'a>) {
    for (frame, link) in network.frames.iter_mut().zip(&links.frames) {
        if std::ptr::eq(link.triggering.document(), file.root.document()) {
            frame.details.uncopied = bindings::uncopied(link).map(|node| Label::new(node.name(), origin(node)));
        }
    }
}

fn examine(holder: &mut Holder, file: &File, member: &Member) -> Vec<Diagnostic> {
    let name = short_name(member.node);
    let mut findings = Vec::new();
    let mut report = |severity, node: Node, cause: String, consequence: Option<String>| {
        if let Some(consequence) = consequence {
            let message = format!("{cause}, so {consequence}");
            findings.push(Diagnostic::new(severity, "held", &origin(node), message));
        }
    };

    for child in vocabulary::unknown_children(member.node) {
        holder.note_uncopied(member.part, Label::new(child.name(), origin(child)));
        let cause = format!("varislot does not know {} in {name}", child.name());
        report(Severity::Warning, child, cause, holder.hold(member.part));
    }
    if member.part == Part::Bus {
        return findings;
    }

    let removable = [
        "PDU-INSTANCES/PDU-INSTANCE",
        "INCLUDED-PDUS/INCLUDED-PDU",
        "INCLUDED-PDUS/INCLUDED-PDU/INCLUDED-SIGNALS/INCLUDED-SIGNAL",
    ];
    let inner = removable.into_iter().flat_map(|steps| member.node.find_all(steps));
    let targets = [member.node].into_iter().chain(inner);
    for &reference in targets.flat_map(|target| file.unfollowed_references_to(target)) {
        if vocabulary::is_harmless(reference) {
            let cause = format!("this {} refers to {name}", reference.name());
            report(Severity::Note, reference, cause, holder.anchor(member.part));
        } else {
            let cause = format!("varislot does not know what this {} to {name} asks", reference.name());
            report(Severity::Warning, reference, cause, holder.hold(member.part));
        }
    }
    findings
}

fn members_of_bus<'a>(file: &File<'a>, own: &FileLinks<'a>) -> Vec<Member<'a>> {
    let mut nodes: Vec<Node> = own.channels.iter().flatten().copied().collect();
    nodes.extend(own.cluster);
    for &connector in own.connectors.values() {
        nodes.push(connector);
        nodes.extend(ecus::controllers(file, connector));
    }
    // A controller may have a connector to each channel.
    nodes.sort_by_key(|node| node.id());
    nodes.dedup_by_key(|node| node.id());
    nodes.into_iter().map(|node| Member { node, part: Part::Bus }).collect()
}

fn members_of_frames<'a>(file: &File<'a>, links: &Links<'a>) -> Vec<Member<'a>> {
    let mut members = Vec::new();
    for (frame, link) in links.frames.iter().enumerate() {
        if !std::ptr::eq(link.triggering.document(), file.root.document()) {
            continue;
        }
        let ports = link.ports.iter().map(|port| port.node);
        for node in [link.triggering, link.definition].into_iter().chain(ports) {
            members.push(Member {
                node,
                part: Part::Frame(frame),
            });
        }
    }
    members
}

/// A frame that counts as a PDU is among the frames already.
fn members_of_pdus<'a>(own: &FileLinks<'a>) -> Vec<Member<'a>> {
    let pdus = own.pdus.iter().filter(|(_, node)| node.is("PDU"));
    let mut members: Vec<Member> = pdus
        .map(|(&pdu, &node)| Member {
            node,
            part: Part::Pdu(pdu),
        })
        .collect();
    for (&(pdu, _), triggerings) in &own.pdu_triggerings {
        members.extend(triggerings.iter().map(|&node| Member {
            node,
            part: Part::Pdu(pdu),
        }));
    }
    members
}
