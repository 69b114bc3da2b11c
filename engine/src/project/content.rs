//! The content of one file, whose format is recognised by what is in it.

use varislot_adapter::{Adapter, Content};
use varislot_core::{Diagnostic, Origin};
use varislot_xml_edit::{Document, decode};

use crate::formats::ADAPTERS;

pub struct Parsed {
    pub adapter: &'static dyn Adapter,
    pub content: Content,
}

pub enum Unusable {
    Faulty(Diagnostic),
    /// Sound, but in a format that varislot does not have.
    Foreign(Diagnostic),
}

impl From<Diagnostic> for Unusable {
    fn from(error: Diagnostic) -> Self {
        Self::Faulty(error)
    }
}

impl Unusable {
    pub fn into_error(self) -> Diagnostic {
        match self {
            Self::Faulty(error) | Self::Foreign(error) => error,
        }
    }
}

fn unreadable(name: &str, line: u32, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(
        "unreadable",
        &Origin {
            line,
            ..Origin::file(name)
        },
        message,
    )
}

pub fn parse(name: &str, bytes: Vec<u8>) -> Result<Parsed, Unusable> {
    let mut content = decoded(name, bytes)?;
    let Some(&adapter) = ADAPTERS.iter().find(|adapter| adapter.recognises(&content)) else {
        return Err(unrecognised(name, &content));
    };
    adapter.prepare(name, &mut content)?;
    Ok(Parsed { adapter, content })
}

fn decoded(name: &str, bytes: Vec<u8>) -> Result<Content, Diagnostic> {
    let (text, encoding) = decode(bytes).map_err(|message| unreadable(name, 0, message))?;
    match text.trim_start().chars().next() {
        None => Err(unreadable(name, 0, "the file is empty")),
        Some('<') => match Document::from_text(name, text, encoding) {
            Ok(document) => Ok(Content::Xml(document)),
            Err(error) => Err(unreadable(name, error.line, error.message)),
        },
        Some(_) => Ok(Content::Text { text, encoding }),
    }
}

fn unrecognised(name: &str, content: &Content) -> Unusable {
    match content {
        Content::Xml(document) => {
            let root = document.root();
            let message = format!("this is XML with the root {}, not ARXML or FIBEX", root.name());
            Unusable::Foreign(unreadable(name, root.line(), message))
        }
        Content::Text { text, .. } => {
            let error = unreadable(name, 0, "this is not ARXML, FIBEX or varislot/1 JSON");
            let is_json = text.trim_start().starts_with(['{', '[']);
            if is_json {
                Unusable::Foreign(error)
            } else {
                Unusable::Faulty(error)
            }
        }
    }
}
