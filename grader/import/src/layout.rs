//! Tells one student's work from a class's, and one platform's download from another's.

use crate::files::archive;
use crate::files::budget::Budget;
use crate::files::hand_in::{Download, HandIn};
use crate::files::names;
use crate::files::tree::{CLONE, File, Tree};
use crate::identify;
use crate::origin::Person;
use crate::request::Request;
use anyhow::{Context, Result, bail, ensure};
use scoring::Assignment;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// How many folders may be wrapped around a class.
const WRAPPERS: usize = 8;

enum Layout {
    Single(Box<HandIn>),
    Class(Download),
}

/// Everybody's files, and whether the paths named one person's.
pub fn download(paths: &[PathBuf], request: &Request) -> Result<(Download, bool)> {
    let (mut all, mut singles) = (Download::default(), Vec::new());
    for path in paths {
        match open(path, request).with_context(|| format!("cannot grade {}", path.display()))? {
            Layout::Single(hand_in) => singles.push((path, *hand_in)),
            Layout::Class(class) => {
                all.hand_ins.extend(class.hand_ins);
                all.left_out.extend(class.left_out);
            }
        }
    }
    let is_single = all.hand_ins.is_empty() && singles.len() == 1;
    // `a/lib.rs b/lib.rs` are two people's, and only their paths tell them apart.
    let ids: Vec<_> = singles
        .iter()
        .map(|(_, hand_in)| hand_in.people[0].id.clone())
        .collect();
    for (path, mut hand_in) in singles {
        let id = &mut hand_in.people[0].id;
        let is_generic = ["lib", "src"].contains(&id.as_str())
            || identify::by_name(request.assignments, id).is_some();
        if is_generic && ids.iter().filter(|other| *other == id).count() > 1 {
            *id = path.with_extension("").to_string_lossy().replace('\\', "/");
        }
        all.hand_ins.push(hand_in);
    }
    Ok((all, is_single))
}

fn open(path: &Path, request: &Request) -> Result<Layout> {
    if !path.exists()
        && let Some(assignment) =
            (request.assignments.iter()).find(|it| path.as_os_str().eq_ignore_ascii_case(&it.name))
    {
        bail!(
            "there is no such file; for the assignment, write `-a {}`",
            assignment.name
        );
    }
    let real = path.canonicalize()?;
    let name = path
        .file_name()
        .or(real.file_name())
        .unwrap_or_default()
        .to_string_lossy();
    if real.is_dir() && request.is_single {
        return Ok(single(&name, Tree::of_folder(&real)?));
    }
    if real.is_dir() {
        return classify(&name, Tree::of_folder(&real)?, request, 0);
    }
    ensure!(real.is_file(), "it is neither a file nor a folder");
    let file = File::Disk(real.clone());
    if let Some(stem) = names::archive_stem(&name) {
        let tree = archive::open(&name, &file, &mut Budget::class())?;
        if request.is_single {
            return Ok(single(stem, tree));
        }
        return classify_archive(stem, tree, request);
    }
    let Some(stem) = names::rust_stem(&name) else {
        bail!("it is not a folder, a .rs file, a .zip or a .tar.gz");
    };
    let mut tree = Tree::of_file(&name, file);
    if let Some(folder) = real
        .parent()
        .filter(|folder| name == "lib.rs" && folder.ends_with("src"))
    {
        tree = Tree::default();
        tree.graft("src/", Tree::of_folder(folder)?);
    } else if let Some(class) = (request.read_download)("", &tree)? {
        return Ok(Layout::Class(class));
    }
    Ok(single(stem, tree))
}

fn single(name: &str, tree: Tree) -> Layout {
    let hand_in = HandIn::new(Person::with_id(name), tree);
    Layout::Single(Box::new(HandIn {
        folder: name.to_owned(),
        ..hand_in
    }))
}

/// An archive of one folder of work is named for its student; a folder of one is a class of one.
fn classify_archive(stem: &str, tree: Tree, request: &Request) -> Result<Layout> {
    if let Some(class) = (request.read_download)(stem, &tree)? {
        return Ok(Layout::Class(class));
    }
    let children = tree.children();
    let [(name, inner)] = work_in(&children)[..] else {
        return classify(stem, tree, request, 0);
    };
    if name.strip_suffix('/') == Some(stem) {
        return classify(stem, inner.clone(), request, 0);
    }
    if !is_one_students(&tree, request.assignments)
        && let Some(class) = wrapped_class(name, inner, request, 0)?
    {
        return Ok(Layout::Class(class));
    }
    let mut hand_in = HandIn::new(Person::with_id(stem), tree.clone());
    hand_in.people[0].aliases.insert(id_of(name).to_owned());
    Ok(Layout::Single(Box::new(hand_in)))
}

fn classify(name: &str, tree: Tree, request: &Request, depth: usize) -> Result<Layout> {
    if is_one_students(&tree, request.assignments) {
        return Ok(single(name, tree));
    }
    if let Some(class) = (request.read_download)(name, &tree)? {
        return Ok(Layout::Class(class));
    }
    let children = tree.children();
    let work = work_in(&children);
    if work.is_empty() {
        // An empty repository is a student who has not begun.
        return Ok(single(name, tree));
    }
    if let [(only, inner)] = work[..]
        && depth < WRAPPERS
        && let Some(class) = wrapped_class(only, inner, request, depth)?
    {
        return Ok(Layout::Class(class));
    }
    if tree.0.contains_key(CLONE) && work.len() == 1 {
        return Ok(single(name, tree));
    }
    let hand_in = |(name, tree): (&str, &Tree)| {
        let mut person = Person::with_id(id_of(name));
        // A repository is often named `<assignment>-<login>`.
        let logins = request
            .assignments
            .iter()
            .filter_map(|known| id_of(name).split_once(&format!("{}-", known.name)));
        person
            .aliases
            .extend(logins.map(|(_, login)| login.to_owned()));
        HandIn::new(person, tree.clone())
    };
    Ok(Layout::Class(work.into_iter().map(hand_in).collect()))
}

/// The class inside a lone folder or archive, unless that is one student's.
fn wrapped_class(
    name: &str,
    inner: &Tree,
    request: &Request,
    depth: usize,
) -> Result<Option<Download>> {
    let tree = match inner.0.get(name) {
        None => inner.clone(),
        Some(file) => match names::archive_stem(name)
            .map(|_| archive::open(name, file, &mut Budget::class()))
        {
            Some(Ok(tree)) => tree,
            _ => return Ok(None),
        },
    };
    if let Some(class) = (request.read_download)(id_of(name), &tree)? {
        return Ok(Some(class));
    }
    Ok(match classify(id_of(name), tree, request, depth + 1)? {
        Layout::Class(class) if class.hand_ins.len() > 1 => Some(class),
        _ => None,
    })
}

fn id_of(child: &str) -> &str {
    child
        .strip_suffix('/')
        .or(names::work_stem(child))
        .unwrap_or(child)
}

/// The children that could each be a student's. A link is listed so that its student is told why not.
fn work_in<'a>(children: &'a BTreeMap<&'a str, Tree>) -> Vec<(&'a str, &'a Tree)> {
    let is_link = |name: &str, tree: &Tree| {
        matches!(tree.0.get(name), Some(File::Ignored(_))) && !name.contains(['.', '('])
    };
    let all = children.iter().map(|(name, tree)| (*name, tree));
    all.filter(|(name, tree)| {
        name.ends_with('/') || names::work_stem(name).is_some() || is_link(name, tree)
    })
    .collect()
}

/// A workspace, a crate, a `lib.rs`, or nothing but answers named for their assignments.
fn is_one_students(tree: &Tree, course: &[Assignment]) -> bool {
    let children = tree.children();
    let is_crate = |children: &BTreeMap<&str, Tree>| {
        children.keys().any(|name| {
            name.eq_ignore_ascii_case("src/") || *name == "Cargo.toml" || names::is_lib(name)
        })
    };
    let is_answer = |(name, inner): &(&str, &Tree)| {
        identify::by_name(course, id_of(name)).is_some()
            && (!name.ends_with('/') || is_crate(&inner.children()))
    };
    let work = work_in(&children);
    is_crate(&children)
        || children.contains_key("assignments/")
        || (!work.is_empty() && work.iter().all(is_answer))
}
