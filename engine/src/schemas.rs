//! Generates `docs/schema` from the request and result types, and fails if the files differ.

use std::path::Path;

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema};
use serde_json::{Map, Value, json};

use crate::options::Request;
use crate::results::Reply;

/// The values of an optional field.
pub fn or_null(values: impl IntoIterator<Item = impl Into<Value>>) -> Vec<Value> {
    values.into_iter().map(Into::into).chain([Value::Null]).collect()
}

/// A result has the fields of one command. Listing those of all side by side holds each field to its type, where a
/// choice between the commands would let any result pass as one without figures.
pub fn merge_alternatives(schema: &mut Schema) {
    let mut merged = Map::new();
    collect_properties(&schema.remove("anyOf").unwrap_or_default(), &mut merged);
    schema.insert("type".to_owned(), "object".into());
    schema.insert("properties".to_owned(), merged.into());
}

fn collect_properties(alternatives: &Value, merged: &mut Map<String, Value>) {
    for alternative in alternatives.as_array().into_iter().flatten() {
        for (name, property) in alternative["properties"].as_object().into_iter().flatten() {
            match merged.get_mut(name) {
                None => _ = merged.insert(name.clone(), property.clone()),
                Some(known) if known["type"] == property["type"] => {}
                Some(known) => *known = json!({"anyOf": [known, property]}),
            }
        }
        collect_properties(&alternative["anyOf"], merged);
    }
}

fn assert_current<T: JsonSchema>(name: &str, settings: SchemaSettings) {
    let schema = settings.into_generator().into_root_schema_for::<T>();
    let generated = serde_json::to_string_pretty(&schema).unwrap() + "\n";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/schema").join(name);
    if std::env::var_os("VARISLOT_BLESS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    let stored = std::fs::read_to_string(&path).unwrap();
    assert!(
        stored == generated,
        "{name} is out of date; run this test with VARISLOT_BLESS=1"
    );
}

#[test]
fn the_request_schema_is_current() {
    assert_current::<Request>("request.json", SchemaSettings::draft2020_12().for_deserialize());
}

#[test]
fn the_result_schema_is_current() {
    assert_current::<Reply>("result.json", SchemaSettings::draft2020_12().for_serialize());
}
