//! The page of `grader explore`: one schedule of a program, to step through on a projector.

use super::render::Page;
use super::{highlight, timeline};
use anyhow::Result;
use minijinja::{Value, context, value::Serde};
use scoring::{Explored, Focus, Location, text};

const PAGE: Page = Page {
    template: "explored.html",
    style: concat!(
        include_str!("assets/feedback.css"),
        include_str!("assets/explored.css")
    ),
    script: include_str!("assets/feedback.js"),
};

pub fn explored_page(file: &str, code: &str, explored: &Explored) -> Result<String> {
    let place = |at: &Location| context! { file, line => at.line, id => format!("line-{}", at.line), needs_file => false };
    let cause = explored.cause();
    let lines = (1_u32..).zip(highlight::lines(code)).map(|(number, html)| {
        let notes = cause.filter(|it| it.at.line == number).map(|it| context! { kind => "fault", text => &it.label });
        context! { number, id => format!("line-{number}"), html => Value::from_safe_string(html), notes => Value::from_iter(notes) }
    });
    let focus = cause.map(Focus::of_finding).unwrap_or_default();
    let page = context! {
        file,
        result => Value::from(Serde(explored)),
        cause => Value::from(Serde(cause)),
        tried => explored.coverage.as_ref().map(text::coverage),
        timeline => explored.trace.as_ref().map(|trace| timeline::timeline(trace, &focus, place)),
        lines => Value::from_iter(lines),
    };
    PAGE.render(None, page)
}
