//! Start tags. A file has few different ones, so each is parsed once and then known by its bytes.

use rustc_hash::FxHashMap;

const STRAY_CHARACTER: &str = "not well-formed XML: a stray character in a tag";
/// Tags with an id of their own never come again, and would fill the memory.
const MOST_KNOWN: usize = 4096;

/// A start tag that has been checked.
#[derive(Clone, Copy)]
pub struct Tag {
    /// Where it was first seen.
    start: u32,
    pub length: u32,
    /// The length of the prefix with its colon, and of the local name.
    prefix_length: u8,
    pub name_length: u8,
    pub is_self_closing: bool,
}

impl Tag {
    /// `source` is the tag as it is written at `start`, and `attributes` all that follows its name.
    pub fn new(start: usize, source: &str, full_name: &str, attributes: &str) -> Result<Self, &'static str> {
        if !ends_with_value(attributes.trim_ascii_end()) || !full_name.bytes().all(is_name_byte) {
            return Err(STRAY_CHARACTER);
        }
        let prefix = full_name.find(':').map_or(0, |colon| colon + 1);
        let (Ok(prefix_length), Ok(name_length @ 1..)) = (u8::try_from(prefix), u8::try_from(full_name.len() - prefix))
        else {
            return Err("an element name is empty or longer than 255 bytes");
        };
        Ok(Self {
            start: start as u32,
            length: source.len() as u32,
            prefix_length,
            name_length,
            is_self_closing: source.ends_with("/>"),
        })
    }

    /// The offset of its local name, where it was first seen.
    #[inline]
    pub fn name_start(self) -> u32 {
        self.start + 1 + u32::from(self.prefix_length)
    }

    /// The prefix without its colon.
    #[inline]
    pub fn prefix(self, text: &str) -> &str {
        &self.full_name(text)[..usize::from(self.prefix_length.saturating_sub(1))]
    }

    #[inline]
    pub fn full_name(self, text: &str) -> &str {
        &text[self.start as usize + 1..self.name_start() as usize + usize::from(self.name_length)]
    }

    /// The length of its end tag, if `rest` starts with that in its plainest form.
    #[inline]
    pub fn end_tag_in(self, text: &str, rest: &[u8]) -> Option<usize> {
        let after_name = rest
            .strip_prefix(b"</")?
            .strip_prefix(self.full_name(text).as_bytes())?;
        let after_tag = after_name.strip_prefix(b">")?;
        Some(rest.len() - after_tag.len())
    }
}

#[derive(Default)]
pub struct KnownTags<'t>(FxHashMap<&'t [u8], Tag>);

impl<'t> KnownTags<'t> {
    pub fn remember(&mut self, source: &'t str, tag: Tag) {
        if self.0.len() == MOST_KNOWN {
            self.0.clear();
        }
        self.0.insert(source.as_bytes(), tag);
    }

    /// The tag that `rest` starts with.
    #[inline]
    pub fn first_in(&self, rest: &[u8]) -> Option<Tag> {
        let end = memchr::memchr(b'>', rest)?;
        self.0.get(&rest[..=end]).copied()
    }
}

fn is_name_byte(byte: u8) -> bool {
    !byte.is_ascii() || byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'-' | b'.' | b'_')
}

/// A quote in the wrong place makes the reader take the tags that follow for part of this one.
fn ends_with_value(attributes: &str) -> bool {
    attributes.is_empty() || (attributes.ends_with(['"', '\'']) && !attributes.contains('<'))
}
