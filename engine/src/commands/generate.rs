//! `generate`: benchmark problems.

use varislot_core::generate::{ProductLine, Recipe};
use varislot_core::{MAX_ITEMS, MAX_PAYLOAD_BITS, MAX_STATIC_SLOTS, MAX_VARIANTS, Parameters};

use crate::request::Request;
use crate::run::{Run, Status, Stop, usage};
use crate::{json, suggest};

const MAX_ITERATIONS: usize = 100;

pub fn generate(run: &mut Run) -> Result<Status, Stop> {
    let (request, folder) = (&run.request, run.output("the problems")?);
    let (set, seed) = request
        .set
        .clone()
        .zip(request.seed)
        .ok_or_else(|| usage("generate needs --set and --seed"))?;
    let iterations = request.iterations.unwrap_or(1);
    let mut line = ProductLine::new(recipe(request, &set, iterations)?, seed);
    for iteration in 1..=iterations {
        run.stop_if_cancelled()?;
        if line.signals.len() > MAX_ITEMS {
            return Err(usage(format!(
                "iteration {iteration} would have more than {MAX_ITEMS} signals"
            )));
        }
        run.write(
            folder.join(format!("{set}-{seed}-{iteration:02}.json")),
            json::of_product_line(&line),
        );
        line.grow();
    }
    Ok(Status::Done)
}

fn recipe(request: &Request, set: &str, iterations: usize) -> Result<Recipe, Stop> {
    let mut recipe = Recipe::of_set(set).ok_or_else(|| {
        usage(format!(
            "no set is called `{set}`{}",
            suggest::closest(set, Recipe::SETS)
        ))
    })?;
    let standard = recipe.clone();
    recipe.signals = request.signals.unwrap_or(recipe.signals);
    recipe.variants = request.variant_count.unwrap_or(recipe.variants);
    recipe.ecus = request.ecus.unwrap_or(recipe.ecus.min(recipe.signals).max(1));
    recipe.payload_bits = request.payload_bits.unwrap_or(recipe.payload_bits);
    recipe.common_signals = request
        .common_percent
        .map_or(recipe.common_signals, |percent| percent / 100.0);
    recipe.specific_signals = request
        .specific_percent
        .map_or(recipe.specific_signals.min(1.0 - recipe.common_signals), |percent| {
            percent / 100.0
        });
    if request.common_percent.is_none() {
        recipe.common_signals = recipe.common_signals.min(1.0 - recipe.specific_signals);
    }
    let shares = [
        recipe.common_signals,
        recipe.specific_signals,
        recipe.common_signals + recipe.specific_signals,
    ];
    let limits = [
        (
            (1..=MAX_ITERATIONS).contains(&iterations),
            format!("--iterations must be 1 to {MAX_ITERATIONS}"),
        ),
        (
            (1..=MAX_ITEMS).contains(&recipe.signals),
            format!("--signals must be 1 to {MAX_ITEMS}"),
        ),
        (
            (1..=MAX_VARIANTS - MAX_ITERATIONS).contains(&recipe.variants),
            format!("--variants must be 1 to {}", MAX_VARIANTS - MAX_ITERATIONS),
        ),
        ((1..=1023).contains(&recipe.ecus), "--ecus must be 1 to 1023".to_owned()),
        (
            (recipe.widest()..=MAX_PAYLOAD_BITS).contains(&recipe.payload_bits),
            format!("--payload-bits must be {} to {MAX_PAYLOAD_BITS}", recipe.widest()),
        ),
        (
            shares.iter().all(|share| (0.0..=1.000_001).contains(share)),
            "--common and --specific must be percentages that add up to at most 100".to_owned(),
        ),
    ];
    limits
        .into_iter()
        .find(|(holds, _)| !holds)
        .map_or(Ok(()), |(_, message)| Err(usage(message)))?;
    // The paper's threshold holds for its own size. A larger problem gets as many slots as FlexRay can name.
    if recipe.signals > standard.signals
        || recipe.variants > standard.variants
        || recipe.ecus > standard.ecus
        || recipe.common_signals > standard.common_signals
    {
        recipe.static_slots = MAX_STATIC_SLOTS;
    } else if recipe.payload_bits != standard.payload_bits {
        let timing = Parameters::default().with_defaults();
        recipe.static_slots = timing
            .slots_in(
                u64::from(recipe.cycle_us) * 1000,
                timing.static_slot(recipe.payload_bits),
            )
            .clamp(1, MAX_STATIC_SLOTS.into()) as u32;
    }
    Ok(recipe)
}
