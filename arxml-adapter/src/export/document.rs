//! The file around the packages, with all children in the order of the schema.

use autosar_data_specification::{ContentMode, ElementType};
use varislot_xml_edit::{Content, Element};

use crate::elements::{named, reference};
use crate::schema::NAMESPACE;

pub const SYSTEM_PATH: &str = "/System/System";

/// `None` if it would be empty.
pub fn package(name: &str, elements: impl IntoIterator<Item = Element>) -> Option<Element> {
    Some(named("AR-PACKAGE", name).with(Element::list("ELEMENTS", elements)?))
}

/// An entry of the SYSTEM's list of all that is in use.
pub fn listed(kind: &str, path: &str) -> Element {
    reference("FIBEX-ELEMENT-REF", kind, path).inside(&["FIBEX-ELEMENT-REF-CONDITIONAL"])
}

pub fn system(listed: impl IntoIterator<Item = Element>) -> Element {
    named("SYSTEM", "System")
        .with(Element::text("CATEGORY", "SYSTEM_DESCRIPTION"))
        .with(Element::list("FIBEX-ELEMENTS", listed))
}

/// `packages` is the AR-PACKAGES.
pub fn document(packages: Element) -> Vec<u8> {
    let mut root = Element::new("AUTOSAR")
        .attribute("xmlns", NAMESPACE)
        .attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
        .attribute("xsi:schemaLocation", format!("{NAMESPACE} AUTOSAR_00049.xsd"))
        .with(packages);
    put_in_order(&mut root, ElementType::ROOT);
    root.to_document()
}

fn put_in_order(element: &mut Element, kind: ElementType) {
    let lookup = |name: &str| kind.find_sub_element(name.parse().ok()?, u32::MAX);
    if kind.content_mode() == ContentMode::Sequence {
        element.content.sort_by_cached_key(|part| match part {
            Content::Element(child) => lookup(child.name).map(|(_, place)| place),
            Content::Text(_) => None,
        });
    }
    for part in &mut element.content {
        if let Content::Element(child) = part
            && matches!(child.content.first(), Some(Content::Element(_)))
            && let Some((inner, _)) = lookup(child.name)
        {
            put_in_order(child, inner);
        }
    }
}
