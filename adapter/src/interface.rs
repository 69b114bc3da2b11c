//! What every format can do.

use varislot_core::plan::Plan;
use varislot_core::{Diagnostic, NamePatterns, Network};

use crate::audit::Audit;
use crate::content::{Content, Source};
use crate::export::{ExportOptions, Exported};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// The paper's: signals of any period side by side.
    Bit,
    /// AUTOSAR's: a signal is in one PDU, which has one timing.
    Pdu,
}

/// The facts about a format that the engine needs.
#[derive(Debug, PartialEq, Eq)]
pub struct Format {
    /// As messages call it. In lower case it is the value of `--to`.
    pub name: &'static str,
    /// The endings of the files that are taken from a folder. Exports get the first.
    pub extensions: &'static [&'static str],
    /// Why it cannot be scheduled in the bit layout, if it cannot.
    pub no_bit_layout: Option<&'static str>,
    /// Whether a file holds just one variant, so that an export is a folder of them.
    pub has_one_variant: bool,
    /// Whether other tools take an export for a working schedule, so that a faulty one must not be handed on.
    pub is_for_other_tools: bool,
    /// The layout in which a source that has both must be read to be exported to this format.
    pub export_layout: Option<Layout>,
}

#[derive(Clone, Copy, Default)]
pub struct ReadOptions<'o> {
    /// The short name or path of the only cluster to read.
    pub cluster: Option<&'o str>,
    /// Whether to read each network's description, which only an export needs.
    pub codings: bool,
    /// For a format that has both layouts. Without one, the file's own is taken.
    pub layout: Option<Layout>,
    /// The names by which what varislot made is known, if they are not the default ones.
    pub patterns: Option<&'o NamePatterns>,
}

pub trait Adapter: Sync {
    fn format(&self) -> &'static Format;

    /// Whether a file is in this format, by what is in it.
    fn recognises(&self, content: &Content) -> bool;

    /// Readies a recognised file for reading, or refuses it.
    fn prepare(&self, name: &str, content: &mut Content) -> Result<(), Diagnostic>;

    /// Reads prepared files as one project.
    fn open<'a>(&self, sources: &[Source<'a>], options: ReadOptions) -> Result<Box<dyn Opened + 'a>, Vec<Diagnostic>>;

    /// Where the files break the format's schema, or `None` if there is none to hold them to.
    fn schema_faults(&self, _sources: &[Source]) -> Option<Vec<Diagnostic>> {
        None
    }

    /// Writes a network anew. What the format cannot hold is named in `findings`.
    fn export(&self, network: &Network, options: &ExportOptions, findings: &mut Vec<Diagnostic>) -> Exported;
}

/// A project that has been read, and that knows where each part of its networks is in its files.
pub trait Opened {
    /// One for each cluster.
    fn networks(&mut self) -> &mut Vec<Network>;

    /// Warnings, and violations of the format's own rules.
    fn findings(&mut self) -> &mut Vec<Diagnostic>;

    /// The layout that it was read in, if the format has both.
    fn layout(&self) -> Option<Layout> {
        None
    }

    /// The new bytes of each file, or `None` where nothing changes. There is one plan for each network.
    fn write(&self, plans: &[Option<&Plan>], patterns: &NamePatterns) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>>;

    /// What the guard against losses needs, or `None` if the format is not XML.
    fn audit(&self) -> Option<Box<dyn Audit + '_>> {
        None
    }

    /// The files as each variant sees them, or `None` if the format's files have no conditions to resolve.
    fn bind(&self) -> Option<Result<Vec<BoundVariant>, Vec<Diagnostic>>> {
        None
    }
}

pub struct BoundVariant {
    pub name: String,
    pub files: Vec<BoundFile>,
}

pub struct BoundFile {
    /// Its index among the sources.
    pub source: usize,
    pub bytes: Vec<u8>,
}
