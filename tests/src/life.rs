//! The releases of a small project, drawn from a seed.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::{ALL, Project};

pub struct Life {
    pub project: Project,
    /// The variants that no change may touch.
    frozen: u32,
    rng: Pcg32,
    names_given: u32,
}

impl Life {
    /// The first release.
    pub fn new(seed: u64) -> Self {
        let mut project = Project {
            payload_bytes: 16,
            static_slots: 60,
            formulas: seed % 2 == 1,
            ..Project::new(2)
        };
        for (name, key_slot) in [("Brake", Some(1)), ("Steer", Some(2)), ("Engine", None)] {
            project = project.ecu(name, ALL, key_slot);
        }
        let mut life = Self {
            project: project.pdu("Anchor", "Brake", 2, 10, ALL),
            frozen: 0,
            rng: Pcg32::seed_from_u64(seed),
            names_given: 0,
        };
        for _ in 0..9 {
            life.add_message();
        }
        life
    }

    /// Makes the next release, which changes nothing in the `frozen` variants.
    pub fn advance(&mut self, frozen: u32) {
        self.frozen = frozen;
        for _ in 0..4 {
            match self.rng.random_range(0..12) {
                0..=2 => self.add_message(),
                3 => self.add_variant(),
                4 => self.add_ecu(),
                5 => self.remove_ecu(),
                change => self.change_message(change),
            }
        }
    }

    fn new_name(&mut self, stem: &str) -> String {
        self.names_given += 1;
        format!("{stem}{}", self.names_given)
    }

    /// Some of the present variants that are not frozen, or where none is, perhaps all that there will ever be.
    fn some_variants(&mut self) -> u32 {
        let open = ((1 << self.project.variants.len()) - 1) & !self.frozen;
        if self.frozen == 0 && self.rng.random_bool(0.4) {
            return ALL;
        }
        let drawn = open & self.rng.random::<u32>();
        if drawn == 0 { open } else { drawn }
    }

    /// A sender, then one or two receivers.
    fn some_ecus(&mut self) -> Vec<String> {
        let count = self.rng.random_range(2..=3);
        let mut names: Vec<String> = self.project.ecus.iter().map(|ecu| ecu.name.clone()).collect();
        names.shuffle(&mut self.rng);
        names.truncate(count);
        names
    }

    fn some_period_ms(&mut self) -> u32 {
        *[5, 10, 10, 20, 40, 50].choose(&mut self.rng).unwrap()
    }

    fn add_message(&mut self) {
        let ecus = self.some_ecus();
        let variants = self.some_variants();
        let period_ms = self.some_period_ms();
        let size = self.rng.random_range(1..=8);
        let project = self.project.clone();
        self.project = if self.rng.random_bool(0.6) {
            project.pdu(&self.new_name("Pdu"), &ecus[0], size, period_ms, variants)
        } else {
            project.signal(&self.new_name("Signal"), &ecus[0], 2 * size, period_ms, variants)
        };
        self.project.messages.last_mut().unwrap().receivers = ecus[1..].to_vec();
    }

    /// It has what all variants have, and some of the rest.
    fn add_variant(&mut self) {
        let variant = self.project.variants.len();
        self.project.variants.push(format!("V{}", variant + 1));
        for message in &mut self.project.messages {
            if self.rng.random_bool(0.5) {
                message.variants |= 1 << variant;
            }
        }
    }

    fn add_ecu(&mut self) {
        let name = self.new_name("Ecu");
        self.project = self.project.clone().ecu(&name, ALL, None);
        self.add_message();
        self.project.messages.last_mut().unwrap().sender = name.clone();
        self.project
            .messages
            .last_mut()
            .unwrap()
            .receivers
            .retain(|ecu| *ecu != name);
    }

    /// The last ECU falls silent and deaf, as far as the frozen variants allow.
    fn remove_ecu(&mut self) {
        let name = self.project.ecus.last().unwrap().name.clone();
        let frozen = self.frozen;
        let messages = &mut self.project.messages;
        messages.retain(|message| message.sender != name || message.variants & frozen != 0);
        for message in messages.iter_mut().filter(|message| message.variants & frozen == 0) {
            if message.receivers.len() > 1 {
                message.receivers.retain(|ecu| *ecu != name);
            }
        }
    }

    /// Removes, resizes, retimes or reroutes one, or gives it other variants. The first is never touched.
    fn change_message(&mut self, change: u32) {
        let open =
            (1..self.project.messages.len()).filter(|&index| self.project.messages[index].variants & self.frozen == 0);
        let Some(&index) = open.collect::<Vec<_>>().choose(&mut self.rng) else {
            return;
        };
        let mut message = self.project.messages.remove(index);
        match change {
            6 | 7 => return,
            8 => message.bits = self.rng.random_range(1..=8) * if message.signals.is_some() { 8 } else { 2 },
            9 => message.period_us = Some(1000 * self.some_period_ms()),
            10 => message.variants = self.some_variants(),
            _ => {
                message.receivers = self.some_ecus();
                message.sender = message.receivers.remove(0);
            }
        }
        self.project.messages.insert(index, message);
    }
}
