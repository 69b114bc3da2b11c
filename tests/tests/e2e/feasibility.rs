//! On tiny problems with fast items, short windows and shared slots, varislot finds a schedule if brute force does.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use serde_json::{Value, json};
use varislot_tests::Files;

const CYCLE_US: u32 = 1000;
const SLOT_US: u32 = 125;

/// It is as wide as the payload, so no two items share a frame. The schedule repeats after two cycles.
struct Item {
    sender: u32,
    variants: u32,
    period_us: u32,
    /// Shorter than a cycle, and inside the first.
    window_us: Option<(u32, u32)>,
}

struct Problem {
    slots: u32,
    shares_slots: bool,
    items: Vec<Item>,
}

/// Bit `s - 1` for each slot `s`, and bit `c` for each cycle `c` of the two.
#[derive(Clone, Copy)]
struct Position {
    slots: u32,
    cycles: u32,
}

impl Item {
    fn random(rng: &mut Pcg32, slots: u32) -> Self {
        let period_us = *[400, 500, 750, 1000, 2000, 2000, 2000].choose(rng).unwrap();
        let release_us = SLOT_US * rng.random_range(0..slots);
        let deadline_us = CYCLE_US.min(release_us + SLOT_US * rng.random_range(1..=3));
        Self {
            sender: rng.random_range(0..4),
            variants: rng.random_range(1..=3),
            period_us,
            window_us: (period_us >= CYCLE_US && rng.random_bool(0.6)).then_some((release_us, deadline_us)),
        }
    }

    fn allows(&self, at: Position) -> bool {
        let indices = (0..u32::BITS).filter(|index| at.slots >> index & 1 == 1);
        let mut starts: Vec<u32> = indices.map(|index| SLOT_US * index).collect();
        if self.period_us < CYCLE_US {
            starts.push(starts[0] + CYCLE_US);
            let has_short_gaps = starts
                .windows(2)
                .all(|pair| pair[1] - pair[0] <= self.period_us + SLOT_US);
            return at.cycles == 0b11 && has_short_gaps;
        }

        let is_inside = |(from, to)| at.cycles & 1 == 1 && from <= starts[0] && starts[0] + SLOT_US <= to;
        starts.len() == 1 && (at.cycles == 0b11 || self.period_us > CYCLE_US) && self.window_us.is_none_or(is_inside)
    }

    fn json(&self, index: usize) -> Value {
        let variants: Vec<&str> = [(1, "A"), (2, "B")]
            .into_iter()
            .filter_map(|(bit, name)| (self.variants & bit != 0).then_some(name))
            .collect();
        let mut item = json!({
            "name": format!("Item{index}"), "sender": format!("Ecu{}", self.sender), "bits": 16,
            "period_us": self.period_us, "variants": variants,
        });
        if let Some((release_us, deadline_us)) = self.window_us {
            item["release_us"] = json!(release_us);
            item["deadline_us"] = json!(deadline_us);
        }
        item
    }
}

impl Problem {
    fn random(seed: u64) -> Self {
        let mut rng = Pcg32::seed_from_u64(seed);
        let slots = rng.random_range(5..=8);
        Self {
            slots,
            shares_slots: seed % 2 == 1,
            items: (0..rng.random_range(3..=7))
                .map(|_| Item::random(&mut rng, slots))
                .collect(),
        }
    }

    fn files(&self) -> Files {
        let cluster = json!({
            "cycle_us": CYCLE_US, "payload_bits": 16, "static_slots": self.slots, "slot_us": SLOT_US,
            "protocol": if self.shares_slots { "3.0" } else { "2.1" },
        });
        let items: Vec<Value> = self
            .items
            .iter()
            .enumerate()
            .map(|(index, item)| item.json(index))
            .collect();
        let file = json!({"format": "varislot/1", "cluster": cluster, "variants": ["A", "B"], "items": items});
        Files::one("p.json", file.to_string())
    }

    fn variants_of(&self, sender: u32) -> u32 {
        let own = self.items.iter().filter(|item| item.sender == sender);
        own.fold(0, |all, item| all | item.variants)
    }

    fn collide(&self, (a, at_a): (&Item, Position), (b, at_b): (&Item, Position)) -> bool {
        let have_a_cycle_in_common = at_a.cycles & at_b.cycles != 0;
        if at_a.slots & at_b.slots == 0 {
            false
        } else if a.sender == b.sender {
            have_a_cycle_in_common && a.variants & b.variants != 0
        } else {
            let meet = self.variants_of(a.sender) & self.variants_of(b.sender) != 0;
            meet && (have_a_cycle_in_common || !self.shares_slots)
        }
    }

    /// The item's positions from which no slot can be left out.
    fn positions(&self, item: &Item) -> Vec<Position> {
        let all = (1..1 << self.slots).flat_map(|slots| [0b01, 0b10, 0b11].map(|cycles| Position { slots, cycles }));
        let allowed: Vec<Position> = all.filter(|at| item.allows(*at)).collect();
        let has_slot_to_spare = |at: &Position| {
            allowed
                .iter()
                .any(|other| other.slots != at.slots && other.slots & !at.slots == 0)
        };
        allowed.iter().copied().filter(|at| !has_slot_to_spare(at)).collect()
    }

    fn can_complete(&self, positions: &[Vec<Position>], chosen: &mut Vec<Position>) -> bool {
        let Some(item) = self.items.get(chosen.len()) else {
            return true;
        };
        for &at in &positions[chosen.len()] {
            let mut earlier = self.items.iter().zip(chosen.iter().copied());
            if earlier.any(|other| self.collide((item, at), other)) {
                continue;
            }
            chosen.push(at);
            if self.can_complete(positions, chosen) {
                return true;
            }
            chosen.pop();
        }
        false
    }

    fn is_feasible(&self) -> bool {
        let positions: Vec<_> = self.items.iter().map(|item| self.positions(item)).collect();
        self.can_complete(&positions, &mut Vec::new())
    }
}

#[test]
fn brute_force_agrees_about_feasibility() {
    let seeds = std::env::var("VARISLOT_SEEDS").map_or(400, |count| count.parse().unwrap());
    let mut feasible = 0;
    let mut disagreements = Vec::new();
    for seed in 0..seeds {
        let problem = Problem::random(seed);
        let ran = problem
            .files()
            .run("schedule", json!({"share_slots": problem.shares_slots}));
        let expected = if problem.is_feasible() { 0 } else { 1 };
        feasible += u64::from(expected == 0);
        if ran.status != expected {
            disagreements.push(format!("seed {seed}: {}\n{}", problem.files().text(), ran.messages()));
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(
        (seeds / 5..seeds * 4 / 5).contains(&feasible),
        "{feasible} are feasible"
    );
}
