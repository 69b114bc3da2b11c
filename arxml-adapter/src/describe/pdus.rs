//! What a PDU of any kind says about itself.

use varislot_adapter::Known;
use varislot_core::description::{PduContent, Purpose, Transmission};
use varislot_xml_edit::number;

use super::signals;
use super::view::View;
use crate::index::{El, PathId};
use crate::schema::is_first_release;

const PDU: Known = Known {
    noun: "PDU",
    children: "LONG-NAME DESC CATEGORY LENGTH HAS-DYNAMIC-LENGTH=false UNUSED-BIT-PATTERN=0 DIAG-PDU-TYPE CDD-TYPE \
               I-PDU-TIMING-SPECIFICATIONS I-SIGNAL-TO-PDU-MAPPINGS I-SIGNAL-TO-I-PDU-MAPPINGS CONTAINED-I-PDU-PROPS \
               PAYLOAD-REF USE-SECURED-PDU-HEADER USE-AS-CRYPTOGRAPHIC-I-PDU HEADER-TYPE \
               CONTAINED-PDU-TRIGGERING-REFS CONTAINED-I-PDU-TRIGGERING-PROPSS DYNAMIC-PARTS STATIC-PARTS \
               SELECTOR-FIELD-BYTE-ORDER SELECTOR-FIELD-LENGTH SELECTOR-FIELD-START-POSITION \
               TRIGGER-MODE=STATIC-OR-DYNAMIC-PART-TRIGGER",
};
const TIMING: Known = Known {
    noun: "PDU",
    children: "TRANSMISSION-MODE-TRUE-TIMING NUMBER-OF-REPETITIONS=0 VALUE",
};

const DECLARATION: &str = "I-PDU-TIMING-SPECIFICATIONS/I-PDU-TIMING/TRANSMISSION-MODE-DECLARATION";

/// With the signals that are directly in it.
pub fn own_content(view: &mut View, path: PathId) -> PduContent {
    let label = view.model.label(path);
    view.name_rest(path, &PDU, &label);
    let mut content = PduContent {
        prose: view.prose(path, &label),
        purpose: purpose(view, path),
        bits: bits(view, path),
        receivers: view.receivers(path),
        label,
        ..PduContent::default()
    };
    add_timing(view, path, &mut content);
    let lists = ["I-SIGNAL-TO-PDU-MAPPINGS/*", "I-SIGNAL-TO-I-PDU-MAPPINGS/*"];
    let mappings = lists.map(|list| view.members(path, list)).concat();
    for &mapping in &mappings {
        signals::add_mapping(view, mapping, &mut content);
    }
    signals::drop_update_bits_of_members(view, &mappings, &mut content);
    signals::add_receivers_of_groups(view, &mut content);
    content
}

fn bits(view: &mut View, path: PathId) -> u32 {
    let length = view.find(path, "LENGTH");
    let is_in_bits = length.is_some_and(|length| is_first_release(length.node.document()));
    let value = view.number(length).unwrap_or(0);
    if is_in_bits {
        value.next_multiple_of(8)
    } else {
        8 * value
    }
}

fn purpose(view: &mut View, path: PathId) -> Purpose {
    match view.kind(path) {
        "I-SIGNAL-I-PDU" | "MULTIPLEXED-I-PDU" | "CONTAINER-I-PDU" | "SECURED-I-PDU" => Purpose::Application,
        "NM-PDU" => Purpose::NetworkManagement,
        "N-PDU" => Purpose::Transport,
        "DCM-I-PDU" => match view.text(path, "DIAG-PDU-TYPE").as_deref() {
            Some("DIAG-REQUEST") => Purpose::DiagnosticRequest,
            Some("DIAG-RESPONSE") => Purpose::DiagnosticResponse,
            _ => Purpose::Other("DCM".to_owned()),
        },
        _ => {
            let word = view.text(path, "CDD-TYPE").or_else(|| view.text(path, "CATEGORY"));
            Purpose::Other(word.unwrap_or_default())
        }
    }
}

/// The shortest period of both transmission modes, and all else of the true one.
fn add_timing(view: &mut View, path: PathId, content: &mut PduContent) {
    let periods = view.all(path, &format!("{DECLARATION}/*/CYCLIC-TIMING/TIME-PERIOD/VALUE"));
    content.period_ns = periods.into_iter().filter_map(time).min();

    let mode = format!("{DECLARATION}/TRANSMISSION-MODE-TRUE-TIMING");
    let event = view.find(path, &format!("{mode}/EVENT-CONTROLLED-TIMING"));
    content.transmission = Transmission {
        offset_ns: view
            .find(path, &format!("{mode}/CYCLIC-TIMING/TIME-OFFSET/VALUE"))
            .and_then(time),
        on_event: event.is_some(),
        minimum_delay_ns: view
            .find(path, "I-PDU-TIMING-SPECIFICATIONS/*/MINIMUM-DELAY")
            .and_then(time),
    };
    let times = view.all(path, &format!("{mode}/CYCLIC-TIMING/*"));
    for el in view.all(path, DECLARATION).into_iter().chain(event).chain(times) {
        view.name_rest_of(el, &TIMING, &content.label);
    }
}

/// A time of zero says nothing.
fn time(seconds: El) -> Option<u64> {
    number::nanoseconds(&seconds.node.text(), 1_000_000_000).filter(|ns| *ns > 0)
}
