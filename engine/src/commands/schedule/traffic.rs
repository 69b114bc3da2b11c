//! In every variant, each ECU still sends and receives what it did.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_adapter::wiring::{End, Load, Role, WiredFrame, WiredPort, Wiring};
use varislot_core::{Diagnostic, Network, Origin, PerVariant, VariantSet};
use varislot_xml_edit::Node;

/// Something that an ECU had through a frame of the input, and would not have in the result.
pub struct Loss<'w> {
    frame: Node<'w>,
    end: &'w End<'w>,
    subject: &'w str,
    variants: VariantSet,
}

impl Loss<'_> {
    pub fn violation(&self, network: &Network) -> Diagnostic {
        let verb = match self.end.role {
            Role::Sender => "send",
            Role::Receiver => "receive",
        };
        let origin = Origin {
            file: self.frame.document().name().clone(),
            line: self.frame.line(),
            path: self.subject.to_owned(),
        };
        let variants = network.in_variants(&self.variants);
        let message = format!("{} would no longer {verb} {}{variants}", self.end.ecu, self.subject);
        Diagnostic::violation("lost", &origin, message)
    }
}

/// The `network` tells which variants share their files. What the settings exclude is `excused`.
pub fn losses<'w>(
    before: &'w Wiring,
    after: &'w Wiring,
    network: &'w Network,
    excused: &FxHashSet<&str>,
) -> Vec<Loss<'w>> {
    let comparison = Comparison {
        wished: Ends::wished(before),
        still_wished: after.keeps_wishes.then(|| Ends::wished(after)),
        served: Ends::served(after),
        network,
    };
    let mut losses = Vec::new();
    for frame in &before.frames {
        let needed = |load: &&Load| !load.may_go && !excused.contains(&*load.key);
        let load: Vec<&Load> = frame.load.iter().filter(needed).collect();
        for port in &frame.ports {
            losses.extend(comparison.losses_of_port(frame, port, &load));
        }
    }
    losses
}

/// The keys of what some ECU no longer gets with any frame, whether or not it wanted that.
pub fn with_fewer_receivers(before: &Wiring, after: &Wiring) -> FxHashSet<String> {
    let served = Ends::served(after);
    let mut keys = FxHashSet::default();
    for frame in &before.frames {
        for load in &frame.load {
            for port in &frame.ports {
                let had = port.variants.and(&load.variants);
                if !had.is_subset(&served.variants(frame, load, &port.end)) {
                    keys.insert(load.key.to_string());
                }
            }
        }
    }
    keys
}

/// The ends of each PDU and signal, by its channel and its key.
#[derive(Default)]
struct Ends<'w>(FxHashMap<[&'w str; 2], PerVariant<&'w End<'w>>>);

impl<'w> Ends<'w> {
    /// Those that name it.
    fn wished(wiring: &'w Wiring) -> Self {
        let mut ends = Self::default();
        for wish in &wiring.wishes {
            let own = ends.0.entry([&wish.channel, &wish.subject]).or_default();
            own.add(&wish.port.end, &wish.port.variants);
        }
        ends
    }

    /// Those of the frames that carry it.
    fn served(wiring: &'w Wiring) -> Self {
        let mut ends = Self::default();
        for frame in &wiring.frames {
            for load in &frame.load {
                let own = ends.0.entry([&frame.channel, &load.key]).or_default();
                for port in &frame.ports {
                    own.add(&port.end, &port.variants.and(&load.variants));
                }
            }
        }
        ends
    }

    fn of(&self, frame: &'w WiredFrame, load: &'w Load) -> Option<&PerVariant<&'w End<'w>>> {
        self.0.get(&[&*frame.channel, &*load.key])
    }

    fn variants(&self, frame: &'w WiredFrame, load: &'w Load, end: &'w End) -> VariantSet {
        self.of(frame, load).map(|ends| ends.of(&end)).unwrap_or_default()
    }
}

struct Comparison<'w> {
    wished: Ends<'w>,
    /// `None` if wishes may be rewritten with their frames.
    still_wished: Option<Ends<'w>>,
    served: Ends<'w>,
    network: &'w Network,
}

impl<'w> Comparison<'w> {
    fn losses_of_port(&self, frame: &'w WiredFrame, port: &'w WiredPort, needed: &[&'w Load]) -> Vec<Loss<'w>> {
        let loss = |load: &'w Load, variants: VariantSet| Loss {
            frame: frame.node,
            end: &port.end,
            subject: &load.key,
            variants,
        };
        let mut losses: Vec<Loss> = needed
            .iter()
            .map(|load| loss(load, self.lost_variants(frame, port, load)))
            .collect();
        if let Some(first) = needed.first() {
            losses.push(loss(first, self.deafened_variants(frame, port, needed)));
        }
        losses.retain(|loss| !loss.variants.is_empty());
        losses
    }

    /// An ECU must keep what it names, and a sender also what names no sender.
    fn lost_variants(&self, frame: &'w WiredFrame, port: &'w WiredPort, load: &'w Load) -> VariantSet {
        let had = port.variants.and(&load.variants);
        let named = self.wished.variants(frame, load, &port.end).and(&had);
        let mut lost = match &self.still_wished {
            Some(wishes) => named.minus(&wishes.variants(frame, load, &port.end)),
            None => VariantSet::EMPTY,
        };

        let mut needed = named;
        if port.end.role == Role::Sender {
            let ends = self.wished.of(frame, load).into_iter().flat_map(PerVariant::iter);
            let with_sender = ends.filter(|(end, _)| end.role == Role::Sender);
            needed.add(&had.minus(&VariantSet::union(with_sender.map(|(_, variants)| variants))));
        }
        lost.add(&needed.minus(&self.served.variants(frame, load, &port.end)));
        lost
    }

    /// A receiver that names nothing in the frame wants some of it, and must not be left with none.
    fn deafened_variants(&self, frame: &'w WiredFrame, port: &'w WiredPort, needed: &[&'w Load]) -> VariantSet {
        if port.end.role == Role::Sender || port.is_for_wishes {
            return VariantSet::EMPTY;
        }
        // A reference to a port has no condition, so what one variant names explains the port in all of its files.
        let mut naming = VariantSet::EMPTY;
        for load in &frame.load {
            naming.add(&self.wished.variants(frame, load, &port.end));
        }

        let mut deaf = VariantSet::union(needed.iter().map(|load| &load.variants)).and(&port.variants);
        deaf = deaf.minus(&self.network.scopes_of(&naming));
        for load in needed {
            deaf = deaf.minus(&self.served.variants(frame, load, &port.end));
        }
        deaf
    }
}
