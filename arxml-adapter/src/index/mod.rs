//! AUTOSAR paths. A path can name several elements: twins, and copies in other files.

mod el;
mod landmarks;
mod names;

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use varislot_core::interruption::checkpoint;
use varislot_core::{Diagnostic, Origin};
use varislot_xml_edit::Document;

pub use el::El;
pub use landmarks::{Landmarks, is_reference};
use names::{Name, Walk};

/// Reference bases may refer to each other this many times.
const BASE_DEPTH: usize = 16;
/// Fewer are not worth handing to another thread.
const NODES_PER_JOB: usize = 1 << 14;
/// So many nodes have about as many references as stay in the processor's cache while they are looked up.
const NODES_PER_BATCH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PathId(u32);

impl PathId {
    pub const ROOT: Self = Self(0);
}

struct Entry {
    /// Where the path is in the index's `texts`.
    text: Range<usize>,
    parent: PathId,
    /// These two are the root where there is none.
    last_child: PathId,
    previous_sibling: PathId,
    /// File and node.
    elements: SmallVec<[(u32, u32); 2]>,
}

impl Entry {
    fn new(text: Range<usize>, parent: PathId, previous_sibling: PathId) -> Self {
        Self {
            text,
            parent,
            last_child: PathId::ROOT,
            previous_sibling,
            elements: SmallVec::new(),
        }
    }
}

pub struct Index<'a> {
    pub documents: Vec<&'a Document>,
    /// All paths in one buffer, since a large project has half a million.
    texts: String,
    /// Each path with its hash.
    ids: HashTable<(u64, PathId)>,
    entries: Vec<Entry>,
    kinds: FxHashMap<&'a str, Vec<PathId>>,
    /// For each node of each file, the path of the nearest named element around it.
    owners: Vec<Vec<PathId>>,
    /// For each node of each file, where it leads if it is a reference by an absolute path. Otherwise the root.
    targets: Vec<Vec<PathId>>,
    pub landmarks: Landmarks<'a>,
}

impl<'a> Index<'a> {
    pub fn new(documents: Vec<&'a Document>) -> Self {
        let expected = documents
            .iter()
            .map(|document| document.element_count() / 6)
            .max()
            .unwrap_or(0);
        let mut index = Self {
            documents: documents.clone(),
            texts: String::with_capacity(48 * expected),
            ids: HashTable::with_capacity(expected),
            entries: Vec::with_capacity(expected),
            kinds: FxHashMap::default(),
            owners: Vec::new(),
            targets: Vec::new(),
            landmarks: Landmarks::default(),
        };
        index.entries.push(Entry::new(0..0, PathId::ROOT, PathId::ROOT));

        let add_paths = || {
            for file in 0..documents.len() {
                index.add(file);
            }
        };
        let ((), landmarks) = rayon::join(add_paths, || Landmarks::find(&documents));
        index.landmarks = landmarks;
        index.targets = documents
            .par_iter()
            .map(|document| index.targets_in(document))
            .collect();
        index
    }

    /// Most references are followed, many of them often, and all at once they can be looked up in parallel.
    fn targets_in(&self, document: &Document) -> Vec<PathId> {
        let mut targets = vec![PathId::ROOT; document.element_count()];
        let batches = targets.par_chunks_mut(NODES_PER_BATCH).enumerate();
        batches
            .with_min_len(NODES_PER_JOB / NODES_PER_BATCH)
            .for_each(|(batch, targets)| self.fill_targets(document, batch * NODES_PER_BATCH, targets));
        targets
    }

    /// Each step of a lookup waits for memory. Taking one step for all references lets those waits overlap.
    fn fill_targets(&self, document: &Document, first_node: usize, targets: &mut [PathId]) {
        checkpoint();
        let node = |offset: usize| document.node((first_node + offset) as u32);
        let mut references = Vec::with_capacity(targets.len());
        references.extend((0..targets.len()).filter(|&offset| node(offset).name().ends_with("-REF")));

        let paths: Vec<Cow<str>> = references.iter().map(|&offset| node(offset).text()).collect();
        let hashes: Vec<u64> = paths.iter().map(|path| FxBuildHasher.hash_one(&**path)).collect();
        let likely: Vec<PathId> = hashes.iter().map(|&hash| self.first_with_hash(hash)).collect();
        let likely_texts: Vec<&str> = likely.iter().map(|&path| self.text(path)).collect();

        for (position, &offset) in references.iter().enumerate() {
            targets[offset] = if likely_texts[position] == paths[position] {
                likely[position]
            } else {
                self.get(&paths[position]).unwrap_or(PathId::ROOT)
            };
        }
    }

    /// The root, if no path has the hash.
    fn first_with_hash(&self, hash: u64) -> PathId {
        let found = self.ids.find(hash, |&(other, _)| other == hash);
        found.map_or(PathId::ROOT, |&(_, id)| id)
    }

    fn add(&mut self, file: usize) {
        let count = self.documents[file].element_count();
        let mut owners = vec![PathId::ROOT; count];
        let mut walk = Walk::default();
        for first in (1..count).step_by(NODES_PER_BATCH) {
            checkpoint();
            self.add_batch(file, first..count.min(first + NODES_PER_BATCH), &mut walk, &mut owners);
        }
        self.owners.push(owners);
    }

    fn add_batch(&mut self, file: usize, ids: Range<usize>, walk: &mut Walk<'a>, owners: &mut [PathId]) {
        let document = self.documents[file];
        let nodes = ids.map(|id| document.node(id as u32));
        let names = walk.next_batch(nodes.clone());
        let likely: Vec<PathId> = names.iter().map(|name| self.first_with_hash(name.hash)).collect();

        let mut names = names.iter().zip(likely).peekable();
        for node in nodes.filter(|node| !node.is_hidden()) {
            let Some(parent) = node.parent() else { continue };
            if let Some((name, likely)) = names.next_if(|(name, _)| name.node == node.id()) {
                let text = walk.path_of(name);
                let known = Some(likely).filter(|&path| self.text(path) == text);
                let known = known.or_else(|| self.find(name.hash, text));
                let path =
                    known.unwrap_or_else(|| self.add_path(owners[parent.id() as usize], name, text, parent.name()));
                self.entries[path.0 as usize].elements.push((file as u32, parent.id()));
                owners[parent.id() as usize] = path;
            }
            owners[node.id() as usize] = owners[parent.id() as usize];
        }
    }

    fn add_path(&mut self, parent: PathId, name: &Name, text: &str, kind: &'a str) -> PathId {
        let path = PathId(self.entries.len() as u32);
        let start = self.texts.len();
        self.texts.push_str(text);
        self.ids.insert_unique(name.hash, (name.hash, path), |(hash, _)| *hash);
        let previous = std::mem::replace(&mut self.entries[parent.0 as usize].last_child, path);
        self.entries.push(Entry::new(start..self.texts.len(), parent, previous));
        self.kinds.entry(kind).or_default().push(path);
        path
    }

    pub fn root(&self, file: usize) -> El<'a> {
        El {
            node: self.documents[file].root(),
            file,
        }
    }

    pub fn get(&self, path: &str) -> Option<PathId> {
        self.find(FxBuildHasher.hash_one(path), path)
    }

    fn find(&self, hash: u64, path: &str) -> Option<PathId> {
        self.ids
            .find(hash, |&(other, id)| other == hash && self.text(id) == path)
            .map(|&(_, id)| id)
    }

    pub fn text(&self, path: PathId) -> &str {
        &self.texts[self.entries[path.0 as usize].text.clone()]
    }

    pub fn name(&self, path: PathId) -> &str {
        self.text(path)
            .get(self.text(self.parent(path)).len() + 1..)
            .unwrap_or_default()
    }

    pub fn parent(&self, path: PathId) -> PathId {
        self.entries[path.0 as usize].parent
    }

    /// The path of the element, or of the nearest named one around it.
    pub fn path(&self, el: El) -> PathId {
        self.owners[el.file][el.node.id() as usize]
    }

    pub fn elements(&self, path: PathId) -> impl Iterator<Item = El<'a>> + Clone {
        self.elements_from(path, 0)
    }

    /// Those in this file and the later ones, in the order of the files.
    pub fn elements_from(&self, path: PathId, first_file: usize) -> impl Iterator<Item = El<'a>> + Clone {
        let el = |&(file, node): &(u32, u32)| El {
            node: self.documents[file as usize].node(node),
            file: file as usize,
        };
        let all = &self.entries[path.0 as usize].elements;
        let earlier = all.partition_point(|&(file, _)| (file as usize) < first_file);
        all[earlier..].iter().map(el)
    }

    pub fn first(&self, path: PathId) -> Option<El<'a>> {
        self.elements(path).next()
    }

    /// The elements of all paths with this element name.
    pub fn elements_of_kind(&self, kind: &str) -> impl Iterator<Item = El<'a>> {
        self.of_kind(kind).iter().flat_map(|&path| self.elements(path))
    }

    /// Those of all PDU triggerings, and every reference that the reader does not follow.
    pub fn possible_references_to_pdu_ports(&self) -> impl Iterator<Item = El<'a>> {
        ["PDU-TRIGGERING", "I-PDU-TRIGGERING"]
            .into_iter()
            .flat_map(|kind| self.elements_of_kind(kind))
            .flat_map(|triggering| triggering.find_all("I-PDU-PORT-REFS/*"))
            .chain(self.landmarks.unfollowed_references.iter().copied())
    }

    /// The ECU-INSTANCE around the connector that has a port.
    pub fn ecu_of_port(&self, port: PathId) -> PathId {
        self.parent(self.parent(port))
    }

    pub fn origin(&self, el: El) -> Origin {
        Origin {
            file: el.node.document().name().clone(),
            line: el.node.line(),
            path: self.text(self.path(el)).to_owned(),
        }
    }

    /// The element name of a path.
    pub fn kind(&self, path: PathId) -> &'a str {
        self.elements(path).next().map_or("", |el| el.node.name())
    }

    /// The paths with this element name, in the order in which they were met.
    pub fn of_kind(&self, kind: &str) -> &[PathId] {
        self.kinds.get(kind).map_or(&[], Vec::as_slice)
    }

    /// The short names directly below a path.
    pub fn names_in(&self, parent: PathId) -> impl Iterator<Item = &str> {
        let last = self.entries[parent.0 as usize].last_child;
        let children = std::iter::successors(Some(last), |child| {
            Some(self.entries[child.0 as usize].previous_sibling)
        });
        children
            .take_while(|&child| child != PathId::ROOT)
            .map(|child| self.name(child))
    }

    /// The target of a reference, or why it has none.
    pub fn resolve(&self, reference: El) -> Result<PathId, String> {
        let known = self.targets[reference.file][reference.node.id() as usize];
        if known != PathId::ROOT {
            return Ok(known);
        }
        let path = self.absolute(reference, BASE_DEPTH)?;
        self.get(&path).ok_or_else(|| format!("{path} is in none of the files"))
    }

    /// The path that a reference names, whether or not any file has it.
    pub fn absolute_path<'e>(&self, reference: El<'e>) -> Result<Cow<'e, str>, String> {
        let text = reference.node.text();
        if text.starts_with('/') {
            return Ok(text);
        }
        self.absolute(reference, BASE_DEPTH).map(Cow::Owned)
    }

    /// The target of a reference that must lead somewhere.
    pub fn needed_target(&self, reference: El) -> Result<PathId, Diagnostic> {
        self.resolve(reference).map_err(|why| {
            let message = format!("{} leads nowhere: {why}", reference.node.name());
            Diagnostic::error("dangling-reference", &self.origin(reference), message)
        })
    }

    /// The targets of those references that have one.
    pub fn targets<'e>(&self, references: impl IntoIterator<Item = El<'e>>) -> Vec<PathId> {
        references
            .into_iter()
            .filter_map(|reference| self.resolve(reference).ok())
            .collect()
    }

    fn absolute(&self, reference: El, depth: usize) -> Result<String, String> {
        let text = reference.node.text();
        if text.starts_with('/') {
            return Ok(text.into_owned());
        }
        if depth == 0 {
            return Err("its reference bases refer to each other in a circle".to_owned());
        }

        let Some(base) = self.reference_base(reference) else {
            return Err(format!(
                "`{text}` is relative, and no package around it has its reference base"
            ));
        };
        let prefix = match base.find("PACKAGE-REF") {
            Some(package) if !is_true(base, "BASE-IS-THIS-PACKAGE") => self.absolute(package, depth - 1)?,
            _ => self.text(self.path(base)).to_owned(),
        };
        Ok(format!("{prefix}/{text}"))
    }

    /// The nearest base that has the label which the reference names or, if it names none, is the default.
    fn reference_base(&self, reference: El) -> Option<El<'a>> {
        let label = reference.node.attribute("BASE");
        let around = std::iter::successors(Some(self.path(reference)), |&path| {
            (path != PathId::ROOT).then(|| self.parent(path))
        });
        around
            .filter(|&path| self.kind(path) == "AR-PACKAGE")
            .flat_map(|package| self.elements(package))
            .flat_map(|package| package.find_all("REFERENCE-BASES/REFERENCE-BASE"))
            .find(|&base| match &label {
                Some(label) => base.has_text("SHORT-LABEL", label),
                None => is_true(base, "IS-DEFAULT"),
            })
    }
}

fn is_true(el: El, flag: &str) -> bool {
    el.has_text(flag, "true") || el.has_text(flag, "1")
}
