//! The path of each SHORT-NAME of a file, a batch at a time.
//!
//! Each step for a name waits for memory. Taking one step for all names of a batch lets those waits overlap.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;
use varislot_xml_edit::Node;

pub struct Name {
    /// The id of the SHORT-NAME.
    pub node: u32,
    pub hash: u64,
    /// Where its path is in the walk's `texts`.
    text: Range<usize>,
}

#[derive(Default)]
pub struct Walk<'a> {
    /// The path of the last name.
    path: String,
    /// The named elements on that path, each with the length of the path around it.
    open: Vec<(Node<'a>, usize)>,
    /// The paths of the last batch.
    texts: String,
}

impl<'a> Walk<'a> {
    /// The names among the nodes, which follow those of the last batch. The root has no name.
    pub fn next_batch(&mut self, nodes: impl Iterator<Item = Node<'a>>) -> Vec<Name> {
        let elements = nodes.filter(|node| node.is("SHORT-NAME") && !node.is_hidden());
        let with_owner = elements.filter_map(|node| Some((node, node.parent().filter(|owner| owner.id() != 0)?)));
        let found: Vec<(Node, Node)> = with_owner.collect();
        let words: Vec<Cow<str>> = found.iter().map(|(node, _)| node.text()).collect();

        self.texts.clear();
        let mut names = Vec::with_capacity(found.len());
        for (&(node, owner), word) in found.iter().zip(&words) {
            self.enter(owner, word);
            let start = self.texts.len();
            self.texts.push_str(&self.path);
            names.push(Name {
                node: node.id(),
                hash: 0,
                text: start..self.texts.len(),
            });
        }
        for name in &mut names {
            name.hash = FxBuildHasher.hash_one(&self.texts[name.text.clone()]);
        }
        names
    }

    pub fn path_of(&self, name: &Name) -> &str {
        &self.texts[name.text.clone()]
    }

    fn enter(&mut self, element: Node<'a>, name: &str) {
        while let Some((_, length)) = self.open.pop_if(|(outer, _)| !outer.contains(element)) {
            self.path.truncate(length);
        }
        self.open.push((element, self.path.len()));
        self.path.extend(["/", name]);
    }
}
