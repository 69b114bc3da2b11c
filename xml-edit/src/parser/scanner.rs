//! Turns the tags of a stretch of text into spans.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use varislot_interruption::checkpoint;

use super::namespaces::Namespaces;
use super::tags::{KnownTags, Tag};
use crate::span::Span;

pub const MAX_DEPTH: usize = 256;
const TEXT_OUTSIDE: &str = "text outside the root element";
/// What may stand outside the root: blanks, and the NULs and end-of-file marks that some tools pad with.
const PADDING: [char; 6] = [' ', '\t', '\r', '\n', '\0', '\x1a'];

pub struct Fault {
    pub offset: usize,
    pub message: String,
}

impl Fault {
    fn new(offset: usize, message: impl Into<String>) -> Self {
        Self {
            offset,
            message: message.into(),
        }
    }
}

/// How a stretch of text is scanned.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    FromStart,
    /// Only as far as the root's start tag.
    UntilRoot,
    /// From somewhere inside the root, so that elements may end which were not seen to start.
    FromMiddle,
}

/// An element that has started and not ended.
#[derive(Clone, Copy)]
pub struct Open {
    pub id: u32,
    pub tag: Tag,
}

pub struct Scanner {
    pub spans: Vec<Span>,
    pub namespaces: Namespaces,
    /// Outermost first.
    pub open: Vec<Open>,
    /// The most elements that were open at once.
    pub deepest: usize,
    /// The end tags of elements that began before the stretch.
    pub outer_ends: Vec<Range<u32>>,
}

impl Scanner {
    /// Makes room for the elements of a text of this size.
    pub fn new(bytes: usize) -> Self {
        Self {
            spans: Vec::with_capacity(bytes / 48),
            namespaces: Namespaces::new(),
            open: Vec::new(),
            deepest: 0,
            outer_ends: Vec::new(),
        }
    }

    pub fn scan_whole(text: &str) -> Result<Self, Fault> {
        let mut scanner = Self::new(text.len());
        scanner.scan(text, 0..text.len(), Mode::FromStart)?;
        if scanner.spans.is_empty() {
            return Err(Fault::new(text.len(), "the file has no XML element"));
        }
        if !scanner.open.is_empty() {
            return Err(Fault::new(text.len(), "the file is cut off: it ends inside an element"));
        }
        Ok(scanner)
    }

    pub fn scan(&mut self, text: &str, stretch: Range<usize>, mode: Mode) -> Result<(), Fault> {
        if text.starts_with('\u{FEFF}') {
            return Err(Fault::new(0, "the file has two byte-order marks"));
        }
        let text = &text[..stretch.end];
        let mut known = KnownTags::default();
        let mut done = stretch.start;

        while (mode != Mode::UntilRoot || self.spans.is_empty())
            && let Some(start) = self.next_markup(text, done)?
        {
            let rest = &text.as_bytes()[start..];
            done = if let Some(length) = self.innermost(mode).and_then(|tag| tag.end_tag_in(text, rest)) {
                self.finish(start as u32, (start + length) as u32);
                start + length
            } else if let Some(tag) = known.first_in(rest) {
                self.begin(text, tag, start)?;
                start + tag.length as usize
            } else {
                self.parse_markup(text, start, mode, &mut known)?
            };
        }
        Ok(())
    }

    /// Passes over plain text, to where the next tag, comment or reference starts.
    #[inline]
    fn next_markup(&self, text: &str, from: usize) -> Result<Option<usize>, Fault> {
        if !self.open.is_empty() {
            return Ok(memchr::memchr2(b'<', b'&', &text.as_bytes()[from..]).map(|offset| from + offset));
        }
        let rest = text[from..].trim_start_matches(PADDING);
        let start = text.len() - rest.len();
        match rest.chars().next() {
            None => Ok(None),
            Some('<') => Ok(Some(start)),
            Some(_) => Err(Fault::new(start, TEXT_OUTSIDE)),
        }
    }

    /// The start tag of the innermost open element, if that began in this stretch.
    #[inline]
    fn innermost(&self, mode: Mode) -> Option<Tag> {
        let is_stand_in = mode == Mode::FromMiddle && self.open.len() == 1;
        self.open.last().filter(|_| !is_stand_in).map(|open| open.tag)
    }

    /// Has the XML reader read whatever is at `start`, and returns where that ends.
    fn parse_markup<'t>(
        &mut self,
        text: &'t str,
        start: usize,
        mode: Mode,
        known: &mut KnownTags<'t>,
    ) -> Result<usize, Fault> {
        let mut reader = Reader::from_str(&text[start..]);
        reader.config_mut().allow_unmatched_ends = true;
        let event = reader
            .read_event()
            .map_err(|error| ill_formed(start + reader.error_position() as usize, error))?;
        let end = start + reader.buffer_position() as usize;

        match &event {
            Event::Start(parsed) | Event::Empty(parsed) => {
                let tag = self.new_tag(parsed, start, &text[start..end], known);
                self.begin(text, tag.map_err(|message| Fault::new(start, message))?, start)?;
            }
            Event::End(name) => self.end(text, name, start..end, mode)?,
            _ => self
                .other_content(&event, &text[start..end])
                .map_err(|message| Fault::new(start, message))?,
        }
        Ok(end)
    }

    /// A tag that declares namespaces is parsed each time, since it does more than start an element.
    fn new_tag<'t>(
        &mut self,
        parsed: &BytesStart,
        start: usize,
        source: &'t str,
        known: &mut KnownTags<'t>,
    ) -> Result<Tag, &'static str> {
        let attributes = parsed.attributes_raw();
        let declares = attributes.contains("xmlns");
        if declares {
            self.namespaces.declare(parsed, self.open.len())?;
        }
        let tag = Tag::new(start, source, &parsed[..parsed.len() - attributes.len()], attributes)?;
        if !declares {
            known.remember(source, tag);
        }
        Ok(tag)
    }

    fn end(&mut self, text: &str, name: &str, end_tag: Range<usize>, mode: Mode) -> Result<(), Fault> {
        let found = name.to_owned();
        let error = match self.innermost(mode).map(|tag| tag.full_name(text)) {
            Some(expected) if expected == name => {
                self.finish(end_tag.start as u32, end_tag.end as u32);
                return Ok(());
            }
            None if mode == Mode::FromMiddle => {
                self.outer_ends.push(end_tag.start as u32..end_tag.end as u32);
                return Ok(());
            }
            Some(expected) => IllFormedError::MismatchedEndTag {
                expected: expected.to_owned(),
                found,
            },
            None => IllFormedError::UnmatchedEndTag(found),
        };
        Err(ill_formed(end_tag.start, error.into()))
    }

    /// Anything but a tag or plain text. `source` is how it is written.
    fn other_content(&mut self, event: &Event, source: &str) -> Result<(), String> {
        match event {
            Event::CData(_) if self.open.is_empty() => Err(TEXT_OUTSIDE.to_owned()),
            Event::GeneralRef(_) if unescape(source).is_err() => {
                let shown: String = source.chars().take(40).collect();
                Err(format!("unknown entity {shown}"))
            }
            Event::DocType(_) => Err("a DTD is not allowed".to_owned()),
            _ => {
                self.mark_parent();
                Ok(())
            }
        }
    }

    /// Notes that the innermost open element has more in it than plain text.
    #[inline]
    pub fn mark_parent(&mut self) {
        if let Some(parent) = self.open.last() {
            self.spans[parent.id as usize].has_markup = true;
        }
    }

    #[inline]
    fn begin(&mut self, text: &str, tag: Tag, start: usize) -> Result<(), Fault> {
        checkpoint();
        if self.open.is_empty() && !self.spans.is_empty() {
            return Err(Fault::new(start, "a second root element"));
        }
        if self.open.len() == MAX_DEPTH {
            return Err(Fault::new(start, "elements are nested more than 256 deep"));
        }

        self.mark_parent();
        let id = self.spans.len() as u32;
        let content_start = start as u32 + tag.length;
        self.spans.push(Span {
            start: start as u32,
            content_start,
            parent: self.open.last().map_or(0, |parent| parent.id),
            name_start: tag.name_start(),
            name_length: tag.name_length,
            namespace: self.namespaces.of_prefix(tag.prefix(text)),
            ..Span::default()
        });
        self.open.push(Open { id, tag });
        self.deepest = self.deepest.max(self.open.len());

        if tag.is_self_closing {
            self.finish(content_start, content_start);
        }
        Ok(())
    }

    /// Ends the innermost open element.
    #[inline]
    pub fn finish(&mut self, content_end: u32, end: u32) {
        let next = self.spans.len() as u32;
        if let Some(open) = self.open.pop() {
            let span = &mut self.spans[open.id as usize];
            span.content_end = content_end;
            span.end = end;
            span.next = next;
        }
        self.namespaces.leave(self.open.len());
    }
}

fn ill_formed(offset: usize, error: Error) -> Fault {
    Fault::new(offset, format!("not well-formed XML: {error}"))
}
