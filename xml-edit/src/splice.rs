//! Edits as ranges of the text with what takes their place.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use varislot_interruption::checkpoint;

use crate::document::Node;
use crate::element::Element;
use crate::style::{Style, lead, margin};

/// Where a child belongs among its parent's children: lower ranks come first. `None` means anywhere.
pub type Rank<'r> = &'r dyn Fn(Node, &str) -> Option<usize>;

pub struct Splice {
    pub range: Range<u32>,
    pub text: String,
}

impl Splice {
    fn insertion(at: u32, text: String) -> Self {
        Self { range: at..at, text }
    }

    /// Takes the element's line break and indentation along.
    pub fn removal(node: Node) -> Self {
        let span = node.span();
        Self {
            range: span.start - lead(node).len() as u32..span.end,
            text: String::new(),
        }
    }

    pub fn replacement(node: Node, element: &Element, style: &Style) -> Self {
        let mut text = String::new();
        element.write(&mut text, &style.at(node), margin(node));
        Self {
            range: node.span().start..node.span().end,
            text,
        }
    }

    /// Turns `<a/>` into `<a>`, the content and `</a>`.
    pub fn opening(node: Node, content: &str) -> Self {
        let end = node.span().end;
        Self {
            range: end - "/>".len() as u32..end,
            text: format!(">{content}</{}{}>", node.prefix(), node.name()),
        }
    }

    /// Puts elements behind a sibling, and behind a comment that ends its line.
    pub fn after<'e>(sibling: Node, elements: impl IntoIterator<Item = &'e Element>, style: &Style) -> Self {
        let end = sibling.span().end;
        let comment = trailing_comment_length(&sibling.document().text()[end as usize..]);
        Self::insertion(
            end + comment as u32,
            render(elements, &style.at(sibling), margin(sibling)),
        )
    }
}

/// The length of a comment that is all that is left of the line, with the blanks before it.
fn trailing_comment_length(rest: &str) -> usize {
    if let Some(comment) = rest.trim_start_matches([' ', '\t']).strip_prefix("<!--")
        && let Some((_, tail)) = comment.split_once("-->")
        && tail.starts_with(['\r', '\n'])
    {
        return rest.len() - tail.len();
    }
    0
}

/// Each element on a line of its own.
fn render<'e>(elements: impl IntoIterator<Item = &'e Element>, style: &Style, margin: &str) -> String {
    let mut text = String::new();
    for element in elements {
        text.extend([style.newline, margin]);
        element.write(&mut text, style, margin);
    }
    text
}

/// Puts each new child behind the last old one that does not rank after it.
pub fn new_children(parent: Node, mut elements: Vec<&Element>, rank: Rank, style: &Style) -> Vec<Splice> {
    let children: Vec<Node> = parent.all_children().collect();

    // A list has few names among many children, and asking for a rank is slow.
    let mut ranks: BTreeMap<&str, Option<usize>> = BTreeMap::new();
    let new_names = elements.iter().map(|element| element.local_name());
    for name in new_names.chain(children.iter().map(|child| child.name())) {
        ranks.entry(name).or_insert_with(|| rank(parent, name));
    }
    elements.sort_by_key(|element| ranks[element.local_name()].unwrap_or(usize::MAX));

    let Some(&first) = children.first() else {
        return vec![only_children(parent, elements, style)];
    };
    let mut splices = Vec::new();
    for group in elements.chunk_by(|a, b| ranks[a.local_name()] == ranks[b.local_name()]) {
        let predecessor = match ranks[group[0].local_name()] {
            Some(own) => children
                .iter()
                .rfind(|child| !child.span().is_hidden && ranks[child.name()].is_some_and(|rank| rank <= own)),
            None => children.last(),
        };
        let group = group.iter().copied();
        splices.push(match predecessor {
            Some(&sibling) => Splice::after(sibling, group, style),
            None => Splice::insertion(
                parent.span().content_start,
                render(group, &style.at(first), margin(first)),
            ),
        });
    }
    splices
}

/// Fills a parent that has no child to take the layout from.
fn only_children(parent: Node, elements: Vec<&Element>, style: &Style) -> Splice {
    let style = style.at(parent);
    let inner_margin = if style.newline.is_empty() {
        String::new()
    } else {
        [margin(parent), style.indent].concat()
    };
    let mut text = render(elements, &style, &inner_margin);

    let content = parent.content();
    let (kept, trailing_blanks) = content.split_at(content.trim_end().len());
    let has_end_tag_on_own_line = trailing_blanks.contains('\n');
    if !has_end_tag_on_own_line {
        text.extend([style.newline, margin(parent)]);
    }

    if parent.is_self_closing() {
        Splice::opening(parent, &text)
    } else {
        Splice::insertion(parent.span().content_start + kept.len() as u32, text)
    }
}

/// The text with the splices in it. Insertions at one place keep their order.
pub fn apply(text: &str, mut splices: Vec<Splice>) -> String {
    splices.sort_by_key(|splice| (splice.range.start, !splice.range.is_empty()));

    let mut pieces = Vec::new();
    let mut copied = 0;
    for splice in &splices {
        // An edit inside something that is removed goes with it.
        let start = splice.range.start as usize;
        if start >= copied {
            pieces.extend([&text[copied..start], &splice.text]);
            copied = splice.range.end as usize;
        }
    }
    pieces.push(&text[copied..]);
    joined(&pieces)
}

/// Like `concat`, but on several threads, and so that a cancellation need not wait for all of a large file.
fn joined(pieces: &[&str]) -> String {
    const CHUNK: usize = 1 << 20;
    let mut bytes = vec![0; pieces.iter().map(|piece| piece.len()).sum()];

    let mut copies = Vec::new();
    let mut unfilled = &mut bytes[..];
    for source in pieces.iter().flat_map(|piece| piece.as_bytes().chunks(CHUNK)) {
        let (target, rest) = unfilled.split_at_mut(source.len());
        copies.push((target, source));
        unfilled = rest;
    }
    copies.into_par_iter().panic_fuse().for_each(|(target, source)| {
        checkpoint();
        target.copy_from_slice(source);
    });
    String::from_utf8(bytes).expect("each piece is whole text")
}
