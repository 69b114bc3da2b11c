//! A file's habits of line breaks, indentation and prefixes.

use crate::document::{Document, Node};

const BLANKS: [char; 2] = [' ', '\t'];
/// How many elements are searched for one that shows the file's habits.
const SAMPLE: usize = 200;

/// A prefix as new elements are given it, and as the file has it. Both include their colon.
pub struct Prefix {
    pub given: &'static str,
    pub actual: String,
}

pub struct Style<'a> {
    /// Empty if the file has no line breaks between elements.
    pub newline: &'a str,
    pub indent: &'a str,
    pub prefixes: &'a [Prefix],
}

impl<'a> Style<'a> {
    /// The line break and unit of indentation are those of the first child that starts a line, as its parent does.
    pub fn of(document: &'a Document, prefixes: &'a [Prefix]) -> Self {
        let mut nodes = (1..document.element_count().min(SAMPLE) as u32).map(|id| document.node(id));
        let Some(node) = nodes.find(|&node| starts_line(node) && node.parent().is_some_and(starts_line)) else {
            return Self {
                newline: "",
                indent: "",
                prefixes,
            };
        };

        let own_margin = margin(node);
        let parent_margin = node.parent().map_or("", margin);
        Self {
            newline: line_break(node),
            indent: own_margin.strip_prefix(parent_margin).unwrap_or(own_margin),
            prefixes,
        }
    }

    /// The style of the place where `node` is: its own line break, or none if it shares its line.
    pub fn at(&self, node: Node<'a>) -> Self {
        let newline = if node.id() == 0 { self.newline } else { line_break(node) };
        Self { newline, ..*self }
    }

    pub fn write_name(&self, out: &mut String, name: &str) {
        let (given, local) = name.split_at(name.find(':').map_or(0, |colon| colon + 1));
        match self.prefixes.iter().find(|prefix| prefix.given == given) {
            Some(prefix) => out.push_str(&prefix.actual),
            None => out.push_str(given),
        }
        out.push_str(local);
    }
}

/// The line break and indentation before an element, or nothing if it does not start a line.
pub fn lead(node: Node<'_>) -> &str {
    let before = node.slice(0, node.span().start);
    let line = before.trim_end_matches(BLANKS);
    let rest = line.strip_suffix("\r\n").or_else(|| line.strip_suffix(['\n', '\r']));
    rest.map_or("", |rest| &before[rest.len()..])
}

/// The indentation of an element that starts a line.
pub fn margin(node: Node<'_>) -> &str {
    lead(node).trim_start_matches(['\r', '\n'])
}

fn line_break(node: Node<'_>) -> &str {
    lead(node).trim_end_matches(BLANKS)
}

fn starts_line(node: Node) -> bool {
    node.id() == 0 || !lead(node).is_empty()
}
