//! The handouts, without the chapters and labs of assignments that are not released yet.

use super::leaks;
use super::place::root;
use anyhow::Result;
use runner::{Course, Files};
use scoring::Assignment;

const BUILT: [&str; 2] = ["handouts/book/", "handouts/labs/target/"];
/// One crate, whose manifest marks the lines that need an assignment.
const LABS: &str = "handouts/labs/";

pub fn chapters(course: &Course, chosen: &[&Assignment]) -> Result<Files> {
    let root = root(course)?;
    let all = Files::read(root, &["handouts".to_owned()])?;
    let all = all.filter(|path| !BUILT.iter().any(|built| path.starts_with(built)));
    leaks::reject_links(root, &all)?;

    let withheld = withheld(course, chosen);
    let is_withheld = |path: &str| {
        let owner = owner(path, course.assignments());
        !path.starts_with(LABS) && owner.is_some_and(|owner| withheld.contains(&owner))
    };
    let kept = all.filter(|path| !is_withheld(path));
    let mut files = kept.clone();
    for (path, _) in kept.iter() {
        if path.ends_with(".md") || path.ends_with(".toml") {
            let is_gone = |target: &str| is_withheld(&resolve(path, target));
            let text = without_marked_lines(kept.text(path)?.unwrap_or_default(), &withheld);
            files.insert(
                path,
                &without_links(&text, path.ends_with("/SUMMARY.md"), is_gone),
            );
        }
    }
    Ok(files)
}

/// The course's assignments that are not among `chosen`.
fn withheld<'a>(course: &'a Course, chosen: &[&Assignment]) -> Vec<&'a str> {
    let names = course.assignments().iter().map(|known| known.name.as_str());
    names
        .filter(|name| chosen.iter().all(|it| it.name != *name))
        .collect()
}

/// A line goes if it ends in `# assignment: NAME` or `<!-- assignment: NAME -->`.
fn without_marked_lines(text: &str, withheld: &[&str]) -> String {
    let is_marked = |line: &str| {
        let line = line.trim_end().trim_end_matches(" -->");
        let mark = line.rsplit_once(" assignment: ");
        mark.is_some_and(|(before, name)| before.ends_with(['#', '-']) && withheld.contains(&name))
    };
    text.split_inclusive('\n')
        .filter(|line| !is_marked(line))
        .collect()
}

/// The assignment for which a folder or file is named, as in `spinlock.md` or `spinlock-mcs.svg`.
fn owner<'a>(path: &str, assignments: &'a [Assignment]) -> Option<&'a str> {
    let is_named_for = |name: &&str| {
        let rests = path
            .split('/')
            .skip(1)
            .filter_map(|it| it.strip_prefix(*name));
        rests
            .into_iter()
            .any(|rest| rest.is_empty() || rest.starts_with(['.', '-']))
    };
    let names = assignments.iter().map(|it| it.name.as_str());
    names.filter(is_named_for).max_by_key(|name| name.len())
}

/// The path that a link in `page` leads to. It is empty for a link to the web.
fn resolve(page: &str, target: &str) -> String {
    if target.contains(':') {
        return String::new();
    }
    let mut names: Vec<_> = page.split('/').collect();
    names.pop();
    for name in target
        .split(['#', ' '])
        .next()
        .unwrap_or_default()
        .split('/')
    {
        match name {
            "" | "." => {}
            ".." => drop(names.pop()),
            _ => names.push(name),
        }
    }
    names.join("/")
}

/// A link to what is gone keeps its words. In a table of contents, its whole line goes.
fn without_links(text: &str, is_contents: bool, is_gone: impl Fn(&str) -> bool) -> String {
    let (mut kept, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("](") {
        kept += before;
        match (kept.rfind('['), after.split_once(')')) {
            (Some(_), Some((target, after))) if is_gone(target) && is_contents => {
                kept.truncate(kept.rfind('\n').map_or(0, |end| end + 1));
                rest = after.split_once('\n').map_or("", |(_, next)| next);
            }
            (Some(bracket), Some((target, after))) if is_gone(target) => {
                let start = kept[..bracket].strip_suffix('!').map_or(bracket, str::len);
                kept.replace_range(start..=bracket, "");
                rest = after;
            }
            _ => {
                kept += "](";
                rest = after;
            }
        }
    }
    kept + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_to_a_withheld_chapter_keeps_its_words() {
        let is_gone =
            |target: &str| resolve("handouts/src/labs/a.md", target) == "handouts/src/b.md";
        let page = "See [the\nnext](../b.md#x), ![a plot](../b.md), [c](c.md) and `f[0](x)`.\n";
        assert_eq!(
            without_links(page, false, is_gone),
            "See the\nnext, a plot, [c](c.md) and `f[0](x)`.\n"
        );
        let contents = "- [C](c.md)\n- [B](../b.md)\n- [D](d.md)\n";
        assert_eq!(
            without_links(contents, true, is_gone),
            "- [C](c.md)\n- [D](d.md)\n"
        );
    }

    #[test]
    fn a_line_that_is_marked_for_a_withheld_assignment_goes() {
        let text =
            "a # assignment: x\r\nb # assignment: xy\nc <!-- assignment: x -->\nthe assignment: x";
        assert_eq!(
            without_marked_lines(text, &["x"]),
            "b # assignment: xy\nthe assignment: x"
        );
    }

    proptest::proptest! {
        #[test]
        fn a_page_with_no_such_link_is_unchanged(page in r"[\[\]()!é\na ]{0,40}", is_contents: bool) {
            proptest::prop_assert_eq!(&without_links(&page, is_contents, |_| false), &page);
            proptest::prop_assert!(without_links(&page, is_contents, |_| true).len() <= page.len());
        }
    }
}
