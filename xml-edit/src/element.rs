//! New elements, and how they are written.

use std::fmt::Display;

use varislot_interruption::checkpoint;

use crate::style::Style;

/// An element to be written. Its name may start with a prefix that the editor translates to the file's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    pub name: &'static str,
    pub attributes: Vec<(&'static str, String)>,
    pub content: Vec<Content>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Text(String),
    Element(Element),
}

impl Content {
    pub(crate) fn as_element(&self) -> Option<&Element> {
        match self {
            Self::Element(element) => Some(element),
            Self::Text(_) => None,
        }
    }
}

impl Element {
    pub fn new(name: &'static str) -> Self {
        checkpoint();
        Self {
            name,
            attributes: Vec::new(),
            content: Vec::new(),
        }
    }

    pub fn text(name: &'static str, value: impl Display) -> Self {
        Self {
            content: vec![Content::Text(value.to_string())],
            ..Self::new(name)
        }
    }

    /// A wrapper around the children, or nothing if there are none.
    pub fn list(name: &'static str, children: impl IntoIterator<Item = Self>) -> Option<Self> {
        Some(Self::new(name).with_all(children)).filter(|list| !list.content.is_empty())
    }

    pub fn attribute(mut self, name: &'static str, value: impl Display) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    pub fn with(self, child: impl Into<Option<Self>>) -> Self {
        self.with_all(child.into())
    }

    pub fn with_all(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.content.extend(children.into_iter().map(Content::Element));
        self
    }

    /// This element inside wrappers, outermost first.
    pub fn inside(self, wrappers: &[&'static str]) -> Self {
        wrappers
            .iter()
            .rev()
            .fold(self, |inner, name| Self::new(name).with(inner))
    }

    pub(crate) fn local_name(&self) -> &'static str {
        self.name.rsplit(':').next().unwrap_or(self.name)
    }

    /// A complete UTF-8 file with this element as its root.
    pub fn to_document(&self) -> Vec<u8> {
        let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        let style = Style {
            newline: "\n",
            indent: "  ",
            prefixes: &[],
        };
        self.write(&mut out, &style, "");
        out.push('\n');
        out.into_bytes()
    }

    /// `margin` is the indentation of the line that the element starts on.
    pub(crate) fn write(&self, out: &mut String, style: &Style, margin: &str) {
        checkpoint();
        out.push('<');
        style.write_name(out, self.name);
        for (name, value) in &self.attributes {
            out.extend([" ", name, "=\""]);
            escape_attribute(out, value);
            out.push('"');
        }
        if self.content.is_empty() {
            out.push_str("/>");
            return;
        }

        out.push('>');
        let has_text = self.content.iter().any(|part| matches!(part, Content::Text(_)));
        if has_text || style.newline.is_empty() {
            self.write_content_inline(out, style);
        } else {
            self.write_children_on_lines(out, style, margin);
        }
        out.push_str("</");
        style.write_name(out, self.name);
        out.push('>');
    }

    fn write_content_inline(&self, out: &mut String, style: &Style) {
        for part in &self.content {
            match part {
                Content::Text(text) => escape_text(out, text),
                Content::Element(child) => child.write(out, style, ""),
            }
        }
    }

    fn write_children_on_lines(&self, out: &mut String, style: &Style, margin: &str) {
        let inner_margin = [margin, style.indent].concat();
        for child in self.content.iter().filter_map(Content::as_element) {
            out.extend([style.newline, &inner_margin]);
            child.write(out, style, &inner_margin);
        }
        out.extend([style.newline, margin]);
    }
}

pub(crate) fn escape_text(out: &mut String, text: &str) {
    for character in text.chars() {
        escape(out, character);
    }
}

pub(crate) fn escape_attribute(out: &mut String, value: &str) {
    for character in value.chars() {
        match character {
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&apos;"),
            _ => escape(out, character),
        }
    }
}

/// A character that XML cannot hold becomes U+FFFD.
#[inline]
fn escape(out: &mut String, character: char) {
    match character {
        '<' => out.push_str("&lt;"),
        '>' => out.push_str("&gt;"),
        '&' => out.push_str("&amp;"),
        '\t' | '\n' | '\r' => out.push_str(&format!("&#{};", u32::from(character))),
        '\0'..='\x1f' | '\u{FFFE}' | '\u{FFFF}' => out.push('\u{FFFD}'),
        _ => out.push(character),
    }
}
