//! The parameters and key slots of each ECU's controllers.

use varislot_core::holding::{hold_key_slot_only_frames, respect_unattached_key_slot};
use varislot_core::{Channel, Diagnostic, Ecu, KeySlot, PerVariant, VariantSet};
use varislot_xml_edit::ValueReader;

use super::details;
use super::reader::Reader;
use crate::index::{El, PathId};
use crate::links::Links;
use crate::model::{Model, Stated};

const CONTROLLERS: &str = "COMM-CONTROLLERS/FLEXRAY-COMMUNICATION-CONTROLLER";

/// The ways from a channel to the ports that it uses.
const PORT_REFERENCES: [&str; 3] = [
    "FRAME-TRIGGERINGS/*/FRAME-PORT-REFS/*",
    "PDU-TRIGGERINGS/*/I-PDU-PORT-REFS/*",
    "I-SIGNAL-TRIGGERINGS/*/I-SIGNAL-PORT-REFS/*",
];

/// What a key slot can be for.
const USES: [&str; 4] = [
    "KEY-SLOT-USED-FOR-START-UP",
    "KEY-SLOT-USED-FOR-SYNC",
    "KEY-SLOT-ONLY-ENABLED",
    "TWO-KEY-SLOT-MODE",
];

pub fn read(reader: &mut Reader) {
    let model = reader.model;
    for (index, ecu) in reader.network.ecus.iter_mut().enumerate() {
        let controllers = controllers(model, &reader.links, index);
        let conditionals: Vec<_> = controllers.iter().flat_map(|&path| model.below(path, "*/*")).collect();
        ecu.details = details::of_controller(model, &conditionals);
        ecu.key_slots = key_slots(model, &controllers);
        warn_of_missing_id(model, &conditionals, ecu);
        warn_of_queues(
            model,
            &conditionals,
            &ecu.label.name,
            reader.network.cluster.static_slots,
        );
    }
    model.report_all(hold_key_slot_only_frames(&mut reader.network));
    respect_unattached_ecus(reader);
}

/// Such a node sends in some slot in every cycle, and nothing says which to keep for it.
fn warn_of_missing_id(model: &Model, controllers: &[El], ecu: &Ecu) {
    let with_id = VariantSet::union(ecu.key_slots.iter().map(|key| &key.variants));
    let lacks_id = |controller: &&El| {
        let (is_used, _faults) = model.deferring(|| USES.iter().any(|name| model.flag(**controller, name)));
        is_used && !model.live(**controller).is_subset(&with_id)
    };
    if let Some(&controller) = controllers.iter().find(lacks_id) {
        let message = format!(
            "{} uses a key slot but names none, so no slot is kept for it; give it a KEY-SLOT-ID",
            ecu.label.name
        );
        model.report(Diagnostic::warning("key-slot", &model.origin(controller), message));
    }
}

/// A reception queue admits frames by their slot, whatever they hold. Most serve the dynamic segment alone.
fn warn_of_queues(model: &Model, controllers: &[El], ecu: &str, static_slots: u32) {
    let steps = "FLEXRAY-FIFOS/*/FIFO-RANGES/*";
    for range in controllers.iter().flat_map(|controller| controller.find_all(steps)) {
        let (limits, _faults) =
            model.deferring(|| ["RANGE-MIN", "RANGE-MAX"].map(|name| model.optional_number(range, name)));
        if let [Some(first), Some(last @ 1..)] = limits
            && first <= static_slots
        {
            let message = format!(
                "a FIFO of {ecu} admits slots {first} to {last}, which the schedule does not take into account; \
                 check it after each change of the static slots among them"
            );
            model.report(Diagnostic::warning("fifo", &model.origin(range), message));
        }
    }
}

fn key_slots(model: &Model, controllers: &[PathId]) -> Vec<KeySlot> {
    let mut key_slots = Vec::new();
    for &controller in controllers {
        for steps in ["*/*/KEY-SLOT-ID", "*/*/SECOND-KEY-SLOT-ID"] {
            for slot in model.values(controller, steps, |el| model.number(el)) {
                add_key_slot(model, &mut key_slots, slot);
            }
        }
    }
    key_slots
}

/// With several clusters, such an ECU could be on any.
fn respect_unattached_ecus(reader: &mut Reader) {
    let model = reader.model;
    let attached = attached_ecus(reader);
    for &ecu in model.index.of_kind("ECU-INSTANCE") {
        let attached_in = attached.of(&ecu);
        if attached_in == reader.network.all_variants() {
            continue;
        }
        // What is wrong in such an ECU does not concern the cluster.
        let (keys, _faults) = model.deferring(|| {
            let unattached = model.in_use(ecu).minus(&attached_in);
            let mut keys = key_slots(model, &model.members(ecu, CONTROLLERS));
            for key in &mut keys {
                key.variants = key.variants.and(&unattached);
            }
            keys
        });
        for key in keys {
            if let Some(warning) = respect_unattached_key_slot(&mut reader.network, model.index.name(ecu), &key) {
                model.report(warning);
            }
        }
    }
}

/// The ECUs that a FlexRay channel lists or has a port of, each with the variants of the files that say so. A
/// condition on the entry is meant to take the ECU off the bus, so it counts even if no variant meets it.
fn attached_ecus(reader: &Reader) -> PerVariant<PathId> {
    let (model, network) = (reader.model, &reader.network);
    let index = &model.index;
    let mut attached = PerVariant::default();
    for (&path, ecu) in reader.links.ecus.iter().zip(&network.ecus) {
        attached.add(path, &network.scopes_of(&ecu.attached.variants()));
    }

    for channel in index.elements_of_kind("FLEXRAY-PHYSICAL-CHANNEL") {
        let scope = &model.file_scopes[channel.file];
        for connector in index.targets(channel.find_all("COMM-CONNECTORS/*/COMMUNICATION-CONNECTOR-REF")) {
            attached.add(index.parent(connector), scope);
        }
        if !reader.links.channels.contains(&Some(index.path(channel))) {
            for port in PORT_REFERENCES
                .into_iter()
                .flat_map(|steps| index.targets(channel.find_all(steps)))
            {
                attached.add(index.ecu_of_port(port), scope);
            }
        }
    }
    attached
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
        controllers = model.members(links.ecus[ecu], CONTROLLERS);
    }

    controllers.sort_unstable();
    controllers.dedup();
    controllers
}

/// Whether the controller says that it uses its key slot neither to start, nor to synchronise, nor in any other way.
fn is_left_over(model: &Model, controller: El) -> bool {
    let is_stated = USES[..2].iter().all(|name| controller.find(name).is_some());
    is_stated && !USES.iter().any(|name| model.flag(controller, name))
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
