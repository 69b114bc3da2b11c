//! What can be done with a set of ARXML files.

use varislot_adapter::Audit;
use varislot_core::plan::Plan;
use varislot_core::{Diagnostic, NamePatterns};

use crate::audit::ArxmlAudit;
use crate::model::Model;
use crate::read::{ReadOptions, Reading};
use crate::source::Source;
use crate::{bind, read, write};

/// Any number of files, opened as one model.
pub struct Project<'a> {
    model: Model<'a>,
}

impl<'a> Project<'a> {
    pub fn open(sources: &[Source<'a>]) -> Result<Self, Vec<Diagnostic>> {
        Ok(Self {
            model: Model::open(sources)?,
        })
    }

    pub fn variant_names(&self) -> &[String] {
        &self.model.variants.names
    }

    /// One network for each FlexRay cluster.
    pub fn read(&self, options: ReadOptions) -> Result<Reading<'a>, Vec<Diagnostic>> {
        read::read(&self.model, options)
    }

    /// The new bytes of each file, or `None` where nothing changes. There is one plan for each network that was read.
    pub fn write(
        &self,
        reading: &Reading<'a>,
        plans: &[Option<&Plan>],
        patterns: &NamePatterns,
    ) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        write::write(&self.model, reading, plans, patterns)
    }

    pub(crate) fn audit(&self) -> Box<dyn Audit + '_> {
        Box::new(ArxmlAudit::new(&self.model))
    }

    /// Each file that describes the variant, by its index, with only what the variant has and no variation point.
    pub fn bind(&self, variant: usize) -> Result<Vec<(usize, Vec<u8>)>, Vec<Diagnostic>> {
        bind::bind(&self.model, variant)
    }
}
