//! HTML in which names from the input stay text.

use std::fmt::Display;

use serde::Serialize;

/// A list with more rows starts folded away.
const OPEN_ROWS: usize = 30;

pub fn text(text: impl Display) -> String {
    text.to_string()
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// JSON that cannot end the script element that it stands in.
pub fn script_data(value: &impl Serialize) -> String {
    serde_json::to_string(value)
        .expect("a page's data has only string keys")
        .replace('<', "\\u003c")
}

pub fn document(title: &str, body: &str) -> Vec<u8> {
    let title = text(title);
    let style = include_str!("report.css");
    let policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n{body}</body>\n</html>\n"
    )
    .into_bytes()
}

/// A figure with a caption above and a remark below.
pub fn card(caption: &str, figure: impl Display, remark: impl Display) -> String {
    format!(
        "<div class=\"card\"><span>{}</span><strong>{}</strong><span>{}</span></div>",
        text(caption),
        text(figure),
        text(remark)
    )
}

pub fn list_items(items: &[String]) -> String {
    items.iter().map(|item| format!("<li>{}</li>", text(item))).collect()
}

pub struct Cell {
    pub text: String,
    pub is_stressed: bool,
}

impl Cell {
    pub fn plain(text: impl Display) -> Self {
        Self {
            text: text.to_string(),
            is_stressed: false,
        }
    }
}

/// Its first column heads the rows.
pub fn table(class: &str, head: &[impl Display], rows: impl IntoIterator<Item = Vec<Cell>>) -> String {
    let head: String = head
        .iter()
        .map(|title| format!("<th scope=\"col\">{}</th>", text(title)))
        .collect();
    let rows: String = rows.into_iter().map(|cells| row(&cells)).collect();
    format!(
        "<div class=\"scroll\"><table class=\"{class}\"><thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
    )
}

fn row(cells: &[Cell]) -> String {
    let mut html = "<tr>".to_owned();
    for (index, cell) in cells.iter().enumerate() {
        let content = text(&cell.text);
        html += &match index {
            0 => format!("<th scope=\"row\">{content}</th>"),
            _ if cell.is_stressed => format!("<td><mark>{content}</mark></td>"),
            _ => format!("<td>{content}</td>"),
        };
    }
    html + "</tr>\n"
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    Open,
    Closed,
}

impl Fold {
    pub fn for_rows(rows: usize) -> Self {
        if rows <= OPEN_ROWS { Self::Open } else { Self::Closed }
    }
}

pub fn details(summary: &str, fold: Fold, content: &str) -> String {
    let open = if fold == Fold::Open { " open" } else { "" };
    format!(
        "<details{open}><summary>{}</summary>\n{content}</details>\n",
        text(summary)
    )
}
