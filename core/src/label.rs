//! How an element of a network is named and found again.

use crate::Origin;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Label {
    /// The short name.
    pub name: String,
    /// What identifies the element across files and releases.
    pub key: String,
    pub origin: Origin,
}

impl Label {
    pub fn new(name: &str, origin: Origin) -> Self {
        Self {
            name: name.to_owned(),
            key: name.to_owned(),
            origin,
        }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name == name || self.key == name
    }
}
