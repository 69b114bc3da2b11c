//! The slot budget, as a request or the settings write it.

use serde::Deserialize;
use varislot_core::plan::SlotBudget;

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
#[serde(try_from = "Written")]
pub struct Budget(#[cfg_attr(test, schemars(with = "Written"))] pub SlotBudget);

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
#[serde(
    untagged,
    expecting = "a slot budget must be a slot id, a percentage such as \"115%\", or \"all\""
)]
enum Written {
    Id(u32),
    Text(String),
}

impl TryFrom<Written> for Budget {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Id(id) => Ok(Self(SlotBudget::UpTo(id))),
            Written::Text(text) => parse(text.trim()).map(Self).ok_or_else(|| {
                format!("`{text}` is no slot budget; give a slot id, a percentage such as 115%, or `all`")
            }),
        }
    }
}

fn parse(text: &str) -> Option<SlotBudget> {
    if text == "all" {
        return Some(SlotBudget::All);
    }
    let Some(number) = text.strip_suffix('%') else {
        return text.parse().ok().map(SlotBudget::UpTo);
    };
    let percent: f64 = number.trim_end().parse().ok()?;
    (percent.is_finite() && percent >= 0.0).then_some(SlotBudget::PercentOfBound(percent))
}
