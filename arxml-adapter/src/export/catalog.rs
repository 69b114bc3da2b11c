//! Gives each element its path, the same in all variants. A length or a coding cannot have a post-build condition, so
//! elements that differ in one are namesakes in packages of their own: `/Signals/Speed` and `/Signals_2/Speed`.

use rustc_hash::FxHashMap;
use varislot_core::Namespace;
use varislot_core::description::{Coding, Field, Number, Purpose};

#[derive(Default)]
pub struct Catalogs {
    pub ecus: Catalog<String>,
    pub frames: Catalog<FrameShape>,
    pub pdus: Catalog<PduShape>,
    pub signals: Catalog<Copy<SignalShape>>,
    pub system_signals: Catalog<SignalShape>,
    pub groups: Catalog<GroupShape>,
    pub units: Catalog<String>,
}

#[derive(Clone, PartialEq)]
pub struct FrameShape {
    pub bits: u32,
    /// Its place among the different frames of its name in one variant.
    pub rank: usize,
}

#[derive(Clone, PartialEq)]
pub struct PduShape {
    pub key: String,
    /// The path of the multiplexed PDU that it is a part of.
    pub whole: Option<String>,
    pub kind: &'static str,
    pub purpose: Purpose,
    pub bits: u32,
    pub selector: Option<Field>,
}

#[derive(Clone, PartialEq)]
pub struct SignalShape {
    pub key: String,
    pub bits: u32,
    pub coding: Coding,
    pub initial: Option<Number>,
}

/// AUTOSAR maps a signal once, so each further place gets a copy.
#[derive(Clone, PartialEq)]
pub struct Copy<S> {
    pub of: S,
    pub number: usize,
}

#[derive(Clone, PartialEq)]
pub struct GroupShape {
    pub key: String,
    /// Their paths.
    pub members: Vec<String>,
}

#[derive(Clone)]
pub struct Place {
    pub package: String,
    pub name: String,
    /// A name that no other element of the catalog has, for its triggerings and ports.
    pub tag: String,
}

impl Place {
    pub fn path(&self) -> String {
        format!("/{}/{}", self.package, self.name)
    }
}

pub struct Catalog<S> {
    /// By the name in lower case.
    namesakes: FxHashMap<String, Vec<(S, Place)>>,
    tags: Namespace,
}

impl<S> Default for Catalog<S> {
    fn default() -> Self {
        Self {
            namesakes: FxHashMap::default(),
            tags: Namespace::default(),
        }
    }
}

impl<S: PartialEq> Catalog<S> {
    /// `name` is a legal short name.
    pub fn place(&mut self, package: &str, name: &str, shape: S) -> Place {
        let namesakes = self.namesakes.entry(name.to_ascii_lowercase()).or_default();
        if let Some((_, place)) = namesakes
            .iter()
            .find(|(known, place)| *known == shape && place.name == name)
        {
            return place.clone();
        }
        let place = Place {
            package: match namesakes.len() {
                0 => package.to_owned(),
                earlier => format!("{package}_{}", earlier + 1),
            },
            name: name.to_owned(),
            tag: self.tags.unique(name),
        };
        namesakes.push((shape, place.clone()));
        place
    }
}
