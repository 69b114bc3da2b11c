//! An element of one of the files.

use varislot_xml_edit::{Handle, Node};

/// An element together with the index of its file.
#[derive(Clone, Copy)]
pub struct El<'a> {
    pub node: Node<'a>,
    pub file: usize,
}

impl PartialEq for El<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Handle for El<'_> {
    fn node(&self) -> Node<'_> {
        self.node
    }

    fn below(self, path: &str) -> Option<Self> {
        self.find(path)
    }
}

impl<'a> El<'a> {
    /// File and node, which identify the element in the project.
    pub fn key(self) -> (usize, u32) {
        (self.file, self.node.id())
    }

    pub fn at(self, node: Node<'a>) -> Self {
        Self { node, ..self }
    }

    pub fn find(self, path: &str) -> Option<Self> {
        self.node.find(path).map(|node| self.at(node))
    }

    pub fn find_all(self, path: &str) -> Vec<Self> {
        self.node.find_all(path).into_iter().map(|node| self.at(node)).collect()
    }

    pub fn parent(self) -> Self {
        self.node.parent().map_or(self, |node| self.at(node))
    }

    pub fn has_text(self, path: &str, text: &str) -> bool {
        self.node.find(path).is_some_and(|node| node.text() == text)
    }
}
