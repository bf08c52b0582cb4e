//! Line charts on logarithmic axes, as SVG files.

use anyhow::{Context, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

const PANEL: (u32, u32) = (440, 320);
const LEGEND_HEIGHT: u32 = 36;
const FONT: &str = "sans-serif";

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(0, 158, 115),
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(150, 150, 150),
];

/// The `--out` option.
#[derive(clap::Args)]
pub struct Out {
    /// The folder for plots
    #[arg(long, value_name = "DIR", default_value = "target/labs")]
    out: PathBuf,
}

pub struct Panel {
    pub title: String,
    pub x: &'static str,
    pub y: &'static str,
    /// A name has the same colour in every panel. Points that are not positive are left out.
    pub lines: Vec<(&'static str, Vec<(f64, f64)>)>,
}

impl Out {
    /// Draws the panels, `columns` to a row, and says where they went. With no points, does nothing.
    pub fn save(&self, name: &str, columns: usize, mut panels: Vec<Panel>) -> Result<()> {
        for panel in &mut panels {
            for (_, points) in &mut panel.lines {
                points.retain(|&(x, y)| x > 0.0 && y > 0.0 && y.is_finite());
            }
            panel.lines.retain(|(_, points)| !points.is_empty());
        }
        if panels.iter().all(|panel| panel.lines.is_empty()) {
            return Ok(());
        }
        let path = self.out.join(name);
        write(&path, &draw(&panels, columns)?)
            .with_context(|| format!("cannot write {}", path.display()))?;
        println!("The plot is in {}. Open it in a browser.", path.display());
        Ok(())
    }
}

fn write(path: &Path, svg: &str) -> std::io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    fs::write(path, svg)
}

fn draw(panels: &[Panel], columns: usize) -> Result<String> {
    let mut names = Vec::new();
    for &(name, _) in panels.iter().flat_map(|panel| &panel.lines) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let legend_width: usize = names.iter().map(|name| key_width(name)).sum();
    let rows = panels.len().div_ceil(columns);
    let size = (
        (PANEL.0 * columns as u32).max(legend_width as u32 + 20),
        PANEL.1 * rows as u32 + LEGEND_HEIGHT,
    );
    let mut svg = String::new();
    {
        let sheet = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        sheet.fill(&WHITE)?;
        let (legend, grid) = sheet.split_vertically(LEGEND_HEIGHT);
        let mut x = 20;
        for name in &names {
            let key = [(x, 12), (x + 12, 24)];
            legend.draw(&Rectangle::new(key, colour(&names, name).filled()))?;
            legend.draw(&Text::new(*name, (x + 17, 13), (FONT, 16)))?;
            x += key_width(name) as i32;
        }
        for (panel, area) in panels.iter().zip(grid.split_evenly((rows, columns))) {
            if !panel.lines.is_empty() {
                draw_panel(panel, &names, &area)?;
            }
        }
        sheet.present()?;
    }
    Ok(svg)
}

fn key_width(name: &str) -> usize {
    34 + 8 * name.len()
}

fn colour(names: &[&str], name: &str) -> RGBColor {
    COLOURS[names.iter().take_while(|other| **other != name).count() % COLOURS.len()]
}

fn draw_panel(panel: &Panel, names: &[&str], area: &DrawingArea<SVGBackend, Shift>) -> Result<()> {
    let points = || panel.lines.iter().flat_map(|(_, points)| points);
    let mut xs: Vec<_> = points().map(|point| point.0).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let x_range = around(xs.iter().copied());
    let y_range = around(points().map(|point| point.1));
    let mut chart = ChartBuilder::on(area)
        .caption(&panel.title, (FONT, 18))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(64)
        .build_cartesian_2d(
            x_range.log_scale().with_key_points(xs),
            y_range.clone().log_scale().with_key_points(ticks(&y_range)),
        )?;
    chart
        .configure_mesh()
        .x_desc(panel.x)
        .y_desc(panel.y)
        .label_style((FONT, 14))
        .x_label_formatter(&|&x| label(x))
        .y_label_formatter(&|&y| label(y))
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;
    for (name, points) in &panel.lines {
        let style = colour(names, name).filled().stroke_width(2);
        chart.draw_series(LineSeries::new(points.iter().copied(), style).point_size(3))?;
    }
    Ok(())
}

fn around(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values.fold((f64::MAX, 0.0_f64), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    low / 1.3..high * 1.3
}

/// Round numbers within the range: the wider it is, the rounder.
fn ticks(range: &Range<f64>) -> Vec<f64> {
    let steps: &[f64] = match range.end / range.start {
        500.0.. => &[1.0],
        8.0.. => &[1.0, 2.0, 5.0],
        _ => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
    };
    (-6..12)
        .flat_map(|power| steps.iter().map(move |step| step * 10_f64.powi(power)))
        .filter(|tick| range.contains(tick))
        .collect()
}

fn label(value: f64) -> String {
    match value {
        1e6.. => format!("{}M", (value / 1e6) as f32),
        1e4.. => format!("{}k", (value / 1e3) as f32),
        _ => (value as f32).to_string(),
    }
}
