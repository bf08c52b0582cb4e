//! Every link and picture leads somewhere, and every page and picture is used.

use crate::course::{self, Page};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

fn events(text: &str) -> Parser<'_> {
    Parser::new_ext(text, Options::ENABLE_TABLES)
}

fn targets(text: &str) -> Vec<String> {
    let target = |event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
            Some(dest_url.into_string())
        }
        _ => None,
    };
    events(text).filter_map(target).collect()
}

/// As both mdBook and GitHub make them.
fn anchors(text: &str) -> Vec<String> {
    let (mut anchors, mut heading) = (Vec::new(), String::new());
    for event in events(text) {
        match event {
            Event::Start(Tag::Heading { .. }) => heading.clear(),
            Event::Text(words) | Event::Code(words) => heading += &words,
            Event::End(TagEnd::Heading(_)) => {
                heading.retain(|c| c.is_alphanumeric() || " -_".contains(c));
                anchors.push(heading.to_lowercase().replace(' ', "-"));
            }
            _ => {}
        }
    }
    anchors
}

/// A link may not leave the book's folder, since the built book has nothing there.
fn leads_somewhere(page: &Page, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let text = match file {
        "" => Some(page.text.clone()),
        _ if file.starts_with("https://") => return true,
        _ if file.contains("..") => None,
        _ => course::read(&page.path.with_file_name(file)),
    };
    text.is_some_and(|text| anchor.is_empty() || anchors(&text).iter().any(|it| it == anchor))
}

#[test]
fn every_link_leads_somewhere() {
    for page in course::pages() {
        let mut broken = targets(&page.text);
        broken.retain(|target| !leads_somewhere(&page, target));
        assert!(broken.is_empty(), "{}.md links to {broken:?}", page.name);
    }
}

#[test]
fn a_missing_page_or_heading_is_noticed() {
    let pages = course::pages();
    assert!(leads_somewhere(&pages[0], "grading.md#ground-rules"));
    for target in ["absent.md", "grading.md#absent", "#absent", "../book.toml"] {
        assert!(!leads_somewhere(&pages[0], target), "{target}");
    }
}

#[test]
fn every_page_is_in_the_contents_and_every_picture_on_a_page() {
    let pages = course::pages();
    let (contents, others): (Vec<_>, Vec<_>) =
        pages.iter().partition(|page| page.name == "SUMMARY");
    let listed = targets(&contents[0].text);
    for page in &others {
        assert!(
            listed.contains(&format!("{}.md", page.name)),
            "SUMMARY.md lacks {}.md",
            page.name
        );
    }
    let shown: Vec<_> = others.iter().flat_map(|page| targets(&page.text)).collect();
    for picture in course::paths_in("handouts/src/pictures") {
        assert!(
            shown.iter().any(|target| picture.ends_with(target)),
            "no page shows {picture:?}"
        );
    }
}
