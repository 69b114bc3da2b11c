//! One file while it is being read into a description. Nothing here fails: what cannot be read is a loss.

use rustc_hash::FxHashMap;
use varislot_adapter::{Known, running_text};
use varislot_core::Label;
use varislot_core::description::{Description, Field, Prose};
use varislot_xml_edit::{Node, ValueReader};

use super::receivers::Receivers;
use crate::file::File;

pub struct Describer<'d, 'a> {
    pub file: &'d File<'a>,
    pub description: &'d mut Description,
    pub receivers: Receivers,
    /// The SIGNAL-GROUPs of each signal, by the node id of the signal.
    pub groups: FxHashMap<u32, Vec<Node<'a>>>,
}

impl<'d, 'a> Describer<'d, 'a> {
    pub fn new(file: &'d File<'a>, description: &'d mut Description) -> Self {
        let mut groups: FxHashMap<u32, Vec<Node>> = FxHashMap::default();
        for group in file.root.find_all("REQUIREMENTS/SIGNAL-GROUPS/SIGNAL-GROUP") {
            for member in members(file, group) {
                groups.entry(member.id()).or_default().push(group);
            }
        }
        Self {
            file,
            description,
            receivers: Receivers::read(file),
            groups,
        }
    }

    pub fn lose(&mut self, noun: &'static str, label: &Label, what: &str) {
        self.description.losses.add(noun, label, what);
    }

    pub fn name_rest(&mut self, node: Node, known: &Known, owner: &Label) {
        known.name_rest(node.children(), owner, &mut self.description.losses);
    }

    pub fn number(&self, node: Node<'a>, path: &str) -> Option<u32> {
        self.file.leniently(|| self.file.optional_number(node, path))
    }

    pub fn flag(&self, node: Node<'a>, path: &str) -> bool {
        self.file.leniently(|| self.file.flag(node, path))
    }

    /// Of an element with a BIT-POSITION and a byte order, as AUTOSAR counts.
    pub fn field(&self, node: Node<'a>, bits: u32) -> Option<Field> {
        let written = Field {
            start: self.number(node, "BIT-POSITION")?,
            bits,
            big_endian: self.flag(node, "IS-HIGH-LOW-BYTE-ORDER"),
        };
        Some(Field {
            start: self.file.counting.start(written),
            ..written
        })
    }
}

/// The signals of a SIGNAL-GROUP.
pub fn members<'a>(file: &File<'a>, group: Node<'a>) -> Vec<Node<'a>> {
    let references = group.descendants().filter(|node| node.is("SIGNAL-REF"));
    references
        .filter_map(|reference| file.leniently(|| file.resolve(reference)))
        .collect()
}

pub fn prose(node: Node) -> Prose {
    Prose {
        long_name: node.child("LONG-NAME").and_then(running_text),
        description: node.child("DESC").and_then(running_text),
    }
}
