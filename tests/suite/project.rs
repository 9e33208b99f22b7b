//! A case in a folder of its own, and the program run on it.

use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_thalweg");

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every file under `folder`, in the order of their names.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// The folders of the cases under one of the repository's, without the results beside them.
pub fn shipped_under(root: &str) -> Vec<PathBuf> {
    let folders = fs::read_dir(in_repository(root)).unwrap().map(|entry| entry.unwrap().path());
    folders.filter(|folder| folder.join("case.toml").exists()).collect()
}

/// Runs `command`, which must exit with `code`, and returns all that it printed.
#[track_caller]
pub fn expect(command: &mut Command, code: i32) -> String {
    let output = command.output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(code), "{command:?} said:\n{said}");
    said
}

#[track_caller]
pub fn assert_says(said: &str, parts: &[&str]) {
    for part in parts {
        assert!(said.contains(part), "`{part}` is not in:\n{said}");
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found:e} is not within {share} of {expected:e}");
}

pub struct Project(TempDir);

impl Project {
    pub fn new(case: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write("case.toml", case);
        project
    }

    /// One of tests/data/cases.
    pub fn named(name: &str) -> Self {
        Self::new(&fs::read_to_string(in_repository(&format!("tests/data/cases/{name}/case.toml"))).unwrap())
    }

    /// The same, with more tables at the end of the case.
    pub fn with(self, tables: &str) -> Self {
        self.write("case.toml", self.read("case.toml") + "\n" + tables);
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program in the case's folder. Spaces part the arguments, and `~` stands for a space within one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.path("")).args(arguments.split_whitespace().map(|word| word.replace('~', " ")));
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &str) -> String {
        expect(&mut self.command(arguments), code)
    }

    #[track_caller]
    pub fn run(&self, options: &str) -> String {
        self.exits(0, &format!("run . {options}"))
    }

    pub fn summary(&self, results: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{results}/summary.json"))).unwrap()
    }

    fn cells(&self, file: &str, name: &str) -> Vec<String> {
        let text = self.read(file);
        let index = text.lines().next().unwrap().split(',').position(|own| own == name).unwrap();
        text.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().to_owned()).collect()
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        self.cells(file, name).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// The last value in a column of a sample under `results`. Earlier cells may be empty.
    pub fn last(&self, sample: &str, name: &str) -> f64 {
        self.cells(&format!("results/samples/{sample}.csv"), name).last().unwrap().parse().unwrap()
    }

    /// The times of a series, each of whose frames must be there in full.
    pub fn frame_times(&self, results: &str, series: &str) -> Vec<f64> {
        let list = self.read(&format!("{results}/{series}.pvd"));
        assert!(list.trim_end().ends_with("</VTKFile>"));
        let frames = list.lines().filter(|line| line.contains("<DataSet")).map(|line| {
            let value = |name: &str| line.split_once(name).unwrap().1.split('"').nth(1).unwrap();
            let frame = fs::read(self.path(results).join(value("file="))).unwrap();
            assert!(frame.trim_ascii_end().ends_with(b"</VTKFile>"));
            value("timestep=").parse().unwrap()
        });
        frames.collect()
    }

    /// The bits of each result must not depend on the number of threads.
    #[track_caller]
    pub fn assert_same_on_any_threads(&self, options: &str) {
        for threads in 1..=3 {
            self.run(&format!("{options} --threads {threads} --output on-{threads}"));
            assert_eq!(self.summary(&format!("on-{threads}"))["threads"], threads);
        }
        self.assert_same_results("on-1", "on-2");
        self.assert_same_results("on-1", "on-3");
    }

    /// A number of the summary under `results`, by a path such as `/wear/impacts`.
    pub fn figure(&self, path: &str) -> f64 {
        self.summary("results").pointer(path).and_then(Value::as_f64).unwrap()
    }

    /// Oldest first.
    pub fn checkpoints(&self, results: &str) -> Vec<PathBuf> {
        let folder = self.path(results).join("checkpoints");
        let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut files: Vec<_> =
            entries.filter(|file| file.extension().is_some_and(|end| end == "checkpoint")).collect();
        files.sort();
        files
    }

    /// Every frame, series and table must be the same, byte for byte.
    #[track_caller]
    pub fn assert_same_results(&self, first: &str, second: &str) {
        let contents = |results: &str| -> BTreeMap<PathBuf, Vec<u8>> {
            let root = self.path(results);
            let is_result = |file: &PathBuf| {
                file.extension().is_some_and(|end| ["vtu", "vti", "pvd", "csv"].iter().any(|own| end == *own))
            };
            let files = files_under(&root).into_iter().filter(is_result);
            files.map(|file| (file.strip_prefix(&root).unwrap().to_owned(), fs::read(file).unwrap())).collect()
        };
        let (first, second) = (contents(first), contents(second));
        assert!(first.len() >= 4);
        assert_eq!(Vec::from_iter(first.keys()), Vec::from_iter(second.keys()));
        let differing: Vec<_> = first.keys().filter(|file| first[*file] != second[*file]).collect();
        assert!(differing.is_empty(), "these differ: {differing:?}\nin the case:\n{}", self.read("case.toml"));
    }
}

pub const GLASS: &str = "
[material.glass]
density = 2500
youngs_modulus = 5e6
poisson_ratio = 0.3
restitution = 0.5
friction = 0.5
";

/// A square of 40 mm at the height `z`, as ASCII STL.
pub fn plate(z: f64) -> String {
    let facet = |corners: [(f64, f64); 3]| {
        let vertices = corners.map(|(x, y)| format!("vertex {x} {y} {z}\n")).concat();
        format!("facet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    let [a, b, c, d] = [(-0.01, -0.01), (0.03, -0.01), (0.03, 0.03), (-0.01, 0.03)];
    format!("solid plate\n{}{}endsolid plate\n", facet([a, b, c]), facet([a, c, d]))
}

/// One grain of 2 mm, 15 mm above the floor of a closed box.
pub fn lone_grain() -> Project {
    let project = Project::new(
        "gravity = [0, 0, -10]
        domain = { min = [0, 0, 0], max = [0.02, 0.02, 0.02] }
        boundary.default.type = 'wall'
        particles.bead = { material = 'glass', file = 'bead.csv' }",
    );
    project.write("bead.csv", "x,y,z,diameter\n0.012,0.007,0.015,0.002\n");
    project.with(GLASS)
}
