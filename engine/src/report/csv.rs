//! Tables for a spreadsheet.

use crate::results::{MatrixPlace, MatrixRow, TimingRow};

/// It makes spreadsheets read the file as UTF-8.
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The only column whose numbers can be negative.
const SLACK: &str = "slack_ms";

struct Column<Row> {
    heading: &'static str,
    cell: fn(&Row) -> String,
}

impl<Row> Column<Row> {
    fn text(&self, row: &Row) -> String {
        let cell = (self.cell)(row);
        if self.heading == SLACK { cell } else { guarded(cell) }
    }
}

const MATRIX: &[Column<MatrixRow>] = &[
    Column {
        heading: "cluster",
        cell: |row| row.cluster.clone(),
    },
    Column {
        heading: "channels",
        cell: |row| row.channels.iter().map(|channel| channel.name()).collect(),
    },
    Column {
        heading: "slot",
        cell: |row| of_place(row, |place| place.slot),
    },
    Column {
        heading: "base_cycle",
        cell: |row| of_place(row, |place| place.base_cycle),
    },
    Column {
        heading: "repetition",
        cell: |row| of_place(row, |place| place.repetition),
    },
    Column {
        heading: "start_bit",
        cell: |row| of_place(row, |place| place.bit_offset),
    },
    Column {
        heading: "bits",
        cell: |row| row.bits.to_string(),
    },
    Column {
        heading: "byte_order",
        cell: |row| byte_order(row).to_owned(),
    },
    Column {
        heading: "signal",
        cell: |row| row.signal.clone().unwrap_or_default(),
    },
    Column {
        heading: "pdu",
        cell: |row| row.pdu.clone().unwrap_or_default(),
    },
    Column {
        heading: "sender",
        cell: |row| row.senders.join(" "),
    },
    Column {
        heading: "receivers",
        cell: |row| row.receivers.join(" "),
    },
    Column {
        heading: "period_ms",
        cell: |row| milliseconds(row.timing.period_ns),
    },
    Column {
        heading: "release_ms",
        cell: |row| milliseconds(row.timing.release_ns),
    },
    Column {
        heading: "deadline_ms",
        cell: |row| milliseconds(row.timing.deadline_ns),
    },
    Column {
        heading: "variants",
        cell: |row| row.variants.join(" "),
    },
    Column {
        heading: "worst_delay_ms",
        cell: |row| milliseconds(row.delay.map(|delay| delay.worst_ns)),
    },
    Column {
        heading: SLACK,
        cell: slack,
    },
];

/// The settings read these headings back.
const TIMING_TABLE: &[Column<TimingRow>] = &[
    Column {
        heading: "item",
        cell: |row| row.item.clone(),
    },
    Column {
        heading: "period_ms",
        cell: |row| milliseconds(row.timing.period_ns),
    },
    Column {
        heading: "release_ms",
        cell: |row| milliseconds(row.timing.release_ns),
    },
    Column {
        heading: "deadline_ms",
        cell: |row| milliseconds(row.timing.deadline_ns),
    },
    Column {
        heading: "sender",
        cell: |row| row.sender.clone().unwrap_or_default(),
    },
    Column {
        heading: "receivers",
        cell: |_| String::new(),
    },
    Column {
        heading: "comment",
        cell: |row| row.comment.clone(),
    },
];

pub fn timing_table(rows: &[TimingRow]) -> Vec<u8> {
    table(TIMING_TABLE, rows)
}

pub fn matrix(rows: &[MatrixRow]) -> Vec<u8> {
    table(MATRIX, rows)
}

fn of_place(row: &MatrixRow, number: fn(&MatrixPlace) -> u32) -> String {
    row.place
        .as_ref()
        .map(|place| number(place).to_string())
        .unwrap_or_default()
}

fn byte_order(row: &MatrixRow) -> &'static str {
    match row.place {
        Some(place) if row.signal.is_some() && place.big_endian => "big",
        Some(_) if row.signal.is_some() => "little",
        _ => "",
    }
}

fn slack(row: &MatrixRow) -> String {
    let slack_ns = row.delay.and_then(|delay| delay.slack_ns);
    slack_ns.map(|ns| (ns as f64 / 1e6).to_string()).unwrap_or_default()
}

fn milliseconds(ns: Option<u64>) -> String {
    ns.map(|ns| (ns as f64 / 1e6).to_string()).unwrap_or_default()
}

fn table<Row>(columns: &[Column<Row>], rows: &[Row]) -> Vec<u8> {
    const IN_MEMORY: &str = "rows of one length can always be written to memory";
    let mut writer = csv::Writer::from_writer(BYTE_ORDER_MARK.to_vec());
    writer
        .write_record(columns.iter().map(|column| column.heading))
        .expect(IN_MEMORY);
    for row in rows {
        writer
            .write_record(columns.iter().map(|column| column.text(row)))
            .expect(IN_MEMORY);
    }
    writer.into_inner().expect(IN_MEMORY)
}

/// A spreadsheet takes a cell that starts like a formula for one, unless an apostrophe comes first.
fn guarded(cell: String) -> String {
    if cell
        .trim_start_matches(' ')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
    {
        format!("'{cell}")
    } else {
        cell
    }
}
