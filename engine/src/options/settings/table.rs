//! Timing overrides as a table, in the forms that spreadsheets save.

use rustc_hash::FxHashMap;
use varislot_core::{Diagnostic, Origin, suggest};

use super::lines::Lines;
use super::time::{Time, unit_ns};
use super::values::{Located, Override};

const DELIMITERS: [u8; 4] = *b";,\t|";
const COLUMNS: [&str; 7] = ["item", "period", "release", "deadline", "jitter", "sender", "receivers"];
const NAME_COLUMNS: [&str; 4] = ["item", "name", "signal", "pdu"];
/// Columns that are there for people.
const REMARKS: [&str; 4] = ["comment", "description", "note", "remark"];

type Row = Located<Vec<String>>;

struct Table {
    heading: Row,
    columns: Vec<Column>,
    rows: Vec<Row>,
    decimal_mark: char,
}

struct Column {
    word: String,
    unit_ns: Option<u64>,
}

pub fn read(file: Origin, text: &str, errors: &mut Vec<Diagnostic>) -> Vec<Located<Override>> {
    let lines = Lines::new(file.clone(), text);
    let Some(table) = DELIMITERS
        .into_iter()
        .find_map(|delimiter| Table::split(text, delimiter, &lines))
    else {
        let message = format!(
            "the table has no heading row; it needs the column item and some of {}",
            COLUMNS[1..].join(", ")
        );
        errors.push(Diagnostic::error("settings", &file, message));
        return Vec::new();
    };
    table.check_heading(errors);

    let mut overrides: Vec<Located<Override>> = Vec::new();
    let mut rows_of_item: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for row in &table.rows {
        let entry = table.read_row(row, errors);
        if entry.item.is_empty() {
            errors.push(row.error("the row names no item"));
            continue;
        }
        let earlier = rows_of_item.entry(entry.item.to_ascii_lowercase()).or_default();
        let mut others = earlier.iter().map(|&index| &overrides[index]);
        if let Some(other) = others.find(|other| !have_same_times(&other.value, &entry)) {
            errors.push(row.error(format!("{} has other values in line {}", entry.item, other.origin.line)));
        }
        earlier.push(overrides.len());
        overrides.push(Located {
            value: entry,
            origin: row.origin.clone(),
        });
    }
    overrides
}

fn have_same_times(a: &Override, b: &Override) -> bool {
    a.period == b.period && a.release == b.release && a.deadline == b.deadline && a.jitter == b.jitter
}

impl Column {
    /// From a heading such as `Period (ms)` or `period_ms`.
    fn new(heading: &str) -> Self {
        let words = heading
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty());
        let mut words: Vec<String> = words.map(str::to_lowercase).collect();
        let unit_ns = words.last().and_then(|word| unit_ns(word));
        if unit_ns.is_some() {
            words.pop();
        }
        let word = words.join("_");
        Self {
            word: if NAME_COLUMNS.contains(&&*word) {
                "item".to_owned()
            } else {
                word
            },
            unit_ns,
        }
    }

    fn is_for_people(&self) -> bool {
        self.word.is_empty() || REMARKS.contains(&self.word.trim_end_matches('s'))
    }
}

impl Table {
    /// `None` if this delimiter gives no heading row. Anything above that row is a title.
    fn split(text: &str, delimiter: u8, lines: &Lines) -> Option<Self> {
        let mut builder = csv::ReaderBuilder::new();
        let reader = builder
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let records = reader.into_records().map_while(Result::ok);
        let mut rows = records
            .map(|record| row(&record, text, lines))
            .filter(|row| filled_cells(row) > 0);

        let heading = rows.find(is_heading)?;
        let mut columns: Vec<Column> = heading.value.iter().map(|cell| Column::new(cell)).collect();
        let mut rows = rows.peekable();
        if let Some(units) = rows.next_if(|row| is_row_of_units(row, &columns)) {
            for (column, cell) in columns.iter_mut().zip(&units.value) {
                column.unit_ns = column.unit_ns.or(unit_in(cell));
            }
        }
        Some(Self {
            columns,
            heading,
            rows: rows.collect(),
            decimal_mark: if delimiter == b';' { ',' } else { '.' },
        })
    }

    fn check_heading(&self, errors: &mut Vec<Diagnostic>) {
        for (index, column) in self
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| !column.is_for_people())
        {
            if !COLUMNS.contains(&column.word.as_str()) {
                let hint = suggest::closest(&column.word, COLUMNS);
                errors.push(
                    self.heading
                        .error(format!("unknown column `{}`{hint}", self.heading.value[index])),
                );
            } else if self.columns[..index].iter().any(|other| other.word == column.word) {
                errors.push(self.heading.error(format!("two columns give the {}", column.word)));
            }
        }
        if self.rows.is_empty() {
            errors.push(self.heading.error("the table has no rows"));
        }
    }

    fn read_row(&self, row: &Row, errors: &mut Vec<Diagnostic>) -> Override {
        let mut entry = Override {
            any_case: true,
            ..Override::default()
        };
        for (index, cell) in row.value.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            if let Err(message) = self.read_cell(index, cell, &mut entry) {
                errors.push(row.error(message));
            }
        }
        entry
    }

    fn read_cell(&self, index: usize, cell: &str, entry: &mut Override) -> Result<(), String> {
        let column = match self.columns.get(index) {
            Some(column) if !column.word.is_empty() => column,
            // A first column without a heading numbers the rows.
            Some(_) if index == 0 => return Ok(()),
            _ => {
                return Err(format!(
                    "`{cell}` is under no heading; a decimal comma needs quotes or semicolons between the columns"
                ));
            }
        };
        match column.word.as_str() {
            "item" => entry.item = cell.trim_start_matches('\'').to_owned(),
            "period" => entry.period = Some(self.time(column, cell)?),
            "release" => entry.release = Some(self.time(column, cell)?),
            "deadline" => entry.deadline = Some(self.time(column, cell)?),
            "jitter" => entry.jitter = Some(self.time(column, cell)?),
            "sender" => entry.sender = Some(cell.trim_start_matches('\'').to_owned()),
            "receivers" => {
                entry.receivers = cell
                    .split([' ', ',', ';'])
                    .filter(|name| !name.is_empty())
                    .map(str::to_owned)
                    .collect();
            }
            _ => {}
        }
        Ok(())
    }

    fn time(&self, column: &Column, cell: &str) -> Result<Time, String> {
        Time::parse(cell, column.unit_ns, self.decimal_mark).map_err(|message| format!("{}: {message}", column.word))
    }
}

fn row(record: &csv::StringRecord, text: &str, lines: &Lines) -> Row {
    // The reader counts from the end of the record before, so the blank lines between are skipped here.
    let after_previous = record.position().map_or(0, |position| position.byte() as usize);
    let rest = text
        .get(after_previous..)
        .unwrap_or_default()
        .trim_start_matches(['\r', '\n']);
    Located {
        value: record.iter().map(|cell| cell.trim().to_owned()).collect(),
        origin: lines.origin_at(text.len() - rest.len()),
    }
}

fn filled_cells(row: &Row) -> usize {
    row.value.iter().filter(|cell| !cell.is_empty()).count()
}

fn is_heading(row: &Row) -> bool {
    filled_cells(row) > 1 && row.value.iter().any(|cell| Column::new(cell).word == "item")
}

/// Whether it has nothing but units, none of which contradicts its heading.
fn is_row_of_units(row: &Row, columns: &[Column]) -> bool {
    let suits = |(cell, column): (&String, &Column)| {
        let unit = unit_in(cell).filter(|_| column.word != "item");
        cell.is_empty() || (unit.is_some() && column.unit_ns.or(unit) == unit)
    };
    row.value.len() <= columns.len() && row.value.iter().zip(columns).all(suits)
}

/// From a cell such as `ms` or `[ms]`.
fn unit_in(cell: &str) -> Option<u64> {
    unit_ns(cell.trim_matches(['(', ')', '[', ']']))
}
