//! Collects edits to a document and splices them into its text.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::element::{Style, escape};
use crate::{Content, Document, Element, Node};

/// Where a child belongs among its parent's children: lower ranks come first. `None` means anywhere.
pub type Rank<'r> = &'r dyn Fn(Node, &str) -> Option<usize>;

pub struct Editor<'a> {
    document: &'a Document,
    prefixes: Vec<(&'static str, String)>,
    /// New children, by parent.
    appended: BTreeMap<u32, Vec<Content>>,
    /// New siblings, by the element that they follow.
    following: BTreeMap<u32, Vec<Element>>,
    replaced: BTreeMap<u32, Element>,
    removed: BTreeSet<u32>,
    /// Wrappers that go if nothing is left in them.
    thinned: BTreeSet<u32>,
    /// New values by where they start, each with its end.
    values: BTreeMap<u32, (u32, String)>,
}

impl<'a> Editor<'a> {
    /// New elements without a prefix get that of the root.
    pub fn new(document: &'a Document) -> Self {
        let (appended, following, replaced, removed, thinned, values) = Default::default();
        let prefixes = vec![("", document.root().prefix().to_owned())];
        Self {
            document,
            prefixes,
            appended,
            following,
            replaced,
            removed,
            thinned,
            values,
        }
    }

    /// Writes elements that are given the prefix `given` with `actual`. Both include their colon.
    pub fn translate_prefix(&mut self, given: &'static str, actual: &str) {
        self.prefixes.insert(0, (given, actual.to_owned()));
    }

    pub fn is_unchanged(&self) -> bool {
        self.appended.is_empty()
            && self.following.is_empty()
            && self.replaced.is_empty()
            && self.removed.is_empty()
            && self.values.is_empty()
    }

    /// Adds a child below the `wrappers`, which are made if they are missing. A wrapper matches an element
    /// with its name, its attributes and the text of its first child, if it has one.
    pub fn append(&mut self, mut parent: Node<'a>, mut wrappers: &[Element], element: Element) {
        while let Some((wrapper, rest)) = wrappers.split_first()
            && let Some(existing) = parent
                .children()
                .find(|child| matches(*child, wrapper) && !self.removed.contains(&child.id))
        {
            (parent, wrappers) = (existing, rest);
        }
        let mut siblings = self.appended.entry(parent.id).or_default();
        for wrapper in wrappers {
            let is_it = |part: &Content| matches!(part, Content::Element(e) if e.name == wrapper.name && e.attributes == wrapper.attributes && e.content.starts_with(&wrapper.content));
            let index = siblings.iter().rposition(is_it).unwrap_or_else(|| {
                siblings.push(Content::Element(wrapper.clone()));
                siblings.len() - 1
            });
            let Content::Element(pending) = &mut siblings[index] else {
                return;
            };
            siblings = &mut pending.content;
        }
        siblings.push(Content::Element(element));
    }

    pub fn insert_after(&mut self, sibling: Node<'a>, element: Element) {
        self.following.entry(sibling.id).or_default().push(element);
    }

    pub fn replace(&mut self, node: Node<'a>, element: Element) {
        self.replaced.insert(node.id, element);
    }

    pub fn remove(&mut self, node: Node<'a>) {
        self.removed.insert(node.id);
    }

    /// Removes a list entry, and its list if that is then empty and has no comment or attribute.
    pub fn remove_entry(&mut self, node: Node<'a>) {
        self.remove(node);
        self.thinned
            .extend(node.parent().filter(|parent| parent.id != 0).map(Node::id));
    }

    /// Sets the text of an element without children. Blanks around the value and comments in it stay.
    pub fn set_text(&mut self, node: Node<'a>, value: &str) {
        let span = node.span();
        let (content, mut text) = (node.slice(span.content_start, span.content_end), String::new());
        escape(&mut text, value, false);
        if span.content_end == span.end {
            self.values.insert(
                span.end - 2,
                (span.end, format!(">{text}</{}{}>", node.prefix(), node.name())),
            );
        } else if node.text() != value {
            let from = span.content_start + (content.len() - content.trim_start().len()) as u32;
            let comments = content.split("<!--").skip(1).filter_map(|rest| rest.split_once("-->"));
            text.extend(comments.flat_map(|(comment, _)| ["<!--", comment, "-->"]));
            self.values.insert(from, (from + content.trim().len() as u32, text));
        }
    }

    /// Sets the text of a child, which is added if it is missing.
    pub fn set_child(&mut self, parent: Node<'a>, name: &'static str, value: impl std::fmt::Display) {
        let element = Element::text(name, &value);
        match parent.child(element.local_name()) {
            Some(child) => self.set_text(child, &value.to_string()),
            None => self.append(parent, &[], element),
        }
    }

    /// Changes an attribute that the element has.
    pub fn set_attribute(&mut self, node: Node<'a>, name: &str, value: &str) {
        if let Some((_, old)) = node
            .attributes()
            .find(|(key, old)| key.rsplit(':').next() == Some(name) && *old != value)
        {
            let (from, mut text) = (
                (old.as_ptr().addr() - self.document.text.as_ptr().addr()) as u32,
                String::new(),
            );
            escape(&mut text, value, true);
            self.values.insert(from, (from + old.len() as u32, text));
        }
    }

    /// The edited file, in the encoding that it came in.
    pub fn finish(mut self, rank: Rank) -> Vec<u8> {
        self.remove_empty_lists();
        let (document, (newline, indent)) = (self.document, habits(self.document));
        let style = Style {
            newline,
            indent,
            prefixes: &self.prefixes,
        };
        let mut splices: Vec<(Range<u32>, String)> = Vec::new();
        for (&id, elements) in &self.following {
            splices.push(after(document.node(id), elements.iter(), &style));
        }
        for (&id, content) in &self.appended {
            let elements = content.iter().filter_map(|part| {
                if let Content::Element(element) = part {
                    Some(element)
                } else {
                    None
                }
            });
            place_children(document.node(id), elements.collect(), rank, &style, &mut splices);
        }
        for (&id, element) in self.replaced.iter().filter(|(id, _)| !self.removed.contains(id)) {
            let (node, mut text) = (document.node(id), String::new());
            element.write(&mut text, &style.at(node), margin(node));
            splices.push((node.span().start..node.span().end, text));
        }
        splices.extend(self.removed.iter().map(|&id| {
            let node = document.node(id);
            (
                node.span().start - lead(node).len() as u32..node.span().end,
                String::new(),
            )
        }));
        splices.extend(
            std::mem::take(&mut self.values)
                .into_iter()
                .map(|(from, (to, text))| (from..to, text)),
        );
        splices.sort_by_key(|(range, _)| (range.start, !range.is_empty()));
        let mut out =
            String::with_capacity(document.text.len() + splices.iter().map(|(_, text)| text.len()).sum::<usize>());
        let mut copied = 0;
        // An edit inside something that is removed goes with it.
        for (range, text) in splices {
            if range.start as usize >= copied {
                out.extend([&document.text[copied..range.start as usize], &text]);
                copied = range.end as usize;
            }
        }
        out.push_str(&document.text[copied..]);
        document.encoding.encode(out)
    }

    fn remove_empty_lists(&mut self) {
        for id in std::mem::take(&mut self.thinned).into_iter().rev() {
            let list = self.document.node(id);
            let is_gone = |child: Node| self.removed.contains(&child.id) && !self.following.contains_key(&child.id);
            if !self.appended.contains_key(&id)
                && list.all_children().all(is_gone)
                && list.attributes().next().is_none()
            {
                let mut from = list.span().content_start;
                let mut gaps: Vec<&str> = list
                    .all_children()
                    .map(|c| list.slice(std::mem::replace(&mut from, c.span().end), c.span().start))
                    .collect();
                gaps.push(list.slice(from, list.span().content_end));
                self.removed
                    .extend(gaps.iter().all(|gap| gap.trim().is_empty()).then_some(id));
            }
        }
    }
}

fn matches(node: Node, wrapper: &Element) -> bool {
    let has = |(name, value): &(&str, String)| node.attribute(name).is_some_and(|actual| actual == *value);
    let starts_alike = || match wrapper.content.first() {
        Some(Content::Element(first)) => node
            .child(first.local_name())
            .is_some_and(|child| first.content == [Content::Text(child.text().into_owned())]),
        _ => true,
    };
    node.is(wrapper.local_name()) && wrapper.attributes.iter().all(has) && starts_alike()
}

/// The line break and indentation before an element, or nothing if it does not start a line.
fn lead(node: Node<'_>) -> &str {
    let before = node.slice(0, node.span().start);
    let line = before.trim_end_matches([' ', '\t']);
    let rest = line.strip_suffix("\r\n").or_else(|| line.strip_suffix(['\n', '\r']));
    rest.map_or("", |rest| &before[rest.len()..])
}

fn margin(node: Node<'_>) -> &str {
    lead(node).trim_start_matches(['\r', '\n'])
}

/// The file's line break and unit of indentation, from the first child that starts a line.
fn habits(document: &Document) -> (&str, &str) {
    let starts_line = |node: Node| node.id == 0 || !lead(node).is_empty();
    let nodes = (1..document.spans.len().min(200) as u32).map(|id| document.node(id));
    let Some(node) = nodes
        .into_iter()
        .find(|node| starts_line(*node) && node.parent().is_some_and(starts_line))
    else {
        return ("", "");
    };
    let (lead, own) = (lead(node), margin(node));
    (
        &lead[..lead.len() - own.len()],
        own.strip_prefix(node.parent().map_or("", margin)).unwrap_or(own),
    )
}

impl<'s> Style<'s> {
    /// The style of the place where `node` is: its own line break, or none if it shares its line.
    fn at(&self, node: Node<'s>) -> Self {
        let newline = if node.id == 0 {
            self.newline
        } else {
            lead(node).trim_end_matches([' ', '\t'])
        };
        Self { newline, ..*self }
    }
}

fn render<'e>(elements: impl Iterator<Item = &'e Element>, style: &Style, margin: &str) -> String {
    let mut text = String::new();
    for element in elements {
        text.extend([style.newline, margin]);
        element.write(&mut text, style, margin);
    }
    text
}

/// Puts elements behind a sibling, and behind a comment that ends its line.
fn after<'e>(sibling: Node, elements: impl Iterator<Item = &'e Element>, style: &Style) -> (Range<u32>, String) {
    let rest = &sibling.document.text[sibling.span().end as usize..];
    let remark = rest
        .trim_start_matches([' ', '\t'])
        .strip_prefix("<!--")
        .and_then(|comment| comment.split_once("-->"));
    let skipped = remark
        .filter(|(_, tail)| tail.starts_with(['\r', '\n']))
        .map_or(0, |(_, tail)| rest.len() - tail.len());
    let at = sibling.span().end + skipped as u32;
    (at..at, render(elements, &style.at(sibling), margin(sibling)))
}

fn place_children(
    parent: Node,
    mut elements: Vec<&Element>,
    rank: Rank,
    style: &Style,
    splices: &mut Vec<(Range<u32>, String)>,
) {
    let mut ranks: BTreeMap<&str, Option<usize>> = BTreeMap::new();
    let children: Vec<Node> = parent.all_children().collect();
    for name in elements
        .iter()
        .map(|element| element.local_name())
        .chain(children.iter().map(|child| child.name()))
    {
        ranks.entry(name).or_insert_with(|| rank(parent, name));
    }
    elements.sort_by_key(|element| ranks[element.local_name()].unwrap_or(usize::MAX));
    let span = parent.span();
    let Some(&first) = children.first() else {
        let style = style.at(parent);
        let inner = if style.newline.is_empty() {
            String::new()
        } else {
            [margin(parent), style.indent].concat()
        };
        let (mut text, close) = (
            render(elements.into_iter(), &style, &inner),
            [style.newline, margin(parent)].concat(),
        );
        if span.content_end == span.end {
            return splices.push((
                span.end - 2..span.end,
                format!(">{text}{close}</{}{}>", parent.prefix(), parent.name()),
            ));
        }
        let content = parent.slice(span.content_start, span.content_end);
        let at = span.content_start + content.trim_end().len() as u32;
        text.push_str(if content[content.trim_end().len()..].contains('\n') {
            ""
        } else {
            &close
        });
        return splices.push((at..at, text));
    };
    for group in elements.chunk_by(|a, b| ranks[a.local_name()] == ranks[b.local_name()]) {
        let own = ranks[group[0].local_name()];
        let precedes = |child: &&Node| {
            own.is_none() || (!child.span().is_hidden && ranks[child.name()].is_some_and(|rank| Some(rank) <= own))
        };
        splices.push(match children.iter().rfind(precedes) {
            Some(&sibling) => after(sibling, group.iter().copied(), style),
            None => (
                span.content_start..span.content_start,
                render(group.iter().copied(), &style.at(first), margin(first)),
            ),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(given: &str, edit: impl for<'d> Fn(&mut Editor<'d>, Node<'d>)) -> String {
        let document = Document::parse("x", given.into()).unwrap();
        let mut editor = Editor::new(&document);
        edit(&mut editor, document.root());
        String::from_utf8(editor.finish(&|_, name| "abcd".find(name))).unwrap()
    }

    #[test]
    fn children_go_in_rank_order_and_follow_the_files_habits() {
        let add: &dyn for<'d> Fn(&mut Editor<'d>, Node<'d>) = &|editor, root| {
            editor.append(root, &[Element::new("c")], Element::text("x", 1));
            editor.append(root, &[Element::new("c")], Element::text("x", 2));
            editor.append(root, &[], Element::new("a"));
        };
        assert_eq!(
            edited("<r>\r\n\t<b/> <!-- b -->\r\n\t<d/>\r\n</r>", add),
            "<r>\r\n\t<a/>\r\n\t<b/> <!-- b -->\r\n\t<c>\r\n\t\t<x>1</x>\r\n\t\t<x>2</x>\r\n\t</c>\r\n\t<d/>\r\n</r>"
        );
        assert_eq!(
            edited("<p:r xmlns:p='n'><p:c /></p:r>", add),
            "<p:r xmlns:p='n'><p:a/><p:c ><p:x>1</p:x><p:x>2</p:x></p:c></p:r>"
        );
    }

    #[test]
    fn an_emptied_list_goes_unless_it_has_a_comment() {
        let clear: &dyn for<'d> Fn(&mut Editor<'d>, Node<'d>) =
            &|editor, root| root.find_all("b/x").into_iter().for_each(|x| editor.remove_entry(x));
        assert_eq!(
            edited("<r>\n <a/>\n <b>\n  <x/>\n  <x/>\n </b>\n</r>", clear),
            "<r>\n <a/>\n</r>"
        );
        assert_eq!(
            edited("<r>\n <b>\n  <!-- c -->\n  <x/>\n </b>\n</r>", clear),
            "<r>\n <b>\n  <!-- c -->\n </b>\n</r>"
        );
    }

    #[test]
    fn values_change_and_their_surroundings_stay() {
        let result = edited("<r><a k='1'> 1<!-- c -->6 </a><b/></r>", |editor, root| {
            editor.set_child(root, "a", "<7");
            editor.set_child(root, "b", 8);
            editor.set_attribute(root.child("a").unwrap(), "k", "it's");
        });
        assert_eq!(result, "<r><a k='it&apos;s'> &lt;7<!-- c --> </a><b>8</b></r>");
    }
}
