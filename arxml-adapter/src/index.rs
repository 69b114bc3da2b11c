//! AUTOSAR paths. A path can name several elements: twins, and copies in other files.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use varislot_xml_edit::{Document, Node};

/// Reference bases may refer to each other this many times.
const BASE_DEPTH: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PathId(u32);

impl PathId {
    pub const ROOT: Self = Self(0);
}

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

impl<'a> El<'a> {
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
    pub variation_points: Vec<El<'a>>,
    /// References to frames, frame triggerings and frame ports.
    pub frame_references: Vec<El<'a>>,
    /// References to PDUs and PDU triggerings.
    pub pdu_references: Vec<El<'a>>,
}

/// The variation points, the references about frames, and those about PDUs.
fn landmarks<'a>(documents: &[&'a Document]) -> [Vec<El<'a>>; 3] {
    const ENDS: [&[&str]; 2] = [
        &["FRAME", "FRAME-PORT", "FRAME-TRIGGERING"],
        &["PDU", "PDU-TRIGGERING", "PAYLOAD"],
    ];
    let mut found: [Vec<El>; 3] = Default::default();
    for (file, document) in documents.iter().enumerate() {
        for node in document.root().descendants() {
            let list = match node.name().strip_suffix("-REF") {
                Some(stem) => ENDS
                    .iter()
                    .position(|ends| ends.iter().any(|end| stem.ends_with(end)))
                    .map(|list| list + 1),
                None => node.is("VARIATION-POINT").then_some(0),
            };
            list.into_iter().for_each(|list| found[list].push(El { node, file }));
        }
    }
    found
}

impl<'a> Index<'a> {
    pub fn new(documents: Vec<&'a Document>) -> Self {
        let expected = documents
            .iter()
            .map(|document| document.element_count() / 6)
            .max()
            .unwrap_or(0);
        let (ids, mut entries) = (HashTable::with_capacity(expected), Vec::with_capacity(expected));
        entries.push(Entry::new(0..0, PathId::ROOT, PathId::ROOT));
        let texts = String::with_capacity(48 * expected);
        let (kinds, owners, variation_points, frame_references, pdu_references) = Default::default();
        let mut index = Self {
            documents: documents.clone(),
            texts,
            ids,
            entries,
            kinds,
            owners,
            variation_points,
            frame_references,
            pdu_references,
        };
        let ((), found) = rayon::join(
            || (0..documents.len()).for_each(|file| index.add(file)),
            || landmarks(&documents),
        );
        [index.variation_points, index.frame_references, index.pdu_references] = found;
        index
    }

    fn add(&mut self, file: usize) {
        let document = self.documents[file];
        let mut owners = vec![PathId::ROOT; document.element_count()];
        for node in document.root().descendants() {
            let Some(parent) = node.parent() else { continue };
            if node.is("SHORT-NAME") && parent.id() != 0 {
                let path = self.intern(owners[parent.id() as usize], &node.text(), parent.name());
                self.entries[path.0 as usize].elements.push((file as u32, parent.id()));
                owners[parent.id() as usize] = path;
            }
            owners[node.id() as usize] = owners[parent.id() as usize];
        }
        self.owners.push(owners);
    }

    fn intern(&mut self, parent: PathId, name: &str, kind: &'a str) -> PathId {
        let start = self.texts.len();
        self.texts
            .extend_from_within(self.entries[parent.0 as usize].text.clone());
        self.texts.extend(["/", name]);
        if let Some(known) = self.get(&self.texts[start..]) {
            self.texts.truncate(start);
            return known;
        }
        let (path, hash) = (
            PathId(self.entries.len() as u32),
            FxBuildHasher.hash_one(&self.texts[start..]),
        );
        self.ids.insert_unique(hash, (hash, path), |(hash, _)| *hash);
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
        let hash = FxBuildHasher.hash_one(path);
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
        let el = |&(file, node): &(u32, u32)| El {
            node: self.documents[file as usize].node(node),
            file: file as usize,
        };
        self.entries[path.0 as usize].elements.iter().map(el)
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
        let text = reference.node.text();
        if let Some(path) = self.get(&text) {
            return Ok(path);
        }
        let path = self.absolute(reference, BASE_DEPTH)?;
        self.get(&path).ok_or_else(|| format!("{path} is in none of the files"))
    }

    fn absolute(&self, reference: El, depth: usize) -> Result<String, String> {
        let text = reference.node.text();
        if text.starts_with('/') {
            return Ok(text.into_owned());
        }
        let depth = depth
            .checked_sub(1)
            .ok_or("its reference bases refer to each other in a circle")?;
        let is_true = |base: El, flag: &str| base.has_text(flag, "true") || base.has_text(flag, "1");
        let label = reference.node.attribute("BASE");
        let is_meant = |base: &El| {
            label.as_ref().map_or_else(
                || is_true(*base, "IS-DEFAULT"),
                |label| base.has_text("SHORT-LABEL", label),
            )
        };
        let around = std::iter::successors(Some(self.path(reference)), |&path| {
            (path != PathId::ROOT).then(|| self.parent(path))
        });
        let packages = around.filter(|&path| self.kind(path) == "AR-PACKAGE");
        let base = packages
            .flat_map(|package| self.elements(package))
            .flat_map(|el| el.find_all("REFERENCE-BASES/REFERENCE-BASE"))
            .find(is_meant);
        let base =
            base.ok_or_else(|| format!("`{text}` is relative, and no package around it has its reference base"))?;
        let prefix = match base
            .find("PACKAGE-REF")
            .filter(|_| !is_true(base, "BASE-IS-THIS-PACKAGE"))
        {
            Some(package) => self.absolute(package, depth)?,
            None => self.text(self.path(base)).to_owned(),
        };
        Ok(format!("{prefix}/{text}"))
    }
}
