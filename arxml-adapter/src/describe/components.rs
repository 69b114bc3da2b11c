//! The initial values that the ports of software components give their data. They override those of the signals.

use rustc_hash::FxHashMap;

use crate::data_mappings;
use crate::index::{El, PathId};
use crate::model::Model;

/// Value specifications, by the path of a system signal.
pub type InitialValues<'a> = FxHashMap<PathId, Vec<El<'a>>>;

pub fn initial_values<'a>(model: &Model<'a>) -> InitialValues<'a> {
    let mut values = InitialValues::default();
    for mapping in data_mappings::all(&model.index) {
        let own = of_mapping(model, mapping).unwrap_or_default();
        for system_signal in data_mappings::system_signals(&model.index, mapping) {
            values.entry(system_signal).or_default().extend(&own);
        }
    }
    values
}

/// What the port of a data mapping states for its data element.
fn of_mapping<'a>(model: &Model<'a>, mapping: El<'a>) -> Option<Vec<El<'a>>> {
    let port = model.optional_target(mapping, "DATA-ELEMENT-IREF/CONTEXT-PORT-REF")?;
    let element = model.optional_target(mapping, "DATA-ELEMENT-IREF/TARGET-DATA-PROTOTYPE-REF")?;
    let specifications = model
        .index
        .elements(port)
        .flat_map(|el| [el.find_all("PROVIDED-COM-SPECS/*"), el.find_all("REQUIRED-COM-SPECS/*")].concat());
    let own = specifications.filter(|&el| model.optional_target(el, "DATA-ELEMENT-REF") == Some(element));
    Some(own.filter_map(|el| el.find("INIT-VALUE/*")).collect())
}
