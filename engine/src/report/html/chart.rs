//! The share of the cycle by payload length, as SVG with a line for each cycle duration.

use varislot_core::show_time;

use crate::results::{ExploreFigures, Point};

/// The chart ends at this share; what needs more is of no interest.
const TOP: f64 = 1.5;

struct Line {
    colour: &'static str,
    dashes: &'static str,
}

const LINES: [Line; 4] = [
    Line {
        colour: "#0b5cad",
        dashes: "none",
    },
    Line {
        colour: "#b3541e",
        dashes: "8 4",
    },
    Line {
        colour: "#1b7a4b",
        dashes: "2 3",
    },
    Line {
        colour: "#7a3fa0",
        dashes: "10 3 2 3",
    },
];

struct Marker {
    label: &'static str,
    fill: &'static str,
    /// How far below the point its label stands.
    shift: f64,
}

const PRESENT: Marker = Marker {
    label: "present",
    fill: "#fff",
    shift: -12.0,
};
const RECOMMENDED: Marker = Marker {
    label: "recommended",
    fill: "#222",
    shift: 22.0,
};

/// It is logarithmic, since the short payloads differ most.
struct PayloadAxis {
    least_bytes: u32,
}

impl PayloadAxis {
    fn x(&self, bytes: u32) -> f64 {
        let least = f64::from(self.least_bytes);
        60.0 + 740.0 * (f64::from(bytes) / least).ln() / (256.0 / least).ln()
    }
}

fn y(share: f64) -> f64 {
    380.0 - 360.0 * share / TOP
}

pub fn chart(exploration: &ExploreFigures) -> String {
    let least_bytes = exploration
        .points
        .iter()
        .map(Point::payload_bytes)
        .min()
        .unwrap_or(2)
        .min(128);
    let axis = PayloadAxis { least_bytes };

    let mut svg = background() + &share_ticks() + &payload_ticks(&axis);
    let visible = exploration
        .cycles()
        .filter(|points| points.iter().any(|point| point.share < TOP));
    for (index, points) in visible.enumerate() {
        svg += &line_with_legend(index, points, &axis);
    }
    svg += &marker(exploration.current, &PRESENT, &axis);
    svg += &marker(exploration.recommended, &RECOMMENDED, &axis);
    svg + "</svg>"
}

fn background() -> String {
    format!(
        "<svg class=\"chart\" viewBox=\"0 0 960 430\" role=\"img\" aria-label=\"Share of the cycle by payload length\">\
         <clipPath id=\"plot\"><rect x=\"55\" y=\"20\" width=\"750\" height=\"360\"/></clipPath>\
         <rect x=\"60\" y=\"20\" width=\"740\" height=\"{:.0}\" fill=\"#f1f2f4\"/><text x=\"66\" y=\"36\">does not fit</text>",
        y(1.0) - 20.0
    )
}

fn share_ticks() -> String {
    let mut svg = String::new();
    for share in (0..=6).map(|quarters| f64::from(quarters) / 4.0) {
        let at = y(share);
        let colour = if share == 1.0 { "#222" } else { "#d5d9de" };
        svg += &format!(
            "<path d=\"M60 {at}H800\" stroke=\"{colour}\"/><text x=\"54\" y=\"{}\" text-anchor=\"end\">{} %</text>",
            at + 4.0,
            share * 100.0
        );
    }
    svg
}

fn payload_ticks(axis: &PayloadAxis) -> String {
    let mut svg = String::new();
    for bytes in [2, 4, 8, 16, 32, 64, 128, 254]
        .into_iter()
        .filter(|bytes| *bytes >= axis.least_bytes)
    {
        let at = axis.x(bytes);
        svg += &format!(
            "<path d=\"M{at:.1} 380v5\" stroke=\"#222\"/><text x=\"{at:.1}\" y=\"399\" text-anchor=\"middle\">{bytes}</text>"
        );
    }
    svg + "<text x=\"430\" y=\"422\" text-anchor=\"middle\">static payload in bytes</text>"
}

/// When the styles run out they come again, thinner.
fn line_with_legend(index: usize, points: &[Point], axis: &PayloadAxis) -> String {
    let Line { colour, dashes } = LINES[index % LINES.len()];
    let width = if index < LINES.len() { 2 } else { 1 };
    let stroke = format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\"");
    let path: String = points
        .iter()
        .map(|point| format!("{:.1},{:.1} ", axis.x(point.payload_bytes()), y(point.share.min(20.0))))
        .collect();
    let row = 40 + 22 * index;
    format!(
        "<polyline points=\"{path}\" {stroke} clip-path=\"url(#plot)\"/><path d=\"M815 {row}h36\" {stroke}/>\
         <text x=\"857\" y=\"{}\">cycle {}</text>",
        row + 4,
        show_time(points[0].cycle_ns)
    )
}

fn marker(point: Option<Point>, marker: &Marker, axis: &PayloadAxis) -> String {
    let Some(point) = point.filter(|point| point.share <= TOP) else {
        return String::new();
    };
    let Marker { label, fill, shift } = marker;
    let x = axis.x(point.payload_bytes());
    let y = y(point.share);
    format!(
        "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"{fill}\" stroke=\"#222\" stroke-width=\"2\"/>\
         <text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\" font-weight=\"bold\">{label}</text>",
        x.max(105.0),
        y + shift
    )
}
