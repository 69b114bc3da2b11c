//! Frame triggerings with their frames.

use varislot_core::{Channel, CycleRule, Diagnostic, Frame, FrameTiming, Label, Mapping, VariantSet};
use varislot_xml_edit::number;

use super::Reader;
use crate::Project;
use crate::index::{El, PathId};

pub(crate) const TIMINGS: &str = "ABSOLUTELY-SCHEDULED-TIMINGS/FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING";

/// The target, lowest bit, update bit and byte order of a PDU-TO-FRAME-MAPPING.
pub(crate) type Mapped = (PathId, u32, Option<u32>, bool);

impl<'a> Project<'a> {
    pub(crate) fn frame_mapping(&self, el: El<'a>) -> Option<Mapped> {
        let pdu = self.required_target(el, "PDU-REF")?;
        let start = self
            .required(el, "START-POSITION")
            .and_then(|el| self.number(el))
            .unwrap_or(0);
        let big_endian = el.has_text("PACKING-BYTE-ORDER", "MOST-SIGNIFICANT-BYTE-FIRST");
        // A big-endian PDU is named by its most significant bit, though some tools name its byte.
        let bit_offset = if big_endian && start % 8 == 7 { start - 7 } else { start };
        Some((
            pdu,
            bit_offset,
            el.find("UPDATE-INDICATION-BIT-POSITION").and_then(|el| self.number(el)),
            big_endian,
        ))
    }

    /// The references of a frame triggering to PDU triggerings.
    pub(crate) fn triggered_pdus(&self, triggering: El<'a>) -> Vec<El<'a>> {
        [
            triggering.find_all("PDU-TRIGGERINGS/*/PDU-TRIGGERING-REF"),
            triggering.find_all("I-PDU-TRIGGERINGS/*/I-PDU-TRIGGERING-REF"),
        ]
        .concat()
    }

    fn frame_timing(&self, el: El<'a>) -> Option<FrameTiming> {
        let slot = self.number(self.required(el, "SLOT-ID")?)?;
        let repetition = |text: &str| {
            number::integer(text.strip_prefix("CYCLE-REPETITION-").unwrap_or(text))?
                .try_into()
                .ok()
        };
        let cycles = match [
            "CYCLE-REPETITION/BASE-CYCLE",
            "CYCLE-REPETITION/CYCLE-REPETITION",
            "CYCLE-COUNTER/CYCLE-COUNTER",
        ]
        .map(|steps| el.find("COMMUNICATION-CYCLE").and_then(|cycle| cycle.find(steps)))
        {
            [Some(base), Some(every), _] => CycleRule::Repeated {
                base: self.number(base)?,
                repetition: self.parse(every, "a repetition", repetition)?,
            },
            [_, _, Some(counter)] => CycleRule::Counter(self.number(counter)?),
            _ => CycleRule::Missing,
        };
        Some(FrameTiming { slot, cycles })
    }
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn read_frames(&mut self, channel: Channel, path: PathId) {
        let project = self.project;
        for triggering in self.members(path, "FRAME-TRIGGERINGS/FLEXRAY-FRAME-TRIGGERING") {
            let (whole, fragments): (Vec<El>, Vec<El>) = project
                .instances(triggering)
                .partition(|el| el.find("FRAME-REF").is_some());
            if let Some(&el) = fragments.first().filter(|_| whole.is_empty()) {
                project.required(el, "FRAME-REF");
            }
            let read = |el: El<'a>| {
                let mut timings: Vec<FrameTiming> = el
                    .find_all(TIMINGS)
                    .into_iter()
                    .filter_map(|el| project.frame_timing(el))
                    .collect();
                timings.sort_unstable();
                let is_dynamic = !timings.is_empty()
                    && timings
                        .iter()
                        .all(|timing| timing.slot > self.network.cluster.static_slots);
                let frame = if is_dynamic {
                    project.optional_target(el, "FRAME-REF")
                } else {
                    project.required_target(el, "FRAME-REF")
                };
                Some(((frame?, timings), el))
            };
            let kinds: Vec<_> = whole.into_iter().filter_map(read).collect();
            project.demand_agreement("the frame or timing of this triggering", &kinds, false);
            for (position, (kind, el)) in kinds.iter().enumerate() {
                let is_alike = |(other, twin): &&(_, El)| {
                    other == kind && project.file_scopes[twin.file] == project.file_scopes[el.file]
                };
                if kinds[..position].iter().find(is_alike).is_none() {
                    let mut elements: Vec<El> = kinds.iter().filter(is_alike).map(|(_, el)| *el).collect();
                    let variants = VariantSet::union(elements.iter().map(|&el| project.live(el)));
                    elements.extend(fragments.iter().filter(|&&el| project.live(el).intersects(&variants)));
                    self.read_frame(channel, kind.0, &kind.1, elements, &variants);
                }
            }
        }
    }

    fn read_frame(
        &mut self,
        channel: Channel,
        path: PathId,
        timings: &[FrameTiming],
        elements: Vec<El<'a>>,
        triggered: &VariantSet,
    ) {
        let (project, triggering) = (self.project, self.project.index.path(elements[0]));
        let label = Label {
            name: project.index.name(path).to_owned(),
            key: project.index.text(triggering).to_owned(),
            origin: project.origin(elements[0]),
        };
        let mut frame = Frame {
            timings: timings.to_vec(),
            ..Frame::new(label, channel, triggered.and(&self.in_use(path)), 0)
        };
        let ((), faults) = project.deferring(|| {
            let lengths = project.values(path, "FRAME-LENGTH", |el| project.number(el));
            let own = lengths
                .iter()
                .filter(|(_, el)| project.live(*el).intersects(&frame.variants));
            frame.bits = own
                .map(|(bytes, _)| 8 * bytes)
                .max()
                .unwrap_or(self.network.cluster.payload_bits);
            let route = self.route(&elements, "FRAME-PORT-REFS/*", channel, &frame.variants);
            (frame.senders, frame.receivers) = (route.senders, route.receivers);
            frame.preamble = elements
                .iter()
                .any(|&el| project.flag(el, "PAYLOAD-PREAMBLE-INDICATOR"));
            frame.foreign = self.shared.entangled.contains(&path) || self.shared.entangled.contains(&triggering);
            self.read_mappings(path, &mut frame);
            self.check_bookkeeping(path, &frame, &elements);
        });
        faults
            .into_iter()
            .filter(|_| !self.network.is_dynamic(&frame))
            .for_each(|fault| project.report(fault));
        if !frame.variants.is_empty() {
            self.network.frames.push(frame);
            self.links.frames.push((path, elements));
        }
    }

    fn read_mappings(&mut self, path: PathId, frame: &mut Frame) {
        let project = self.project;
        for mapping in self.members(path, "PDU-TO-FRAME-MAPPINGS/*") {
            let own = project
                .instances(mapping)
                .filter(|&el| project.live(el).intersects(&frame.variants));
            let found: Vec<(Mapped, El)> = own.filter_map(|el| Some((project.frame_mapping(el)?, el))).collect();
            project.demand_agreement("the PDU mapping", &found, false);
            for ((target, bit_offset, update_bit, big_endian), el) in found {
                let (pdu, variants) = (
                    self.pdu(target),
                    project.live(el).and(&frame.variants).and(&self.in_use(target)),
                );
                if variants.is_empty() {
                    continue;
                }
                match frame
                    .mappings
                    .iter_mut()
                    .find(|known| (known.pdu, known.bit_offset, known.update_bit) == (pdu, bit_offset, update_bit))
                {
                    Some(known) => known.variants.add(&variants),
                    None => frame.mappings.push(Mapping {
                        bit_offset,
                        pdu,
                        update_bit,
                        variants,
                        big_endian,
                    }),
                }
            }
        }
    }

    /// AUTOSAR's own rules: the SYSTEM lists what is in use, and a frame triggering names the triggerings of its PDUs.
    fn check_bookkeeping(&self, path: PathId, frame: &Frame, elements: &[El<'a>]) {
        let (project, network) = (self.project, &self.network);
        let violation = |code, message| project.report(Diagnostic::violation(code, &frame.label.origin, message));
        let used = frame
            .mappings
            .iter()
            .map(|mapping| (self.links.pdus[mapping.pdu], &mapping.variants));
        for (path, variants) in used.clone().chain([(path, &frame.variants)]) {
            let unlisted = variants
                .and(&self.shared.has_list)
                .minus(self.shared.listed.get(&path).unwrap_or(&VariantSet::EMPTY));
            if !unlisted.is_empty() {
                violation(
                    "unlisted",
                    format!(
                        "{} is missing from the system's FIBEX-ELEMENTS",
                        project.index.text(path)
                    ),
                );
            }
        }
        let references: Vec<El> = elements.iter().flat_map(|&el| project.triggered_pdus(el)).collect();
        let dangling = references
            .iter()
            .find(|&&el| project.index.resolve(el).is_err())
            .copied();
        let references: Vec<(PathId, El)> = references
            .into_iter()
            .filter_map(|el| Some((project.index.resolve(el).ok()?, el)))
            .collect();
        for (pdu, variants) in used {
            let Some(triggerings) = self.links.triggerings.get(&(pdu, frame.channel)) else {
                if let Some(el) = dangling {
                    let name = project.index.name(pdu);
                    let message =
                        format!("{name} has lost its PDU triggering, but stays on the bus while this frame maps it");
                    project.report(Diagnostic::warning("dangling-reference", &project.origin(el), message));
                }
                continue;
            };
            let named = references.iter().filter(|(target, _)| triggerings.contains(target));
            let named: Vec<VariantSet> = named
                .map(|&(target, el)| project.live(el).and(&project.live_path(target)))
                .collect();
            let missing = variants.minus(&VariantSet::union(&named));
            if !missing.is_empty() {
                violation(
                    "pdu-triggering",
                    format!(
                        "the frame has {} but no PDU triggering for it{}",
                        project.index.name(pdu),
                        network.in_variants(&missing)
                    ),
                );
            }
        }
    }
}
