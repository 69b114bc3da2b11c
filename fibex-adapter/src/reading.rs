//! What was read from FIBEX files, with all that is needed to write a schedule back into them.

use varislot_core::plan::Plan;
use varislot_core::{Diagnostic, NamePatterns, Network};

use crate::file::File;
use crate::links::Links;
use crate::write;

pub struct Reading<'a> {
    pub networks: Vec<Network>,
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) files: Vec<File<'a>>,
    /// One for each network.
    pub(crate) links: Vec<Links<'a>>,
}

impl Reading<'_> {
    /// The new bytes of each file, or `None` where nothing changes. There is one plan for each network.
    pub fn write(
        &self,
        plans: &[Option<&Plan>],
        patterns: &NamePatterns,
    ) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        write::write(&self.files, &self.networks, &self.links, plans, patterns)
    }
}
