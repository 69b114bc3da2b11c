//! The two FlexRay channels, and where something is on them.

use std::fmt;

use crate::VariantSet;

/// A set of the two FlexRay channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Channels(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Channel {
    A,
    B,
}

impl Channel {
    pub const BOTH: [Self; 2] = [Self::A, Self::B];

    pub fn index(self) -> usize {
        self as usize
    }

    pub fn name(self) -> &'static str {
        ["A", "B"][self.index()]
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Channels {
    pub const NONE: Self = Self(0);
    pub const A: Self = Self(1);
    pub const BOTH: Self = Self(3);

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn covers(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    pub fn has(self, channel: Channel) -> bool {
        self.intersects(channel.into())
    }

    pub fn iter(self) -> impl Iterator<Item = Channel> {
        Channel::BOTH.into_iter().filter(move |channel| self.has(*channel))
    }
}

impl From<Channel> for Channels {
    fn from(channel: Channel) -> Self {
        Self(1 << channel.index())
    }
}

impl FromIterator<Channel> for Channels {
    fn from_iter<T: IntoIterator<Item = Channel>>(channels: T) -> Self {
        channels
            .into_iter()
            .fold(Self::NONE, |all, channel| all.or(channel.into()))
    }
}

/// The variants in which something is on each channel.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Presence(pub [VariantSet; 2]);

impl Presence {
    pub fn new(channels: Channels, variants: &VariantSet) -> Self {
        let mut presence = Self::default();
        presence.add(channels, variants);
        presence
    }

    pub fn on(&self, channel: Channel) -> &VariantSet {
        &self.0[channel.index()]
    }

    pub fn add(&mut self, channels: Channels, variants: &VariantSet) {
        for channel in channels.iter() {
            self.0[channel.index()].add(variants);
        }
    }

    pub fn join(&mut self, other: &Self) {
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            mine.add(theirs);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(VariantSet::is_empty)
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .any(|(mine, theirs)| mine.intersects(theirs))
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(mine, theirs)| theirs.is_subset(mine))
    }

    pub fn only(&self, channels: Channels) -> Self {
        Self(Channel::BOTH.map(|c| {
            if channels.has(c) {
                self.on(c).clone()
            } else {
                VariantSet::EMPTY
            }
        }))
    }

    pub fn within(&self, variants: &VariantSet) -> Self {
        Self(Channel::BOTH.map(|channel| self.on(channel).and(variants)))
    }

    pub fn channels(&self) -> Channels {
        Channel::BOTH
            .into_iter()
            .filter(|channel| !self.on(*channel).is_empty())
            .collect()
    }

    pub fn variants(&self) -> VariantSet {
        VariantSet::union(&self.0)
    }
}
