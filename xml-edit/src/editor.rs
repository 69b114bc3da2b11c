//! Collects edits to a document and splices them into its text.

use std::collections::{BTreeMap, BTreeSet};

use crate::document::{Document, Node};
use crate::element::{Content, Element, escape_attribute, escape_text};
use crate::splice::{self, Rank, Splice};
use crate::style::{Prefix, Style};

/// Elements go by their node id.
pub struct Editor<'a> {
    document: &'a Document,
    prefixes: Vec<Prefix>,
    /// New children, by parent.
    appended: BTreeMap<u32, Vec<Content>>,
    /// New siblings, by the element that they follow.
    following: BTreeMap<u32, Vec<Element>>,
    replaced: BTreeMap<u32, Element>,
    removed: BTreeSet<u32>,
    /// Wrappers that go if nothing is left in them.
    thinned: BTreeSet<u32>,
    /// New values by where they start.
    values: BTreeMap<u32, Splice>,
}

impl<'a> Editor<'a> {
    /// New elements without a prefix get that of the root.
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            prefixes: vec![Prefix {
                given: "",
                actual: document.root().prefix().to_owned(),
            }],
            appended: BTreeMap::new(),
            following: BTreeMap::new(),
            replaced: BTreeMap::new(),
            removed: BTreeSet::new(),
            thinned: BTreeSet::new(),
            values: BTreeMap::new(),
        }
    }

    /// Writes elements that are given the prefix `given` with `actual`. Both include their colon.
    pub fn translate_prefix(&mut self, given: &'static str, actual: &str) {
        self.prefixes.insert(
            0,
            Prefix {
                given,
                actual: actual.to_owned(),
            },
        );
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
            parent = existing;
            wrappers = rest;
        }

        let mut siblings = self.appended.entry(parent.id).or_default();
        for wrapper in wrappers {
            siblings = content_of_new_wrapper(siblings, wrapper);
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
        if let Some(list) = node.parent()
            && list.id != 0
        {
            self.thinned.insert(list.id);
        }
    }

    /// Sets the text of an element without children. Blanks around the value and comments in it stay.
    pub fn set_text(&mut self, node: Node<'a>, value: &str) {
        let mut text = String::new();
        escape_text(&mut text, value);
        if node.is_self_closing() {
            self.set_value(Splice::opening(node, &text));
            return;
        }
        if node.text() == value {
            return;
        }

        let content = node.content();
        for after_opening in content.split("<!--").skip(1) {
            if let Some((comment, _)) = after_opening.split_once("-->") {
                text.extend(["<!--", comment, "-->"]);
            }
        }
        let leading_blanks = content.len() - content.trim_start().len();
        let start = node.span().content_start + leading_blanks as u32;
        self.set_value(Splice {
            range: start..start + content.trim().len() as u32,
            text,
        });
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
        let mut attributes = node.attributes();
        let Some((_, old)) = attributes.find(|(key, old)| key.rsplit(':').next() == Some(name) && *old != value) else {
            return;
        };
        let mut text = String::new();
        escape_attribute(&mut text, value);

        // The old value is a slice of the document's text, so its address gives its place.
        let start = (old.as_ptr().addr() - self.document.text.as_ptr().addr()) as u32;
        self.set_value(Splice {
            range: start..start + old.len() as u32,
            text,
        });
    }

    fn set_value(&mut self, splice: Splice) {
        self.values.insert(splice.range.start, splice);
    }

    /// The edited file, in the encoding that it came in.
    pub fn finish(mut self, rank: Rank) -> Vec<u8> {
        self.remove_empty_lists();
        let mut splices = self.element_splices(rank);
        splices.extend(self.values.into_values());
        self.document
            .encoding
            .encode(splice::apply(&self.document.text, splices))
    }

    fn element_splices(&self, rank: Rank) -> Vec<Splice> {
        let document = self.document;
        let style = Style::of(document, &self.prefixes);

        let mut splices = Vec::new();
        for (&id, elements) in &self.following {
            splices.push(Splice::after(document.node(id), elements, &style));
        }
        for (&id, content) in &self.appended {
            let elements = content.iter().filter_map(Content::as_element).collect();
            splices.extend(splice::new_children(document.node(id), elements, rank, &style));
        }
        for (&id, element) in &self.replaced {
            if !self.removed.contains(&id) {
                splices.push(Splice::replacement(document.node(id), element, &style));
            }
        }
        for &id in &self.removed {
            splices.push(Splice::removal(document.node(id)));
        }
        splices
    }

    /// Inner lists come first, since their removal may empty the list around them.
    fn remove_empty_lists(&mut self) {
        for id in std::mem::take(&mut self.thinned).into_iter().rev() {
            let list = self.document.node(id);
            if self.loses_all_children(list) && list.attributes().next().is_none() && has_only_elements(list) {
                self.removed.insert(id);
            }
        }
    }

    fn loses_all_children(&self, list: Node) -> bool {
        !self.appended.contains_key(&list.id)
            && list
                .all_children()
                .all(|child| self.removed.contains(&child.id) && !self.following.contains_key(&child.id))
    }
}

/// Whether nothing but blanks lies between the element's children.
fn has_only_elements(list: Node) -> bool {
    let mut from = list.span().content_start;
    for child in list.all_children() {
        if !list.slice(from, child.span().start).trim().is_empty() {
            return false;
        }
        from = child.span().end;
    }
    list.slice(from, list.span().content_end).trim().is_empty()
}

/// Whether an element of the file can serve as the wrapper.
fn matches(node: Node, wrapper: &Element) -> bool {
    if !node.is(wrapper.local_name()) {
        return false;
    }
    let has_attributes = wrapper
        .attributes
        .iter()
        .all(|(name, value)| node.attribute(name).is_some_and(|actual| actual == *value));
    let Some(Content::Element(first)) = wrapper.content.first() else {
        return has_attributes;
    };
    has_attributes
        && node
            .child(first.local_name())
            .is_some_and(|child| first.content == [Content::Text(child.text().into_owned())])
}

/// The content of the last of the new `siblings` that was made from this wrapper. One is made if there is none.
fn content_of_new_wrapper<'c>(siblings: &'c mut Vec<Content>, wrapper: &Element) -> &'c mut Vec<Content> {
    let known = siblings.iter().rposition(|sibling| {
        sibling.as_element().is_some_and(|made| {
            made.name == wrapper.name
                && made.attributes == wrapper.attributes
                && made.content.starts_with(&wrapper.content)
        })
    });
    let position = known.unwrap_or(siblings.len());
    if known.is_none() {
        siblings.push(Content::Element(wrapper.clone()));
    }
    match &mut siblings[position] {
        Content::Element(made) => &mut made.content,
        Content::Text(_) => unreachable!("the position is that of an element"),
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
