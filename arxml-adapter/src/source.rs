//! What a project is opened from.

use varislot_xml_edit::Document;

/// One input file.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub document: &'a Document,
    /// The one variant that the file describes, if the project has a set of files for each.
    pub variant: Option<&'a str>,
}
