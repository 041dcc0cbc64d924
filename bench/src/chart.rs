//! The README's chart: the time of a hit and the size, for fks and its peers on a few key sets.

use std::fs;
use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::race::{BASELINE, Standing};
use crate::setup::Result;

/// The key sets that are shown. They include the kinds on which fks does worst.
const SETS: [&str; 5] =
    ["38 keywords, embedded", "1,000 words, embedded", "663,473 words", "3M URLs", "10M u64"];

/// The contestants that are always shown. The fastest of the others is shown too.
const WELL_KNOWN: [&str; 5] = ["fks", BASELINE, "phf", "fst", "tinycdb"];

const ROW_PIXELS: u32 = 18;
const WIDTH_PIXELS: u32 = 860;
const LABEL_PIXELS: u32 = 210;
const TITLE_PIXELS: u32 = 48;

/// The chart has a background of its own, so that it reads the same on a light and a dark page.
const PAPER: RGBColor = RGBColor(250, 250, 248);
const INK: RGBColor = RGBColor(30, 34, 40);
const OURS: RGBColor = RGBColor(0, 104, 184);
const PEERS: RGBColor = RGBColor(160, 166, 174);

enum Row {
    Heading(String),
    Bar { name: &'static str, hit: f64, bytes: Option<f64> },
}

/// One half of the chart.
struct Panel {
    title: [&'static str; 2],
    /// A bar stops at the ends of this range, and its label has the true figure.
    range: Range<f64>,
    decimals: usize,
    figure: fn(f64, Option<f64>) -> Option<f64>,
}

const PANELS: [Panel; 2] = [
    Panel {
        title: ["Time of a lookup that finds its key", "relative to hashbrown; shorter is faster"],
        range: 0.0..4.0,
        decimals: 2,
        figure: |hit, _| Some(hit),
    },
    Panel {
        title: ["Bytes for each key", "beyond the keys and values; shorter is smaller"],
        range: -15.0..100.0,
        decimals: 1,
        figure: |_, bytes| bytes,
    },
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

#[derive(Default)]
pub struct Chart(Vec<Row>);

impl Chart {
    /// Adds the results on one key set, if it is among those that are shown.
    pub fn add<'a>(&mut self, set: &str, standings: impl Iterator<Item = &'a Standing>) {
        if !SETS.contains(&set) {
            return;
        }
        let mut standings = Vec::from_iter(standings);
        standings.sort_by(|a, b| a.ratio("hit").total_cmp(&b.ratio("hit")));
        let best_other =
            standings.iter().map(|one| one.name).find(|name| !WELL_KNOWN.contains(name));
        standings.retain(|one| WELL_KNOWN.contains(&one.name) || Some(one.name) == best_other);
        self.0.push(Row::Heading(set.replace("M ", " million ")));
        self.0.extend(standings.iter().map(|one| Row::Bar {
            name: one.name,
            hit: one.ratio("hit"),
            bytes: one.bytes_per_key,
        }));
    }

    /// Writes the chart as SVG, unless none of its key sets was run.
    pub fn save(&self, path: &Path) -> Result {
        if self.0.is_empty() {
            return Ok(());
        }
        fs::create_dir_all(path.with_file_name(""))?;
        let height = TITLE_PIXELS + ROW_PIXELS * (self.0.len() as u32 + 1);
        let page = SVGBackend::new(path, (WIDTH_PIXELS, height)).into_drawing_area();
        page.fill(&PAPER)?;
        let (labels, panels) = page.split_horizontally(LABEL_PIXELS);
        for (row, y) in self.rows() {
            match row {
                Row::Heading(set) => write(&labels, set, (12, y), FontStyle::Bold)?,
                Row::Bar { name, .. } => write(&labels, name, (28, y), FontStyle::Normal)?,
            }
        }
        for (area, panel) in panels.split_evenly((1, 2)).iter().zip(&PANELS) {
            self.draw(area, panel)?;
        }
        page.present()?;
        eprintln!("wrote the chart to {}", path.display());
        Ok(())
    }

    /// Each row, with the height of its middle.
    fn rows(&self) -> impl Iterator<Item = (&Row, i32)> {
        let first = (TITLE_PIXELS + ROW_PIXELS / 2) as i32;
        self.0.iter().zip((first..).step_by(ROW_PIXELS as usize))
    }

    fn draw(&self, area: &Area<'_>, panel: &Panel) -> Result {
        /// The room after the longest bar, for its label.
        const FIGURE_PIXELS: u32 = 80;
        let Range { start, end } = panel.range;
        let pixels = f64::from(area.dim_in_pixel().0 - FIGURE_PIXELS);
        let x = |figure: f64| ((figure.clamp(start, end) - start) / (end - start) * pixels) as i32;
        write(area, panel.title[0], (0, 16), FontStyle::Bold)?;
        write(area, panel.title[1], (0, 33), FontStyle::Normal)?;
        for (row, y) in self.rows() {
            let &Row::Bar { name, hit, bytes } = row else { continue };
            let Some(figure) = (panel.figure)(hit, bytes) else {
                write(area, "not measured", (x(0.0), y), FontStyle::Italic)?;
                continue;
            };
            let colour = if name == "fks" { OURS } else { PEERS };
            let (left, right) = (x(figure.min(0.0)), x(figure.max(0.0)));
            area.draw(&Rectangle::new([(left, y - 6), (right, y + 6)], colour.filled()))?;
            let cut = if panel.range.contains(&figure) { "" } else { " (cut)" };
            let label = format!("{figure:.decimals$}{cut}", decimals = panel.decimals);
            write(area, &label, (right + 5, y), FontStyle::Normal)?;
        }
        Ok(())
    }
}

fn write(area: &Area<'_>, text: &str, at: (i32, i32), style: FontStyle) -> Result {
    let font = ("sans-serif", 16, style).into_font().color(&INK);
    Ok(area.draw_text(text, &font.pos(Pos::new(HPos::Left, VPos::Center)), at)?)
}
