//! PDUs with their timing, signals and codings.

use varislot_core::{Channel, Coding, Pdu, PduKind, Signal, SignalMapping};
use varislot_xml_edit::{Node, number};

use super::Reader;

impl<'a> Reader<'_, 'a> {
    pub(super) fn read_pdu_triggerings(&mut self, channel: Channel, node: Node<'a>) {
        for triggering in node.find_all("PDU-TRIGGERINGS/PDU-TRIGGERING") {
            let Some(pdu) = self.file.target(triggering, "PDU-REF").map(|pdu| self.pdu(pdu)) else {
                continue;
            };
            self.links
                .pdu_triggerings
                .entry((self.index, pdu, channel))
                .or_insert(triggering);
            self.network.pdus[pdu].routes[channel.index()]
                .variants
                .add(&self.file.variants);
            self.read_period(pdu, triggering);
        }
    }

    /// The shortest period of the triggering's cyclic timings. A period of zero means none.
    pub(super) fn read_period(&mut self, pdu: usize, triggering: Node<'a>) {
        let pdu = &mut self.network.pdus[pdu];
        for value in triggering.find_all("TIMINGS/CYCLIC-TIMING/REPEATING-TIME-RANGE/VALUE") {
            if let Some(period @ 1..) = self
                .file
                .parse(value, "a duration", |text| number::nanoseconds(text, 1_000_000_000))
            {
                pdu.add_period(period);
            }
        }
    }

    /// The index of a PDU, or of a frame that holds signals directly. Each file's version is read once.
    pub(super) fn pdu(&mut self, node: Node<'a>) -> usize {
        let (file, (index, is_new)) = (self.file, self.intern(node, self.network.pdus.len()));
        let kind = if node.is("FRAME") {
            PduKind::WholeFrame
        } else {
            PduKind::Opaque
        };
        self.network.pdus.extend(is_new.then(|| Pdu {
            label: file.label(node),
            kind,
            ..Pdu::default()
        }));
        if self.links.pdus.insert((self.index, index), node).is_some() {
            return index;
        }
        let bits = 8 * file.required_number(node, "BYTE-LENGTH").unwrap_or(0);
        self.network.pdus[index].bits = self.network.pdus[index].bits.max(bits);
        for instance in node.find_all("SIGNAL-INSTANCES/SIGNAL-INSTANCE") {
            let (Some(signal), Some(start)) = (
                file.target(instance, "SIGNAL-REF"),
                file.required_number(instance, "BIT-POSITION"),
            ) else {
                continue;
            };
            let (signal, big_endian) = (self.signal(signal), file.flag(instance, "IS-HIGH-LOW-BYTE-ORDER"));
            let update_bit = instance
                .child("SIGNAL-UPDATE-BIT-POSITION")
                .and_then(|bit| file.number(bit));
            let variants = file.variants.clone();
            self.network.pdus[index].add_mapping(SignalMapping {
                signal,
                start,
                big_endian,
                update_bit,
                variants,
            });
        }
        index
    }

    /// A signal moves with its PDU, so scheduling does not depend on its coding being there.
    fn signal(&mut self, node: Node<'a>) -> usize {
        let (file, (index, is_new)) = (self.file, self.intern(node, self.network.signals.len()));
        if is_new {
            let coding = file.optional_target(node, "CODING-REF");
            let length = coding
                .and_then(|coding| coding.find("CODED-TYPE/BIT-LENGTH"))
                .and_then(|length| file.number(length));
            let coding = coding
                .map(|coding| self.coding(coding))
                .filter(|coding| *coding != Coding::default())
                .map(Box::new);
            self.network.signals.push(Signal {
                label: file.label(node),
                bits: length.unwrap_or(0),
                coding,
                ..Signal::default()
            });
        }
        index
    }

    fn coding(&self, node: Node<'a>) -> Coding {
        let text = |node: Node, path: &str| node.find(path).map(|found| found.text().into_owned());
        let base = node
            .child("CODED-TYPE")
            .and_then(|coded| coded.attribute("BASE-DATA-TYPE"))
            .unwrap_or_default();
        let scales = node.find_all("COMPU-METHODS/COMPU-METHOD/COMPU-INTERNAL-TO-PHYS/COMPU-SCALES/COMPU-SCALE");
        let numbers = |scale: Node, part: &str| {
            scale
                .find_all(&format!("COMPU-RATIONAL-COEFFS/{part}/V"))
                .iter()
                .map(|v| number::real(&v.text()))
                .collect::<Option<Vec<f64>>>()
        };
        let entry = |&scale: &Node| {
            Some((
                text(scale, "LOWER-LIMIT")?,
                text(scale, "UPPER-LIMIT").or(text(scale, "LOWER-LIMIT"))?,
                text(scale, "COMPU-CONST/VT")?,
            ))
        };
        let unit = self.file.optional_target(node, "COMPU-METHODS/COMPU-METHOD/UNIT-REF");
        Coding {
            signed: base.starts_with("A_INT"),
            float: base.starts_with("A_FLOAT"),
            linear: scales.iter().find_map(|&scale| {
                Coding::line(
                    &numbers(scale, "COMPU-NUMERATOR")?,
                    &numbers(scale, "COMPU-DENOMINATOR")?,
                )
            }),
            unit: unit
                .and_then(|unit| text(unit, "DISPLAY-NAME"))
                .filter(|name| !name.is_empty()),
            texts: scales.iter().filter_map(entry).collect(),
        }
    }
}
