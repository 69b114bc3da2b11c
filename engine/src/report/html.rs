//! HTML in which names from the input stay text.

use std::fmt::Display;

pub fn text(text: impl Display) -> String {
    text.to_string()
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// JSON that cannot end the script element that it stands in.
pub fn script_data(value: &serde_json::Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

pub fn document(title: &str, body: &str) -> Vec<u8> {
    let (title, style) = (text(title), include_str!("report.css"));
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

/// A table of plain text. Its first column heads the rows, and each cell says whether it is stressed.
pub fn table(class: &str, head: &[String], rows: impl IntoIterator<Item = Vec<(String, bool)>>) -> String {
    let cell = |(index, (value, stressed)): (usize, (String, bool))| match (index, stressed) {
        (0, _) => format!("<th scope=\"row\">{}</th>", text(value)),
        (_, true) => format!("<td><mark>{}</mark></td>", text(value)),
        _ => format!("<td>{}</td>", text(value)),
    };
    let rows: String = rows
        .into_iter()
        .map(|row| {
            format!(
                "<tr>{}</tr>\n",
                row.into_iter().enumerate().map(cell).collect::<String>()
            )
        })
        .collect();
    let head: String = head
        .iter()
        .map(|title| format!("<th scope=\"col\">{}</th>", text(title)))
        .collect();
    format!(
        "<div class=\"scroll\"><table class=\"{class}\"><thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
    )
}

/// A row with nothing stressed.
pub fn plain(cells: impl IntoIterator<Item = String>) -> Vec<(String, bool)> {
    cells.into_iter().map(|cell| (cell, false)).collect()
}

/// A part that is folded away if it is long.
pub fn details(summary: &str, rows: usize, content: &str) -> String {
    format!(
        "<details{}><summary>{}</summary>\n{content}</details>\n",
        if rows <= 30 { " open" } else { "" },
        text(summary)
    )
}
