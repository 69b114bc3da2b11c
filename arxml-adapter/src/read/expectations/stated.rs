//! An expectation that one element states.

use varislot_core::Expectation;

use crate::index::El;
use crate::model::Model;

/// A limit on the time from one slot to the next, which `el` states.
pub fn stated_by(model: &Model, el: El, longest_gap_ns: u64) -> Expectation {
    Expectation {
        longest_gap_ns,
        is_between_renewals: false,
        inner: None,
        variants: model.live(el).clone(),
        source: format!("this {}", el.node.name()),
        origin: model.origin(el),
    }
}
