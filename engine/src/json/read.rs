//! From varislot/1 to a network.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;
use varislot_core::{
    Channel, Channels, Cluster, CycleRule, Diagnostic, Ecu, Frame, FrameTiming, KeySlot, Label, MAX_ITEMS,
    MAX_VARIANTS, Mapping, Network, ONLY_VARIANT, Origin, Pdu, PduKind, Route, Signal, SignalMapping, Timing,
    VariantSet, has_errors,
};
use varislot_xml_edit::Encoding;

use super::{
    ClusterEntry, EcuEntry, FILE_KEYS, FORMAT, File, ITEM_KEYS, ItemEntry, ItemVariants, PduEntry, PlacementEntry,
    Whole,
};
use crate::request::Layout;
use crate::suggest;

pub struct Reading<'a> {
    /// Always one.
    pub networks: Vec<Network>,
    pub diagnostics: Vec<Diagnostic>,
    pub layout: Layout,
    pub(super) text: &'a str,
    pub(super) encoding: Encoding,
    /// Each item as it is written and as it was understood.
    pub(super) items: Vec<(&'a str, ItemEntry)>,
}

struct Reader<'a> {
    file: Arc<str>,
    text: &'a str,
    newlines: Vec<usize>,
    findings: Vec<Diagnostic>,
    unknown_keys: BTreeSet<String>,
}

struct Builder<'r, 'a> {
    reader: &'r mut Reader<'a>,
    network: Network,
    variants: FxHashMap<String, usize>,
    ecus: FxHashMap<String, usize>,
    pdus: FxHashMap<String, usize>,
    /// The frame of each PDU, channel and position.
    frames: FxHashMap<(usize, Channel, FrameTiming, u32), usize>,
}

pub fn read<'a>(
    name: &str,
    text: &'a str,
    encoding: Encoding,
    layout: Option<Layout>,
) -> Result<Reading<'a>, Vec<Diagnostic>> {
    let newlines = text.match_indices('\n').map(|(at, _)| at).collect();
    let mut reader = Reader {
        file: name.into(),
        text,
        newlines,
        findings: Vec::new(),
        unknown_keys: BTreeSet::new(),
    };
    let Some((file, network)) = reader.head() else {
        return Err(reader.findings);
    };
    let entry = |(index, raw): (usize, &&'a RawValue)| {
        Some((
            raw.get(),
            reader.object::<ItemEntry>(raw.get(), &format!("items[{index}]"), &ITEM_KEYS)?,
        ))
    };
    let items: Vec<(&str, ItemEntry)> = file.items.iter().enumerate().filter_map(entry).collect();
    let layout = layout.unwrap_or(if items.iter().any(|(_, item)| item.pdu.is_some()) {
        Layout::Pdu
    } else {
        Layout::Bit
    });
    let variants = network.variants.iter().cloned().zip(0..).collect();
    let (ecus, pdus, frames) = Default::default();
    let mut builder = Builder {
        reader: &mut reader,
        network,
        variants,
        ecus,
        pdus,
        frames,
    };
    file.ecus
        .iter()
        .flatten()
        .enumerate()
        .for_each(|(index, raw)| builder.add_ecu(raw.get(), &format!("ecus[{index}]")));
    let mut names = FxHashMap::default();
    for (raw, item) in &items {
        let origin = builder.reader.origin(raw, &item.name);
        match names.insert(&item.name, origin.line) {
            Some(line) => builder.reader.error(
                &origin,
                format!("two items have this name; the other is in line {line}"),
            ),
            None => builder.add_item(raw, item, origin, layout),
        }
    }
    let mut network = builder.network;
    network.channels = network
        .presence()
        .iter()
        .fold(Channels::A, |all, presence| all.or(presence.channels()));
    if has_errors(&reader.findings) {
        return Err(reader.findings);
    }
    Ok(Reading {
        networks: vec![network],
        diagnostics: reader.findings,
        layout,
        text,
        encoding,
        items,
    })
}

impl<'a> Reader<'a> {
    /// `part` is a slice of the text.
    fn origin(&self, part: &str, path: &str) -> Origin {
        let offset = part.as_ptr().addr() - self.text.as_ptr().addr();
        Origin {
            file: self.file.clone(),
            line: self.newlines.partition_point(|&at| at < offset) as u32 + 1,
            path: path.to_owned(),
        }
    }

    fn error(&mut self, origin: &Origin, message: String) {
        self.findings.push(Diagnostic::error("bad-value", origin, message));
    }

    /// Unknown keys stay in the file, but may be typing errors, so each is named once.
    fn object<T: Deserialize<'a>>(&mut self, part: &'a str, path: &str, keys: &[&str]) -> Option<T> {
        let members: BTreeMap<String, &RawValue> = serde_json::from_str(part).unwrap_or_default();
        for (key, value) in members.iter().filter(|(key, _)| !keys.contains(&key.as_str())) {
            if self.unknown_keys.insert(key.clone()) {
                let message = format!(
                    "the key `{key}` is kept but means nothing to varislot{}",
                    suggest::closest(key, keys.iter().copied())
                );
                self.findings.push(Diagnostic::warning(
                    "unknown-key",
                    &self.origin(value.get(), path),
                    message,
                ));
            }
        }
        self.parse(part, path)
    }

    fn parse<T: Deserialize<'a>>(&mut self, part: &'a str, path: &str) -> Option<T> {
        let report = |error: serde_json::Error| {
            let members: BTreeMap<String, &RawValue> = serde_json::from_str(part).unwrap_or_default();
            let mut origin = self.origin(part, path);
            origin.line += error.line().saturating_sub(1) as u32;
            // The error is raised at the end of the value that it is about.
            let at = part
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1))
                .map(str::len)
                .sum::<usize>()
                + error.column();
            let ends_there = |value: &RawValue| {
                (1..=value.get().len()).contains(&(part.as_ptr().addr() + at).wrapping_sub(value.get().as_ptr().addr()))
            };
            let key = members
                .iter()
                .find(|(_, value)| ends_there(value))
                .map_or(String::new(), |(key, _)| format!("{key}: "));
            let message = error.to_string();
            self.error(
                &origin,
                format!(
                    "{key}{}",
                    message
                        .rsplit_once(" at line ")
                        .map_or(&*message, |(message, _)| message)
                ),
            );
        };
        serde_json::from_str(part).map_err(report).ok()
    }

    /// The file, and a network with its cluster and variants.
    fn head(&mut self) -> Option<(File<'a>, Network)> {
        let top = self.origin(self.text.trim_start(), "");
        let format = serde_json::from_str::<BTreeMap<String, &RawValue>>(self.text)
            .ok()
            .and_then(|members| members.get("format").copied());
        if let Some(other) = format
            .and_then(|raw| serde_json::from_str::<String>(raw.get()).ok())
            .filter(|format| format != FORMAT)
        {
            self.error(&top, format!("the format is `{other}`; this release reads {FORMAT}"));
            return None;
        }
        let file: File = self.object(self.text, "", &FILE_KEYS)?;
        debug_assert_eq!(file.format, FORMAT);
        let entry: ClusterEntry = self.object(
            file.cluster.get(),
            "cluster",
            &["cycle_us", "payload_bits", "static_slots"],
        )?;
        let label = Label::new("Cluster", self.origin(file.cluster.get(), "cluster"));
        let cluster = Cluster::new(label, entry.cycle_us.0, entry.payload_bits.0, entry.static_slots.0);
        self.findings.extend(cluster.range_errors());
        let variants = file
            .variants
            .clone()
            .filter(|names| !names.is_empty())
            .unwrap_or_else(|| vec![ONLY_VARIANT.to_owned()]);
        if variants.len() > MAX_VARIANTS || file.items.len() > MAX_ITEMS {
            self.findings.push(Diagnostic::error(
                "limit",
                &top,
                format!("more than {MAX_VARIANTS} variants or {MAX_ITEMS} items"),
            ));
        } else if variants.iter().any(|name| name.trim().is_empty()) {
            self.error(&top, "a variant needs a name".to_owned());
        } else if let Some(index) = (0..variants.len()).find(|&index| variants[..index].contains(&variants[index])) {
            self.error(&top, format!("the variant {} is listed twice", variants[index]));
        }
        let reserved = file
            .reserved_slots
            .iter()
            .flatten()
            .map(|slot| (slot.0, Channels::BOTH));
        let (reserved, outside): (Vec<_>, Vec<_>) =
            reserved.partition(|(slot, _)| (1..=cluster.static_slots).contains(slot));
        outside
            .iter()
            .for_each(|(slot, _)| self.error(&top, format!("reserved slot {slot} is not a static slot")));
        (!has_errors(&self.findings)).then(|| {
            (
                file,
                Network {
                    framed: false,
                    reserved,
                    ..Network::new(cluster, variants)
                },
            )
        })
    }
}

impl<'a> Builder<'_, 'a> {
    fn variants(&mut self, names: Option<&Vec<impl AsRef<str>>>, origin: &Origin) -> VariantSet {
        let Some(names) = names else {
            return self.network.all_variants();
        };
        let mut variants = VariantSet::EMPTY;
        for name in names.iter().map(AsRef::as_ref) {
            if let Some(&variant) = self.variants.get(name) {
                variants.insert(variant);
                continue;
            }
            self.reader.error(
                origin,
                format!(
                    "no variant is called `{name}`{}",
                    suggest::closest(name, self.network.variants.iter().map(String::as_str))
                ),
            );
        }
        variants
    }

    fn channels(&mut self, names: Option<&Vec<String>>, origin: &Origin) -> Channels {
        let Some(names) = names else { return Channels::A };
        let channels: Option<Channels> = names
            .iter()
            .map(|name| Channel::BOTH.into_iter().find(|channel| channel.name() == name))
            .collect();
        channels
            .filter(|channels| *channels != Channels::NONE)
            .unwrap_or_else(|| {
                self.reader
                    .error(origin, "channels must list \"A\", \"B\" or both".to_owned());
                Channels::A
            })
    }

    fn ecu(&mut self, name: &str, origin: &Origin) -> usize {
        if name.trim().is_empty() {
            self.reader.error(origin, "an ECU needs a name".to_owned());
        }
        self.ecus.get(name).copied().unwrap_or_else(|| {
            self.network.ecus.push(Ecu {
                label: Label::new(name, origin.clone()),
                ..Ecu::default()
            });
            self.ecus.insert(name.to_owned(), self.network.ecus.len() - 1);
            self.network.ecus.len() - 1
        })
    }

    fn add_ecu(&mut self, raw: &'a str, path: &str) {
        let Some(entry) = self
            .reader
            .object::<EcuEntry>(raw, path, &["name", "variants", "channels", "key_slots"])
        else {
            return;
        };
        let origin = self.reader.origin(raw, &entry.name);
        let (index, variants, channels) = (
            self.ecu(&entry.name, &origin),
            self.variants(entry.variants.as_ref(), &origin),
            self.channels(entry.channels.as_ref(), &origin),
        );
        let key = |slot: &Whole| KeySlot {
            slot: slot.0,
            variants: VariantSet::all(self.variants.len()),
            startup: true,
            sync: true,
            origin: origin.clone(),
        };
        self.network.ecus[index]
            .key_slots
            .extend(entry.key_slots.iter().filter(|slot| slot.0 > 0).map(key));
        self.network.ecus[index].attached.add(channels, &variants);
    }

    fn add_item(&mut self, raw: &'a str, item: &ItemEntry, origin: Origin, layout: Layout) {
        let Some(ItemVariants { variants: names }) = self.reader.parse(raw, &item.name) else {
            return;
        };
        let (variants, channels) = (
            self.variants(names.as_ref(), &origin),
            self.channels(item.channels.as_ref(), &origin),
        );
        if names.is_some_and(|names| names.is_empty()) {
            self.reader.findings.push(Diagnostic::warning(
                "unused",
                &origin,
                format!("{} is in no variant and is left out", item.name),
            ));
        }
        if item.name.trim().is_empty() {
            self.reader.error(&origin, "an item needs a name".to_owned());
        }
        if item.bits.0 == 0 || item.period_us.0 == 0 {
            self.reader
                .error(&origin, "bits and period_us must be above 0".to_owned());
        }
        let mut route = Route {
            variants: variants.clone(),
            ..Route::default()
        };
        route.senders.add(self.ecu(&item.sender, &origin), &variants);
        item.receivers
            .iter()
            .flatten()
            .for_each(|name| route.receivers.add(self.ecu(name, &origin), &variants));
        let routes = Channel::BOTH.map(|channel| {
            if channels.has(channel) {
                route.clone()
            } else {
                Route::default()
            }
        });
        let timing = Timing {
            period_ns: Some(item.period_us.0),
            release_ns: item.release_us.map(|t| t.0),
            deadline_ns: item.deadline_us.map(|t| t.0),
        };
        let mut places = Vec::new();
        for older in item.released_placements.iter().flatten() {
            places.push((
                self.variants(Some(&older.variants), &origin).and(&variants),
                older.placement,
                older.update_bit,
                older.pdu.as_ref(),
            ));
        }
        let older = VariantSet::union(places.iter().map(|place| &place.0));
        places.extend(
            item.placement
                .map(|at| (variants.minus(&older), at, item.update_bit, item.pdu.as_ref())),
        );
        let (label, bits, pinned) = (Label::new(&item.name, origin), item.bits.0, item.pinned == Some(true));
        match layout {
            Layout::Bit => self.network.pdus.push(Pdu {
                label,
                kind: PduKind::Bits,
                bits,
                timing,
                routes,
                pinned,
                older: older.clone(),
                ..Pdu::default()
            }),
            Layout::Pdu => self.network.signals.push(Signal {
                label,
                bits,
                timing,
                routes,
                pinned,
                older: older.clone(),
                ..Signal::default()
            }),
        }
        for (variants, at, update_bit, entry) in places.into_iter().filter(|place| !place.0.is_empty()) {
            let (pdu, bit_offset) = match layout {
                Layout::Bit => (self.network.pdus.len() - 1, at.bit_offset.0),
                Layout::Pdu => self.add_to_pdu(&at, entry, &variants, &older),
            };
            channels.iter().for_each(|channel| {
                self.add_frame(
                    channel,
                    &at,
                    Mapping {
                        bit_offset,
                        pdu,
                        update_bit: update_bit.map(|bit| bit.0),
                        variants: variants.clone(),
                        big_endian: false,
                    },
                )
            });
        }
    }

    /// Puts the last signal into its PDU, and returns that with its offset. A signal that names none has one to itself.
    fn add_to_pdu(
        &mut self,
        at: &PlacementEntry,
        entry: Option<&PduEntry>,
        variants: &VariantSet,
        older: &VariantSet,
    ) -> (usize, u32) {
        let index = self.network.signals.len() - 1;
        let signal = &self.network.signals[index];
        let (name, offset, bits) = match entry {
            Some(entry) => (entry.name.clone(), entry.bit_offset.0, entry.bits.0),
            None => (
                format!("Pdu_{}", signal.label.name),
                at.bit_offset.0 / 8 * 8,
                (at.bit_offset.0 % 8 + signal.bits).next_multiple_of(8),
            ),
        };
        let number = *self.pdus.entry(name.clone()).or_insert_with(|| {
            let timing = Timing::periodic(u64::from(at.repetition.0.clamp(1, 64)) * self.network.cluster.cycle_ns);
            self.network.pdus.push(Pdu {
                label: Label::new(&name, signal.label.origin.clone()),
                kind: PduKind::Packed,
                bits,
                timing,
                ..Pdu::default()
            });
            self.network.pdus.len() - 1
        });
        let pdu = &mut self.network.pdus[number];
        if pdu.bits != bits || !bits.is_multiple_of(8) || at.bit_offset.0 < offset {
            let message = format!(
                "the PDU {name} must be whole bytes, the same for all its items, and around this one (see also {})",
                pdu.label.origin
            );
            self.reader.error(&signal.label.origin, message);
        }
        pdu.contents.push(SignalMapping::plain(
            index,
            at.bit_offset.0.saturating_sub(offset),
            variants.clone(),
        ));
        pdu.older.add(&older.and(variants));
        // A PDU has one sender. An item of another is then not sent, and moves out.
        for (route, own) in pdu
            .routes
            .iter_mut()
            .zip(&signal.routes)
            .filter(|(route, own)| route.senders.is_empty() || route.senders.values().eq(own.senders.values()))
        {
            route.variants.add(&own.variants.and(variants));
            route.senders.merge(&own.senders, variants);
            route.receivers.merge(&own.receivers, variants);
        }
        (number, offset)
    }

    fn add_frame(&mut self, channel: Channel, at: &PlacementEntry, mapping: Mapping) {
        let (network, timing) = (
            &mut self.network,
            FrameTiming {
                slot: at.slot.0,
                cycles: CycleRule::Repeated {
                    base: at.base_cycle.0,
                    repetition: at.repetition.0,
                },
            },
        );
        let pdu = &network.pdus[mapping.pdu];
        let index = *self
            .frames
            .entry((mapping.pdu, channel, timing, mapping.bit_offset))
            .or_insert_with(|| {
                let frame = Frame::new(
                    pdu.label.clone(),
                    channel,
                    VariantSet::EMPTY,
                    network.cluster.payload_bits,
                );
                network.frames.push(Frame {
                    timings: vec![timing],
                    mappings: vec![mapping.clone()],
                    ..frame
                });
                network.frames.len() - 1
            });
        let frame = &mut network.frames[index];
        frame.variants.add(&mapping.variants);
        frame.mappings[0].variants.add(&mapping.variants);
        pdu.routes[channel.index()]
            .senders
            .values()
            .for_each(|&sender| frame.senders.add(sender, &mapping.variants));
    }
}
