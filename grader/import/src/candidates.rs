//! Everything among one student's files that could be an answer.

use crate::files::limits::{self, Problem};
use crate::files::names;
use crate::files::tree::{File, Tree};
use crate::identify;
use crate::request::Request;
use scoring::{Assignment, Sources};
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

/// Folders beside an answer whose `.rs` files are no part of it.
const NOT_ANSWERS: [&str; 3] = ["tests", "benches", "examples"];

#[derive(Debug, Clone)]
pub struct Candidate {
    /// The file that stands for `src/lib.rs`, as the student named it.
    pub path: String,
    /// The folder that holds `src/`, or else the file.
    pub home: String,
    pub sources: Result<Sources, Problem>,
    pub assignment: Option<String>,
    /// Whether a folder's name gives the assignment, which `-a` then does not change.
    pub is_placed: bool,
}

impl Candidate {
    /// Whether it lies where Cargo would build it.
    pub fn is_in_place(&self) -> bool {
        self.path.strip_prefix(&self.home) == Some("src/lib.rs")
    }
}

/// `folder` is the name of the folder that the tree is of.
pub fn find(tree: &Tree, folder: &str, request: &Request) -> Result<Vec<Candidate>, Problem> {
    let course = request.assignments;
    let workspaces = workspaces(tree, course);
    let is_the_courses = |path: &str| {
        let inner = workspaces
            .iter()
            .filter_map(|root| path.strip_prefix(root))
            .min_by_key(|inner| inner.len());
        inner.is_some_and(|inner| {
            let name = inner
                .strip_prefix("assignments/")
                .and_then(|rest| rest.split_once('/'));
            name.is_none_or(|(name, _)| identify::by_name(course, name).is_none())
        })
    };
    let is_rust = |path: &str| names::rust_stem(names::split(path).1).is_some();
    let files = tree
        .files()
        .filter(|(path, _)| is_rust(path) && !is_the_courses(path))
        .collect();
    let search = Search {
        files,
        read: Cell::new(0),
    };

    if search.files.len() > limits::SEARCHED_FILES {
        return Err(Problem::too_many(
            "the submission",
            limits::SEARCHED_FILES,
            ".rs files",
        ));
    }
    let src_folders = search.src_folders();
    let mut roots = Vec::new();
    for src in &src_folders {
        let libs = search
            .under(src)
            .filter(|(inner, _)| !inner.contains('/') && names::is_lib(inner));
        roots.extend(libs.map(|(_, path)| (path, search.whole_src(path))));
    }
    roots.extend(search.loose(&src_folders));

    let candidate = |(path, sources): (&str, Result<Sources, Problem>)| {
        let (inside, file) = names::split(path);
        let (above, last) = names::split_folder(inside);
        let home = if last.eq_ignore_ascii_case("src") {
            above
        } else {
            inside
        };
        let home_name = if home.is_empty() {
            folder
        } else {
            names::split_folder(home).1
        };
        let placed =
            identify::by_name(course, home_name).filter(|_| names::is_lib(file) && home != inside);
        let assignment = placed
            .or_else(|| identify::by_items(course, sources.as_ref().ok()?))
            .or_else(|| identify::by_name(course, names::rust_stem(file)?))
            .or_else(|| {
                identify::by_name(course, names::archive_stem(home_name).unwrap_or(home_name))
                    .filter(|_| names::is_lib(file))
            });
        Candidate {
            path: path.to_owned(),
            home: home.to_owned(),
            sources,
            assignment: assignment.map(|assignment| assignment.name.clone()),
            is_placed: placed.is_some(),
        }
    };
    Ok(roots.into_iter().map(candidate).collect())
}

/// The folders that hold `assignments/<name>/`.
fn workspaces<'a>(tree: &'a Tree, course: &[Assignment]) -> BTreeSet<&'a str> {
    let root = |path: &'a str| {
        let (root, inner) = path.rsplit_once("assignments/")?;
        let is_named = identify::by_name(course, inner.split_once('/')?.0).is_some();
        (is_named && (root.is_empty() || root.ends_with('/'))).then_some(root)
    };
    let roots: BTreeSet<_> = tree.files().filter_map(|(path, _)| root(path)).collect();
    roots.into_iter().take(limits::ARCHIVES).collect()
}

struct Search<'a> {
    files: BTreeMap<&'a str, &'a File>,
    read: Cell<u64>,
}

impl<'a> Search<'a> {
    /// The files below a folder, by their path from there and their whole path.
    fn under(&self, folder: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.files
            .range(folder..)
            .map_while(move |(path, _)| Some((path.strip_prefix(folder)?, *path)))
    }

    /// The outermost folders named `src` that hold a `lib.rs`.
    fn src_folders(&self) -> Vec<&'a str> {
        let libs = self
            .files
            .keys()
            .map(|path| names::split(path))
            .filter(|(_, name)| names::is_lib(name));
        let is_src = |folder: &&str| names::split_folder(folder).1.eq_ignore_ascii_case("src");
        let folders: BTreeSet<_> = libs.map(|(folder, _)| folder).filter(is_src).collect();
        let mut folders: Vec<_> = folders.into_iter().take(limits::SOURCE_FILES).collect();
        folders.dedup_by(|inner, outer| inner.starts_with(*outer));
        folders
    }

    fn text(&self, path: &str) -> Result<String, Problem> {
        if self.read.get() > limits::SEARCHED_BYTES {
            return Err(Problem::too_large(
                "the submission's Rust code",
                limits::SEARCHED_BYTES,
            ));
        }
        let text = self.files[path].text(path, limits::SOURCE_BYTES);
        let size = text
            .as_ref()
            .map_or(limits::SOURCE_BYTES, |text| text.len() as u64);
        self.read.update(|read| read + size);
        text
    }

    /// `modules` maps a path below `src/` to the file that is to stand there.
    fn sources(
        &self,
        root: &str,
        text: String,
        modules: BTreeMap<String, &str>,
    ) -> Result<Sources, Problem> {
        if modules.len() >= limits::SOURCE_FILES {
            return Err(Problem::too_many(
                format!("the crate of {root}"),
                limits::SOURCE_FILES,
                ".rs files",
            ));
        }
        let mut size = text.len();
        let mut sources = Sources::from([("src/lib.rs".to_owned(), text)]);
        for (name, path) in modules {
            let text = self.text(path)?;
            size += text.len();
            if size as u64 > limits::SOURCE_BYTES {
                return Err(Problem::too_large(
                    format!("the crate of {root}"),
                    limits::SOURCE_BYTES,
                ));
            }
            sources.insert(format!("src/{name}"), text);
        }
        Ok(sources)
    }

    /// The files beside and below `root`, under the names that `mod` would look for.
    fn modules(&self, root: &'a str, declared: &BTreeSet<&str>) -> BTreeMap<String, &'a str> {
        let mut modules = BTreeMap::new();
        for (inner, path) in self.under(names::split(root).0) {
            let (folder, file) = names::split(inner);
            let is_portable = !inner.contains(|c: char| c.is_control() || "\\:".contains(c));
            if path == root || (folder.is_empty() && names::is_lib(file)) || !is_portable {
                continue;
            }
            let stem = names::rust_stem(file).unwrap_or(file);
            let meant = declared
                .iter()
                .find(|name| name.eq_ignore_ascii_case(names::original(stem)));
            let stem = meant
                .filter(|_| folder.is_empty() && !declared.contains(stem))
                .unwrap_or(&stem);
            let name = format!("{folder}{stem}.rs");
            // A file that bears the very name outranks its misnamed copies.
            if name == inner || !modules.contains_key(&name) {
                modules.insert(name, path);
            }
        }
        modules
    }

    fn whole_src(&self, root: &'a str) -> Result<Sources, Problem> {
        let text = self.text(root)?;
        let modules = self.modules(root, &identify::words_after(&text, &["mod"]));
        self.sources(root, text, modules)
    }

    /// Files outside any crate. Each is an answer with the modules that it declares, or one of those.
    fn loose(&self, src_folders: &[&str]) -> Vec<(&'a str, Result<Sources, Problem>)> {
        let is_loose = |path: &&str| {
            let (folder, file) = names::split(path);
            let in_crate = src_folders.iter().any(|src| {
                let home = names::split_folder(src).0;
                path.starts_with(src)
                    || (path.starts_with(home) && !(folder == home && names::is_lib(file)))
            });
            !in_crate
                && file != "build.rs"
                && !folder.split('/').any(|name| NOT_ANSWERS.contains(&name))
        };
        let loose: Vec<_> = self.files.keys().copied().filter(is_loose).collect();
        if loose.len() > limits::SOURCE_FILES {
            let problem = Problem::too_many("the submission", limits::SOURCE_FILES, ".rs files");
            return vec![(loose[0], Err(problem))];
        }
        let (mut roots, mut used) = (Vec::new(), BTreeSet::new());
        for root in loose {
            let sources = self.text(root).and_then(|text| {
                let declared = identify::words_after(&text, &["mod"]);
                let mut modules = self.modules(root, &declared);
                modules.retain(|name, _| {
                    name.split(['/', '.'])
                        .next()
                        .is_some_and(|top| declared.contains(top))
                });
                used.extend(modules.values().copied());
                self.sources(root, text, modules)
            });
            roots.push((root, sources));
        }
        roots.retain(|(root, _)| !used.contains(root));
        roots
    }
}
