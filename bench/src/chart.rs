//! The chart of hits: a panel of bars for each key set.

use std::fmt::Write;
use std::path::Path;

use crate::Result;
use crate::lookups::Standings;

const PANEL_WIDTH: usize = 430;
const PANEL_HEIGHT: usize = 180;
const LABEL_WIDTH: usize = 130;
const ROW_HEIGHT: usize = 17;
const TOP: usize = 44;

/// The length of hashbrown's bar, and the ratio at which a bar is cut off.
const UNIT: f64 = 62.0;
const LONGEST: f64 = 4.0;

pub fn draw(results: &[Standings], path: &Path) -> Result {
    let (width, height) = (2 * PANEL_WIDTH, TOP + results.len().div_ceil(2) * PANEL_HEIGHT);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
         font-family='sans-serif' font-size='12' fill='#222'>\n\
         <rect width='{width}' height='{height}' fill='#fff'/>\n\
         <text x='12' y='24' font-size='15'>Time of a hit, relative to hashbrown. Shorter is \
         better; bars are cut off at {LONGEST}.</text>\n"
    );
    for (index, Standings { set, hits }) in results.iter().enumerate() {
        let (left, top) = (index % 2 * PANEL_WIDTH, TOP + index / 2 * PANEL_HEIGHT);
        writeln!(svg, "<g transform='translate({} {top})'>", left + LABEL_WIDTH)?;
        writeln!(svg, "<text y='14' font-weight='bold'>{set}</text>")?;
        let mut hits: Vec<_> = hits.iter().collect();
        hits.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (row, (name, ratio)) in hits.into_iter().enumerate() {
            let (y, length) = (22 + row * ROW_HEIGHT, ratio.min(LONGEST) * UNIT);
            let colour = if name.starts_with("fks") { "#d9480f" } else { "#9aa5b1" };
            writeln!(
                svg,
                "<text x='-6' y='{text}' text-anchor='end'>{name}</text>\
                 <rect y='{y}' width='{length:.1}' height='13' fill='{colour}'/>\
                 <text x='{:.1}' y='{text}'>{ratio:.2}</text>",
                length + 5.0,
                text = y + 11,
            )?;
        }
        svg += "</g>\n";
    }
    Ok(std::fs::write(path, svg + "</svg>\n")?)
}
