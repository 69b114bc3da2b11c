//! `generate`: benchmark problems.

use varislot_core::generate::ProductLine;
use varislot_core::{Control, MAX_ITEMS};

use super::product::Product;
use crate::ending::Stop;
use crate::options::GenerateTask;
use crate::store::{Output, Role};

pub fn generate(task: &GenerateTask, control: &Control) -> Result<Product, Stop> {
    let mut line = ProductLine::new(task.recipe.clone(), task.seed);
    let mut files = Vec::new();
    for iteration in 1..=task.iterations {
        Stop::if_cancelled(control)?;
        if line.signals.len() > MAX_ITEMS {
            return Err(Stop::usage(format!(
                "iteration {iteration} would have more than {MAX_ITEMS} signals"
            )));
        }
        files.push(Output {
            path: task
                .folder
                .join(format!("{}-{}-{iteration:02}.json", task.set, task.seed)),
            bytes: varislot_json::of_product_line(&line),
            role: Role::Generated,
        });
        line.grow();
    }
    Ok(Product::of_files(files))
}
