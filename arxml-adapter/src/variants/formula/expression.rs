//! A parsed formula, and its value in a variant.

use std::collections::BTreeMap;

use super::text_table::TextTable;
use super::value::{self, Value};
use crate::index::PathId;

/// Criteria and system constants by path.
pub type Values = BTreeMap<PathId, Value>;

#[derive(Clone, Debug)]
pub enum Expr {
    Literal(Value),
    /// A system constant with its path. It has no id if no file defines it.
    Constant(Option<PathId>, String),
    /// The text that a table has for a value.
    Text(Box<Expr>, TextTable),
    Unary(&'static str, Box<Expr>),
    /// Operators of one precedence, applied from the left. A list keeps long `||` chains shallow.
    Chain(Box<Expr>, Vec<(&'static str, Expr)>),
    Conditional(Box<[Expr; 3]>),
    Call(String, Vec<Expr>),
}

impl Expr {
    pub fn evaluate(&self, values: &Values) -> Result<Value, String> {
        match self {
            Self::Literal(value) => Ok(value.clone()),
            Self::Constant(key, path) => match key.and_then(|key| values.get(&key)) {
                None | Some(Value::Undefined) => Err(format!("{path} has no value")),
                Some(value) => Ok(value.clone()),
            },
            Self::Text(value, table) => table.text_of(&value.evaluate(values)?),
            Self::Unary(operator, operand) => operand.evaluate(values)?.unary(operator),
            Self::Conditional(parts) => {
                let [condition, if_true, if_false] = &**parts;
                let chosen = if condition.evaluate(values)?.truth()? {
                    if_true
                } else {
                    if_false
                };
                chosen.evaluate(values)
            }
            Self::Chain(first, rest) => {
                let mut left = first.evaluate(values)?;
                for (operator, right) in rest {
                    left = apply(left, operator, right, values)?;
                }
                Ok(left)
            }
            Self::Call(name, arguments) => call(name, arguments, values),
        }
    }

    /// Whether it has a test for equality that none of the variants passes.
    pub fn has_unmet_equality(&self, variants: &[Values]) -> bool {
        if self.is_equality() {
            let holds = |values: &Values| self.evaluate(values).and_then(|value| value.truth()) == Ok(true);
            return !variants.iter().any(holds);
        }
        let has_one = |part: &Self| part.has_unmet_equality(variants);
        match self {
            Self::Literal(_) | Self::Constant(..) | Self::Text(..) => false,
            Self::Unary(_, operand) => has_one(operand),
            Self::Chain(first, rest) => has_one(first) || rest.iter().any(|(_, operand)| has_one(operand)),
            Self::Conditional(parts) => parts.iter().any(has_one),
            Self::Call(_, arguments) => arguments.iter().any(has_one),
        }
    }

    fn is_equality(&self) -> bool {
        match self {
            Self::Chain(_, rest) => matches!(rest[..], [("==", _)]),
            Self::Call(name, _) => name == "streqcs" || name == "streqci",
            _ => false,
        }
    }
}

/// `&&` and `||` evaluate their right side only if they need it, since it may have no value.
fn apply(left: Value, operator: &str, right: &Expr, values: &Values) -> Result<Value, String> {
    match operator {
        "&&" => Ok((left.truth()? && right.evaluate(values)?.truth()?).into()),
        "||" => Ok((left.truth()? || right.evaluate(values)?.truth()?).into()),
        _ => left.binary(operator, &right.evaluate(values)?),
    }
}

fn call(name: &str, arguments: &[Expr], values: &Values) -> Result<Value, String> {
    if let ("defined", [operand]) = (name, arguments) {
        let is_defined = operand.evaluate(values).is_ok_and(|value| value != Value::Undefined);
        return Ok(is_defined.into());
    }
    let arguments: Result<Vec<Value>, String> = arguments.iter().map(|argument| argument.evaluate(values)).collect();
    value::call(name, &arguments?)
}
