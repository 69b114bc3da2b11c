//! Why a problem has no schedule, however many slots there are.

use super::windows::Crowd;

/// Numbers are indices into the problem's items and senders.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    #[error("the run was cancelled")]
    Cancelled,
    #[error("item {0} is wider than the payload or has an empty window")]
    Unplaceable(usize),
    #[error("item {0} must stay at a position that does not suit it")]
    BadPin(usize),
    #[error("items {0} and {1} overlap and neither may move")]
    ItemsCollide(usize, usize),
    #[error("senders {1} and {2} both must keep slot {0}")]
    SendersCollide(u32, usize, usize),
    #[error("found no slots inside the short windows of items {:?}", .0.items)]
    CrowdedWindows(Crowd),
}
