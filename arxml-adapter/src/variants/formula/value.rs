//! The values of formulas, and what operators and functions do with them.

use std::cmp::Ordering;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Wide enough for both signed and unsigned 64-bit values.
    Integer(i128),
    Real(f64),
    Text(String),
    Undefined,
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Integer(truth.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Text(text) => f.write_str(text),
            Self::Undefined => f.write_str("undefined"),
        }
    }
}

fn in_range(value: Option<i128>) -> Result<Value, String> {
    let fits = |value: &i128| (i128::from(i64::MIN)..=i128::from(u64::MAX)).contains(value);
    value
        .filter(fits)
        .map(Value::Integer)
        .ok_or_else(|| "the formula divides by zero or overflows".to_owned())
}

impl Value {
    pub fn real(&self) -> Result<f64, String> {
        match self {
            Self::Integer(value) => Ok(*value as f64),
            Self::Real(value) => Ok(*value),
            Self::Text(_) | Self::Undefined => Err(format!("`{self}` is not a number")),
        }
    }

    fn integer(&self) -> Result<i128, String> {
        if let Self::Integer(value) = self {
            Ok(*value)
        } else {
            Err(format!("`{self}` is not an integer"))
        }
    }

    pub fn truth(&self) -> Result<bool, String> {
        Ok(self.real()? != 0.0)
    }

    fn compare(&self, other: &Self) -> Result<Option<Ordering>, String> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Ok(Some(a.cmp(b))),
            _ => Ok(self.real()?.partial_cmp(&other.real()?)),
        }
    }

    pub fn equals(&self, other: &Self) -> bool {
        self == other || self.compare(other) == Ok(Some(Ordering::Equal))
    }

    pub fn unary(&self, operator: &str) -> Result<Self, String> {
        match operator {
            "!" => Ok((!self.truth()?).into()),
            "~" => Ok(Self::Integer((!(self.integer()? as u64)).into())),
            _ => Self::Integer(0).binary(operator, self),
        }
    }

    pub fn binary(&self, operator: &str, other: &Self) -> Result<Self, String> {
        match operator {
            "^^" => Ok((self.truth()? != other.truth()?).into()),
            "==" => self.is_ordered(other, &[Ordering::Equal]),
            "!=" => Ok((self.compare(other)? != Some(Ordering::Equal)).into()),
            "<" => self.is_ordered(other, &[Ordering::Less]),
            "<=" => self.is_ordered(other, &[Ordering::Less, Ordering::Equal]),
            ">" => self.is_ordered(other, &[Ordering::Greater]),
            ">=" => self.is_ordered(other, &[Ordering::Greater, Ordering::Equal]),
            "|" => self.bitwise(other, |a, b| Some(a | b)),
            "^" => self.bitwise(other, |a, b| Some(a ^ b)),
            "&" => self.bitwise(other, |a, b| Some(a & b)),
            "<<" => self.bitwise(other, |a, b| (0..64).contains(&b).then(|| a << b)),
            ">>" => self.bitwise(other, |a, b| (0..64).contains(&b).then(|| a >> b)),
            "+" => self.arithmetic(other, i128::checked_add, |a, b| a + b),
            "-" => self.arithmetic(other, i128::checked_sub, |a, b| a - b),
            "*" => self.arithmetic(other, i128::checked_mul, |a, b| a * b),
            "/" => self.arithmetic(other, i128::checked_div, |a, b| a / b),
            "%" => self.arithmetic(other, i128::checked_rem, |a, b| a % b),
            _ if other.real()? < 0.0 => Ok(Self::Real(self.real()?.powf(other.real()?))),
            _ => self.arithmetic(other, |a, b| a.checked_pow(b.try_into().ok()?), f64::powf),
        }
    }

    fn is_ordered(&self, other: &Self, accepted: &[Ordering]) -> Result<Self, String> {
        Ok(self
            .compare(other)?
            .is_some_and(|order| accepted.contains(&order))
            .into())
    }

    fn bitwise(&self, other: &Self, apply: fn(i128, i128) -> Option<i128>) -> Result<Self, String> {
        in_range(apply(self.integer()?, other.integer()?))
    }

    /// Two integers give an integer, and anything else a real.
    fn arithmetic(
        &self,
        other: &Self,
        whole: fn(i128, i128) -> Option<i128>,
        real: fn(f64, f64) -> f64,
    ) -> Result<Self, String> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => in_range(whole(*a, *b)),
            _ => Ok(Self::Real(real(self.real()?, other.real()?))),
        }
    }
}

pub fn call(name: &str, arguments: &[Value]) -> Result<Value, String> {
    let whole = |value: f64| in_range(value.is_finite().then_some(value as i128));
    match (name, arguments) {
        ("min", [a, b]) if a.compare(b)? == Some(Ordering::Less) => Ok(a.clone()),
        ("min", [_, b]) => Ok(b.clone()),
        ("max", [a, b]) if a.compare(b)? == Some(Ordering::Less) => Ok(b.clone()),
        ("max", [a, _]) => Ok(a.clone()),
        ("pow", [a, b]) => a.binary("**", b),
        ("streqcs", [a, b]) => Ok((a.to_string() == b.to_string()).into()),
        ("streqci", [a, b]) => Ok((a.to_string().to_lowercase() == b.to_string().to_lowercase()).into()),
        ("round" | "ceil" | "floor", [x @ Value::Integer(_)]) => Ok(x.clone()),
        ("round", [x]) => whole(x.real()?.round()),
        ("ceil", [x]) => whole(x.real()?.ceil()),
        ("floor", [x]) => whole(x.real()?.floor()),
        ("abs", [x]) => x.unary(if x.real()? < 0.0 { "-" } else { "+" }),
        ("sgn", [x]) => Ok(Value::Integer(
            i128::from(x.real()? > 0.0) - i128::from(x.real()? < 0.0),
        )),
        (_, [x]) => {
            let function = match name {
                "sqrt" => f64::sqrt,
                "exp" => f64::exp,
                "log" => f64::ln,
                "log10" => f64::log10,
                "sin" => f64::sin,
                "cos" => f64::cos,
                "tan" => f64::tan,
                "asin" => f64::asin,
                "acos" => f64::acos,
                "atan" => f64::atan,
                "sinh" => f64::sinh,
                "cosh" => f64::cosh,
                "tanh" => f64::tanh,
                _ => return Err(format!("there is no function {name} with one argument")),
            };
            Ok(Value::Real(function(x.real()?)))
        }
        _ => Err(format!(
            "there is no function {name} with {} arguments",
            arguments.len()
        )),
    }
}
