//! From varislot/1 to a network.

use rustc_hash::FxHashMap;
use varislot_adapter::Layout;
use varislot_core::interruption::checkpoint;
use varislot_core::{
    Channel, Channels, Cluster, Diagnostic, Ecu, KeySlot, Label, MAX_ITEMS, MAX_VARIANTS, Network, ONLY_VARIANT,
    Origin, Pdu, PduKind, ReservedSlot, Route, Signal, Timing, VariantSet, has_errors, suggest,
};

use crate::entries::{
    CLUSTER_KEYS, ClusterEntry, ECU_KEYS, EcuEntry, FILE_KEYS, FORMAT, File, ItemEntry, ItemVariants,
};
use crate::frames::{Carrier, Frames, Place};
use crate::items::{self, Item};
use crate::one_pass;
use crate::parser::Parser;
use crate::text::members;

pub struct Reading<'a> {
    pub network: Network,
    pub findings: Vec<Diagnostic>,
    pub layout: Layout,
    pub items: Vec<Item<'a>>,
}

pub fn read<'a>(name: &str, text: &'a str, layout: Option<Layout>) -> Result<Reading<'a>, Vec<Diagnostic>> {
    let mut parser = Parser::new(name, text);
    let top = parser.origin(text.trim_start(), "");
    let Some(file) = read_file(&mut parser, text, &top) else {
        return Err(parser.findings);
    };
    let Some(network) = empty_network(&mut parser, &file, &top) else {
        return Err(parser.findings);
    };

    let items = items::read(&mut parser, &file.items, &network);
    let layout = layout.unwrap_or_else(|| own_layout(&items));

    let mut builder = Builder::new(parser, network, layout);
    for (index, ecu) in file.ecus.iter().flatten().enumerate() {
        builder.add_ecu(ecu.get(), &format!("ecus[{index}]"));
    }
    let listed_ecus = builder.network.ecus.len();
    builder.add_items(&items);
    builder.warn_of_unlisted_ecus(listed_ecus);

    let findings = builder.parser.findings;
    if has_errors(&findings) {
        return Err(findings);
    }
    let mut network = builder.network;
    network.channels = network
        .presence()
        .iter()
        .fold(Channels::A, |all, presence| all.or(presence.channels()));
    Ok(Reading {
        network,
        findings,
        layout,
        items,
    })
}

/// Another format is named before its other keys are judged.
fn read_file<'a>(parser: &mut Parser<'a>, text: &'a str, top: &Origin) -> Option<File<'a>> {
    if let Some(file) = one_pass::object::<File>(text, FILE_KEYS).filter(|file| file.format == FORMAT) {
        return Some(file);
    }
    let format = members(text)
        .get("format")
        .and_then(|raw| serde_json::from_str::<String>(raw.get()).ok());
    if let Some(other) = format.filter(|format| format != FORMAT) {
        parser.error(top, format!("the format is `{other}`; this release reads {FORMAT}"));
        return None;
    }
    let file: File = parser.object(text, "", FILE_KEYS)?;
    debug_assert_eq!(file.format, FORMAT);
    Some(file)
}

fn is_version_3(parser: &mut Parser, protocol: &serde_json::Value, origin: &Origin) -> bool {
    match protocol.as_str() {
        Some("3.0") => true,
        Some("2.1") => false,
        _ => {
            let message = format!("`protocol` is {protocol}, neither \"2.1\" nor \"3.0\"; assuming 2.1");
            parser.findings.push(Diagnostic::warning("protocol", origin, message));
            false
        }
    }
}

/// A network with the file's cluster, variants and reserved slots.
fn empty_network<'a>(parser: &mut Parser<'a>, file: &File<'a>, top: &Origin) -> Option<Network> {
    let entry: ClusterEntry = parser.object(file.cluster.get(), "cluster", CLUSTER_KEYS)?;
    let label = Label::new("Cluster", parser.origin(file.cluster.get(), "cluster"));
    let mut cluster = Cluster::new(label, entry.cycle_us.ns, entry.payload_bits.0, entry.static_slots.0);
    cluster.parameters.static_slot_ns = entry.slot_us.map(|slot| slot.ns);
    if let Some(protocol) = &entry.protocol {
        cluster.protocol_3 = is_version_3(parser, protocol, &cluster.label.origin);
    }
    parser.findings.extend(cluster.range_errors());

    let mut network = Network::new(cluster, read_variants(parser, file, top));
    network.framed = false;
    for slot in file.reserved_slots.iter().flatten().map(|slot| slot.0) {
        if (1..=network.cluster.static_slots).contains(&slot) {
            network.reserved.push(ReservedSlot::on_both_channels(slot));
        } else {
            parser.error(top, format!("reserved slot {slot} is not a static slot"));
        }
    }
    if has_errors(&parser.findings) {
        None
    } else {
        Some(network)
    }
}

fn read_variants(parser: &mut Parser, file: &File, top: &Origin) -> Vec<String> {
    let names = match &file.variants {
        Some(names) if !names.is_empty() => names.clone(),
        _ => vec![ONLY_VARIANT.to_owned()],
    };
    if names.len() > MAX_VARIANTS || file.items.len() > MAX_ITEMS {
        let message = format!("more than {MAX_VARIANTS} variants or {MAX_ITEMS} items");
        parser.findings.push(Diagnostic::error("limit", top, message));
    } else if names.iter().any(|name| name.trim().is_empty()) {
        parser.error(top, "a variant needs a name");
    } else if let Some(index) = (0..names.len()).find(|&index| names[..index].contains(&names[index])) {
        parser.error(top, format!("the variant {} is listed twice", names[index]));
    }
    names
}

fn own_layout(items: &[Item]) -> Layout {
    if items.iter().any(|item| item.entry.pdu.is_some()) {
        Layout::Pdu
    } else {
        Layout::Bit
    }
}

struct Builder<'a> {
    parser: Parser<'a>,
    network: Network,
    layout: Layout,
    variants: FxHashMap<String, usize>,
    ecus: FxHashMap<String, usize>,
    frames: Frames,
}

impl<'a> Builder<'a> {
    fn new(parser: Parser<'a>, network: Network, layout: Layout) -> Self {
        let variants = network.variants.iter().cloned().zip(0..).collect();
        Self {
            parser,
            network,
            layout,
            variants,
            ecus: FxHashMap::default(),
            frames: Frames::default(),
        }
    }

    fn variants(&mut self, names: Option<&Vec<impl AsRef<str>>>, origin: &Origin) -> VariantSet {
        let Some(names) = names else {
            return self.network.all_variants();
        };
        let mut variants = VariantSet::EMPTY;
        for name in names.iter().map(AsRef::as_ref) {
            if let Some(&variant) = self.variants.get(name) {
                variants.insert(variant);
            } else {
                let hint = suggest::closest(name, self.network.variants.iter().map(String::as_str));
                self.parser
                    .error(origin, format!("no variant is called `{name}`{hint}"));
            }
        }
        variants
    }

    fn channels(&mut self, names: Option<&Vec<String>>, origin: &Origin) -> Channels {
        let Some(names) = names else { return Channels::A };
        let named = |name: &String| Channel::BOTH.into_iter().find(|channel| channel.name() == name);
        match names.iter().map(named).collect::<Option<Channels>>() {
            Some(channels) if channels != Channels::NONE => channels,
            _ => {
                self.parser.error(origin, "channels must list \"A\", \"B\" or both");
                Channels::A
            }
        }
    }

    /// The index of the ECU, which is added if it is new.
    fn ecu(&mut self, name: &str, origin: &Origin) -> usize {
        if name.trim().is_empty() {
            self.parser.error(origin, "an ECU needs a name");
        }
        if let Some(&known) = self.ecus.get(name) {
            return known;
        }
        let index = self.network.ecus.len();
        self.network.ecus.push(Ecu {
            label: Label::new(name, origin.clone()),
            ..Ecu::default()
        });
        self.ecus.insert(name.to_owned(), index);
        index
    }

    fn add_ecu(&mut self, text: &'a str, path: &str) {
        let Some(entry) = self.parser.object::<EcuEntry>(text, path, ECU_KEYS) else {
            return;
        };
        let origin = self.parser.origin(text, &entry.name);
        let index = self.ecu(&entry.name, &origin);
        let variants = self.variants(entry.variants.as_ref(), &origin);
        let channels = self.channels(entry.channels.as_ref(), &origin);

        let all_variants = self.network.all_variants();
        let ecu = &mut self.network.ecus[index];
        ecu.attached.add(channels, &variants);
        for slot in entry.key_slots.iter().map(|slot| slot.0).filter(|slot| *slot > 0) {
            ecu.key_slots.push(KeySlot {
                slot,
                variants: all_variants.clone(),
                startup: true,
                sync: true,
                origin: origin.clone(),
            });
        }
    }

    /// The first `listed` ECUs are those of `ecus`. A mistyped name would get slots of its own, or receive in vain.
    fn warn_of_unlisted_ecus(&mut self, listed: usize) {
        if listed == 0 {
            return;
        }
        let (listed, unlisted) = self.network.ecus.split_at(listed);
        for Ecu { label, .. } in unlisted {
            let hint = suggest::closest(&label.name, listed.iter().map(|ecu| &*ecu.label.name));
            let message = format!(
                "`{}` is not in `ecus`, and is taken for a further ECU{hint}",
                label.name
            );
            self.parser
                .findings
                .push(Diagnostic::warning("unlisted-ecu", &label.origin, message));
        }
    }

    fn add_items(&mut self, items: &[Item<'a>]) {
        match self.layout {
            Layout::Bit => self.network.pdus = Vec::with_capacity(items.len()),
            Layout::Pdu => self.network.signals = Vec::with_capacity(items.len()),
        }
        let placed = items.iter().filter(|item| item.entry.placement.is_some());
        self.frames.reserve(&mut self.network, placed.count());

        let mut lines = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
        for item in items {
            let origin = self.parser.origin(item.text, &item.entry.name);
            match lines.insert(&item.entry.name, origin.line) {
                Some(line) => self.parser.error(
                    &origin,
                    format!("two items have this name; the other is in line {line}"),
                ),
                None => self.add_item(item, origin),
            }
        }
    }

    fn add_item(&mut self, item: &Item<'a>, origin: Origin) {
        checkpoint();
        let entry = &item.entry;
        let Some(variants) = item.variants.clone().or_else(|| self.variants_of(item, &origin)) else {
            return;
        };
        let channels = self.channels(entry.channels.as_ref(), &origin);
        self.check_values(entry, &origin);

        let routes = self.routes(entry, &variants, channels, &origin);
        let mut places = self.released_places(entry, &variants, &origin);
        let older = VariantSet::union(places.iter().map(|place| &place.variants));
        if let Some(at) = entry.placement {
            let variants = variants.minus(&older);
            places.push(Place {
                variants,
                at,
                further_slots: entry.further_slots.as_deref().unwrap_or_default(),
                update_bit: entry.update_bit,
                pdu: entry.pdu.as_ref(),
            });
        }

        let index = self.push_item(entry, origin, routes, older);
        for place in places.iter().filter(|place| !place.variants.is_empty()) {
            self.add_place(index, place, channels);
        }
    }

    /// Reads an item's variants, and says what is wrong with them.
    fn variants_of(&mut self, item: &Item<'a>, origin: &Origin) -> Option<VariantSet> {
        let ItemVariants { variants: names } = self.parser.parse(item.text, &item.entry.name)?;
        if names.as_ref().is_some_and(Vec::is_empty) {
            let message = format!("{} is in no variant and is left out", item.entry.name);
            self.parser
                .findings
                .push(Diagnostic::warning("unused", origin, message));
        }
        Some(self.variants(names.as_ref(), origin))
    }

    fn check_values(&mut self, entry: &ItemEntry, origin: &Origin) {
        if entry.name.trim().is_empty() {
            self.parser.error(origin, "an item needs a name");
        }
        if entry.bits.0 == 0 || entry.period_us.ns == 0 {
            self.parser.error(origin, "bits and period_us must be above 0");
        }
        if entry.further_slots.is_some() && entry.placement.is_none() {
            self.parser.error(origin, "further_slots need a placement");
        }
    }

    fn routes(&mut self, entry: &ItemEntry, variants: &VariantSet, channels: Channels, origin: &Origin) -> [Route; 2] {
        let mut route = Route {
            variants: variants.clone(),
            ..Route::default()
        };
        route.senders.add(self.ecu(&entry.sender, origin), variants);
        for name in entry.receivers.iter().flatten() {
            route.receivers.add(self.ecu(name, origin), variants);
        }
        match Channel::BOTH.map(|channel| channels.has(channel)) {
            [true, true] => [route.clone(), route],
            [true, false] => [route, Route::default()],
            [false, _] => [Route::default(), route],
        }
    }

    fn released_places<'i>(&mut self, entry: &'i ItemEntry, variants: &VariantSet, origin: &Origin) -> Vec<Place<'i>> {
        let mut places = Vec::new();
        for released in entry.released_placements.iter().flatten() {
            places.push(Place {
                variants: self.variants(Some(&released.variants), origin).and(variants),
                at: released.placement,
                further_slots: released.further_slots.as_deref().unwrap_or_default(),
                update_bit: released.update_bit,
                pdu: released.pdu.as_ref(),
            });
        }
        places
    }

    /// An item is a PDU in the bit layout and a signal in the pdu layout. Returns its index among those.
    fn push_item(&mut self, entry: &ItemEntry, origin: Origin, routes: [Route; 2], older: VariantSet) -> usize {
        let label = Label::new(&entry.name, origin);
        let bits = entry.bits.0;
        let pinned = entry.pinned == Some(true);
        let timing = Timing {
            latency_ns: None,
            jitter_ns: entry.jitter_us.map(|time| time.ns),
            period_ns: Some(entry.period_us.ns),
            release_ns: entry.release_us.map(|time| time.ns),
            deadline_ns: entry.deadline_us.map(|time| time.ns),
        };
        match self.layout {
            Layout::Bit => {
                let kind = PduKind::Bits;
                self.network.pdus.push(Pdu {
                    label,
                    kind,
                    bits,
                    timing,
                    routes,
                    pinned,
                    older,
                    ..Pdu::default()
                });
                self.network.pdus.len() - 1
            }
            Layout::Pdu => {
                self.network.signals.push(Signal {
                    label,
                    bits,
                    timing,
                    routes,
                    pinned,
                    older,
                    ..Signal::default()
                });
                self.network.signals.len() - 1
            }
        }
    }

    fn add_place(&mut self, item: usize, place: &Place, channels: Channels) {
        let carrier = match self.layout {
            Layout::Bit => Carrier {
                pdu: item,
                bit_offset: place.at.bit_offset.0,
            },
            Layout::Pdu => self
                .frames
                .add_to_pdu(&mut self.network, item, place, &mut self.parser.findings),
        };
        for channel in channels.iter() {
            self.frames.add_frame(&mut self.network, channel, carrier, place);
        }

        let start_in_pdu = place.at.bit_offset.0.saturating_sub(carrier.bit_offset);
        for further in place.further_slots {
            let bit_offset = further.bit_offset.0.saturating_sub(start_in_pdu);
            for channel in channels.iter() {
                let carrier = Carrier { bit_offset, ..carrier };
                self.frames
                    .add_frame(&mut self.network, channel, carrier, &place.in_slot(further));
            }
        }
    }
}
