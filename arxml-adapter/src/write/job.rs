//! One cluster's share of the work.

use rustc_hash::FxHashMap;
use varislot_core::plan::Plan;
use varislot_core::{Channel, NamePatterns, Network, VariantSet};

use crate::index::El;
use crate::links::Links;
use crate::model::Model;
use crate::parts::Part;
use crate::schema;

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub model: &'a Model<'a>,
    pub patterns: &'a NamePatterns,
    pub parts: &'a [Part<'a>],
    /// The network as it was read.
    pub before: &'a Network,
    pub plan: &'a Plan,
    pub links: &'a Links<'a>,
}

impl<'a> Job<'a> {
    /// Whether varislot places the signal. Only those have senders of their own in the network, or are excluded.
    pub fn places(self, signal: usize) -> bool {
        let signal = &self.before.signals[signal];
        signal.excluded || signal.routes.iter().any(|route| !route.senders.is_empty())
    }

    /// The first element that the part has of the cluster's channels.
    pub fn first_channel(self, part: &Part<'a>) -> Option<El<'a>> {
        let mut channels = self.links.channels.iter().flatten();
        channels.find_map(|&channel| part.elements(channel).first().copied())
    }

    pub fn is_first_release(self, part: &Part<'a>) -> bool {
        self.first_channel(part)
            .is_some_and(|el| schema::is_first_release(el.node.document()))
    }
}

/// What writing a cluster's PDUs made, for its frames to refer to.
#[derive(Default)]
pub struct WrittenPdus {
    /// By scope and PDU.
    pub paths: FxHashMap<(usize, usize), String>,
    /// By part, PDU and channel.
    pub triggerings: FxHashMap<(usize, usize, Channel), WrittenTriggering>,
}

#[derive(Clone)]
pub struct WrittenTriggering {
    pub path: String,
    pub variants: VariantSet,
}
