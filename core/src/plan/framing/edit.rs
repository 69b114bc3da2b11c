//! What framing asks a writer to do.

use crate::Frame;

/// One frame to create, change or remove.
#[derive(Clone, Debug)]
pub struct FrameEdit {
    pub scope: usize,
    /// Index into the frames of the network that was read.
    pub existing: Option<usize>,
    /// With one timing and one sender, unless it is a held frame of a baseline. `None` removes the frame.
    pub wanted: Option<Frame>,
    pub claim: Claim,
    /// The frame on the other channel whose definition the wanted frame uses, in place of a new one.
    pub twin: Option<Twin>,
}

impl FrameEdit {
    pub(super) fn new(scope: usize, existing: Option<usize>, wanted: Option<Frame>) -> Self {
        Self {
            scope,
            existing,
            wanted,
            claim: Claim::None,
            twin: None,
        }
    }

    /// The wanted frame, if it is to be made with the names that it has in a baseline.
    pub fn inherited_frame(&self) -> Option<&Frame> {
        let is_new = self.existing.is_none();
        self.wanted
            .as_ref()
            .filter(|frame| is_new && !frame.details.definition.is_empty())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Twin {
    /// A frame of the network that was read, which no edit changes.
    Frame(usize),
    /// The wanted frame of the edit with this index, which has no twin itself.
    Edit(usize),
}

/// What an edit may do with the definition of its existing frame, which other triggerings may send too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// There is no definition yet, or one that must stay as it is. A wanted frame needs a new one.
    None,
    /// The definition is rewritten as the wanted frame. All edits that keep it want the same content.
    Keeps,
    /// The definition goes unless another edit keeps it. A wanted frame needs a new one.
    GivesUp,
}
