//! A parsed file: its text, and where each element lies in it.

use std::sync::{Arc, OnceLock};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::{Encoding, Node, decode};

pub const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct XmlError {
    pub line: u32,
    pub message: String,
}

/// Byte offsets into the text. Elements are stored in document order.
#[derive(Clone, Copy, Debug)]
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
            return Err(XmlError { line: 0, message: "the file is too large".to_owned() });
        }
        let mut parser =
            Parser { spans: Vec::with_capacity(text.len() / 64), namespaces: vec![String::new()], ..Parser::default() };
        parser.run(&text).map_err(|(offset, message)| {
            let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count() as u32 + 1;
            XmlError { line, message }
        })?;
        let Parser { spans, namespaces, .. } = parser;
        Ok(Self { name: name.into(), text, encoding, spans, namespaces, line_starts: OnceLock::new() })
    }

    pub fn name(&self) -> &Arc<str> {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes that the document was read from.
    pub fn into_bytes(self) -> Vec<u8> {
        self.encoding.encode(self.text)
    }

    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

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
        let newlines = || memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32).collect();
        self.line_starts.get_or_init(newlines).partition_point(|&at| at < offset) as u32 + 1
    }
}

#[derive(Default)]
struct Parser {
    spans: Vec<Span>,
    namespaces: Vec<String>,
    open: Vec<u32>,
    /// Declarations in scope: the depth that made each, its prefix and its namespace.
    bindings: Vec<(usize, String, u8)>,
}

impl Parser {
    fn run(&mut self, text: &str) -> Result<(), (usize, String)> {
        // The reader would drop this character, and its offsets would then be off.
        if text.starts_with('\u{FEFF}') {
            return Err((0, "the file has two byte-order marks".to_owned()));
        }
        let mut reader = Reader::from_str(text);
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader
                .read_event()
                .map_err(|error| (reader.error_position() as usize, format!("not well-formed XML: {error}")))?;
            let end = reader.buffer_position() as usize;
            let fail = |message: &str| Err((start, message.to_owned()));
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    self.begin(tag, start as u32, end as u32).map_err(|message| (start, message.to_owned()))?;
                    if matches!(event, Event::Empty(_)) {
                        self.finish(end as u32, end as u32);
                    }
                }
                Event::End(_) => self.finish(start as u32, end as u32),
                Event::Text(_)
                    if !self.open.is_empty()
                        || text[start..end].trim_matches([' ', '\t', '\r', '\n', '\0', '\x1a']).is_empty() => {}
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if self.open.is_empty() => {
                    return fail("text outside the root element");
                }
                Event::GeneralRef(_) if quick_xml::escape::unescape(&text[start..end]).is_err() => {
                    return fail(&format!("unknown entity {}", text[start..end].chars().take(40).collect::<String>()));
                }
                Event::DocType(_) => return fail("a DTD is not allowed"),
                Event::Eof if self.spans.is_empty() => return fail("the file has no XML element"),
                Event::Eof if !self.open.is_empty() => return fail("the file is cut off: it ends inside an element"),
                Event::Eof => return Ok(()),
                _ => self.mark_parent(),
            }
        }
    }

    fn mark_parent(&mut self) {
        if let Some(&parent) = self.open.last() {
            self.spans[parent as usize].has_markup = true;
        }
    }

    fn begin(&mut self, tag: &BytesStart, start: u32, content_start: u32) -> Result<(), &'static str> {
        if self.open.is_empty() && !self.spans.is_empty() {
            return Err("a second root element");
        }
        if self.open.len() == MAX_DEPTH {
            return Err("elements are nested more than 256 deep");
        }
        let attributes = tag.attributes_raw();
        if attributes.len() > 8 && attributes.contains("xmlns") {
            self.bind(tag)?;
        }
        let full: &str = &tag[..tag.len() - attributes.len()];
        let prefix = full.bytes().position(|byte| byte == b':').map_or(0, |colon| colon + 1);
        let (Ok(prefix_length), Ok(name @ 1..)) = (u8::try_from(prefix), u8::try_from(full.len() - prefix)) else {
            return Err("an element name is empty or longer than 255 bytes");
        };
        let binding = self.bindings.iter().rev().find(|binding| binding.1 == full[..prefix.saturating_sub(1)]);
        let namespace = binding.map_or(0, |binding| binding.2);
        self.mark_parent();
        let parent = self.open.last().copied().unwrap_or(0);
        self.open.push(self.spans.len() as u32);
        let (content_end, end, next, has_markup, is_hidden) = Default::default();
        self.spans.push(Span {
            start,
            content_start,
            content_end,
            end,
            parent,
            next,
            prefix: prefix_length,
            name,
            namespace,
            has_markup,
            is_hidden,
        });
        Ok(())
    }

    fn bind(&mut self, tag: &BytesStart) -> Result<(), &'static str> {
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|_| "not well-formed XML: a faulty attribute")?;
            let key: &str = attribute.key.as_ref();
            let Some(prefix) = key.strip_prefix("xmlns:").or((key == "xmlns").then_some("")) else { continue };
            let known =
                self.namespaces.iter().position(|namespace| *namespace == attribute.value).unwrap_or_else(|| {
                    self.namespaces.push(attribute.value.into_owned());
                    self.namespaces.len() - 1
                });
            let namespace =
                u8::try_from(known).ok().filter(|_| self.bindings.len() < 1024).ok_or("too many namespaces")?;
            self.bindings.push((self.open.len(), prefix.to_owned(), namespace));
        }
        Ok(())
    }

    fn finish(&mut self, content_end: u32, end: u32) {
        let next = self.spans.len() as u32;
        if let Some(id) = self.open.pop() {
            let span = &mut self.spans[id as usize];
            (span.content_end, span.end, span.next) = (content_end, end, next);
        }
        while self.bindings.last().is_some_and(|binding| binding.0 >= self.open.len()) {
            self.bindings.pop();
        }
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
        assert_eq!(error("<!DOCTYPE a [<!ENTITY x SYSTEM 'other.xml'>]><a>&x;</a>"), "line 1: a DTD is not allowed");
        assert_eq!(error("<a>\n&x;</a>"), "line 2: unknown entity &x;");
        assert_eq!(error("<a>\n<b>\n"), "line 3: the file is cut off: it ends inside an element");
        assert_eq!(error("<a/><b/>"), "line 1: a second root element");
        assert_eq!(error(&"<a>".repeat(300)), "line 1: elements are nested more than 256 deep");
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
