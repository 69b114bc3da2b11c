//! New elements, and how they are written.

use std::fmt::Display;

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

/// The habits of a file.
pub(crate) struct Style<'a> {
    /// Empty if the file has no line breaks between elements.
    pub newline: &'a str,
    pub indent: &'a str,
    /// The prefix as elements are given it, and as the file has it.
    pub prefixes: &'a [(&'static str, String)],
}

impl Element {
    pub fn new(name: &'static str) -> Self {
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
        self.write(
            &mut out,
            &Style {
                newline: "\n",
                indent: "  ",
                prefixes: &[],
            },
            "",
        );
        out.push('\n');
        out.into_bytes()
    }

    /// `margin` is the indentation of the line that the element starts on.
    pub(crate) fn write(&self, out: &mut String, style: &Style, margin: &str) {
        out.push('<');
        style.write_name(out, self.name);
        for (name, value) in &self.attributes {
            out.extend([" ", name, "=\""]);
            escape(out, value, true);
            out.push('"');
        }
        if self.content.is_empty() {
            return out.push_str("/>");
        }
        out.push('>');
        let is_inline = style.newline.is_empty() || self.content.iter().any(|part| matches!(part, Content::Text(_)));
        let inner = if is_inline {
            String::new()
        } else {
            [margin, style.indent].concat()
        };
        for part in &self.content {
            if !is_inline {
                out.extend([style.newline, &inner]);
            }
            match part {
                Content::Text(text) => escape(out, text, false),
                Content::Element(child) => child.write(out, style, &inner),
            }
        }
        if !is_inline {
            out.extend([style.newline, margin]);
        }
        out.push_str("</");
        style.write_name(out, self.name);
        out.push('>');
    }
}

impl Style<'_> {
    fn write_name(&self, out: &mut String, name: &str) {
        let (prefix, local) = name.split_at(name.find(':').map_or(0, |colon| colon + 1));
        out.push_str(
            self.prefixes
                .iter()
                .find(|(given, _)| *given == prefix)
                .map_or(prefix, |(_, actual)| actual),
        );
        out.push_str(local);
    }
}

/// Characters that XML cannot hold become U+FFFD.
pub(crate) fn escape(out: &mut String, text: &str, in_attribute: bool) {
    for character in text.chars() {
        match character {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '"' if in_attribute => out.push_str("&quot;"),
            '\'' if in_attribute => out.push_str("&apos;"),
            '\t' | '\n' | '\r' => out.push_str(&format!("&#{};", u32::from(character))),
            '\0'..='\x1f' | '\u{FFFE}' | '\u{FFFF}' => out.push('\u{FFFD}'),
            _ => out.push(character),
        }
    }
}
