//! The project's variants: how they are defined, which elements each has, and conditions that select them.

mod conditions;
mod definitions;
mod formula;
mod points;
mod values;

pub use conditions::Conditions;
pub use definitions::Variants;
pub use formula::Formula;
pub use points::{Point, PointMaker};
