//! The constraints of FlexRay on the low-level parameters, and values for those that an input lacks.

mod configuration;
mod constraints;
mod controller;
mod formulas;
mod segments;
mod whole;

pub use configuration::{Configuration, Vocabulary, configure};
pub(crate) use constraints::{Breach, cluster_breaches, controller_breaches};
