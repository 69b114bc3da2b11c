//! Items with a short window, which only certain slot ids meet.
//!
//! All other stages lay slots out first and number them afterwards. So these `confined` items go first: the `search`
//! takes one of the `candidates` as the anchor of each, and the other stages get a problem in which they are pinned
//! there. The colouring thus finds their ids taken. `crowding` bounds the ids that they need.
//!
//! A `series` needs several slots in each cycle. The same search, run beforehand, picks one of its `slot_sets`, and it
//! then becomes one item for each of those slots, with just that slot as its window.

mod candidates;
mod choices;
mod confined;
mod crowding;
mod occupant;
mod search;
mod series;
mod slot_sets;

pub use confined::{anchored_as_in, has_any};
pub use crowding::{Crowd, least_highest_id};
pub use search::{choose_slots, place};
pub use series::{LeastDemands, Series};
