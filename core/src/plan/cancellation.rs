//! Packing and exploration ask for a cancellation at every signal, and take few steps after one.

use super::{Failure, Rules, plan};
use crate::explore::explore;
use crate::generate::{ProductLine, Recipe};
use crate::{Cluster, Control, Ecu, Label, Network, Origin, Route, Signal};

const SIGNALS: usize = 300;
/// Each stage that is left may look once for each sender.
const WINDING_UP: usize = 30;

fn loose_signals() -> Network {
    let mut recipe = Recipe::of_set("sae1").unwrap();
    recipe.signals = SIGNALS;
    let line = ProductLine::new(recipe.clone(), 1);
    let label = |name: String| Label::new(&name, Origin::default());

    let cycle_ns = u64::from(recipe.cycle_us) * 1000;
    let cluster = Cluster::new(label("Bus".into()), cycle_ns, recipe.payload_bits, recipe.static_slots);
    let mut network = Network::new(cluster, (0..line.variants).map(|index| format!("V{index}")).collect());
    network.framed = false;
    for index in 0..recipe.ecus {
        network.ecus.push(Ecu {
            label: label(format!("E{index}")),
            ..Ecu::default()
        });
    }

    for (index, signal) in line.signals.into_iter().enumerate() {
        let route = Route {
            senders: [(signal.sender, signal.variants.clone())].into_iter().collect(),
            variants: signal.variants,
            ..Route::default()
        };
        network.signals.push(Signal {
            label: label(format!("s{index}")),
            bits: signal.bits,
            timing: signal.timing,
            routes: [route, Route::default()],
            ..Signal::default()
        });
    }
    network
}

#[test]
fn packing_and_its_policies() {
    let network = loose_signals();
    Control::assert_cancellable(2 * SIGNALS, WINDING_UP, |control| {
        let result = plan(&network, &[], &Rules::default(), control);
        assert_eq!(matches!(result, Err(Failure::Cancelled)), control.is_cancelled());
    });
}

#[test]
fn exploration() {
    let network = loose_signals();
    Control::assert_cancellable(7 * SIGNALS, WINDING_UP, |control| {
        let result = explore(&network, &Rules::default(), control);
        assert_eq!(matches!(result, Err(Failure::Cancelled)), control.is_cancelled());
    });
}
