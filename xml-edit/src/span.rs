//! Where an element lies in a text.

/// Byte offsets into the text. Elements are stored in document order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    pub start: u32,
    pub content_start: u32,
    pub content_end: u32,
    pub end: u32,
    pub parent: u32,
    /// The first element after this one's descendants.
    pub next: u32,
    /// The local name, in this tag or an earlier one that is just the same. So names are read from a few places,
    /// which stay in the processor's cache.
    pub name_start: u32,
    pub name_length: u8,
    pub namespace: u8,
    /// Whether the content is anything but one run of plain text.
    pub has_markup: bool,
    pub is_hidden: bool,
}
