//! From files to networks, through the adapter that their content calls for, with the settings applied.

mod baselines;
mod clusters;
mod content;
mod files;
mod items;
mod load;
mod lookup;
mod marks;
mod name_ends;
mod overrides;
mod rules;

pub use baselines::{Baseline, counterparts};
pub use clusters::{Cluster, allow_older, apply_settings, demand_traffic, read_clusters};
pub use content::parse;
pub use files::{File, Files};
pub use load::{Loader, Project};

pub use lookup::ItemNames;
