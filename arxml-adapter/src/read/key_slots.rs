//! The parameters and key slots of each ECU's controllers.

use varislot_core::{Channel, KeySlot};
use varislot_xml_edit::ValueReader;

use super::details;
use super::reader::Reader;
use crate::index::{El, PathId};
use crate::links::Links;
use crate::model::{Model, Stated};

pub fn read(reader: &mut Reader) {
    let model = reader.model;
    for (index, ecu) in reader.network.ecus.iter_mut().enumerate() {
        let controllers = controllers(model, &reader.links, index);
        let conditionals: Vec<_> = controllers.iter().flat_map(|&path| model.below(path, "*/*")).collect();
        ecu.details = details::of_controller(model, &conditionals);

        for controller in controllers {
            for steps in ["*/*/KEY-SLOT-ID", "*/*/SECOND-KEY-SLOT-ID"] {
                for slot in model.values(controller, steps, |el| model.number(el)) {
                    add_key_slot(model, &mut ecu.key_slots, slot);
                }
            }
        }
    }
}

/// Those that the ECU's connectors name, or else all its FlexRay controllers.
fn controllers(model: &Model, links: &Links, ecu: usize) -> Vec<PathId> {
    let mut controllers = Vec::new();
    for channel in Channel::BOTH {
        if let Some(&connector) = links.connectors.get(&(ecu, channel)) {
            let references = model.below(connector, "COMM-CONTROLLER-REF");
            controllers.extend(references.into_iter().filter_map(|reference| model.target(reference)));
        }
    }
    if controllers.is_empty() {
        controllers = model.members(links.ecus[ecu], "COMM-CONTROLLERS/FLEXRAY-COMMUNICATION-CONTROLLER");
    }

    controllers.sort_unstable();
    controllers.dedup();
    controllers
}

/// Whether the controller says that it uses its key slot neither to start, nor to synchronise, nor in any other way.
fn is_left_over(model: &Model, controller: El) -> bool {
    let uses = [
        "KEY-SLOT-USED-FOR-START-UP",
        "KEY-SLOT-USED-FOR-SYNC",
        "KEY-SLOT-ONLY-ENABLED",
        "TWO-KEY-SLOT-MODE",
    ];
    let is_stated = uses[..2].iter().all(|name| controller.find(name).is_some());
    is_stated && !uses.iter().any(|name| model.flag(controller, name))
}

fn add_key_slot(model: &Model, key_slots: &mut Vec<KeySlot>, stated: Stated<u32>) {
    let Stated { value: slot, el } = stated;
    let startup = model.flag(el.parent(), "KEY-SLOT-USED-FOR-START-UP");
    let sync = model.flag(el.parent(), "KEY-SLOT-USED-FOR-SYNC");
    // Slot 0 says that there is no key slot.
    if slot == 0 || is_left_over(model, el.parent()) {
        return;
    }

    let variants = model.live(el);
    match key_slots
        .iter_mut()
        .find(|known| known.slot == slot && known.startup == startup && known.sync == sync)
    {
        Some(known) => known.variants.add(variants),
        None => key_slots.push(KeySlot {
            slot,
            variants: variants.clone(),
            startup,
            sync,
            origin: model.origin(el),
        }),
    }
}
