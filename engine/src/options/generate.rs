//! The options of `generate`.

use std::path::PathBuf;

use varislot_core::generate::Recipe;
use varislot_core::{MAX_ITEMS, MAX_PAYLOAD_BITS, MAX_STATIC_SLOTS, MAX_VARIANTS, Parameters, suggest};

use super::request::Request;
use crate::ending::Stop;

const MAX_ITERATIONS: usize = 100;
/// Each iteration adds a variant.
const MAX_FIRST_VARIANTS: usize = MAX_VARIANTS - MAX_ITERATIONS;

pub struct GenerateTask {
    pub folder: PathBuf,
    pub set: String,
    pub seed: u64,
    pub iterations: usize,
    pub recipe: Recipe,
}

impl GenerateTask {
    pub(super) fn new(request: &Request) -> Result<Self, Stop> {
        let folder = request.output_for("the problems")?;
        let (Some(set), Some(seed)) = (request.set.clone(), request.seed) else {
            return Err(Stop::usage("generate needs --set and --seed"));
        };
        let Some(standard) = Recipe::of_set(&set) else {
            return Err(Stop::usage(format!(
                "no set is called `{set}`{}",
                suggest::closest(&set, Recipe::SETS)
            )));
        };
        let iterations = request.iterations.unwrap_or(1);

        let mut recipe = adjusted(&standard, request);
        check_limits(&recipe, iterations).map_err(Stop::usage)?;
        recipe.static_slots = static_slots(&recipe, &standard);
        Ok(Self {
            folder,
            set,
            seed,
            iterations,
            recipe,
        })
    }
}

/// A share that the request leaves open gives way to one that it gives.
fn adjusted(standard: &Recipe, request: &Request) -> Recipe {
    let mut recipe = standard.clone();
    recipe.signals = request.signals.unwrap_or(standard.signals);
    recipe.variants = request.variant_count.unwrap_or(standard.variants);
    recipe.ecus = request.ecus.unwrap_or(standard.ecus.min(recipe.signals).max(1));
    recipe.payload_bits = request.payload_bits.unwrap_or(standard.payload_bits);

    if let Some(percent) = request.common_percent {
        recipe.common_signals = percent / 100.0;
    }
    recipe.specific_signals = match request.specific_percent {
        Some(percent) => percent / 100.0,
        None => standard.specific_signals.min(1.0 - recipe.common_signals),
    };
    if request.common_percent.is_none() {
        recipe.common_signals = standard.common_signals.min(1.0 - recipe.specific_signals);
    }
    recipe
}

fn check_limits(recipe: &Recipe, iterations: usize) -> Result<(), String> {
    if !(1..=MAX_ITERATIONS).contains(&iterations) {
        return Err(format!("--iterations must be 1 to {MAX_ITERATIONS}"));
    }
    if !(1..=MAX_ITEMS).contains(&recipe.signals) {
        return Err(format!("--signals must be 1 to {MAX_ITEMS}"));
    }
    if !(1..=MAX_FIRST_VARIANTS).contains(&recipe.variants) {
        return Err(format!("--variants must be 1 to {MAX_FIRST_VARIANTS}"));
    }
    if !(1..=MAX_STATIC_SLOTS as usize).contains(&recipe.ecus) {
        return Err(format!("--ecus must be 1 to {MAX_STATIC_SLOTS}"));
    }
    if !(recipe.widest()..=MAX_PAYLOAD_BITS).contains(&recipe.payload_bits) {
        return Err(format!(
            "--payload-bits must be {} to {MAX_PAYLOAD_BITS}",
            recipe.widest()
        ));
    }
    let shares = [
        recipe.common_signals,
        recipe.specific_signals,
        recipe.common_signals + recipe.specific_signals,
    ];
    if !shares.iter().all(|share| (0.0..=1.000_001).contains(share)) {
        return Err("--common and --specific must be percentages that add up to at most 100".to_owned());
    }
    Ok(())
}

/// The paper's threshold holds for its own size. A larger problem gets as many slots as FlexRay can name.
fn static_slots(recipe: &Recipe, standard: &Recipe) -> u32 {
    let is_larger = recipe.signals > standard.signals
        || recipe.variants > standard.variants
        || recipe.ecus > standard.ecus
        || recipe.common_signals > standard.common_signals;
    if is_larger {
        return MAX_STATIC_SLOTS;
    }
    if recipe.payload_bits == standard.payload_bits {
        return standard.static_slots;
    }
    let timing = Parameters::default().with_defaults();
    let fitting = timing.slots_in(
        u64::from(recipe.cycle_us) * 1000,
        timing.static_slot(recipe.payload_bits),
    );
    fitting.clamp(1, MAX_STATIC_SLOTS.into()) as u32
}
