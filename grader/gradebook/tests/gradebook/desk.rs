//! An instructor's folder, in which commands run as the `grader` binary runs them.

use anyhow::Result;
use grader_gradebook::course::Syllabus;
use grader_gradebook::{Access, File, Gradebook, Inputs, Outcome, Task};
use import::Request;
use scoring::{Evidence, Provenance, Sources};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use tempfile::TempDir;

pub const DEADLINE: &str = "[deadlines]\ntime-zone = 'UTC'\nmonitors = '2026-10-01 23:59'\n[late]\npercent-per-day = 10\nmax-days = 3\n";
pub const WRITTEN: &str = "[written]\nmonitors = [4, 0, 0]\n";
/// `s0` and `s1` are namesakes, and `s2` and `s3` a group.
pub const ROSTER: &str = "id,name,email,canvas id,group\ns0,Twin,s0@example.edu,100,\ns1,Twin,s1@example.edu,101,\n\
    s2,Two,s2@example.edu,102,red\ns3,Three,s3@example.edu,103,red\ns4,Four,s4@example.edu,104,\n";

/// What a student hands in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Right,
    /// It breaks `wait-not-in-loop`.
    Wrong,
    DoesNotCompile,
    Rejected,
    ForSpinlock,
    Unreadable,
}

impl Answer {
    pub fn points(self) -> Option<u32> {
        match self {
            Self::Right => Some(100),
            Self::Wrong => Some(85),
            Self::DoesNotCompile => Some(0),
            Self::Rejected | Self::ForSpinlock | Self::Unreadable => None,
        }
    }

    /// A file's name and text. `salt` tells two such answers apart.
    pub fn file(self, salt: usize) -> (&'static str, String) {
        let item = if self == Self::ForSpinlock {
            "TicketLock"
        } else {
            "Latch"
        };
        let name = if self == Self::Unreadable {
            "work.rar"
        } else {
            "lib.rs"
        };
        (name, format!("// {self:?} {salt}\npub struct {item};\n"))
    }
}

/// Unpacks a gradebook that the last grader of format 1 made. Its pages and solutions are left out.
pub fn unpack_format_1(folder: &Path) {
    let gzip = flate2::read::GzDecoder::new(&include_bytes!("format-1.tar.gz")[..]);
    tar::Archive::new(gzip).unpack(folder).unwrap();
}

/// The course of that gradebook, and the evidence on each of its Canvas users' first attempts.
static STORED: LazyLock<(Syllabus, BTreeMap<String, Evidence>)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    unpack_format_1(folder.path());
    let json = |path: PathBuf| serde_json::from_slice::<Value>(&fs::read(path).unwrap()).unwrap();
    let evidence = |student: std::io::Result<fs::DirEntry>| {
        let path = student.unwrap().path();
        let evidence = json(path.join("monitors.attempts.json"))[0]["examined"]["evidence"].take();
        let id = json(path.join("person.json"))["id"]
            .as_str()
            .unwrap()
            .to_owned();
        (id, serde_json::from_value(evidence).unwrap())
    };
    let records = folder.path().join("records");
    let course = serde_json::from_value(json(records.join("course.json"))).unwrap();
    (
        course,
        fs::read_dir(records.join("students"))
            .unwrap()
            .map(evidence)
            .collect(),
    )
});

fn examine(book: &mut Gradebook, tasks: Vec<Task>) -> Result<()> {
    let stored = |_: &_, sources: &Sources| {
        let user = match sources["src/lib.rs"].split(' ').nth(1) {
            Some("Wrong") => "102",
            Some("DoesNotCompile" | "ForSpinlock") => "105",
            Some("Rejected") => "106",
            _ => "101",
        };
        let [source_hash, course_version, compiler] =
            ["source", "tests", "rustc"].map(String::from);
        (
            STORED.1[user].clone(),
            Provenance {
                source_hash,
                course_version,
                compiler,
            },
        )
    };
    let examined = tasks
        .into_iter()
        .map(|task| task.examine(stored))
        .collect::<Result<_>>()?;
    book.record(examined)
}

pub struct Desk {
    root: TempDir,
    pub course: Syllabus,
    pub access: Access,
}

/// The files of a command, each as the name of its option and its text.
pub type Files<'a> = &'a [(&'a str, &'a str)];

impl Desk {
    pub fn new(settings: &str) -> Self {
        let mut course = STORED.0.clone();
        settings.clone_into(&mut course.settings);
        course.hidden_tests.insert("monitors".into());
        Self {
            root: tempfile::tempdir().unwrap(),
            course,
            access: Access::Write,
        }
    }

    /// A path in the gradebook.
    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("book").join(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn open(&self) -> Result<Gradebook> {
        Gradebook::open_or_create(&self.path(""), self.access, || {})
    }

    fn inputs(files: Files) -> Inputs {
        let mut inputs = Inputs::default();
        for (number, (option, text)) in files.iter().enumerate() {
            let file = File {
                name: format!("{option}{number}"),
                bytes: text.as_bytes().to_vec(),
            };
            match *option {
                "roster" => inputs.roster = Some(file),
                "times" => inputs.times.push((None, file)),
                "overrides" => inputs.overrides.push(file),
                "marks" => inputs.marks.push(file),
                "moodle" => inputs.worksheets.push((None, file)),
                other => panic!("there is no option --{other}"),
            }
        }
        inputs
    }

    /// Grades a folder of these files. A lone `<id>.rs` is given by hand.
    pub fn grade(&self, download: &[(String, String)], files: Files) -> Result<Outcome> {
        let folder = tempfile::tempdir_in(self.root.path())?;
        for (name, text) in download {
            fs::create_dir_all(folder.path().join(name).parent().unwrap())?;
            fs::write(folder.path().join(name), text)?;
        }
        let path = match download {
            [(name, _)] if !name.contains(['_', '/']) => folder.path().join(name),
            _ => folder.path().to_owned(),
        };
        let (course, wanted) = (&self.course, &[self.course.assignment("monitors").unwrap()]);
        let class = import::read(
            &[path],
            &Request {
                assignments: &course.assignments,
                stubs: course.stubs.clone(),
                read_download: grader_gradebook::read_download,
                wanted,
                before: None,
                needs_dates: true,
                is_single: false,
            },
        )?;
        let mut book = self.open()?;
        book.begin(course)?;
        let imported = book.import(class, None)?;
        book.read(&Self::inputs(files), &["monitors".into()])?;
        let tasks = book.tasks(imported)?;
        examine(&mut book, tasks)?;
        book.commit("grade", &[])
    }

    pub fn export(&self, files: Files) -> Result<Outcome> {
        let mut book = self.open()?;
        book.begin(&self.course)?;
        book.read(&Self::inputs(files), &["monitors".into()])?;
        book.commit("export", &[])
    }

    pub fn regrade(&self, may_drop_hidden_tests: bool) -> Result<Outcome> {
        let mut book = self.open()?;
        book.begin(&self.course)?;
        let tasks = book.tasks_of(&["monitors".into()], may_drop_hidden_tests)?;
        examine(&mut book, tasks)?;
        book.commit("regrade", &[])
    }

    pub fn undo(&self) -> Result<Outcome> {
        self.open()?.undo()
    }

    /// One column of a sheet by another, without the rows where either is empty.
    #[track_caller]
    pub fn column(&self, sheet: &str, key: &str, title: &str) -> BTreeMap<String, String> {
        let text = self.read(sheet);
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let rows = reader
            .deserialize::<BTreeMap<String, String>>()
            .map(Result::unwrap);
        let cells = rows.filter_map(|row| Some((row.get(key)?.clone(), row.get(title)?.clone())));
        cells
            .filter(|(key, cell)| !key.is_empty() && !cell.is_empty())
            .collect()
    }

    #[track_caller]
    pub fn cell(&self, id: &str, title: &str) -> String {
        self.column("grades.csv", "id", title)
            .remove(id)
            .unwrap_or_default()
    }

    /// What goes to Canvas, by its user id.
    pub fn canvas(&self) -> BTreeMap<String, String> {
        self.column("canvas-monitors.csv", "ID", "monitors")
    }

    /// Every file of the gradebook.
    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let all = walkdir::WalkDir::new(self.path(""))
            .into_iter()
            .flatten()
            .filter(|it| it.file_type().is_file());
        let name = |path: &Path| {
            path.strip_prefix(self.path(""))
                .unwrap()
                .to_string_lossy()
                .replace('\\', "/")
        };
        all.map(|it| (name(it.path()), fs::read(it.path()).unwrap()))
            .collect()
    }

    /// The gradebook's marking sheet, with these cells filled in for a student.
    pub fn marked(&self, id: &str, mark: &str, comment: &str) -> String {
        let (sheet, mut marked) = (
            self.read("marking.csv"),
            csv::Writer::from_writer(Vec::new()),
        );
        for row in csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(sheet.as_bytes())
            .records()
        {
            let mut cells = Vec::from_iter(row.unwrap().iter().map(String::from));
            if cells[0] == id {
                (cells[6], cells[7]) = (mark.to_owned(), comment.to_owned());
            }
            marked.write_record(cells).unwrap();
        }
        String::from_utf8(marked.into_inner().unwrap()).unwrap()
    }
}

/// A file of Canvas's download, from the student `s<student>`.
pub fn on_canvas(
    student: usize,
    attachment: usize,
    is_late: bool,
    answer: Answer,
) -> (String, String) {
    let (file, text) = answer.file(attachment);
    (
        format!(
            "s{}_{}_{attachment}_{file}",
            if is_late { "_LATE" } else { "" },
            100 + student
        ),
        text,
    )
}

pub fn by_hand(id: &str, answer: Answer, salt: usize) -> [(String, String); 1] {
    [(format!("{id}.rs"), answer.file(salt).1)]
}

pub fn entry(kind: &str, student: &str, keys: &str) -> String {
    format!(
        "[[{kind}]]\nstudent = '{student}'\nassignment = 'monitors'\nauthor = 'ta1'\nreason = 'Agreed.'\n{keys}\n"
    )
}

#[track_caller]
pub fn error_of(result: Result<Outcome>) -> String {
    format!("{:#}", result.err().expect("the command fails"))
}

#[track_caller]
pub fn assert_says(text: impl AsRef<str>, words: &str) {
    assert!(
        text.as_ref().contains(words),
        "no `{words}` in:\n{}",
        text.as_ref()
    );
}
