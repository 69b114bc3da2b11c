//! A parsed file, and the nodes by which it is navigated.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use quick_xml::escape::unescape;
use quick_xml::events::attributes::Attributes;

use crate::encoding::{Encoding, decode};
use crate::parser::{self, Parsed};
use crate::span::Span;
use crate::text::character_data;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct XmlError {
    pub line: u32,
    pub message: String,
}

#[derive(Debug)]
pub struct Document {
    pub(crate) name: Arc<str>,
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
    pub(crate) spans: Vec<Span>,
    pub(crate) namespaces: Vec<String>,
    line_ends: OnceLock<Vec<u32>>,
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
        let Parsed { spans, namespaces } = parser::parse(&text).map_err(|fault| {
            let before = &text.as_bytes()[..fault.offset.min(text.len())];
            XmlError {
                line: memchr::memchr_iter(b'\n', before).count() as u32 + 1,
                message: fault.message,
            }
        })?;
        Ok(Self {
            name: name.into(),
            text,
            encoding,
            spans,
            namespaces,
            line_ends: OnceLock::new(),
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
        let line_ends = self.line_ends.get_or_init(|| {
            let offsets = memchr::memchr_iter(b'\n', self.text.as_bytes());
            offsets.map(|at| at as u32).collect()
        });
        line_ends.partition_point(|&end| end < offset) as u32 + 1
    }
}

/// An element of a document. Names are local names, without their prefix.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) document: &'a Document,
    pub(crate) id: u32,
}

/// A piece of mixed content.
pub enum Part<'a> {
    Text(Cow<'a, str>),
    Element(Node<'a>),
}

impl<'a> Node<'a> {
    pub fn id(self) -> u32 {
        self.id
    }

    pub fn document(self) -> &'a Document {
        self.document
    }

    #[inline]
    pub(crate) fn span(self) -> &'a Span {
        &self.document.spans[self.id as usize]
    }

    #[inline]
    pub(crate) fn slice(self, from: u32, to: u32) -> &'a str {
        &self.document.text[from as usize..to as usize]
    }

    /// What is between the element's tags, as it is written.
    #[inline]
    pub(crate) fn content(self) -> &'a str {
        self.slice(self.span().content_start, self.span().content_end)
    }

    pub(crate) fn is_self_closing(self) -> bool {
        self.span().content_end == self.span().end
    }

    #[inline]
    pub fn name(self) -> &'a str {
        let span = self.span();
        self.slice(span.name_start, span.name_start + u32::from(span.name_length))
    }

    #[inline]
    pub fn is(self, name: &str) -> bool {
        let span = self.span();
        let text = self.document.text.as_bytes();
        usize::from(span.name_length) == name.len() && text[span.name_start as usize..].starts_with(name.as_bytes())
    }

    /// The prefix with its colon, or nothing.
    pub fn prefix(self) -> &'a str {
        let before_name = self.slice(0, self.span().name_start);
        let length = before_name.bytes().rev().take_while(|&byte| byte != b'<').count();
        &before_name[before_name.len() - length..]
    }

    pub fn namespace(self) -> &'a str {
        &self.document.namespaces[usize::from(self.span().namespace)]
    }

    pub fn line(self) -> u32 {
        self.document.line_at(self.span().start)
    }

    /// The element as it is written.
    pub fn source(self) -> &'a str {
        self.slice(self.span().start, self.span().end)
    }

    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.id != 0).then(|| self.document.node(self.span().parent))
    }

    /// The parent, its parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// Whether the other is this element or lies in it.
    #[inline]
    pub fn contains(self, other: Self) -> bool {
        (self.id..self.span().next).contains(&other.id)
    }

    /// Whether it is of a namespace that navigation passes over, or inside such an element.
    #[inline]
    pub fn is_hidden(self) -> bool {
        self.span().is_hidden
    }

    /// The children, hidden ones included.
    #[inline]
    pub fn all_children(self) -> impl Iterator<Item = Self> {
        let document = self.document;
        let end = self.span().next;
        let at = move |id: u32| (id < end).then(|| document.node(id));
        std::iter::successors(at(self.id + 1), move |child| at(child.span().next))
    }

    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.all_children().filter(|child| !child.span().is_hidden)
    }

    /// Everything inside, in document order.
    #[inline]
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.all_descendants().filter(|node| !node.is_hidden())
    }

    /// The same with the hidden ones.
    #[inline]
    pub fn all_descendants(self) -> impl Iterator<Item = Self> {
        (self.id + 1..self.span().next).map(move |id| self.document.node(id))
    }

    #[inline]
    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.is(name))
    }

    /// The elements at a path such as `A/*/B`.
    pub fn find_all(self, path: &str) -> Vec<Self> {
        let mut found = Vec::new();
        self.visit(path, &mut |node| found.push(node));
        found
    }

    pub fn visit(self, path: &str, visit: &mut dyn FnMut(Self)) {
        let (step, rest) = first_step(path);
        for child in self.children().filter(|child| step == "*" || child.is(step)) {
            match rest {
                Some(rest) => child.visit(rest, visit),
                None => visit(child),
            }
        }
    }

    pub fn find(self, path: &str) -> Option<Self> {
        let (step, rest) = first_step(path);
        self.children()
            .filter(|child| step == "*" || child.is(step))
            .find_map(|child| rest.map_or(Some(child), |rest| child.find(rest)))
    }

    pub(crate) fn start_tag_attributes(self) -> &'a str {
        let span = self.span();
        let from = span.start + 1 + self.prefix().len() as u32 + u32::from(span.name_length);
        self.slice(from, span.content_start - 1).trim_end_matches('/')
    }

    /// Each attribute's full name and unparsed value.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut attributes = Attributes::new(self.start_tag_attributes(), 0);
        attributes.with_checks(false);
        attributes
            .map_while(Result::ok)
            .filter_map(|attribute| match attribute.value {
                Cow::Borrowed(value) => Some((attribute.key.into_inner(), value)),
                Cow::Owned(_) => None,
            })
    }

    /// The value of the attribute with this local name.
    pub fn attribute(self, name: &str) -> Option<Cow<'a, str>> {
        let (_, value) = self
            .attributes()
            .find(|(key, _)| !key.starts_with("xmlns") && key.rsplit(':').next() == Some(name))?;
        Some(unescape(value.trim()).unwrap_or(Cow::Borrowed(value)))
    }

    /// The element's own text, trimmed, with comments dropped and references resolved.
    #[inline]
    pub fn text(self) -> Cow<'a, str> {
        if !self.span().has_markup {
            return Cow::Borrowed(self.content().trim());
        }
        Cow::Owned(self.text_around_markup())
    }

    fn text_around_markup(self) -> String {
        let mut text = String::new();
        for part in self.parts() {
            if let Part::Text(run) = part {
                text.push_str(&run);
            }
        }
        text.trim().to_owned()
    }

    /// The text of the first element at a path.
    pub fn text_at(self, path: &str) -> Option<String> {
        Some(self.find(path)?.text().into_owned())
    }

    /// Text and child elements in their order.
    pub fn parts(self) -> Vec<Part<'a>> {
        let mut parts = Vec::new();
        let mut from = self.span().content_start;
        for child in self.all_children() {
            parts.push(Part::Text(character_data(self.slice(from, child.span().start))));
            if !child.span().is_hidden {
                parts.push(Part::Element(child));
            }
            from = child.span().end;
        }
        parts.push(Part::Text(character_data(self.slice(from, self.span().content_end))));
        parts
    }
}

#[inline]
fn first_step(path: &str) -> (&str, Option<&str>) {
    let slash = path.bytes().position(|byte| byte == b'/');
    slash.map_or((path, None), |slash| (&path[..slash], Some(&path[slash + 1..])))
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
        for text in [
            "<a>\n<b></a>",
            "<a>\n<b></bb></a>",
            "<a/>\n</a>",
            "<a xmlns:p='n'>\n<p:b></b></a>",
        ] {
            assert!(error(text).starts_with("line 2: not well-formed"), "{text}");
        }
        for text in ["<a/>\nb", "\n&lt;<a/>", "<a/>\n<![CDATA[]]>"] {
            assert_eq!(error(text), "line 2: text outside the root element");
        }
    }

    #[test]
    fn a_tag_that_comes_again_takes_the_namespace_of_its_own_place() {
        let scoped = "<s xmlns:p='inner'><p:b k='>'/><p:b>1</p:b ></s>";
        let unique: String = (0..5000).map(|id| format!("<u id='{id}'/>")).collect();
        let text = format!("<a xmlns:p='outer'><p:b>1</p:b>{scoped}{scoped}<p:b>1</p:b>{unique}<p:b k='>'/></a>");
        let document = Document::parse("x", text.into()).unwrap();

        let found = || document.root().descendants().filter(|node| node.is("b"));
        let namespaces: Vec<&str> = found().map(Node::namespace).collect();
        assert_eq!(
            namespaces,
            ["outer", "inner", "inner", "inner", "inner", "outer", "outer"]
        );
        assert!(found().all(|b| b.prefix() == "p:" && (b.text() == "1") != (b.attribute("k").as_deref() == Some(">"))));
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
