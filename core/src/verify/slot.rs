//! One slot of one channel, with the frames in it.

use crate::{Channel, Frame, Network};

/// A frame in some cycles of a slot.
pub struct Sent<'a> {
    pub frame: &'a Frame,
    pub cycles: u64,
}

pub struct Slot<'a> {
    pub channel: Channel,
    pub id: u32,
    /// For messages. It has the channel only if the network has two.
    pub name: String,
    pub frames: Vec<Sent<'a>>,
}

impl<'a> Slot<'a> {
    pub fn new(network: &Network, channel: Channel, id: u32, frames: Vec<Sent<'a>>) -> Self {
        let name = if network.channels.iter().count() > 1 {
            format!("slot {id} on channel {channel}")
        } else {
            format!("slot {id}")
        };
        Self {
            channel,
            id,
            name,
            frames,
        }
    }
}
