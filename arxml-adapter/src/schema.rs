//! What each AUTOSAR release allows, from the specification crate.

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
    system
        .child("CATEGORY")
        .is_some_and(|category| category.text().ends_with("_EXTRACT"))
}

fn element_type(node: Node) -> Option<ElementType> {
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

/// What autosar-data's strict loader objects to.
pub fn strict_faults(document: &Document) -> Option<Diagnostic> {
    let error = AutosarModel::new()
        .load_buffer(document.text().as_bytes(), &**document.name(), true)
        .err()?;
    let (line, message) = match &error {
        AutosarDataError::LexerError { line, source, .. } => (*line, source.to_string()),
        AutosarDataError::ParserError { line, source, .. } => (*line, source.to_string()),
        _ => (0, error.to_string()),
    };
    let origin = Origin {
        file: document.name().clone(),
        line: line as u32,
        path: String::new(),
    };
    Some(Diagnostic::violation("schema", &origin, message))
}
