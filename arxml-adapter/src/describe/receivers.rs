//! The ECUs that have an input port for each signal, signal group and PDU.

use rustc_hash::FxHashMap;
use varislot_core::{PerVariant, VariantSet};

use crate::elements::Direction;
use crate::index::{El, PathId};
use crate::model::Model;

/// The ECUs by the signal or PDU.
#[derive(Default)]
pub struct Receivers(FxHashMap<PathId, PerVariant<PathId>>);

impl Receivers {
    pub fn read(model: &Model, channels: &[PathId]) -> Self {
        let mut receivers = Self::default();
        for &channel in channels {
            for triggering in model.below(channel, "I-SIGNAL-TRIGGERINGS/*") {
                for subject in ["I-SIGNAL-REF", "I-SIGNAL-GROUP-REF"] {
                    receivers.add(model, triggering, subject, "I-SIGNAL-PORT-REFS/*");
                }
            }
            for triggering in pdu_triggerings(model, channel) {
                receivers.add(model, triggering, "I-PDU-REF", "I-PDU-PORT-REFS/*");
            }
        }
        receivers
    }

    fn add(&mut self, model: &Model, triggering: El, subject: &str, ports: &str) {
        let Some(subject) = model.optional_target(triggering, subject) else {
            return;
        };
        for port in model.index.targets(triggering.find_all(ports)) {
            let mut directions = model.below(port, Direction::ELEMENT);
            directions.retain(|direction| direction.node.text() == Direction::In.text());
            let variants = model.live_any(&directions).and(model.live(triggering));
            let ecus = self.0.entry(subject).or_default();
            ecus.add(model.index.ecu_of_port(port), &variants);
        }
    }

    pub fn of(&self, subject: PathId) -> impl Iterator<Item = (&PathId, &VariantSet)> {
        self.0.get(&subject).into_iter().flat_map(PerVariant::iter)
    }
}

/// Release 4.0.1 spells them differently.
pub fn pdu_triggerings<'a>(model: &Model<'a>, channel: PathId) -> Vec<El<'a>> {
    ["PDU-TRIGGERINGS/*", "I-PDU-TRIGGERINGS/*"]
        .map(|steps| model.below(channel, steps))
        .concat()
}
