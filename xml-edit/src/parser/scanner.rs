//! Turns the tags of a stretch of text into spans.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::namespaces::Namespaces;
use crate::span::Span;

pub const MAX_DEPTH: usize = 256;
const STRAY_CHARACTER: &str = "not well-formed XML: a stray character in a tag";

const COLON: u8 = 1;
const FORBIDDEN: u8 = 2;
/// What each byte means in an element name.
const NAME_BYTES: [u8; 256] = {
    let mut kinds = [0; 256];
    let mut byte = 0u8;
    while byte < 128 {
        kinds[byte as usize] = match byte {
            b':' => COLON,
            b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'.' | b'_' => 0,
            _ => FORBIDDEN,
        };
        byte += 1;
    }
    kinds
};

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

pub struct Scanner {
    pub spans: Vec<Span>,
    pub namespaces: Namespaces,
    /// The elements that have started and not ended, outermost first.
    pub open: Vec<u32>,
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
        // The reader would drop this character, and its offsets would then be off.
        if text.starts_with('\u{FEFF}') {
            return Err(Fault::new(0, "the file has two byte-order marks"));
        }
        let mut reader = Reader::from_str(&text[stretch.clone()]);
        reader.config_mut().allow_unmatched_ends = mode == Mode::FromMiddle;
        // Half of all events would be indentation.
        reader.config_mut().trim_text_start = true;

        while mode != Mode::UntilRoot || self.spans.is_empty() {
            let before = stretch.start + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                let offset = stretch.start + reader.error_position() as usize;
                Fault::new(offset, format!("not well-formed XML: {error}"))
            })?;
            let end = stretch.start + reader.buffer_position() as usize;
            let start = start_of(&event, text, before..end);

            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    self.begin(tag, start as u32, end as u32)
                        .map_err(|message| Fault::new(start, message))?;
                    if matches!(event, Event::Empty(_)) {
                        self.finish(end as u32, end as u32);
                    }
                }
                Event::End(_) if mode == Mode::FromMiddle && self.open.len() == 1 => {
                    self.outer_ends.push(start as u32..end as u32);
                }
                Event::End(_) => self.finish(start as u32, end as u32),
                Event::Text(_) if !self.open.is_empty() => {}
                Event::Eof => break,
                _ => self
                    .other_content(&event, &text[start..end])
                    .map_err(|message| Fault::new(start, message))?,
            }
        }
        Ok(())
    }

    /// Anything but a tag or plain text in an element. `source` is how it is written.
    fn other_content(&mut self, event: &Event, source: &str) -> Result<(), String> {
        match event {
            Event::Text(_) if is_padding(source) => Ok(()),
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if self.open.is_empty() => {
                Err("text outside the root element".to_owned())
            }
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
    pub fn mark_parent(&mut self) {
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
            self.namespaces.declare(tag, self.open.len())?;
        }
        if !ends_with_value(attributes.trim_ascii_end()) {
            return Err(STRAY_CHARACTER);
        }

        let full_name: &str = &tag[..tag.len() - attributes.len()];
        let prefix_length = prefix_length(full_name)?;
        let (Ok(prefix), Ok(name @ 1..)) = (
            u8::try_from(prefix_length),
            u8::try_from(full_name.len() - prefix_length),
        ) else {
            return Err("an element name is empty or longer than 255 bytes");
        };
        let namespace = self.namespaces.of_prefix(&full_name[..prefix_length.saturating_sub(1)]);

        self.mark_parent();
        let parent = self.open.last().copied().unwrap_or(0);
        self.open.push(self.spans.len() as u32);
        self.deepest = self.deepest.max(self.open.len());
        self.spans.push(Span {
            start,
            content_start,
            parent,
            prefix,
            name,
            namespace,
            ..Span::default()
        });
        Ok(())
    }

    /// Ends the innermost open element.
    pub fn finish(&mut self, content_end: u32, end: u32) {
        let next = self.spans.len() as u32;
        if let Some(id) = self.open.pop() {
            let span = &mut self.spans[id as usize];
            span.content_end = content_end;
            span.end = end;
            span.next = next;
        }
        self.namespaces.leave(self.open.len());
    }
}

/// Where an event starts, given all that was `read` for it. A tag's length tells that without a look at the blanks.
#[inline]
fn start_of(event: &Event, text: &str, read: Range<usize>) -> usize {
    let end = read.end;
    match event {
        Event::Start(tag) => end - tag.len() - "<>".len(),
        Event::End(tag) if text.as_bytes()[end - tag.len() - "</>".len()] == b'<' => end - tag.len() - "</>".len(),
        _ => end - text[read].trim_start_matches([' ', '\t', '\r', '\n']).len(),
    }
}

/// What may stand outside the root: blanks, and the NULs and end-of-file marks that some tools pad with.
fn is_padding(text: &str) -> bool {
    text.trim_matches([' ', '\t', '\r', '\n', '\0', '\x1a']).is_empty()
}

/// A quote in the wrong place makes the reader take the tags that follow for part of this one.
#[inline]
fn ends_with_value(attributes: &str) -> bool {
    attributes.is_empty() || (attributes.ends_with(['"', '\'']) && !attributes.as_bytes().contains(&b'<'))
}

/// The length of an element name's prefix with its colon. Checks the name's characters on the way.
#[inline]
fn prefix_length(name: &str) -> Result<usize, &'static str> {
    let kinds = name
        .bytes()
        .fold(0, |kinds, byte| kinds | NAME_BYTES[usize::from(byte)]);
    if kinds & FORBIDDEN != 0 {
        return Err(STRAY_CHARACTER);
    }
    if kinds & COLON == 0 {
        return Ok(0);
    }
    Ok(name.find(':').map_or(0, |colon| colon + 1))
}
