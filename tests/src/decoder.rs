//! Decodes frames as an analyser would, from an ARXML or FIBEX file without variants. It uses none of varislot's readers.

use std::collections::BTreeMap;

use varislot_xml_edit::{Document, Node};

use crate::Files;

#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    Text(String),
    /// No scale covers the raw value.
    Undefined,
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => {
                a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= 1e-9 * a.abs().max(1.0)
            }
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Undefined, Self::Undefined) => true,
            _ => false,
        }
    }
}

/// Each signal's value and unit, by its slot and name.
pub type Decoded = BTreeMap<(u32, String), (Value, String)>;

/// Decodes the payload of each slot with the frames that the file has for it.
pub fn decode(files: &Files, payloads: &BTreeMap<u32, Vec<u8>>) -> Decoded {
    let document = Document::parse("file", files.text().into()).unwrap();
    let root = document.root();
    let is_fibex = root.is("FIBEX");
    let mut decoder = Decoder {
        targets: root.descendants().filter_map(address).collect(),
        slot: 0,
        decoded: Decoded::new(),
    };
    for triggering in root
        .descendants()
        .filter(|node| node.name().ends_with("FRAME-TRIGGERING"))
    {
        decoder.slot = number(triggering, "*/*/SLOT-ID");
        let payload = &payloads[&decoder.slot];
        let frame = decoder.target(triggering, "FRAME-REF");
        for instance in frame
            .find_all("PDU-INSTANCES/*")
            .into_iter()
            .chain(frame.find_all("PDU-TO-FRAME-MAPPINGS/*"))
        {
            let pdu = decoder.target(instance, "PDU-REF");
            if is_fibex {
                decoder.fibex_pdu(pdu, &payload[number(instance, "BIT-POSITION") as usize / 8..]);
            } else {
                decoder.autosar_pdu(pdu, &payload[number(instance, "START-POSITION") as usize / 8..]);
            }
        }
    }
    decoder.decoded
}

/// An element with its FIBEX id or its AUTOSAR path.
fn address(node: Node) -> Option<(String, Node)> {
    if let Some(id) = node.attribute("ID") {
        return Some((id.into_owned(), node));
    }
    let mut path = format!("/{}", node.text_at("SHORT-NAME")?);
    for name in node.ancestors().filter_map(|above| above.text_at("SHORT-NAME")) {
        path = format!("/{name}{path}");
    }
    Some((path, node))
}

fn number(node: Node, path: &str) -> u32 {
    node.text_at(path).unwrap().parse().unwrap()
}

#[derive(Clone, Copy)]
struct Bits {
    start: u32,
    length: u32,
    big_endian: bool,
}

impl Bits {
    fn of_fibex(node: Node, length: u32) -> Self {
        Self {
            start: number(node, "BIT-POSITION"),
            length,
            big_endian: node.text_at("IS-HIGH-LOW-BYTE-ORDER").unwrap() == "true",
        }
    }

    fn read(self, bytes: &[u8]) -> u64 {
        let mut raw = 0;
        for bit in 0..self.length {
            let at = if self.big_endian {
                ((self.start ^ 7) + self.length - 1 - bit) ^ 7
            } else {
                self.start + bit
            };
            raw |= u64::from(bytes[at as usize / 8] >> (at % 8) & 1) << bit;
        }
        raw
    }
}

struct Decoder<'a> {
    targets: BTreeMap<String, Node<'a>>,
    slot: u32,
    decoded: Decoded,
}

impl<'a> Decoder<'a> {
    fn follow(&self, reference: Node) -> Node<'a> {
        self.targets[&*reference.attribute("ID-REF").unwrap_or_else(|| reference.text())]
    }

    fn target(&self, node: Node, path: &str) -> Node<'a> {
        self.follow(node.find(path).unwrap())
    }

    fn fibex_pdu(&mut self, pdu: Node, bytes: &[u8]) {
        let bytes = &bytes[..number(pdu, "BYTE-LENGTH") as usize];
        for instance in pdu.find_all("SIGNAL-INSTANCES/*") {
            let signal = self.target(instance, "SIGNAL-REF");
            let coding = self.target(signal, "CODING-REF");
            let encoding = coding
                .child("CODED-TYPE")
                .unwrap()
                .attribute("ENCODING")
                .unwrap_or_default();
            let bits = Bits::of_fibex(instance, number(coding, "CODED-TYPE/BIT-LENGTH"));
            self.note(
                signal,
                raw_value(bits, bytes, &encoding),
                &coding.find_all("COMPU-METHODS/*"),
            );
        }

        let Some(switch) = pdu.find("MULTIPLEXER/SWITCH") else {
            return;
        };
        let code = Bits::of_fibex(switch, number(switch, "BIT-LENGTH")).read(bytes);
        for part in pdu.find_all("MULTIPLEXER/*").into_iter().skip(1) {
            let first = number(part, "SEGMENT-POSITIONS/*/BIT-POSITION") as usize / 8;
            let mut instances = part.find_all("SWITCHED-PDU-INSTANCES/*");
            instances.retain(|&instance| u64::from(number(instance, "SWITCH-CODE")) == code);
            for instance in instances.into_iter().chain(part.child("STATIC-PDU-INSTANCE")) {
                self.fibex_pdu(self.target(instance, "PDU-REF"), &bytes[first..]);
            }
        }
    }

    fn autosar_pdu(&mut self, pdu: Node, bytes: &[u8]) {
        for mapping in pdu.descendants().filter(|node| node.is("I-SIGNAL-TO-I-PDU-MAPPING")) {
            if mapping.child("I-SIGNAL-REF").is_some() {
                self.autosar_signal(mapping, bytes);
            }
        }
        for reference in pdu.find_all("PAYLOAD-REF") {
            let header = if pdu.child("USE-SECURED-PDU-HEADER").is_some() {
                1
            } else {
                0
            };
            self.autosar_pdu(self.target(self.follow(reference), "I-PDU-REF"), &bytes[header..]);
        }
        for reference in pdu.find_all("CONTAINED-PDU-TRIGGERING-REFS/*") {
            let inner = self.target(self.follow(reference), "I-PDU-REF");
            self.autosar_pdu(inner, &bytes[number(inner, "CONTAINED-I-PDU-PROPS/OFFSET") as usize..]);
        }

        if let Some(order) = pdu.text_at("SELECTOR-FIELD-BYTE-ORDER") {
            let selector = Bits {
                start: number(pdu, "SELECTOR-FIELD-START-POSITION"),
                length: number(pdu, "SELECTOR-FIELD-LENGTH"),
                big_endian: order.ends_with("FIRST"),
            };
            let mut parts = pdu.find_all("DYNAMIC-PARTS/*/DYNAMIC-PART-ALTERNATIVES/*");
            parts.retain(|&part| u64::from(number(part, "SELECTOR-FIELD-CODE")) == selector.read(bytes));
            for part in parts.into_iter().chain(pdu.find_all("STATIC-PARTS/*")) {
                self.autosar_pdu(self.target(part, "I-PDU-REF"), bytes);
            }
        }
    }

    fn autosar_signal(&mut self, mapping: Node, bytes: &[u8]) {
        let signal = self.target(mapping, "I-SIGNAL-REF");
        let bits = Bits {
            start: number(mapping, "START-POSITION"),
            length: number(signal, "LENGTH"),
            big_endian: mapping.text_at("PACKING-BYTE-ORDER").unwrap().ends_with("FIRST"),
        };
        let property = |name: &str| {
            let reference = signal.find(&format!("NETWORK-REPRESENTATION-PROPS/*/*/{name}"))?;
            Some(self.follow(reference))
        };
        let encoding = property("BASE-TYPE-REF").and_then(|base| base.text_at("BASE-TYPE-ENCODING"));
        let methods: Vec<Node> = property("COMPU-METHOD-REF").into_iter().collect();
        self.note(signal, raw_value(bits, bytes, &encoding.unwrap_or_default()), &methods);
    }

    fn note(&mut self, signal: Node, raw: Value, methods: &[Node]) {
        let value = match raw {
            Value::Number(raw) => physical(raw, methods),
            text => text,
        };
        let unit = methods.iter().find_map(|method| method.child("UNIT-REF"));
        let unit = unit.and_then(|unit| self.follow(unit).text_at("DISPLAY-NAME"));
        let name = signal.text_at("SHORT-NAME").unwrap();
        self.decoded
            .insert((self.slot, name), (value, unit.unwrap_or_default()));
    }
}

fn raw_value(bits: Bits, bytes: &[u8], encoding: &str) -> Value {
    let raw = bits.read(bytes);
    let sign = 1u64 << (bits.length - 1);
    let (magnitude, is_negative) = ((raw & (sign - 1)) as f64, raw & sign != 0);
    Value::Number(match encoding {
        "2C" if is_negative => magnitude - sign as f64,
        "1C" if is_negative => magnitude - sign as f64 + 1.0,
        "SM" if is_negative => -magnitude,
        "IEEE754" | "IEEE-FLOATING-TYPE" if bits.length == 32 => f64::from(f32::from_bits(raw as u32)),
        "IEEE754" | "IEEE-FLOATING-TYPE" => f64::from_bits(raw),
        "ISO-8859-1" => return Value::Text(raw.to_le_bytes().map(char::from).iter().collect()),
        _ => raw as f64,
    })
}

/// A text wins over a number.
fn physical(raw: f64, methods: &[Node]) -> Value {
    let all = |path: &str| -> Vec<Node> { methods.iter().flat_map(|method| method.find_all(path)).collect() };
    let scales = all("COMPU-INTERNAL-TO-PHYS/COMPU-SCALES/*");
    let covering = || scales.iter().filter(|scale| covers(**scale, raw));
    if let Some(text) = covering().find_map(|scale| scale.text_at("COMPU-CONST/VT")) {
        return Value::Text(text);
    }
    if let Some(&scale) = covering().next() {
        return Value::Number(polynomial(scale, "COMPU-NUMERATOR", raw) / polynomial(scale, "COMPU-DENOMINATOR", raw));
    }
    if let Some(&line) = all("COMPU-PHYS-TO-INTERNAL/COMPU-SCALES/*").first() {
        let at = |x: f64| polynomial(line, "COMPU-NUMERATOR", x) / polynomial(line, "COMPU-DENOMINATOR", x);
        return Value::Number((raw - at(0.0)) / (at(1.0) - at(0.0)));
    }
    match all("COMPU-INTERNAL-TO-PHYS/COMPU-DEFAULT-VALUE/VT").first() {
        Some(text) => Value::Text(text.text().into_owned()),
        None if scales.is_empty() => Value::Number(raw),
        None => Value::Undefined,
    }
}

fn covers(scale: Node, raw: f64) -> bool {
    [("LOWER-LIMIT", 1.0), ("UPPER-LIMIT", -1.0)]
        .into_iter()
        .all(|(name, sign)| {
            let Some(limit) = scale.child(name) else {
                return true;
            };
            let inside = sign * (raw - limit.text().parse::<f64>().unwrap());
            inside > 0.0 || (inside == 0.0 && limit.attribute("INTERVAL-TYPE").as_deref() != Some("OPEN"))
        })
}

fn polynomial(scale: Node, name: &str, x: f64) -> f64 {
    let coefficients = scale.find_all(&format!("COMPU-RATIONAL-COEFFS/{name}/V"));
    let values = coefficients
        .iter()
        .rev()
        .map(|value| value.text().parse::<f64>().unwrap());
    values.reduce(|sum, coefficient| sum * x + coefficient).unwrap_or(1.0)
}
