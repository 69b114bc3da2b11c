//! What the PDU behind an item asks of its position, in all variants or in some.

use super::demand::Demand;
use super::derived::Source;
use crate::{Item, Network, PduKind, Placement, Spacing, VariantSet};

/// `None` if the PDU has one slot. One that has several without needing them is not sent less often.
pub fn spacing(network: &Network, source: &Source, old: &[Placement]) -> Option<Spacing> {
    let pdu = source.pdu_in(network)?;
    let asked = spacing_in(network, source, &network.all_variants());
    asked.or_else(|| {
        let slots: Vec<u32> = old.get(1).map(|_| old.iter().map(|at| at.slot).collect())?;
        Some(Spacing::as_good_as(network, pdu, &slots))
    })
}

pub fn spacing_in(network: &Network, source: &Source, variants: &VariantSet) -> Option<Spacing> {
    Spacing::of(network, source.pdu_in(network)?, variants)
}

/// Those of the protected variants in which the PDU is shorter or slower than in others. They keep their position
/// even if it does not suit the rest.
pub fn variants_that_ask_less(network: &Network, whole: &Item, source: &Source, protected: &VariantSet) -> VariantSet {
    if protected.is_empty() {
        return VariantSet::EMPTY;
    }
    let spacing = spacing_in(network, source, &network.all_variants());
    let asks_less = |variant: &usize| {
        let variant = VariantSet::one(*variant);
        let own = as_asked_in(network, whole, source, &variant);
        own.bits < whole.bits
            || spacing_in(network, source, &variant) != spacing
            || own.repetition != whole.repetition
            || own.window != whole.window
            || own.short_windows != whole.short_windows
    };
    protected.iter().filter(asks_less).collect()
}

/// The item with the size and timing that it has in these variants.
pub fn as_asked_in(network: &Network, whole: &Item, source: &Source, variants: &VariantSet) -> Item {
    let mut item = whole.clone();
    let Some(pdu) = source.pdu_in(network) else {
        return item;
    };
    if pdu.kind != PduKind::WholeFrame {
        item.bits = pdu.bits_in(variants);
    }
    if let Some(demand) = Demand::of(network, pdu, variants, Some(whole.repetition)) {
        item.repetition = demand.repetition;
        item.window = demand.window;
        item.short_windows = demand.short_windows;
    }
    item
}
