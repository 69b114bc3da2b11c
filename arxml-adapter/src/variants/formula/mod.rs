//! AUTOSAR's formula language, as SW-SYSCOND and attribute values use it.

mod expression;
mod parse;
mod text_table;
mod value;

use varislot_xml_edit::Part;

use crate::index::{El, Index};
use expression::Expr;
pub use expression::Values;
use parse::{Token, tokenize};
use text_table::TextTable;
pub use value::Value;

pub struct Formula(Expr);

impl Formula {
    /// Parses the mixed content of an element.
    pub fn parse(index: &Index, el: El) -> Result<Self, String> {
        let mut tokens = Vec::new();
        for part in el.node.parts() {
            match part {
                Part::Text(text) => tokenize(&text, &mut tokens)?,
                Part::Element(node) if node.is("SYSC-REF") || node.is("SYSC-STRING-REF") => {
                    tokens.push(Token::Operand(constant(index, el.at(node))?));
                }
                Part::Element(node) => return Err(format!("{} has no meaning in a formula", node.name())),
            }
        }
        parse::expression(tokens).map(Self)
    }

    pub fn evaluate(&self, values: &Values) -> Result<Value, String> {
        self.0.evaluate(values)
    }

    /// Whether it asks for a value that none of the variants has, and so is meant for a further one too.
    pub fn names_other_variant(&self, variants: &[Values]) -> bool {
        self.0.has_unmet_equality(variants)
    }
}

/// A SYSC-REF gives the constant's coded value, and a SYSC-STRING-REF the text for that.
fn constant(index: &Index, reference: El) -> Result<Expr, String> {
    let key = index.resolve(reference).ok();
    let value = Expr::Constant(key, reference.node.text().into_owned());
    let table = match key {
        Some(key) if reference.node.is("SYSC-STRING-REF") => TextTable::of_constant(index, key)?,
        _ => None,
    };
    Ok(match table {
        Some(table) => Expr::Text(Box::new(value), table),
        None => value,
    })
}

#[cfg(test)]
mod tests {
    use varislot_xml_edit::Document;

    use super::*;

    /// `G` stands for a constant with the value 2, `U` for one without a value.
    fn evaluate(formula: &str) -> Result<Value, String> {
        let formula = formula.replace('&', "&amp;").replace('<', "&lt;");
        let formula = formula
            .replace('G', "<SYSC-REF>/G</SYSC-REF>")
            .replace('U', "<SYSC-REF>/U</SYSC-REF>");
        let document = Document::parse(
            "x",
            format!("<A><C><SHORT-NAME>G</SHORT-NAME></C><F>{formula}</F></A>").into(),
        )
        .unwrap();
        let index = Index::new(vec![&document]);
        let values = [(index.get("/G").unwrap(), Value::Integer(2))].into();
        Formula::parse(&index, index.root(0).find("F").unwrap())?.evaluate(&values)
    }

    #[test]
    fn operators_have_autosars_precedence() {
        for formula in [
            "1 + G * 3 == 7",
            "10 - 3 - G == 5",
            "-G ** 2 == 4",
            "1 << G + 1 == 8",
            "(6 & 3 | 8 ^ 1) == 11",
            "1 || 1 ^^ 1",
            "!(1 ^^ 1 && 1)",
            "(G > 1 ? 5 : 6) == 5",
            "7 / G == 3 && 7.0 / G == 3.5 && 7 % G == 1",
            "010 == 8 && 0x1f == 31 && 0b101 == 5 && 1.5e1 == 15 && .5 == 0.5",
            "(~0 & 255) == 255 && true && !false && epsilon > 0 && INF > 1e300 && NaN != NaN",
            "round(2.5) == 3 && ceil(0.1) == 1 && floor(-0.1) == -1 && abs(-G) == 2 && sgn(-3) == -1",
            "sqrt(4) == G && exp(0) == 1 && log(1) == 0 && log10(100) == G && cos(0) == 1 && tanh(0) == 0",
            "min(G, 1) == 1 && max(G, 1) == 2 && pow(G, 3) == 8",
            "streqci(\"ab\", \"Ab\") && !streqcs(\"ab\", \"Ab\")",
            "defined(G) && !defined(U) && (1 || U) && !(0 && U)",
        ] {
            assert_eq!(evaluate(formula).and_then(|value| value.truth()), Ok(true), "{formula}");
        }
        assert_eq!(evaluate(&vec!["G == 1"; 5000].join(" || ")), Ok(Value::Integer(0)));
    }

    #[test]
    fn faults_are_errors_and_never_panics() {
        assert_eq!(evaluate("0 ^^ U").unwrap_err(), "/U has no value");
        assert!(evaluate(&"(".repeat(10_000)).unwrap_err().contains("nested"));
        for formula in [
            "",
            "1 +",
            "1 2",
            "1 / 0",
            "1 % 0",
            "09",
            "1 << 200",
            "2 ** 3 ** 2",
            "- -1",
            "foo(1)",
            "min(1)",
            "\"a",
            "1.5 & 1",
            "undefined + 1",
            "9 ** 999",
            "ä",
        ] {
            assert!(evaluate(formula).is_err(), "{formula}");
        }
    }
}
