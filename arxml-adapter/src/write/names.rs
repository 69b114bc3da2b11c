//! Names and packages for new elements.

use rustc_hash::FxHashMap;
use varislot_core::Namespace;

use crate::index::{Index, PathId};

pub struct Names<'a> {
    index: &'a Index<'a>,
    /// By scope and parent path.
    in_use: FxHashMap<(usize, String), Namespace>,
}

impl<'a> Names<'a> {
    pub fn new(index: &'a Index<'a>) -> Self {
        Self {
            index,
            in_use: FxHashMap::default(),
        }
    }

    /// A name that nothing below `parent` has.
    pub fn unique(&mut self, scope: usize, parent: &str, wish: &str) -> String {
        let index = self.index;
        let names = self
            .in_use
            .entry((scope, parent.to_owned()))
            .or_insert_with(|| match index.get(parent) {
                Some(parent) => Namespace::new(index.names_in(parent)),
                None => Namespace::default(),
            });
        names.unique(wish)
    }

    /// The same as a whole path.
    pub fn unique_path(&mut self, scope: usize, parent: &str, wish: &str) -> String {
        format!("{parent}/{}", self.unique(scope, parent, wish))
    }
}

/// The package that most of `siblings` are in, or else the top-level package `fallback`.
pub fn package_of(index: &Index, siblings: impl Iterator<Item = PathId>, fallback: &str) -> String {
    let mut counts: FxHashMap<PathId, usize> = FxHashMap::default();
    for path in siblings {
        *counts.entry(index.parent(path)).or_default() += 1;
    }

    let fullest = counts
        .into_iter()
        .filter(|&(parent, _)| index.kind(parent) == "AR-PACKAGE")
        .max_by_key(|&(package, count)| (count, index.text(package)));
    match fullest {
        Some((package, _)) => index.text(package).to_owned(),
        None => format!("/{fallback}"),
    }
}

pub fn short_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}

pub fn parent_path(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(parent, _)| parent)
}
