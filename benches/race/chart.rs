//! Draws the two headline ratios of each workload as bars.

use std::fmt::Write;

use crate::speed::{Runner, Timing};

const ROW: usize = 20;
const TOP: usize = 44;
/// The width of a ratio of 1.
const UNIT: f64 = 170.0;
const PANELS: [(&str, f64, Runner, Runner); 2] = [
    ("native over hand-written Rust", 120.0, Runner::Native, Runner::Rust),
    ("VM over Lua 5.4", 450.0, Runner::Vm, Runner::Lua),
];

pub(crate) fn draw(timings: &[Timing]) -> String {
    let bottom = TOP + ROW * timings.len();
    let height = bottom + 30;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 760 {height}' font-family='sans-serif' font-size='12'>\n\
         <rect width='760' height='{height}' fill='white'/>\n"
    );
    for (index, timing) in timings.iter().enumerate() {
        let name = timing.name.replace('&', "&amp;").replace('<', "&lt;");
        writeln!(svg, "<text x='112' y='{}' text-anchor='end'>{name}</text>", TOP + ROW * index + 12).unwrap();
    }
    for (title, left, ours, peer) in PANELS {
        let even = left + UNIT;
        writeln!(svg, "<text x='{left}' y='26' font-size='14' font-weight='bold'>{title}</text>").unwrap();
        writeln!(svg, "<path d='M{even} {}V{bottom}' stroke='#999' stroke-dasharray='3'/>", TOP - 6).unwrap();
        writeln!(
            svg,
            "<text x='{even}' y='{}' text-anchor='middle' fill='#555'>same time; shorter is faster</text>",
            bottom + 16
        )
        .unwrap();
        for (index, timing) in timings.iter().enumerate() {
            let Some(ratio) = timing.ratio(ours, peer) else { continue };
            let (y, width, colour) =
                (TOP + ROW * index, ratio.min(1.6) * UNIT, if ratio <= 1.0 { "#2f7d5b" } else { "#b8562a" });
            writeln!(svg, "<rect x='{left}' y='{y}' width='{width:.1}' height='15' fill='{colour}'/>").unwrap();
            writeln!(svg, "<text x='{:.1}' y='{}'>{ratio:.2}</text>", left + width + 4.0, y + 12).unwrap();
        }
    }
    svg + "</svg>\n"
}
