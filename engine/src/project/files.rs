//! The parsed files of one project.

use varislot_adapter::{Adapter, Content, Format, Opened, ReadOptions, Source};
use varislot_core::{Diagnostic, Network};

use crate::store::Place;

pub struct File {
    pub place: Place,
    pub content: Content,
}

impl File {
    pub fn name(&self) -> String {
        self.place.path.display().to_string()
    }
}

pub struct Files {
    pub adapter: &'static dyn Adapter,
    /// At least one.
    pub all: Vec<File>,
}

/// All that is left of an opened project when nothing is to be written back.
pub struct Networks {
    pub networks: Vec<Network>,
    pub findings: Vec<Diagnostic>,
}

impl Files {
    pub fn format(&self) -> &'static Format {
        self.adapter.format()
    }

    pub fn places(&self) -> impl Iterator<Item = &Place> {
        self.all.iter().map(|file| &file.place)
    }

    pub fn sources(&self) -> Vec<Source<'_>> {
        let source = |file| Source {
            name: File::name(file),
            content: &file.content,
            variant: file.place.variant.as_deref(),
        };
        self.all.iter().map(source).collect()
    }

    pub fn open(&self, options: ReadOptions) -> Result<Box<dyn Opened + '_>, Vec<Diagnostic>> {
        self.adapter.open(&self.sources(), options)
    }

    pub fn read(&self, options: ReadOptions) -> Result<Networks, Vec<Diagnostic>> {
        let mut opened = self.open(options)?;
        Ok(Networks {
            networks: std::mem::take(opened.networks()),
            findings: std::mem::take(opened.findings()),
        })
    }
}
