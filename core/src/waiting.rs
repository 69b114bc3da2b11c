//! What the PDUs that travel in others ask of those.

use crate::{Diagnostic, Network, collecting, transport, turns};

/// Limits how long wrappers and the pieces of a transport protocol may wait, and warns of the deadlines that this does
/// not meet. It must run once all periods are known, those of the settings too.
pub fn limit_waiting(network: &mut Network) -> Vec<Diagnostic> {
    let mut warnings = transport::pass_on_limits(network);
    warnings.extend(turns::limit_wrappers(network));
    warnings.extend(collecting::limit_containers(network));
    warnings
}
