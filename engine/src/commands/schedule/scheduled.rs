//! One cluster, from its input to its result.

use varislot_core::Network;
use varislot_core::plan::{Plan, Rules};

pub struct Scheduled {
    pub before: Network,
    pub rules: Rules,
    pub plan: Plan,
    /// What the written bytes were read back as.
    pub after: Network,
}
