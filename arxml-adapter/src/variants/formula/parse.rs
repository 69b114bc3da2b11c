//! The grammar of formulas.

use std::iter::Peekable;

use super::expression::Expr;
use super::value::Value;

const MAX_NESTING: usize = 64;

/// Binary operators from the loosest to the tightest.
const LEVELS: [&[&str]; 11] = [
    &["||"],
    &["^^"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
/// Longer symbols come before those that they start with.
const SYMBOLS: [&str; 27] = [
    "||", "^^", "&&", "==", "!=", "<=", ">=", "<<", ">>", "**", "|", "^", "&", "<", ">", "+", "-", "*", "/", "%", "!",
    "~", "?", ":", "(", ")", ",",
];

pub enum Token {
    Operand(Expr),
    Function(String),
    Symbol(&'static str),
}

pub fn tokenize(text: &str, tokens: &mut Vec<Token>) -> Result<(), String> {
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, length) = next_token(rest, first)?;
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Ok(())
}

/// The token at the start of a text whose `first` character is no blank, and its length.
fn next_token(text: &str, first: char) -> Result<(Token, usize), String> {
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
        return Ok((Token::Symbol(symbol), symbol.len()));
    }
    if first == '"' {
        let (string, _) = text[1..].split_once('"').ok_or("a string has no end")?;
        let token = Token::Operand(Expr::Literal(Value::Text(string.to_owned())));
        return Ok((token, string.len() + 2));
    }
    if !first.is_ascii_alphanumeric() && first != '.' {
        return Err(format!("`{first}` has no meaning in a formula"));
    }

    let word = &text[..word_length(text)];
    let token = match literal(word)? {
        Some(value) => Token::Operand(Expr::Literal(value)),
        None => Token::Function(word.to_owned()),
    };
    Ok((token, word.len()))
}

fn word_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_decimal = !bytes[0].is_ascii_alphabetic() && !matches!(bytes.get(1), Some(b'x' | b'X'));
    let is_exponent_sign =
        |at: usize| is_decimal && matches!(bytes[at], b'+' | b'-') && matches!(bytes[at - 1], b'e' | b'E');
    (1..bytes.len())
        .find(|&at| !(bytes[at].is_ascii_alphanumeric() || bytes[at] == b'.' || is_exponent_sign(at)))
        .unwrap_or(bytes.len())
}

/// `None` for a word that can only be a function.
fn literal(word: &str) -> Result<Option<Value>, String> {
    let integer = |digits: &str, radix| {
        u64::from_str_radix(digits, radix)
            .ok()
            .map(|value| Value::Integer(value.into()))
    };
    let value = match word {
        "true" => Some(true.into()),
        "false" => Some(false.into()),
        "epsilon" => Some(Value::Real(f64::EPSILON)),
        "INF" => Some(Value::Real(f64::INFINITY)),
        "NaN" => Some(Value::Real(f64::NAN)),
        "undefined" => Some(Value::Undefined),
        _ if word.starts_with(|c: char| c.is_ascii_alphabetic()) => return Ok(None),
        _ if word.starts_with("0x") || word.starts_with("0X") => integer(&word[2..], 16),
        _ if word.starts_with("0b") || word.starts_with("0B") => integer(&word[2..], 2),
        _ if word.bytes().all(|byte| byte.is_ascii_digit()) => {
            integer(word, if word.starts_with('0') { 8 } else { 10 })
        }
        _ => word.parse().ok().map(Value::Real),
    };
    value.map(Some).ok_or_else(|| format!("`{word}` is not a number"))
}

pub fn expression(tokens: Vec<Token>) -> Result<Expr, String> {
    let mut parser = Parser {
        tokens: tokens.into_iter().peekable(),
        nesting: 0,
    };
    let expression = parser.conditional()?;
    match parser.tokens.next() {
        None => Ok(expression),
        Some(Token::Symbol(symbol)) => Err(format!("`{symbol}` is out of place in the formula")),
        Some(_) => Err("an operator is missing in the formula".to_owned()),
    }
}

struct Parser {
    tokens: Peekable<std::vec::IntoIter<Token>>,
    nesting: usize,
}

impl Parser {
    fn take(&mut self, symbols: &[&str]) -> Option<&'static str> {
        match self
            .tokens
            .next_if(|token| matches!(token, Token::Symbol(symbol) if symbols.contains(symbol)))
        {
            Some(Token::Symbol(symbol)) => Some(symbol),
            _ => None,
        }
    }

    fn expect(&mut self, symbol: &str) -> Result<(), String> {
        self.take(&[symbol])
            .map(drop)
            .ok_or_else(|| format!("`{symbol}` is missing in the formula"))
    }

    fn conditional(&mut self) -> Result<Expr, String> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(format!("the formula is nested more than {MAX_NESTING} deep"));
        }
        let mut expression = self.binary(0)?;
        if self.take(&["?"]).is_some() {
            let then = self.binary(0)?;
            self.expect(":")?;
            expression = Expr::Conditional(Box::new([expression, then, self.binary(0)?]));
        }
        self.nesting -= 1;
        Ok(expression)
    }

    fn binary(&mut self, level: usize) -> Result<Expr, String> {
        let Some(operators) = LEVELS.get(level) else {
            return self.power();
        };
        let first = self.binary(level + 1)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.take(operators) {
            rest.push((operator, self.binary(level + 1)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expr::Chain(Box::new(first), rest))
    }

    /// Powers do not chain.
    fn power(&mut self) -> Result<Expr, String> {
        let base = self.unary()?;
        match self.take(&["**"]) {
            Some(operator) => Ok(Expr::Chain(Box::new(base), vec![(operator, self.unary()?)])),
            None => Ok(base),
        }
    }

    fn unary(&mut self) -> Result<Expr, String> {
        match self.take(&["+", "-", "!", "~"]) {
            Some(operator) => Ok(Expr::Unary(operator, Box::new(self.atom()?))),
            None => self.atom(),
        }
    }

    fn atom(&mut self) -> Result<Expr, String> {
        let inner = match self.tokens.next() {
            Some(Token::Operand(operand)) => return Ok(operand),
            Some(Token::Symbol("(")) => self.conditional()?,
            Some(Token::Function(name)) => {
                self.take(&["("]).ok_or_else(|| format!("`{name}` is not a value"))?;
                let mut arguments = vec![self.conditional()?];
                while self.take(&[","]).is_some() {
                    arguments.push(self.conditional()?);
                }
                Expr::Call(name, arguments)
            }
            Some(Token::Symbol(symbol)) => return Err(format!("an operand is missing before `{symbol}`")),
            None => return Err("the formula ends too early".to_owned()),
        };
        self.expect(")")?;
        Ok(inner)
    }
}
