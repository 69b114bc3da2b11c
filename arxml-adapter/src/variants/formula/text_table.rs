//! The texts of a system constant's values, by which SYSC-STRING-REF reads it.

use varislot_xml_edit::{Node, number};

use super::value::Value;
use crate::index::{El, Index, PathId};

#[derive(Clone, Debug)]
pub struct TextTable {
    constant: String,
    entries: Vec<Entry>,
    default: Option<String>,
}

#[derive(Clone, Debug)]
struct Entry {
    lowest: f64,
    highest: f64,
    text: String,
}

impl TextTable {
    /// `None` if the constant's value is its own text. It is an error if its conversion is no table.
    pub fn of_constant(index: &Index, constant: PathId) -> Result<Option<Self>, String> {
        let path = index.text(constant);
        let mut references = index
            .elements(constant)
            .filter_map(|el| el.find("SW-DATA-DEF-PROPS/*/*/COMPU-METHOD-REF"));
        let Some(reference) = references.next() else {
            return Ok(None);
        };
        let method = index
            .resolve(reference)
            .map_err(|why| format!("the texts of {path} are unknown: {why}"))?;

        match index.first(method) {
            Some(method) if method.has_text("CATEGORY", "IDENTICAL") => Ok(None),
            Some(method) => Self::read(method, path).map(Some),
            None => Ok(None),
        }
    }

    fn read(method: El, constant: &str) -> Result<Self, String> {
        let scales = method.node.find_all("COMPU-INTERNAL-TO-PHYS/COMPU-SCALES/COMPU-SCALE");
        let entries: Option<Vec<Entry>> = scales.into_iter().map(Entry::read).collect();
        match entries {
            Some(entries) if !entries.is_empty() => Ok(Self {
                constant: constant.to_owned(),
                entries,
                default: method.node.text_at("COMPU-INTERNAL-TO-PHYS/COMPU-DEFAULT-VALUE/VT"),
            }),
            _ => Err(format!(
                "SYSC-STRING-REF needs a text table, and the COMPU-METHOD of {constant} is none"
            )),
        }
    }

    pub fn text_of(&self, value: &Value) -> Result<Value, String> {
        if let Value::Text(_) = value {
            return Ok(value.clone());
        }
        let number = value.real()?;
        let entry = self
            .entries
            .iter()
            .find(|entry| (entry.lowest..=entry.highest).contains(&number));
        let text = entry.map(|entry| &entry.text).or(self.default.as_ref());
        text.map(|text| Value::Text(text.clone()))
            .ok_or_else(|| format!("{} has no text for its value {value}", self.constant))
    }
}

impl Entry {
    fn read(scale: Node) -> Option<Self> {
        let lower = scale.child("LOWER-LIMIT")?;
        let upper = scale.child("UPPER-LIMIT").unwrap_or(lower);
        Some(Self {
            lowest: limit(lower, f64::next_up)?,
            highest: limit(upper, f64::next_down)?,
            text: scale.text_at("COMPU-CONST/VT")?,
        })
    }
}

/// An open limit is moved `inwards` by the least that there is.
fn limit(limit: Node, inwards: fn(f64) -> f64) -> Option<f64> {
    let text = limit.text();
    let value = number::octal(&text)
        .or(number::integer(&text))
        .map(|whole| whole as f64)
        .or(number::real(&text))?;
    let is_open = limit.attribute("INTERVAL-TYPE").is_some_and(|kind| kind == "OPEN");
    Some(if is_open { inwards(value) } else { value })
}
