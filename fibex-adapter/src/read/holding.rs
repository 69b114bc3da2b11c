//! What the reader does not understand, it leaves alone and says so.

use varislot_core::holding::{Holder, Part};
use varislot_core::{Diagnostic, Network, Severity};
use varislot_xml_edit::Node;

use crate::file::{File, origin, short_name};
use crate::links::{FileLinks, Links};
use crate::vocabulary;

/// An element of the file with the part of the network that it belongs to.
struct Member<'a> {
    node: Node<'a>,
    part: Part,
}

pub fn hold_for_strangers<'a>(network: &mut Network, links: &Links<'a>, files: &[File<'a>]) {
    let mut holder = Holder::new(network);
    for file in files {
        let Some(own) = links.files.get(&file.scope).filter(|own| files[own.file].is(file)) else {
            continue;
        };
        let mut members = members_of_bus(file, own);
        members.extend(members_of_frames(file, links));
        members.extend(members_of_pdus(own));
        members.sort_by_key(|member| member.node.id());

        for member in members {
            file.report_all(examine(&mut holder, file, &member));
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
        let cause = format!("varislot does not know {} in {name}", child.name());
        report(Severity::Warning, child, cause, holder.hold(member.part));
    }
    if member.part == Part::Bus {
        return findings;
    }

    let inner = member.node.find_all("PDU-INSTANCES/PDU-INSTANCE");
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
    for &connector in own.connectors.values() {
        nodes.push(connector);
        let controller = file.optional_target(connector, "CONTROLLER-REF");
        nodes.extend(controller.and_then(|controller| controller.child("KEY-SLOT-USAGE")));
    }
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
    let triggerings = own.pdu_triggerings.iter().map(|((pdu, _), node)| (pdu, node));
    pdus.chain(triggerings)
        .map(|(&pdu, &node)| Member {
            node,
            part: Part::Pdu(pdu),
        })
        .collect()
}
