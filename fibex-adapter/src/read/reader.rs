//! One cluster's network while one file is being read into it.

use rustc_hash::FxHashMap;
use varislot_core::{Ecu, Label, Network, Pdu, PduKind, Signal};
use varislot_xml_edit::Node;

use crate::file::{File, origin, short_name};
use crate::links::{FileLinks, FrameLink};

pub struct Reader<'r, 'a> {
    pub file: &'r File<'a>,
    pub network: &'r mut Network,
    pub links: &'r mut FileLinks<'a>,
    /// These two are for all files of the network.
    pub frames: &'r mut Vec<FrameLink<'a>>,
    pub ids: &'r mut FxHashMap<(&'a str, String), usize>,
}

/// Each of these gives the index of an element in the network, and adds it unless some file already has.
impl<'a> Reader<'_, 'a> {
    pub fn ecu(&mut self, node: Node<'a>) -> usize {
        let label = self.file.label(node);
        intern(self.ids, &mut self.network.ecus, node, label, |label| Ecu {
            label,
            ..Ecu::default()
        })
    }

    /// A second controller that an ECU has on one channel.
    pub fn further_node(&mut self, ecu: Node<'a>, controller: Node<'a>) -> usize {
        let label = Label::new(&self.name_of_further_node(ecu, controller), origin(controller));
        intern(self.ids, &mut self.network.ecus, controller, label, |label| Ecu {
            label,
            ..Ecu::default()
        })
    }

    pub fn known_further_node(&self, ecu: Node<'a>, controller: Node<'a>) -> Option<usize> {
        let key = (controller.name(), self.name_of_further_node(ecu, controller));
        self.ids.get(&key).copied()
    }

    fn name_of_further_node(&self, ecu: Node<'a>, controller: Node<'a>) -> String {
        format!("{}/{}", self.file.label(ecu).key, short_name(controller))
    }

    /// `node` is a PDU, or a frame that holds signals directly.
    pub fn pdu(&mut self, node: Node<'a>) -> usize {
        let label = self.file.label(node);
        let kind = if node.is("FRAME") {
            PduKind::WholeFrame
        } else {
            PduKind::Opaque
        };
        intern(self.ids, &mut self.network.pdus, node, label, |label| Pdu {
            label,
            kind,
            ..Pdu::default()
        })
    }

    pub fn signal(&mut self, node: Node<'a>) -> usize {
        let label = self.file.label(node);
        intern(self.ids, &mut self.network.signals, node, label, |label| Signal {
            label,
            ..Signal::default()
        })
    }
}

fn intern<'a, T>(
    ids: &mut FxHashMap<(&'a str, String), usize>,
    list: &mut Vec<T>,
    node: Node<'a>,
    label: Label,
    make: impl FnOnce(Label) -> T,
) -> usize {
    *ids.entry((node.name(), label.key.clone())).or_insert_with(|| {
        list.push(make(label));
        list.len() - 1
    })
}
