//! What each AUTOSAR release allows, from the specification crate.

use std::borrow::Cow;

use autosar_data::{AutosarDataError, AutosarModel};
use autosar_data_specification::{AutosarVersion, ContentMode, ElementType};
use varislot_core::{Diagnostic, Origin};
use varislot_xml_edit::{Document, Node};

pub const NAMESPACE: &str = "http://autosar.org/schema/r4.0";

/// Refuses AUTOSAR 3, and hides vendor elements so that they are not taken for AUTOSAR's.
pub fn prepare(document: &mut Document) -> Result<(), Diagnostic> {
    let root = document.root();
    let namespace = root.namespace().to_owned();
    if root.child("TOP-LEVEL-PACKAGES").is_some() || namespace.starts_with("http://autosar.org/3") {
        let origin = Origin {
            file: document.name().clone(),
            line: root.line(),
            path: String::new(),
        };
        return Err(Diagnostic::error(
            "autosar-3",
            &origin,
            "this is an AUTOSAR 3.x file; varislot reads AUTOSAR 4.0 and later",
        ));
    }
    document.hide_namespaces(|other| other != namespace);
    Ok(())
}

/// The release that the file names, or the newest if it names none that is known.
pub fn version(document: &Document) -> AutosarVersion {
    let location = document.root().attribute("schemaLocation").unwrap_or_default();
    let file = location.rsplit([' ', '/', '\\', '\n', '\t']).next().unwrap_or_default();
    let name = file
        .to_ascii_uppercase()
        .replace("_STRICT", "")
        .replace("_COMPACT", "")
        .replace(".XSD", ".xsd");
    name.parse().unwrap_or(AutosarVersion::LATEST)
}

/// Release 4.0.1 counts PDU lengths in bits, and has its own names for PDU triggerings.
pub fn is_first_release(document: &Document) -> bool {
    version(document) == AutosarVersion::Autosar_4_0_1
}

/// Whether a SYSTEM shows only what some of its ECUs need.
pub fn is_extract(system: Node) -> bool {
    system.child("CATEGORY").is_some_and(|category| {
        let category = category.text();
        category.ends_with("_EXTRACT")
            || ["ECU_SYSTEM_DESCRIPTION", "SW_CLUSTER_SYSTEM_DESCRIPTION"].contains(&&*category)
    })
}

/// `None` if no release has the element at its place.
pub fn element_type(node: Node) -> Option<ElementType> {
    let Some(parent) = node.parent() else {
        return Some(ElementType::ROOT);
    };
    Some(
        element_type(parent)?
            .find_sub_element(node.name().parse().ok()?, u32::MAX)?
            .0,
    )
}

/// The place of a child in its parent's sequence.
pub fn rank(version: AutosarVersion, parent: Node, child: &str) -> Option<usize> {
    let kind = element_type(parent).filter(|kind| kind.content_mode() == ContentMode::Sequence)?;
    let position = |mask: u32| {
        kind.sub_element_spec_iter()
            .position(|(name, _, releases, _)| name.to_str() == child && releases & mask != 0)
    };
    position(version as u32).or_else(|| position(u32::MAX))
}

/// The text as the strict loader needs it, which knows no prefixes. All lines stay where they are.
fn without_prefix(document: &Document) -> Cow<'_, str> {
    let prefix = document.root().prefix();
    let Some(name) = prefix.strip_suffix(':') else {
        return Cow::Borrowed(document.text());
    };
    let text = document
        .text()
        .replace(&format!("<{prefix}"), "<")
        .replace(&format!("</{prefix}"), "</")
        .replace(&format!("xmlns:{name}="), "xmlns=");
    Cow::Owned(text)
}

/// What autosar-data's strict loader objects to.
pub fn strict_faults(document: &Document) -> Option<Diagnostic> {
    let root = document.root();
    if root.namespace() != NAMESPACE {
        let message = format!(
            "the namespace is `{}`, but every release of AUTOSAR 4 has `{NAMESPACE}`",
            root.namespace()
        );
        return Some(schema_fault(document, root.line(), message));
    }

    let error = AutosarModel::new()
        .load_buffer(without_prefix(document).as_bytes(), &**document.name(), true)
        .err()?;
    let (line, message) = match &error {
        AutosarDataError::LexerError { line, source, .. } => (*line, source.to_string()),
        AutosarDataError::ParserError { line, source, .. } => (*line, source.to_string()),
        _ => (0, error.to_string()),
    };
    Some(schema_fault(document, line as u32, message))
}

fn schema_fault(document: &Document, line: u32, message: String) -> Diagnostic {
    let origin = Origin {
        file: document.name().clone(),
        line,
        path: String::new(),
    };
    Diagnostic::violation("schema", &origin, message)
}

/// An element of the schemas, in one of its parents.
#[cfg(test)]
pub struct SchemaElement {
    pub parent: &'static str,
    pub name: &'static str,
    pub kind: ElementType,
}

/// All elements of all releases.
#[cfg(test)]
pub fn all_element_types() -> Vec<SchemaElement> {
    let mut seen = std::collections::HashSet::new();
    let mut all = Vec::new();
    let mut open = vec![("AUTOSAR", ElementType::ROOT)];
    while let Some((parent, parent_kind)) = open.pop() {
        for (name, kind, ..) in parent_kind.sub_element_spec_iter() {
            let name = name.to_str();
            all.push(SchemaElement { parent, name, kind });
            if seen.insert(kind) {
                open.push((name, kind));
            }
        }
    }
    all
}
