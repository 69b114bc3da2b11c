//! What a document has lost or changed since an earlier version. It judges the two texts, not the edits between them.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};

use crate::document::{Document, Node};

/// An element of the old document that the new one does not have as it was.
#[derive(Clone, Copy)]
pub enum Difference<'a> {
    Removed(Node<'a>),
    /// Its attributes, its own text or its own comments differ.
    Changed(Node<'a>),
    /// It has a new child.
    Extended {
        parent: Node<'a>,
        child: Node<'a>,
    },
}

/// Elements of hidden namespaces count too.
pub fn differences<'a>(old: &'a Document, new: &'a Document) -> Vec<Difference<'a>> {
    let mut found = Vec::new();
    if around_root(old) != around_root(new) || old.root().name() != new.root().name() {
        found.push(Difference::Changed(old.root()));
    }

    let mut open = vec![Pair {
        old: old.root(),
        new: new.root(),
    }];
    while let Some(pair) = open.pop() {
        if !pair.has_same_own_content() {
            found.push(Difference::Changed(pair.old));
        }
        open.extend(pair.match_children(&mut found));
    }
    found
}

/// The text before the root element, and the text after it.
fn around_root(document: &Document) -> [&str; 2] {
    let span = document.root().span();
    let text = document.text();
    [&text[..span.start as usize], &text[span.end as usize..]]
}

/// One element in both versions.
#[derive(Clone, Copy)]
struct Pair<'a> {
    old: Node<'a>,
    new: Node<'a>,
}

impl<'a> Pair<'a> {
    fn has_same_own_content(self) -> bool {
        self.old.attributes().eq(self.new.attributes()) && own_words(self.old).eq(own_words(self.new))
    }

    /// Reports the children that only one version has, and returns those that both have in different forms.
    fn match_children(self, found: &mut Vec<Difference<'a>>) -> Vec<Self> {
        let (olds, news) = unequal_children(self);
        let mut by_identity: HashMap<Identity, VecDeque<Node>> = HashMap::new();
        for &new in &news {
            by_identity.entry(Identity::of(new)).or_default().push_back(new);
        }

        let mut pairs = Vec::new();
        for old in olds {
            let candidates = by_identity.entry(Identity::of(old)).or_default();
            match take_closest(candidates, old) {
                Some(new) => pairs.push(Self { old, new }),
                None => found.push(Difference::Removed(old)),
            }
        }

        let mut added: Vec<Node> = by_identity.into_values().flatten().collect();
        added.sort_by_key(|child| child.id());
        found.extend(added.into_iter().map(|child| Difference::Extended {
            parent: self.old,
            child,
        }));
        pairs
    }
}

/// An element's text and comments outside its children, without regard to white space.
fn own_words(node: Node<'_>) -> impl Iterator<Item = &str> {
    let mut from = node.span().content_start;
    let mut gaps = Vec::new();
    for child in node.all_children() {
        gaps.push(node.slice(from, child.span().start));
        from = child.span().end;
    }
    gaps.push(node.slice(from, node.span().content_end));
    gaps.into_iter().flat_map(str::split_ascii_whitespace)
}

/// The children of each version that the other does not have byte for byte.
fn unequal_children(pair: Pair<'_>) -> (Vec<Node<'_>>, Vec<Node<'_>>) {
    let mut olds: VecDeque<Node> = pair.old.all_children().collect();
    let mut news: VecDeque<Node> = pair.new.all_children().collect();
    let are_equal = |a: Option<&Node>, b: Option<&Node>| a.zip(b).is_some_and(|(a, b)| a.source() == b.source());

    // Most edits touch few children, so the common ends settle nearly all of them.
    while are_equal(olds.front(), news.front()) {
        olds.pop_front();
        news.pop_front();
    }
    while are_equal(olds.back(), news.back()) {
        olds.pop_back();
        news.pop_back();
    }

    let mut unmatched: HashMap<(usize, Cow<str>), Vec<Node>> = HashMap::new();
    for &new in news.iter().rev() {
        unmatched.entry(rough_key(new)).or_default().push(new);
    }
    olds.retain(|&old| {
        let alike = unmatched.entry(rough_key(old)).or_default();
        let equal = alike.iter().rposition(|new| new.source() == old.source());
        equal.map(|position| alike.remove(position)).is_none()
    });

    let mut news: Vec<Node> = unmatched.into_values().flatten().collect();
    news.sort_by_key(|new| new.id());
    (olds.into(), news)
}

/// The same for equal elements, and cheaper to make than a hash of their whole text.
fn rough_key(node: Node<'_>) -> (usize, Cow<'_, str>) {
    let name = node.attribute("ID").unwrap_or_else(|| first_value(node));
    (node.source().len(), name)
}

/// The text of the first element in it that has no children.
fn first_value(node: Node<'_>) -> Cow<'_, str> {
    let innermost = std::iter::successors(Some(node), |node| node.all_children().next()).last();
    innermost.unwrap_or(node).text()
}

/// What stays the same when an element is edited.
#[derive(PartialEq, Eq, Hash)]
struct Identity<'a> {
    prefix: &'a str,
    element: &'a str,
    /// Its id or short name, if it has either.
    name: Option<Cow<'a, str>>,
}

impl<'a> Identity<'a> {
    fn of(node: Node<'a>) -> Self {
        Self {
            prefix: node.prefix(),
            element: node.name(),
            name: node.attribute("ID").or_else(|| Some(node.child("SHORT-NAME")?.text())),
        }
    }
}

/// The first candidate that starts with the same value, or else the first of all.
fn take_closest<'a>(candidates: &mut VecDeque<Node<'a>>, old: Node<'a>) -> Option<Node<'a>> {
    /// Edits keep the order, so a counterpart is near the front. The limit keeps long lists linear.
    const LOOKAHEAD: usize = 16;
    let value = first_value(old);
    let closest = candidates
        .iter()
        .take(LOOKAHEAD)
        .position(|&new| first_value(new) == value);
    candidates.remove(closest.unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compared(old: &str, new: &str) -> Vec<String> {
        let [old, new] = [old, new].map(|text| Document::parse("x", text.into()).unwrap());
        let describe = |difference| match difference {
            Difference::Removed(node) => format!("removed {}", node.source()),
            Difference::Changed(node) => format!("changed {}", node.name()),
            Difference::Extended { child, .. } => format!("added {}", child.source()),
        };
        differences(&old, &new).into_iter().map(describe).collect()
    }

    #[test]
    fn white_space_and_order_are_no_loss() {
        assert!(compared("<a><b>1</b><c/></a>", "<a>\n  <c/>\n  <b>1</b>\n</a>").is_empty());
    }

    #[test]
    fn named_elements_are_followed_through_an_edit() {
        let old = "<a><p><SHORT-NAME>x</SHORT-NAME><v>1</v></p><p><SHORT-NAME>y</SHORT-NAME><v>1</v></p></a>";
        let new = "<a><p><SHORT-NAME>y</SHORT-NAME><v>2</v><w/></p></a>";
        assert_eq!(
            compared(old, new),
            [
                "removed <p><SHORT-NAME>x</SHORT-NAME><v>1</v></p>",
                "added <w/>",
                "changed v"
            ]
        );
    }

    #[test]
    fn comments_attributes_and_the_prolog_count() {
        assert_eq!(compared("<a><!-- why --><b/></a>", "<a><b/></a>"), ["changed a"]);
        assert_eq!(compared("<a><b x='1'/></a>", "<a><b/></a>"), ["changed b"]);
        assert_eq!(compared("<!-- top --><a/>", "<a/>"), ["changed a"]);
    }
}
