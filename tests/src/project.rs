//! Small projects, described by hand or drawn from a seed. A set of variants is a bit mask.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

pub const ALL: u32 = u32::MAX;

#[derive(Clone)]
pub struct Ecu {
    pub name: String,
    pub variants: u32,
    pub key_slot: Option<u32>,
}

#[derive(Clone)]
pub struct Signal {
    pub name: String,
    pub bits: u32,
    pub start: u32,
    pub big_endian: bool,
}

/// A PDU or, if `signals` is `None`, a signal that has no PDU.
#[derive(Clone)]
pub struct Message {
    pub name: String,
    pub sender: String,
    pub receivers: Vec<String>,
    pub bits: u32,
    pub period_us: Option<u32>,
    pub window_us: Option<(u32, u32)>,
    pub variants: u32,
    pub signals: Option<Vec<Signal>>,
}

#[derive(Clone)]
pub struct Frame {
    pub slot: u32,
    pub base: u32,
    pub repetition: u32,
    /// Each PDU with its first byte.
    pub pdus: Vec<(String, u32)>,
}

#[derive(Clone)]
pub struct Project {
    pub schema: &'static str,
    pub formulas: bool,
    pub both_channels: bool,
    pub payload_bytes: u32,
    pub static_slots: u32,
    /// How long a static slot is, if the files are to say so.
    pub slot_us: Option<u32>,
    pub protocol: &'static str,
    pub variants: Vec<String>,
    pub ecus: Vec<Ecu>,
    pub messages: Vec<Message>,
    pub frames: Vec<Frame>,
}

impl Project {
    /// A 5 ms cycle with 20 slots of 8 bytes, and a gateway that receives everything.
    pub fn new(variants: usize) -> Self {
        let (variants, messages, frames) = (
            (1..=variants).map(|n| format!("V{n}")).collect(),
            Vec::new(),
            Vec::new(),
        );
        let (ecus, schema) = (
            vec![Ecu {
                name: "Gateway".into(),
                variants: ALL,
                key_slot: None,
            }],
            "00049",
        );
        Self {
            schema,
            formulas: false,
            both_channels: false,
            payload_bytes: 8,
            static_slots: 20,
            slot_us: None,
            protocol: "2.1",
            variants,
            ecus,
            messages,
            frames,
        }
    }

    pub fn ecu(mut self, name: &str, variants: u32, key_slot: Option<u32>) -> Self {
        self.ecus.retain(|ecu| ecu.name != name);
        self.ecus.push(Ecu {
            name: name.into(),
            variants,
            key_slot,
        });
        self
    }

    pub fn signal(mut self, name: &str, sender: &str, bits: u32, period_ms: u32, variants: u32) -> Self {
        if self.ecus.iter().all(|ecu| ecu.name != sender) {
            self = self.ecu(sender, ALL, None);
        }
        let (period_us, receivers) = (
            Some(1000 * period_ms).filter(|period| *period > 0),
            vec!["Gateway".into()],
        );
        self.messages.push(Message {
            name: name.into(),
            sender: sender.into(),
            receivers,
            bits,
            period_us,
            window_us: None,
            variants,
            signals: None,
        });
        self
    }

    /// A PDU with one signal in its first byte. A period of 0 means none.
    pub fn pdu(self, name: &str, sender: &str, bytes: u32, period_ms: u32, variants: u32) -> Self {
        let signal = Signal {
            name: format!("{name}_S"),
            bits: 8,
            start: 0,
            big_endian: false,
        };
        self.signal(name, sender, 8 * bytes, period_ms, variants)
            .with(name, |pdu| pdu.signals = Some(vec![signal]))
    }

    pub fn with(mut self, name: &str, change: impl FnOnce(&mut Message)) -> Self {
        change(self.messages.iter_mut().find(|message| message.name == name).unwrap());
        self
    }

    /// Sixty slots of 80 µs, which leave no gap that a period of 1 ms could not bridge.
    pub fn with_long_static_segment(self) -> Self {
        Self {
            static_slots: 60,
            slot_us: Some(80),
            ..self
        }
    }

    pub fn frame(mut self, slot: u32, base: u32, repetition: u32, pdus: &[(&str, u32)]) -> Self {
        self.frames.push(Frame {
            slot,
            base,
            repetition,
            pdus: pdus.iter().map(|(name, byte)| (name.to_string(), *byte)).collect(),
        });
        self
    }

    pub fn message(&self, name: &str) -> &Message {
        self.messages.iter().find(|message| message.name == name).unwrap()
    }

    /// With the same seed, more messages or variants extend the project and change nothing that it had.
    pub fn random(seed: u64, pdus: usize, loose: usize, variants: usize) -> Self {
        let mut project = Self {
            payload_bytes: 16,
            static_slots: (60 + pdus as u32 / 4).min(1023),
            formulas: seed % 2 == 1,
            ..Self::new(variants)
        };
        let mut rng = Pcg32::seed_from_u64(seed);
        for index in 0..6 {
            project = project.ecu(
                &format!("Ecu{index}"),
                if index < 3 {
                    ALL
                } else {
                    rng.random::<u32>() | 1 << (index % 2)
                },
                (index < 2).then_some(index + 1),
            );
        }
        for (index, is_pdu) in (0..pdus)
            .map(|index| (index, true))
            .chain((0..loose).map(|index| (index, false)))
        {
            let mut rng = Pcg32::seed_from_u64(seed << 32 | (2 * index) as u64 | u64::from(is_pdu));
            let (name, sender) = (
                format!("{}{index}", if is_pdu { "Pdu" } else { "Signal" }),
                project.ecus[rng.random_range(1..7)].clone(),
            );
            let used = sender.variants & if rng.random_bool(0.3) { ALL } else { rng.random() };
            let (period, bytes) = (
                *[5, 10, 20, 20, 40, 50, 80, 100, 1000].choose(&mut rng).unwrap(),
                *[1, 2, 3, 4, 8, 8, 16].choose(&mut rng).unwrap(),
            );
            let (big_endian, mut signals, mut start) = (rng.random_bool(0.4), Vec::new(), 0);
            while let Some(&bits) = [1, 3, 8, 13]
                .choose(&mut rng)
                .filter(|bits| start + **bits <= 8 * bytes)
            {
                signals.push(Signal {
                    name: format!("{name}_{}", signals.len()),
                    bits,
                    start: if big_endian { start ^ 7 } else { start },
                    big_endian,
                });
                start += bits;
            }
            let receivers = ["Gateway", "Ecu0", "Ecu1"]
                .into_iter()
                .filter(|ecu| *ecu != sender.name && rng.random_bool(0.6))
                .map(String::from)
                .collect();
            let window_us = (!is_pdu && period == 40 && rng.random_bool(0.5)).then_some((10_000, 30_000));
            let (bits, signals) = if is_pdu {
                (8 * bytes, Some(signals))
            } else {
                (rng.random_range(1..=20), None)
            };
            if used & ((1 << variants) - 1) != 0 {
                project.messages.push(Message {
                    name,
                    sender: sender.name,
                    receivers,
                    bits,
                    period_us: Some(1000 * period),
                    window_us,
                    variants: used,
                    signals,
                });
            }
        }
        project
    }
}
