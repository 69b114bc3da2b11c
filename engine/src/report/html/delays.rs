//! The section of a schedule's page on delay and slack.

use varislot_core::show_time;

use super::markup::{Cell, Fold, details, table};
use crate::results::{ClusterPage, DelayRow};

/// So many rows are always in view.
const TIGHTEST: usize = 10;

pub fn delays(page: &ClusterPage) -> String {
    if page.delays.is_empty() {
        return String::new();
    }

    let source = if page.is_slot_time_stated {
        ""
    } else {
        " by the FlexRay 2.1A formula, as the cluster does not state it"
    };
    let mut html = format!(
        "<h2>Delay and slack</h2>\n<p>The items with the least slack. The delay runs from the release date, or from any \
         moment if there is none, to the end of the slot. The slack is what remains to the deadline, or else to the end \
         of the period. A slot takes {}{source}.</p>\n",
        show_time(page.slot_ns)
    );

    let (tightest, others) = page.delays.split_at(TIGHTEST.min(page.delays.len()));
    html += &delay_table(tightest);
    if !others.is_empty() {
        let summary = format!("The other items ({})", others.len());
        html += &details(&summary, Fold::Closed, &delay_table(others));
    }
    html
}

fn delay_table(rows: &[DelayRow]) -> String {
    table(
        "numbers",
        &["Item", "Worst-case delay", "Slack"],
        rows.iter().map(cells),
    )
}

fn cells(row: &DelayRow) -> Vec<Cell> {
    let slack = match row.delay.slack_ns {
        None => Cell::plain("–"),
        Some(ns) if ns < 0 => Cell {
            text: format!("−{}", show_time(ns.unsigned_abs())),
            is_stressed: true,
        },
        Some(ns) => Cell::plain(show_time(ns.unsigned_abs())),
    };
    vec![
        Cell::plain(&row.name),
        Cell::plain(show_time(row.delay.worst_ns)),
        slack,
    ]
}
