//! Merges the descriptions of single variants into one. What differs becomes twins where AUTOSAR allows a post-build
//! condition, and is united elsewhere.

use rustc_hash::FxHashMap;
use varislot_core::description::Losses;
use varislot_core::{Label, Origin};
use varislot_xml_edit::{Content, Element};

use super::variants::Variants;

/// Beside these, every `-REF-CONDITIONAL` may have a condition.
const VARIABLE: [&str; 10] = [
    "FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL",
    "FLEXRAY-FRAME-TRIGGERING",
    "PDU-TRIGGERING",
    "I-SIGNAL-TRIGGERING",
    "PDU-TO-FRAME-MAPPING",
    "I-SIGNAL-TO-I-PDU-MAPPING",
    "I-PDU-TIMING",
    "DYNAMIC-PART",
    "STATIC-PART",
    "PERIODIC-EVENT-TRIGGERING",
];

/// `trees` has one for each variant.
pub fn merge(trees: Vec<Element>, variants: &Variants, origin: &Origin, losses: &mut Losses) -> Element {
    let instances = trees.into_iter().enumerate();
    let instances = instances.map(|(variant, element)| Instance { variant, element });
    let mut merger = Merger {
        variants,
        origin,
        losses,
    };
    merger.unite(instances.collect(), "")
}

/// An element as one variant has it.
struct Instance {
    variant: usize,
    element: Element,
}

/// What makes a child the same in two variants.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    kind: &'static str,
    /// Its short name, or what it refers to.
    name: String,
}

struct Merger<'m> {
    variants: &'m Variants,
    origin: &'m Origin,
    losses: &'m mut Losses,
}

impl Merger<'_> {
    /// There is at least one instance. `owner` is the nearest short name above them.
    fn unite(&mut self, mut instances: Vec<Instance>, owner: &str) -> Element {
        let first = &instances[0].element;
        if are_equal(&instances) {
            return instances.swap_remove(0).element;
        }
        if text(first).is_some() {
            let what = "a text or a flag differs between variants, and only that of the first is exported";
            self.losses
                .add("element", &Label::new(owner, self.origin.clone()), what);
            return instances.swap_remove(0).element;
        }

        let owner = short_name(first).unwrap_or(owner).to_owned();
        let mut united = Element {
            attributes: first.attributes.clone(),
            ..Element::new(first.name)
        };
        for group in children_by_identity(&mut instances) {
            let is_everywhere = group.len() == instances.len() && are_equal(&group);
            if needs_twins(&group) && !is_everywhere {
                let twins = group
                    .into_iter()
                    .map(|own| self.variants.twin(own.element, own.variant));
                united = united.with_all(twins);
            } else if is_wrapper(&group) {
                // A wrapper that some variants lack is empty in them.
                let padded = pad(group, &instances);
                united = united.with(self.unite(padded, &owner));
            } else {
                united = united.with(self.unite(group, &owner));
            }
        }
        united
    }
}

fn are_equal(instances: &[Instance]) -> bool {
    instances.iter().all(|other| other.element == instances[0].element)
}

/// A cluster's twins repeat its channels, so it gets them only if its own parameters differ.
fn needs_twins(group: &[Instance]) -> bool {
    let first = &group[0].element;
    if first.name == "FLEXRAY-CLUSTER-CONDITIONAL" {
        let values = |element| children(element).filter(|child| text(child).is_some());
        return group.iter().any(|other| !values(&other.element).eq(values(first)));
    }
    VARIABLE.contains(&first.name) || first.name.ends_with("-REF-CONDITIONAL")
}

fn is_wrapper(group: &[Instance]) -> bool {
    let first = &group[0].element;
    text(first).is_none() && short_name(first).is_none()
}

fn pad(mut group: Vec<Instance>, parents: &[Instance]) -> Vec<Instance> {
    for parent in parents {
        if group.iter().all(|own| own.variant != parent.variant) {
            group.push(Instance {
                variant: parent.variant,
                element: Element::new(group[0].element.name),
            });
        }
    }
    group
}

/// Takes the children out of the instances, in the order in which they first appear.
fn children_by_identity(instances: &mut [Instance]) -> Vec<Vec<Instance>> {
    let mut groups: Vec<Vec<Instance>> = Vec::new();
    let mut places: FxHashMap<Identity, usize> = FxHashMap::default();
    for parent in instances {
        for part in std::mem::take(&mut parent.element.content) {
            let Content::Element(element) = part else {
                continue;
            };
            let place = *places.entry(identity(&element)).or_insert(groups.len());
            if place == groups.len() {
                groups.push(Vec::new());
            }
            groups[place].push(Instance {
                variant: parent.variant,
                element,
            });
        }
    }
    groups
}

fn identity(element: &Element) -> Identity {
    let name = if element.name.ends_with("-REF-CONDITIONAL") {
        children(element).find_map(text)
    } else if element.name.ends_with("-REF") {
        text(element)
    } else {
        short_name(element)
    };
    Identity {
        kind: element.name,
        name: name.unwrap_or_default().to_owned(),
    }
}

fn children(element: &Element) -> impl Iterator<Item = &Element> {
    element.content.iter().filter_map(|part| match part {
        Content::Element(child) => Some(child),
        Content::Text(_) => None,
    })
}

fn text(element: &Element) -> Option<&str> {
    match element.content.first()? {
        Content::Text(text) => Some(text),
        Content::Element(_) => None,
    }
}

fn short_name(element: &Element) -> Option<&str> {
    children(element)
        .next()
        .filter(|first| first.name == "SHORT-NAME")
        .and_then(text)
}
