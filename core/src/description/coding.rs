//! How the bits of a signal give a raw value, and how that gives a physical one.

use std::fmt;

/// Whole numbers are kept exactly, which a double cannot do with 64 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Whole(i128),
    Real(f64),
}

impl Number {
    pub fn as_real(self) -> f64 {
        match self {
            Self::Whole(value) => value as f64,
            Self::Real(value) => value,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Whole(value) => write!(f, "{value}"),
            // Adding zero drops the sign of a negative zero.
            Self::Real(value) if value == 0.0 || (1e-9..1e15).contains(&value.abs()) => write!(f, "{}", value + 0.0),
            Self::Real(value) => write!(f, "{value:e}"),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coding {
    pub encoding: Encoding,
    /// Without any, the physical value is the raw one.
    pub scales: Vec<Scale>,
    /// What a raw value means that no scale covers.
    pub otherwise: Option<Meaning>,
    pub unit: Option<String>,
    pub limits: Vec<Limit>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Unsigned,
    TwosComplement,
    OnesComplement,
    SignAndMagnitude,
    Float,
    PackedDecimal,
    UnpackedDecimal,
    Fractional,
    Text {
        character_set: String,
    },
    Bytes,
}

impl Encoding {
    /// Whether it is a sequence of bytes rather than a number.
    pub fn is_array(&self) -> bool {
        matches!(self, Self::Text { .. } | Self::Bytes)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    /// Of raw values.
    pub range: Range,
    pub meaning: Meaning,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Text(String),
    Constant(Number),
    Ratio(Ratio),
    /// An expression in the raw value, which varislot does not evaluate.
    Formula(String),
}

/// Two polynomials in the raw value, by their coefficients from the constant one up.
#[derive(Clone, Debug, PartialEq)]
pub struct Ratio {
    pub numerator: Vec<f64>,
    pub denominator: Vec<f64>,
}

impl Ratio {
    pub fn line(offset: f64, factor: f64) -> Self {
        Self {
            numerator: vec![offset, factor],
            denominator: vec![1.0],
        }
    }

    /// A line gets the denominator 1. `None` if it is no function: a division by zero, or beyond what a double holds.
    pub fn new(mut numerator: Vec<f64>, mut denominator: Vec<f64>) -> Option<Self> {
        for coefficients in [&mut numerator, &mut denominator] {
            while coefficients.len() > 1 && coefficients.last() == Some(&0.0) {
                coefficients.pop();
            }
        }
        let ratio = match (&numerator[..], &denominator[..]) {
            ([], _) | (_, [0.0]) => return None,
            ([offset, rest @ ..], [] | [_]) if rest.len() <= 1 => {
                let divisor = denominator.first().unwrap_or(&1.0);
                Self::line(offset / divisor, rest.first().unwrap_or(&0.0) / divisor)
            }
            (_, []) => Self {
                numerator,
                denominator: vec![1.0],
            },
            _ => Self { numerator, denominator },
        };
        ratio.numerator.iter().all(|value| value.is_finite()).then_some(ratio)
    }

    pub fn is_line(&self) -> bool {
        self.numerator.len() == 2 && self.denominator == [1.0]
    }
}

impl Scale {
    /// For a scale that leads from physical values to raw ones, the one that leads back, if it is a line.
    pub fn inverse(&self) -> Option<Self> {
        let Meaning::Ratio(ratio) = &self.meaning else {
            return None;
        };
        if !ratio.is_line() {
            return None;
        }
        let (offset, factor) = (ratio.numerator[0], ratio.numerator[1]);
        let inverse = Ratio::new(vec![-offset, 1.0], vec![factor])?;

        let raw = |bound: Bound| Bound {
            value: Number::Real(without_rounding_error(offset + factor * bound.value.as_real())),
            ..bound
        };
        let (mut lower, mut upper) = (self.range.lower.map(raw), self.range.upper.map(raw));
        if factor < 0.0 {
            std::mem::swap(&mut lower, &mut upper);
        }
        Some(Self {
            range: Range { lower, upper },
            meaning: Meaning::Ratio(inverse),
        })
    }
}

/// A limit that misses a whole raw value by a rounding error would leave that value out.
fn without_rounding_error(raw: f64) -> f64 {
    if (raw - raw.round()).abs() < 1e-6 {
        raw.round()
    } else {
        raw
    }
}

/// A missing bound is infinite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Range {
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
}

impl Range {
    pub fn point(value: Number) -> Self {
        let bound = Some(Bound { value, is_open: false });
        Self {
            lower: bound,
            upper: bound,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    pub value: Number,
    /// Whether the value itself is outside.
    pub is_open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub domain: Domain,
    pub range: Range,
    pub validity: Validity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Physical,
    Raw,
}

/// What the values in a range stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Validity {
    Valid,
    NotValid,
    NotAvailable,
    NotDefined,
    Error,
    Other,
}
