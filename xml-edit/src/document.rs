//! A parsed file: its text, and where each element lies in it.

use std::sync::{Arc, OnceLock};

use crate::{Encoding, Node, decode, parser};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct XmlError {
    pub line: u32,
    pub message: String,
}

/// Byte offsets into the text. Elements are stored in document order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub start: u32,
    pub content_start: u32,
    pub content_end: u32,
    pub end: u32,
    pub parent: u32,
    /// The first element after this one's descendants.
    pub next: u32,
    /// The length of the prefix with its colon, and of the local name.
    pub prefix: u8,
    pub name: u8,
    pub namespace: u8,
    /// Whether the content is anything but one run of plain text.
    pub has_markup: bool,
    pub is_hidden: bool,
}

#[derive(Debug)]
pub struct Document {
    pub(crate) name: Arc<str>,
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
    pub(crate) spans: Vec<Span>,
    pub(crate) namespaces: Vec<String>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Document {
    pub fn parse(name: &str, bytes: Vec<u8>) -> Result<Self, XmlError> {
        let (text, encoding) = decode(bytes).map_err(|message| XmlError { line: 0, message })?;
        Self::from_text(name, text, encoding)
    }

    pub fn from_text(name: &str, text: String, encoding: Encoding) -> Result<Self, XmlError> {
        if u32::try_from(text.len()).is_err() {
            return Err(XmlError {
                line: 0,
                message: "the file is too large".to_owned(),
            });
        }
        let (spans, namespaces) = parser::parse(&text).map_err(|(offset, message)| {
            let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count() as u32 + 1;
            XmlError { line, message }
        })?;
        Ok(Self {
            name: name.into(),
            text,
            encoding,
            spans,
            namespaces,
            line_starts: OnceLock::new(),
        })
    }

    pub fn name(&self) -> &Arc<str> {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes that the document was read from, if they are just its text.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.encoding.is_plain().then_some(self.text.as_bytes())
    }

    /// The bytes that the document was read from.
    pub fn into_bytes(self) -> Vec<u8> {
        self.encoding.encode(self.text)
    }

    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    #[inline]
    pub fn node(&self, id: u32) -> Node<'_> {
        Node { document: self, id }
    }

    /// The number of elements, which is one more than the highest node id.
    pub fn element_count(&self) -> usize {
        self.spans.len()
    }

    /// Makes elements of other namespaces invisible to navigation, with all that is in them. They are still kept.
    pub fn hide_namespaces(&mut self, is_foreign: impl Fn(&str) -> bool) {
        let foreign: Vec<bool> = self.namespaces.iter().map(|namespace| is_foreign(namespace)).collect();
        for index in 1..self.spans.len() {
            let span = self.spans[index];
            self.spans[index].is_hidden =
                foreign[usize::from(span.namespace)] || self.spans[span.parent as usize].is_hidden;
        }
    }

    pub(crate) fn line_at(&self, offset: u32) -> u32 {
        let newlines = || {
            memchr::memchr_iter(b'\n', self.text.as_bytes())
                .map(|at| at as u32)
                .collect()
        };
        self.line_starts
            .get_or_init(newlines)
            .partition_point(|&at| at < offset) as u32
            + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(text: &str) -> String {
        Document::parse("x", text.into()).unwrap_err().to_string()
    }

    #[test]
    fn broken_and_dangerous_files_are_refused_with_their_line() {
        assert_eq!(
            error("<!DOCTYPE a [<!ENTITY x SYSTEM 'other.xml'>]><a>&x;</a>"),
            "line 1: a DTD is not allowed"
        );
        assert_eq!(error("<a>\n&x;</a>"), "line 2: unknown entity &x;");
        assert_eq!(
            error("<a>\n<b>\n"),
            "line 3: the file is cut off: it ends inside an element"
        );
        assert_eq!(error("<a/><b/>"), "line 1: a second root element");
        assert_eq!(
            error(&"<a>".repeat(300)),
            "line 1: elements are nested more than 256 deep"
        );
        for text in [
            "<a><c//></a>",
            "<a><c d='1'//></a>",
            "<a><b\" c='1'/><d\"/></a>",
            "<a><b c=\"1/><d e=\"/></a>",
        ] {
            assert_eq!(error(text), "line 1: not well-formed XML: a stray character in a tag");
        }
        assert!(error("<a>\n<b></a>").starts_with("line 2: not well-formed"));
    }

    #[test]
    fn values_are_read_through_comments_cdata_and_references() {
        let text =
            "<p:a xmlns:p='n'><v:b xmlns:v='other'>0</v:b><p:b k='&lt;'> 1<!-- -->6<![CDATA[&]]>&#x41; </p:b></p:a>";
        let mut document = Document::parse("x", text.into()).unwrap();
        document.hide_namespaces(|namespace| namespace != "n");
        let b = document.root().child("b").unwrap();
        assert_eq!((&*b.text(), b.attribute("k").as_deref()), ("16&A", Some("<")));
    }
}
