//! A file as an adapter gets it.

use varislot_xml_edit::{Document, Encoding};

/// The decoded content of one file. XML is parsed once, whichever format it turns out to be.
pub enum Content {
    Xml(Document),
    Text { text: String, encoding: Encoding },
}

impl Content {
    pub fn as_xml(&self) -> Option<&Document> {
        match self {
            Self::Xml(document) => Some(document),
            Self::Text { .. } => None,
        }
    }

    /// The bytes, if they need no encoding.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Xml(document) => document.as_bytes(),
            Self::Text { text, encoding } => encoding.is_plain().then_some(text.as_bytes()),
        }
    }

    pub fn into_bytes(self) -> Vec<u8> {
        match self {
            Self::Xml(document) => document.into_bytes(),
            Self::Text { text, encoding } => encoding.encode(text),
        }
    }
}

/// One file of a project.
pub struct Source<'a> {
    /// Its name in messages.
    pub name: String,
    pub content: &'a Content,
    /// The one variant that it describes, if the project has a set of files for each.
    pub variant: Option<&'a str>,
}
