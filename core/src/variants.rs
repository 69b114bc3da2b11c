//! Sets of vehicle variants.

/// A set of variants, by their index in the network. The first 64 need no allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariantSet {
    low: u64,
    /// Never ends in a zero word, so equal sets compare equal.
    high: Vec<u64>,
}

impl VariantSet {
    pub const EMPTY: Self = Self {
        low: 0,
        high: Vec::new(),
    };

    /// The variants `0..count`.
    pub fn all(count: usize) -> Self {
        (0..count).collect()
    }

    pub fn one(variant: usize) -> Self {
        [variant].into_iter().collect()
    }

    pub fn insert(&mut self, variant: usize) {
        let bit = 1 << (variant % 64);
        match variant / 64 {
            0 => self.low |= bit,
            word => {
                if self.high.len() < word {
                    self.high.resize(word, 0);
                }
                self.high[word - 1] |= bit;
            }
        }
    }

    pub fn contains(&self, variant: usize) -> bool {
        self.word(variant / 64) >> (variant % 64) & 1 == 1
    }

    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_empty()
    }

    pub fn len(&self) -> usize {
        (self.low.count_ones() + self.high.iter().map(|word| word.count_ones()).sum::<u32>()) as usize
    }

    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        self.low & other.low != 0 || self.high.iter().zip(&other.high).any(|(a, b)| a & b != 0)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.low & !other.low == 0
            && self
                .high
                .iter()
                .enumerate()
                .all(|(i, word)| word & !other.word(i + 1) == 0)
    }

    /// Adds every variant of `other`.
    pub fn add(&mut self, other: &Self) {
        self.low |= other.low;
        if self.high.len() < other.high.len() {
            self.high.resize(other.high.len(), 0);
        }
        for (mine, theirs) in self.high.iter_mut().zip(&other.high) {
            *mine |= theirs;
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        let mut union = self.clone();
        union.add(other);
        union
    }

    pub fn and(&self, other: &Self) -> Self {
        self.keeping(|i| other.word(i))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.keeping(|i| !other.word(i))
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
        (0..=self.high.len()).flat_map(|i| ones(self.word(i)).map(move |bit| 64 * i + bit as usize))
    }

    fn word(&self, index: usize) -> u64 {
        if index == 0 {
            self.low
        } else {
            self.high.get(index - 1).copied().unwrap_or(0)
        }
    }

    fn keeping(&self, mask: impl Fn(usize) -> u64) -> Self {
        let mut high: Vec<u64> = self
            .high
            .iter()
            .enumerate()
            .map(|(i, word)| word & mask(i + 1))
            .collect();
        while high.last() == Some(&0) {
            high.pop();
        }
        Self {
            low: self.low & mask(0),
            high,
        }
    }
}

impl FromIterator<usize> for VariantSet {
    fn from_iter<T: IntoIterator<Item = usize>>(variants: T) -> Self {
        let mut set = Self::EMPTY;
        for variant in variants {
            set.insert(variant);
        }
        set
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

/// Values that each hold in some variants, such as the senders of a PDU.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PerVariant<T>(Vec<(T, VariantSet)>);

impl<T> Default for PerVariant<T> {
    fn default() -> Self {
        Self(Vec::new())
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
}
