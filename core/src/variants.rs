//! Sets of vehicle variants.

use std::sync::Arc;

use smallvec::SmallVec;

/// A set of variants, by their index in the network. The first 64 need no allocation, and copies share the others.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariantSet {
    low: u64,
    /// Never empty, and never ends in a zero word, so equal sets compare equal.
    high: Option<Arc<[u64]>>,
}

impl VariantSet {
    pub const EMPTY: Self = Self { low: 0, high: None };

    /// The variants `0..count`.
    pub fn all(count: usize) -> Self {
        let word = |index: usize| match count.saturating_sub(64 * index) {
            bits @ 0..64 => (1 << bits) - 1,
            _ => u64::MAX,
        };
        Self {
            low: word(0),
            high: (count > 64).then(|| (1..count.div_ceil(64)).map(word).collect()),
        }
    }

    pub fn one(variant: usize) -> Self {
        [variant].into_iter().collect()
    }

    pub fn insert(&mut self, variant: usize) {
        let bit = 1 << (variant % 64);
        if variant < 64 {
            self.low |= bit;
        } else if let Some(own) = self.unshared_high().and_then(|high| high.get_mut(variant / 64 - 1)) {
            *own |= bit;
        } else {
            self.add(&Self::one(variant));
        }
    }

    #[inline]
    pub fn contains(&self, variant: usize) -> bool {
        self.word(variant / 64) >> (variant % 64) & 1 == 1
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_none()
    }

    pub fn len(&self) -> usize {
        (self.low.count_ones() + self.high().iter().map(|word| word.count_ones()).sum::<u32>()) as usize
    }

    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        self.low & other.low != 0 || self.high().iter().zip(other.high()).any(|(a, b)| a & b != 0)
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.low & !other.low == 0 && is_within(self.high(), other.high())
    }

    /// Adds every variant of `other`.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.low |= other.low;
        if !is_within(other.high(), self.high()) {
            self.add_high(other);
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        let mut union = self.clone();
        union.add(other);
        union
    }

    #[inline]
    pub fn and(&self, other: &Self) -> Self {
        self.keeping(other, |own, theirs| own & theirs)
    }

    #[inline]
    pub fn minus(&self, other: &Self) -> Self {
        self.keeping(other, |own, theirs| own & !theirs)
    }

    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut union = Self::EMPTY;
        for set in sets {
            union.add(set);
        }
        union
    }

    pub fn first(&self) -> Option<usize> {
        self.iter().next()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        (0..=self.high().len()).flat_map(|i| ones(self.word(i)).map(move |bit| 64 * i + bit as usize))
    }

    #[inline]
    fn high(&self) -> &[u64] {
        self.high.as_deref().unwrap_or_default()
    }

    fn unshared_high(&mut self) -> Option<&mut [u64]> {
        Arc::get_mut(self.high.as_mut()?)
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        if index == 0 {
            self.low
        } else {
            self.high().get(index - 1).copied().unwrap_or(0)
        }
    }

    fn add_high(&mut self, other: &Self) {
        let length = self.high().len().max(other.high().len());
        if let Some(high) = self.unshared_high().filter(|high| high.len() == length) {
            for (own, theirs) in high.iter_mut().zip(other.high()) {
                *own |= theirs;
            }
        } else if is_within(self.high(), other.high()) {
            self.high = other.high.clone();
        } else {
            self.high = Some((1..=length).map(|i| self.word(i) | other.word(i)).collect());
        }
    }

    /// `kept` gives the bits that stay of a word, given the other's.
    #[inline]
    fn keeping(&self, other: &Self, kept: impl Fn(u64, u64) -> u64) -> Self {
        let own = self.high();
        let word = |i: usize| kept(own[i], other.word(i + 1));
        let high = if (0..own.len()).all(|i| word(i) == own[i]) {
            self.high.clone()
        } else {
            let last = (0..own.len()).rfind(|&i| word(i) != 0);
            last.map(|last| (0..=last).map(word).collect())
        };
        Self {
            low: kept(self.low, other.low),
            high,
        }
    }
}

/// Neither may end in a zero word.
#[inline]
fn is_within(inner: &[u64], outer: &[u64]) -> bool {
    inner.len() <= outer.len() && inner.iter().zip(outer).all(|(inner, outer)| inner & !outer == 0)
}

impl FromIterator<usize> for VariantSet {
    fn from_iter<T: IntoIterator<Item = usize>>(variants: T) -> Self {
        let mut low = 0;
        let mut high = Vec::new();
        for variant in variants {
            let bit = 1 << (variant % 64);
            match variant / 64 {
                0 => low |= bit,
                word => {
                    high.resize(high.len().max(word), 0);
                    high[word - 1] |= bit;
                }
            }
        }
        Self {
            low,
            high: (!high.is_empty()).then(|| high.into()),
        }
    }
}

/// Splits the variants that the sets cover into classes that the sets do not tell apart.
/// Each class comes with the indices of the sets that contain it.
pub fn classes<'a>(sets: impl IntoIterator<Item = &'a VariantSet>) -> Vec<(VariantSet, Vec<usize>)> {
    let mut classes: Vec<(VariantSet, Vec<usize>)> = Vec::new();
    for (index, set) in sets.into_iter().enumerate() {
        let mut rest = set.clone();
        for class in 0..classes.len() {
            let (variants, members) = &mut classes[class];
            if !variants.intersects(set) {
                continue;
            }
            rest = rest.minus(variants);
            if variants.is_subset(set) {
                members.push(index);
                continue;
            }

            // The set cuts the class in two, and the part outside it becomes a class of its own.
            let outside = (variants.minus(set), members.clone());
            *variants = variants.and(set);
            members.push(index);
            classes.push(outside);
        }
        if !rest.is_empty() {
            classes.push((rest, vec![index]));
        }
    }
    classes
}

/// The positions of the set bits, rising.
pub fn ones(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        if word == 0 {
            return None;
        }
        let lowest = word.trailing_zeros();
        word &= word - 1;
        Some(lowest)
    })
}

/// Values that each hold in some variants, such as the senders of a PDU. Most have just one, which needs no allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PerVariant<T>(SmallVec<[(T, VariantSet); 1]>);

impl<T> Default for PerVariant<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T: PartialEq + Clone> PerVariant<T> {
    pub fn add(&mut self, value: T, variants: &VariantSet) {
        match self.0.iter_mut().find(|(known, _)| *known == value) {
            Some((_, set)) => set.add(variants),
            None if variants.is_empty() => {}
            None => self.0.push((value, variants.clone())),
        }
    }

    /// Adds the values of `other`, as far as they hold in `within`.
    pub fn merge(&mut self, other: &Self, within: &VariantSet) {
        for (value, variants) in other.iter() {
            self.add(value.clone(), &variants.and(within));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&T, &VariantSet)> {
        self.0.iter().map(|(value, variants)| (value, variants))
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(value, _)| value)
    }

    /// The variants in which `value` holds.
    pub fn of(&self, value: &T) -> VariantSet {
        self.0
            .iter()
            .find(|(known, _)| known == value)
            .map(|(_, set)| set.clone())
            .unwrap_or_default()
    }

    /// The variants in which any value holds.
    pub fn variants(&self) -> VariantSet {
        VariantSet::union(self.0.iter().map(|(_, set)| set))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T: PartialEq + Clone> FromIterator<(T, VariantSet)> for PerVariant<T> {
    fn from_iter<I: IntoIterator<Item = (T, VariantSet)>>(entries: I) -> Self {
        let mut all = Self::default();
        for (value, variants) in entries {
            all.add(value, &variants);
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_reach_beyond_one_word() {
        let (a, b): (VariantSet, VariantSet) = ([1, 70, 339].into_iter().collect(), [2, 339].into_iter().collect());
        assert!(a.intersects(&b) && !a.minus(&b).intersects(&b));
        assert_eq!(a.and(&b), VariantSet::one(339));
        assert_eq!(a.minus(&b).iter().collect::<Vec<_>>(), [1, 70]);
        assert_eq!(a.minus(&a), VariantSet::EMPTY);
        assert!(a.is_subset(&VariantSet::all(340)) && !a.is_subset(&VariantSet::all(339)));
        assert_eq!(a.or(&b).len(), 4);
    }

    #[test]
    fn a_change_to_a_set_leaves_its_copies_alone() {
        for count in [0, 1, 63, 64, 65, 128, 340] {
            let all = VariantSet::all(count);
            assert_eq!(all, (0..count).collect());

            let mut grown = all.clone();
            grown.insert(341);
            grown.insert(342);
            let mut joined = grown.clone();
            joined.add(&VariantSet::one(343));
            assert_eq!([all.len(), grown.len(), joined.len()], [count, count + 2, count + 3]);
            assert_eq!(joined.and(&all), all);
        }
    }
}
