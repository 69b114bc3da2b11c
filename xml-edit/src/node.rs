//! Navigation. Names are local names, without their prefix.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use crate::Document;
use crate::document::Span;

/// An element of a document.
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

    #[inline]
    pub fn name(self) -> &'a str {
        let from = self.span().start + 1 + u32::from(self.span().prefix);
        self.slice(from, from + u32::from(self.span().name))
    }

    #[inline]
    pub fn is(self, name: &str) -> bool {
        let (span, text) = (self.span(), self.document.text.as_bytes());
        usize::from(span.name) == name.len()
            && text[span.start as usize + 1 + usize::from(span.prefix)..].starts_with(name.as_bytes())
    }

    /// The prefix with its colon, or nothing.
    pub fn prefix(self) -> &'a str {
        self.slice(
            self.span().start + 1,
            self.span().start + 1 + u32::from(self.span().prefix),
        )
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

    #[inline]
    pub(crate) fn all_children(self) -> impl Iterator<Item = Self> {
        let (document, end) = (self.document, self.span().next);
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
        (self.id + 1..self.span().next)
            .map(move |id| self.document.node(id))
            .filter(|node| !node.span().is_hidden)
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
        let from = span.start + 1 + u32::from(span.prefix) + u32::from(span.name);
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
            return Cow::Borrowed(self.slice(self.span().content_start, self.span().content_end).trim());
        }
        let text: String = self
            .parts()
            .into_iter()
            .filter_map(|part| if let Part::Text(text) = part { Some(text) } else { None })
            .collect();
        Cow::Owned(text.trim().to_owned())
    }

    /// Text and child elements in their order.
    pub fn parts(self) -> Vec<Part<'a>> {
        let (mut parts, mut from) = (Vec::new(), self.span().content_start);
        for child in self.all_children() {
            parts.push(Part::Text(character_data(self.slice(from, child.span().start))));
            parts.extend((!child.span().is_hidden).then_some(Part::Element(child)));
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

/// The text of content that has no elements.
fn character_data(content: &str) -> Cow<'_, str> {
    if !content.contains(['<', '&']) {
        return Cow::Borrowed(content);
    }
    let (mut reader, mut text) = (Reader::from_str(content), String::new());
    loop {
        match reader.read_event() {
            Ok(Event::Text(run)) => text.push_str(&run),
            Ok(Event::CData(run)) => text.push_str(&run),
            Ok(Event::GeneralRef(name)) => text.push_str(&unescape(&format!("&{};", &*name)).unwrap_or_default()),
            Ok(Event::Eof) | Err(_) => return Cow::Owned(text),
            Ok(_) => {}
        }
    }
}
