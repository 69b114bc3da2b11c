//! What a frame's elements can say that would be lost, or no longer true, if its PDUs changed.

use varislot_core::{Frame, Network, PduKind};
use varislot_xml_edit::{Node, number};

use super::pdus::LIMITS;
use crate::file::{File, short_name};
use crate::links::FrameLink;
use crate::purposes::is_of_a_protocol;

/// An element that binds its frame, with a sentence that says how.
pub struct Binding<'a> {
    pub node: Node<'a>,
    pub cause: String,
}

pub fn find<'a>(file: &File<'a>, network: &Network, frame: &Frame, link: &FrameLink<'a>) -> Option<Binding<'a>> {
    // A frame without PDUs moves with all its elements.
    let mut pdus = frame.mappings.iter().map(|mapping| &network.pdus[mapping.pdu]);
    let moves_whole = pdus.any(|pdu| pdu.kind == PduKind::WholeFrame);

    let of_its_place = protocol_type(link, moves_whole).or_else(|| vendor_flag(link));
    if moves_whole {
        return of_its_place;
    }
    of_its_place
        .or_else(|| own_timing(link))
        .or_else(|| port_for_signals(link))
        .or_else(|| port_for_part(file, link))
}

/// The flag, condition or event that a new frame for the same PDUs would lack.
pub fn uncopied<'a>(link: &FrameLink<'a>) -> Option<Node<'a>> {
    let binding = vendor_flag(link).or_else(|| own_timing(link))?;
    Some(binding.node)
}

/// The cycles of network management are agreed among the nodes. Any other type would only be lost.
fn protocol_type<'a>(link: &FrameLink<'a>, moves_whole: bool) -> Option<Binding<'a>> {
    let node = link.definition.child("FRAME-TYPE")?;
    let word = node.text();
    let binds = word == "NM" || (is_of_a_protocol(&word) && !moves_whole);
    binds.then(|| Binding {
        node,
        cause: format!("the frame is of type {word}"),
    })
}

/// FIBEX has no flags for the frame's header, so tools keep them in extensions, such as `XNET-SYNC`.
fn vendor_flag<'a>(link: &FrameLink<'a>) -> Option<Binding<'a>> {
    let is_set_flag = |node: &Node| {
        let name = node.name().to_ascii_uppercase();
        let mut words = name.split(['-', '_']);
        words.any(|word| ["SYNC", "STARTUP", "PREAMBLE"].contains(&word)) && number::boolean(&node.text()) == Some(true)
    };
    let owners = [link.triggering, link.definition].into_iter();
    let extensions = owners.filter_map(|owner| owner.child("MANUFACTURER-EXTENSION"));
    let node = extensions.flat_map(Node::all_descendants).find(is_set_flag)?;
    Some(Binding {
        node,
        cause: format!("{} is set", node.name()),
    })
}

/// A condition or an event on the frame's triggering holds for whatever is in the frame.
fn own_timing<'a>(link: &FrameLink<'a>) -> Option<Binding<'a>> {
    let timings = link.triggering.child("TIMINGS")?;
    let events = ["EVENT-CONTROLLED-TIMING", "REQUEST-CONTROLLED-TIMING"];
    let node = timings
        .descendants()
        .find(|node| events.contains(&node.name()) || LIMITS.contains(&node.name()))?;
    Some(Binding {
        node,
        cause: format!("this {} is for the whole frame", node.name()),
    })
}

fn port_for_signals<'a>(link: &FrameLink<'a>) -> Option<Binding<'a>> {
    let mut children = link.ports.iter().flat_map(|port| port.node.children());
    let node = children.find(|child| child.is("SIGNAL-INSTANCE-REFS") || child.is("INCLUDED-SIGNALS"))?;
    Some(Binding {
        node,
        cause: "this port names signals without their PDU".to_owned(),
    })
}

fn port_for_part<'a>(file: &File<'a>, link: &FrameLink<'a>) -> Option<Binding<'a>> {
    let instances = link.definition.find_all("PDU-INSTANCES/PDU-INSTANCE").into_iter();
    let own: Vec<Node> = instances
        .filter_map(|instance| file.optional_target(instance, "PDU-REF"))
        .collect();
    if own.iter().all(|pdu| pdu.child("MULTIPLEXER").is_none()) {
        return None;
    }

    let mut entries = link
        .ports
        .iter()
        .flat_map(|port| port.node.find_all("INCLUDED-PDUS/INCLUDED-PDU"));
    entries.find_map(|node| {
        let triggering = file.optional_target(node, "PDU-TRIGGERING-REF")?;
        let part = file.optional_target(triggering, "PDU-REF")?;
        own.iter().all(|pdu| pdu.id() != part.id()).then(|| Binding {
            node,
            cause: format!("this port names {} without its multiplexed PDU", short_name(part)),
        })
    })
}
