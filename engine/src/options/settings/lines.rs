//! Places in the text of a settings file or table.

use toml::Spanned;
use varislot_core::Origin;

use super::values::Located;

pub struct Lines {
    file: Origin,
    newlines: Vec<usize>,
}

impl Lines {
    pub fn new(file: Origin, text: &str) -> Self {
        Self {
            file,
            newlines: text.match_indices('\n').map(|(at, _)| at).collect(),
        }
    }

    pub fn origin_at(&self, offset: usize) -> Origin {
        let line = self.newlines.partition_point(|&at| at < offset) as u32 + 1;
        Origin {
            line,
            ..self.file.clone()
        }
    }

    pub fn locate<T>(&self, value: Spanned<T>) -> Located<T> {
        Located {
            origin: self.origin_at(value.span().start),
            value: value.into_inner(),
        }
    }

    pub fn locate_all<T>(&self, values: Vec<Spanned<T>>) -> Vec<Located<T>> {
        values.into_iter().map(|value| self.locate(value)).collect()
    }
}
