//! Elements without a path that are looked for in all files.

use varislot_xml_edit::{Document, Node};

use super::el::El;
use crate::vocabulary::is_followed;

#[derive(Default)]
pub struct Landmarks<'a> {
    pub variation_points: Vec<El<'a>>,
    /// References to frames, frame triggerings and frame ports.
    pub frame_references: Vec<El<'a>>,
    /// References to PDUs and PDU triggerings.
    pub pdu_references: Vec<El<'a>>,
    /// All references that the reader does not follow, those of vendors included.
    pub unfollowed_references: Vec<El<'a>>,
}

impl<'a> Landmarks<'a> {
    const FRAME_ENDS: [&'static str; 3] = ["FRAME", "FRAME-PORT", "FRAME-TRIGGERING"];
    const PDU_ENDS: [&'static str; 3] = ["PDU", "PDU-TRIGGERING", "PAYLOAD"];

    pub(super) fn find(documents: &[&'a Document]) -> Self {
        let mut found = Self::default();
        for (file, document) in documents.iter().enumerate() {
            for node in document.root().all_descendants() {
                found.note(El { node, file });
            }
        }
        found
    }

    fn note(&mut self, el: El<'a>) {
        if is_reference(el.node) && !is_followed(el.node) {
            self.unfollowed_references.push(el);
        }
        if el.node.is_hidden() {
            return;
        }

        if let Some(stem) = el.node.name().strip_suffix("-REF") {
            if Self::FRAME_ENDS.iter().any(|end| stem.ends_with(end)) {
                self.frame_references.push(el);
            } else if Self::PDU_ENDS.iter().any(|end| stem.ends_with(end)) {
                self.pdu_references.push(el);
            }
        } else if el.node.is("VARIATION-POINT") {
            self.variation_points.push(el);
        }
    }
}

/// A vendor's element can have any name, so it counts if it holds a path.
pub fn is_reference(node: Node) -> bool {
    node.name().ends_with("-REF") || (node.is_hidden() && node.text().starts_with('/'))
}
