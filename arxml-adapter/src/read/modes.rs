//! The transmission modes of a PDU: how often it is renewed, and whether it always is.

use varislot_core::Pdu;

use crate::index::{El, PathId};
use crate::model::{Model, Stated};

const TIMING: &str = "I-PDU-TIMING-SPECIFICATIONS/I-PDU-TIMING";
const TRUE_MODE: &str = "TRANSMISSION-MODE-TRUE-TIMING";
const FALSE_MODE: &str = "TRANSMISSION-MODE-FALSE-TIMING";

/// Gives `pdu` the shortest period of any mode of the PDU at `path`, which is that PDU or travels in it.
pub fn read(model: &Model, path: PathId, pdu: &mut Pdu) {
    let declarations = format!("{TIMING}/TRANSMISSION-MODE-DECLARATION");
    for mode in [TRUE_MODE, FALSE_MODE] {
        let steps = format!("{declarations}/{mode}");
        let period_steps = format!("{steps}/CYCLIC-TIMING/TIME-PERIOD/VALUE");
        let mut periods = model.values(path, &period_steps, |el| model.seconds(el));
        periods.retain(|period| period.value > 0);

        let modes = model.below(path, &steps);
        pdu.sporadic |= modes.len() > periods.len();
        pdu.event_driven |= modes.iter().any(|mode| mode.find("EVENT-CONTROLLED-TIMING").is_some());
        for Stated { value: period_ns, el } in periods {
            pdu.add_period(period_ns, model.live(el));
        }
    }

    pdu.can_stop |= model.below(path, &declarations).into_iter().any(has_silent_mode);
    pdu.sporadic |= pdu.can_stop || is_held_back(model, path, pdu);
}

/// A mode without a timing is None: nothing is sent in it. Without conditions the mode is always true.
fn has_silent_mode(declaration: El) -> bool {
    let is_always_true = |filter: El| filter.has_text("DATA-FILTER/DATA-FILTER-TYPE", "ALWAYS");
    let filters = declaration.find_all("TRANSMISSION-MODE-CONDITIONS/*");
    let is_false_by_filters = !filters.is_empty() && !filters.into_iter().any(is_always_true);
    let is_switched = ["MODE-DRIVEN-FALSE-CONDITIONS/*", "MODE-DRIVEN-TRUE-CONDITIONS/*"]
        .into_iter()
        .any(|steps| declaration.find(steps).is_some());

    let can_be_false = is_false_by_filters || is_switched;
    declaration.find(TRUE_MODE).is_none() || (can_be_false && declaration.find(FALSE_MODE).is_none())
}

/// Whether a minimum delay keeps it from being renewed as often as its period says.
fn is_held_back(model: &Model, path: PathId, pdu: &Pdu) -> bool {
    let (delays, _faults) = model.deferring(|| {
        let elements = model.below(path, &format!("{TIMING}/MINIMUM-DELAY"));
        Stated::read(elements, |el| model.seconds(el))
    });
    let longest = delays.iter().map(|delay| delay.value).max();
    longest
        .zip(pdu.timing.period_ns)
        .is_some_and(|(delay, period)| delay > period)
}
