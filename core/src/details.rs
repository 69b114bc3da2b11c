//! The parameter values of a cluster or a controller.

use std::collections::BTreeMap;

use crate::diagnostic::Origin;
use crate::parameter::{Parameter, Unit};
use crate::variants::VariantSet;

/// Readers refuse larger values, which are far beyond any legal one, so that the formulas cannot overflow.
const MAX_COUNT: u64 = 1 << 27;
const MAX_SPEED: u64 = 1 << 36;
const MAX_PICOSECONDS: u64 = 1 << 44;

/// What an input states, for all its variants.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Details {
    stated: BTreeMap<Parameter, Vec<Stated>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Stated {
    value: u64,
    variants: VariantSet,
    origin: Origin,
}

impl Details {
    /// Whether the value is small enough to be stated.
    pub fn can_hold(parameter: Parameter, value: u64) -> bool {
        match parameter.unit() {
            Unit::Picoseconds => value < MAX_PICOSECONDS,
            Unit::BitsPerSecond => value < MAX_SPEED,
            _ => value < MAX_COUNT,
        }
    }

    /// A variant keeps the first value that it is given.
    pub fn state(&mut self, parameter: Parameter, value: u64, variants: &VariantSet, origin: Origin) {
        let known = self.stated.entry(parameter).or_default();
        let variants = variants.minus(&VariantSet::union(known.iter().map(|stated| &stated.variants)));
        match known.iter_mut().find(|stated| stated.value == value) {
            Some(same) => same.variants.add(&variants),
            None => known.push(Stated {
                value,
                variants,
                origin,
            }),
        }
    }

    pub fn of(&self, variant: usize) -> Values {
        let mut values = Values::default();
        for &parameter in self.stated.keys() {
            if let Some(stated) = self.find(parameter, variant) {
                values.fill(parameter, stated.value);
            }
        }
        values
    }

    pub fn origin(&self, parameter: Parameter, variant: usize) -> Option<&Origin> {
        self.find(parameter, variant).map(|stated| &stated.origin)
    }

    fn find(&self, parameter: Parameter, variant: usize) -> Option<&Stated> {
        let known = self.stated.get(&parameter)?;
        known.iter().find(|stated| stated.variants.contains(variant))
    }
}

/// The values in one variant.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values(BTreeMap<Parameter, u64>);

impl Values {
    pub fn get(&self, parameter: Parameter) -> Option<u64> {
        self.0.get(&parameter).copied()
    }

    /// A value that the formulas may divide by.
    pub fn positive(&self, parameter: Parameter) -> Option<u64> {
        self.get(parameter).filter(|value| *value > 0)
    }

    /// Gives the parameter this value unless it has one, and returns the one that it then has.
    pub fn fill(&mut self, parameter: Parameter, value: u64) -> u64 {
        *self.0.entry(parameter).or_insert(value)
    }

    pub fn forget(&mut self, parameter: Parameter) {
        self.0.remove(&parameter);
    }

    pub fn parameters(&self) -> impl Iterator<Item = Parameter> {
        self.0.keys().copied()
    }
}
