//! Timing overrides as a table, in the forms that spreadsheets save.

use varislot_core::{Diagnostic, Origin};

use super::Override;
use super::time::{Time, unit_ns};
use crate::suggest;

const COLUMNS: [&str; 6] = ["item", "period", "release", "deadline", "sender", "receivers"];
const NAME_COLUMNS: [&str; 4] = ["item", "name", "signal", "pdu"];
/// Columns that are there for people.
const REMARKS: [&str; 4] = ["comment", "description", "note", "remark"];

/// A heading such as `Period (ms)` or `period_ms` as its word and its unit.
fn heading(cell: &str) -> (String, Option<u64>) {
    let mut words: Vec<String> = cell
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect();
    let unit = words.last().and_then(|word| unit_ns(word));
    words.truncate(words.len() - usize::from(unit.is_some()));
    let word = words.join("_");
    (
        if NAME_COLUMNS.contains(&&*word) {
            "item".to_owned()
        } else {
            word
        },
        unit,
    )
}

type Row = (u32, Vec<String>);

/// The heading row and the rows below it. Anything above is a title.
fn split(text: &str, delimiter: u8) -> Option<(Row, Vec<Row>)> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // The reader counts from the end of the record before, so the blank lines between are skipped here.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len()
            - text
                .get(start..)
                .unwrap_or_default()
                .trim_start_matches(['\r', '\n'])
                .len();
        (
            text[..start].matches('\n').count() as u32 + 1,
            record.iter().map(|cell| cell.trim().to_owned()).collect::<Vec<_>>(),
        )
    };
    let mut rows = reader
        .into_records()
        .map_while(Result::ok)
        .map(row)
        .filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
    let is_heading = |(_, cells): &Row| {
        cells.iter().any(|cell| heading(cell).0 == "item") && cells.iter().filter(|cell| !cell.is_empty()).count() > 1
    };
    Some((rows.find(is_heading)?, rows.collect()))
}

pub fn read(file: &Origin, text: &str, errors: &mut Vec<Diagnostic>) -> Vec<(Override, Origin)> {
    let mut error = |line: u32, message: String| {
        errors.push(Diagnostic::error("settings", &Origin { line, ..file.clone() }, message))
    };
    let Some((delimiter, ((line, headings), rows))) = b";,\t|"
        .iter()
        .find_map(|&delimiter| Some((delimiter, split(text, delimiter)?)))
    else {
        error(
            0,
            format!(
                "the table has no heading row; it needs the column item and some of {}",
                COLUMNS[1..].join(", ")
            ),
        );
        return Vec::new();
    };
    let columns: Vec<(String, Option<u64>)> = headings.iter().map(|cell| heading(cell)).collect();
    for (index, (word, _)) in columns
        .iter()
        .enumerate()
        .filter(|(_, (word, _))| !word.is_empty() && !REMARKS.contains(&word.trim_end_matches('s')))
    {
        if !COLUMNS.contains(&word.as_str()) {
            error(
                line,
                format!(
                    "unknown column `{}`{}",
                    headings[index],
                    suggest::closest(word, COLUMNS)
                ),
            );
        } else if columns[..index].iter().any(|(other, _)| other == word) {
            error(line, format!("two columns give the {word}"));
        }
    }
    if rows.is_empty() {
        error(line, "the table has no rows".to_owned());
    }
    let mut overrides: Vec<(Override, Origin)> = Vec::new();
    for (line, cells) in rows {
        let mut entry = Override {
            any_case: true,
            ..Override::default()
        };
        for (index, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let (word, unit) = columns.get(index).map_or(("", None), |(word, unit)| (word, *unit));
            let mut time = || {
                Time::parse(cell, unit, if delimiter == b';' { ',' } else { '.' })
                    .map_err(|message| error(line, format!("{word}: {message}")))
                    .ok()
            };
            match word {
                "item" => entry.item = cell.trim_start_matches('\'').to_owned(),
                "period" => entry.period = time(),
                "release" => entry.release = time(),
                "deadline" => entry.deadline = time(),
                "sender" => entry.sender = Some(cell.clone()),
                "receivers" => {
                    entry.receivers = cell
                        .split([' ', ',', ';'])
                        .filter(|name| !name.is_empty())
                        .map(str::to_owned)
                        .collect()
                }
                "" if index < columns.len() && index == 0 => {}
                "" => error(
                    line,
                    format!(
                        "`{cell}` is under no heading; a decimal comma needs quotes or semicolons between the columns"
                    ),
                ),
                _ => {}
            }
        }
        if entry.item.is_empty() {
            error(line, "the row names no item".to_owned());
            continue;
        }
        let times = |entry: &Override| (entry.period, entry.release, entry.deadline);
        if let Some((_, other)) = overrides
            .iter()
            .find(|(other, _)| other.item.eq_ignore_ascii_case(&entry.item) && times(other) != times(&entry))
        {
            error(line, format!("{} has other values in line {}", entry.item, other.line));
        }
        overrides.push((entry, Origin { line, ..file.clone() }));
    }
    overrides
}
