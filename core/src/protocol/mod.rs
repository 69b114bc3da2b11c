//! The constraints of FlexRay on the low-level parameters, and values for those that an input lacks.

mod constraints;
mod controller;
mod formulas;
mod segments;
mod whole;

pub use constraints::{Breach, cluster_breaches, controller_breaches};
pub use controller::complete_controller;
pub use whole::{Needs, complete_cluster};
