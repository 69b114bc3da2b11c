//! The releases of a small project, drawn from a seed.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::{ALL, Message, Project};

pub struct Life {
    pub project: Project,
    /// The variants that no change may touch.
    frozen: u32,
    rng: Pcg32,
    names_given: u32,
    /// Whether it has periods below the cycle and short windows.
    is_timed: bool,
}

impl Life {
    /// The first release.
    pub fn new(seed: u64) -> Self {
        let project = Project {
            static_slots: 60,
            ..Project::new(2)
        };
        Self::start(seed, project)
    }

    /// The first release of a FlexRay 3.0 project with periods below the cycle and short windows.
    pub fn timed(seed: u64) -> Self {
        let project = Project {
            protocol: "3.0",
            ..Project::new(2)
        };
        Self::start(seed, project.with_long_static_segment())
    }

    fn start(seed: u64, mut project: Project) -> Self {
        project.payload_bytes = 16;
        project.formulas = seed % 2 == 1;
        for (name, key_slot) in [("Brake", Some(1)), ("Steer", Some(2)), ("Engine", None)] {
            project = project.ecu(name, ALL, key_slot);
        }
        let mut life = Self {
            is_timed: project.slot_us.is_some(),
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

    fn some_period_us(&mut self) -> u32 {
        if self.is_timed && self.rng.random_bool(0.2) {
            return *[2500, 2500, 2000].choose(&mut self.rng).unwrap();
        }
        1000 * [5, 10, 10, 20, 40, 50].choose(&mut self.rng).unwrap()
    }

    /// Gives a message a period and, if it is a loose signal, perhaps a window of ten slots.
    fn retime(&mut self, message: &mut Message, period_us: u32) {
        message.period_us = Some(period_us);
        message.window_us = None;
        if self.is_timed && message.signals.is_none() && period_us >= 5000 && self.rng.random_bool(0.4) {
            let release_us = self.rng.random_range(0..2000);
            message.window_us = Some((release_us, release_us + 800));
        }
    }

    fn add_message(&mut self) {
        let ecus = self.some_ecus();
        let variants = self.some_variants();
        let period_us = self.some_period_us();
        let size = self.rng.random_range(1..=8);
        let project = self.project.clone();
        self.project = if self.rng.random_bool(0.6) {
            project.pdu(&self.new_name("Pdu"), &ecus[0], size, 0, variants)
        } else {
            project.signal(&self.new_name("Signal"), &ecus[0], 2 * size, 0, variants)
        };
        let mut message = self.project.messages.pop().unwrap();
        message.receivers = ecus[1..].to_vec();
        self.retime(&mut message, period_us);
        self.project.messages.push(message);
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
            9 => {
                let period_us = self.some_period_us();
                self.retime(&mut message, period_us);
            }
            10 => message.variants = self.some_variants(),
            _ => {
                message.receivers = self.some_ecus();
                message.sender = message.receivers.remove(0);
            }
        }
        self.project.messages.insert(index, message);
    }
}
