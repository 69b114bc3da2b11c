//! All that varislot knows about the elements that bear on the static segment. What is on none of these lists holds
//! its item, and the tests fail if the AUTOSAR schemas have anything that the lists lack.

mod children;
mod references;

pub use children::{PDU_KINDS, ROOTS, unknown_children};
pub use references::{Standing, is_followed, standing};
