//! The instructor's files. The gradebook keeps a copy of each, so that one need be named only once.

use super::publish::{MARKING_SHEET, Outputs};
use super::{Incoming, Store, store};
use crate::decode;
use crate::exports::moodle::Worksheet;
use crate::intake::Person;
use crate::roster::Roster;
use crate::term::{Marks, Overrides, Policy, Register, Syllabus, Term, Times, digest};
use anyhow::{Context, Result, anyhow, bail, ensure};
use report::Rubric;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const ROSTER: &str = "roster.csv";
const OVERRIDES: &str = "overrides.toml";

#[derive(Debug, Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "The term's files (a gradebook remembers them)")]
pub struct InputArgs {
    /// The class list, as CSV: ids, names and groups
    #[arg(long, value_name = "FILE")]
    pub roster: Option<PathBuf>,
    /// When each student handed in, as CSV with the columns id, assignment and time
    #[arg(long, value_name = "FILE")]
    pub times: Option<PathBuf>,
    /// Appeals and extensions, as TOML
    #[arg(long, value_name = "FILE")]
    pub overrides: Option<PathBuf>,
    /// A marking sheet with marks filled in (repeatable)
    #[arg(long, value_name = "FILE")]
    pub marks: Vec<PathBuf>,
    /// Moodle's grading worksheet, to be filled in (repeatable)
    #[arg(long, value_name = "[ASSIGNMENT=]FILE")]
    pub moodle: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
    /// Named on the command line, and not a gradebook's copy.
    is_given: bool,
}

/// The files named on the command line, each read once: it may be a pipe.
pub struct Given {
    roster: Option<File>,
    times: Option<File>,
    overrides: Option<File>,
    marks: Vec<File>,
    worksheets: Vec<(Option<String>, File)>,
}

impl InputArgs {
    pub(super) fn read(&self) -> Result<Given> {
        let read = |path: &Path| -> Result<File> {
            let name = path.display().to_string();
            Ok(File {
                bytes: fs::read(path).with_context(|| format!("cannot read {name}"))?,
                name,
                is_given: true,
            })
        };
        let worksheet = |argument: &String| match argument
            .split_once('=')
            .filter(|_| !Path::new(argument).exists())
        {
            Some((assignment, path)) => Ok((Some(assignment.to_owned()), read(Path::new(path))?)),
            None => Ok((None, read(Path::new(argument))?)),
        };
        Ok(Given {
            roster: self.roster.as_deref().map(read).transpose()?,
            times: self.times.as_deref().map(read).transpose()?,
            overrides: self.overrides.as_deref().map(read).transpose()?,
            marks: self
                .marks
                .iter()
                .map(|path| read(path))
                .collect::<Result<_>>()?,
            worksheets: self.moodle.iter().map(worksheet).collect::<Result<_>>()?,
        })
    }
}

/// Everything read and checked.
pub struct Inputs {
    pub term: Term,
    pub times: Times,
    pub worksheets: BTreeMap<String, Worksheet>,
    /// The marking sheet as it was read, if somebody had typed into it.
    pub edited_sheet: Option<File>,
    /// By their place in the gradebook.
    copies: BTreeMap<String, File>,
}

fn worksheet_path(assignment: &str) -> String {
    format!("records/moodle/{assignment}.csv")
}

fn kept(store: &Store, path: &str) -> Result<Option<File>> {
    Ok(store.bytes(path)?.map(|bytes| File {
        name: store.shown(path),
        bytes,
        is_given: false,
    }))
}

impl Inputs {
    pub fn gather(
        store: Option<&Store>,
        syllabus: &Syllabus,
        given: &Given,
        incoming: &Incoming,
    ) -> Result<Self> {
        let names = syllabus.names();
        let rubric =
            Rubric::parse(&syllabus.settings, &syllabus.assignments).context("course.toml")?;
        let policy = Policy::parse(syllabus).context("course.toml")?;
        let stored = store.map(Store::people).transpose()?.unwrap_or_default();
        let mut about = incoming.assignments.clone();
        if let Some(store) = store.filter(|_| about.is_empty()) {
            about = store.attempted(&stored, &names);
        }

        let copies = newest_files(store, syllabus, given, incoming, &about)?;
        let mut worksheets = BTreeMap::new();
        for name in &names {
            if let Some(file) = copies.get(&worksheet_path(name)) {
                let mut sheet = Worksheet::parse(&file.name, &file.bytes)?;
                sheet.is_new = file.is_given;
                worksheets.insert((*name).to_owned(), sheet);
            }
        }
        let roster = copies
            .get(ROSTER)
            .map(|file| Roster::parse(&file.name, &file.bytes, &names))
            .transpose()?;
        let register = Register::new(roster, &everybody(stored, incoming, &worksheets), &names);
        let overrides = copies.get(OVERRIDES).map(|file| {
            Overrides::parse(&decode::text(&file.bytes), syllabus, &policy, &register)
                .map_err(|error| anyhow!("{}, {error}", file.name))
        });
        let overrides = overrides.transpose()?.unwrap_or_default();
        let mut term = Term {
            syllabus: syllabus.clone(),
            rubric,
            policy,
            register,
            overrides,
            marks: Marks::default(),
        };

        for store in store.into_iter().chain(incoming.others) {
            term.marks
                .add(store.read(store::MARKS)?.unwrap_or_default());
        }
        term.marks.rename(&term.register);
        let edited = store.map(edited_sheet).transpose()?.flatten();
        for sheet in edited.iter().chain(&given.marks) {
            term.marks
                .add(Marks::parse(&sheet.name, &sheet.bytes, &term)?);
        }
        let times = given
            .times
            .as_ref()
            .map(|file| Times::parse(&file.name, &file.bytes, &term, &about));
        Ok(Self {
            times: times.transpose()?.unwrap_or_default(),
            term,
            worksheets,
            copies,
            edited_sheet: edited,
        })
    }

    pub fn keep(&self, store: &Store) -> Result<()> {
        store.write(store::SYLLABUS, &self.term.syllabus)?;
        store.write(store::MARKS, &self.term.marks)?;
        self.copies
            .iter()
            .try_for_each(|(path, file)| store.put(path, &file.bytes))
    }
}

/// For each file: the one on the command line, else the merged gradebooks', else the gradebook's own.
fn newest_files(
    store: Option<&Store>,
    syllabus: &Syllabus,
    given: &Given,
    incoming: &Incoming,
    about: &[String],
) -> Result<BTreeMap<String, File>> {
    let mut files = BTreeMap::new();
    files.extend(
        given
            .overrides
            .clone()
            .map(|file| (OVERRIDES.to_owned(), file)),
    );
    if let Some(file) = &given.roster {
        files.insert(ROSTER.to_owned(), file.clone());
        if let ([only], Ok(_)) = (about, Worksheet::parse(&file.name, &file.bytes)) {
            files.insert(worksheet_path(only), file.clone());
        }
    }
    for (assignment, file) in &given.worksheets {
        let name = match (assignment, about) {
            (Some(name), _) => {
                &syllabus
                    .assignment(name)
                    .map_err(|message| anyhow!("--moodle: {message}"))?
                    .name
            }
            (None, [only]) => only,
            (None, _) => bail!(
                "which assignment is {0} for? Write --moodle ASSIGNMENT={0}",
                file.name
            ),
        };
        files.insert(worksheet_path(name), file.clone());
    }
    let worksheets = syllabus.names().into_iter().map(worksheet_path);
    for path in [ROSTER.to_owned(), OVERRIDES.to_owned()]
        .into_iter()
        .chain(worksheets)
    {
        if files.contains_key(&path) {
            continue;
        }
        let mut found: Option<File> = None;
        for other in incoming.others {
            if let Some(file) = kept(other, &path)? {
                let first = found.get_or_insert_with(|| file.clone());
                ensure!(
                    first.bytes == file.bytes,
                    "{} and {} differ; name the one to use",
                    first.name,
                    file.name
                );
            }
        }
        if let (None, Some(store)) = (&found, store) {
            found = kept(store, &path)?;
        }
        files.extend(found.map(|file| (path, file)));
    }
    Ok(files)
}

/// Those with a record and those about to get one, each with the address that Moodle has for them.
fn everybody(
    stored: Vec<Person>,
    incoming: &Incoming,
    worksheets: &BTreeMap<String, Worksheet>,
) -> Vec<Person> {
    let mut people: BTreeMap<String, Person> = BTreeMap::new();
    for person in stored.iter().chain(&incoming.people) {
        people
            .entry(person.id.clone())
            .or_insert_with(|| person.clone())
            .absorb(person);
    }
    for person in people.values_mut() {
        let mut addresses: Vec<_> = worksheets
            .values()
            .filter_map(|sheet| sheet.email(person))
            .collect();
        addresses.dedup();
        if let [address] = addresses[..] {
            person.aliases.insert(address.to_owned());
        }
    }
    people.into_values().collect()
}

/// The gradebook's own marking sheet, if somebody has typed into it: it is about to be written anew.
pub fn edited_sheet(store: &Store) -> Result<Option<File>> {
    let outputs: Outputs = store.read(store::OUTPUTS)?.unwrap_or_default();
    Ok(kept(store, MARKING_SHEET)?.filter(|sheet| !outputs.sheets.contains(&digest(&sheet.bytes))))
}
