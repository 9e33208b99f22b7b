//! Finds the files of a polyMesh in an OpenFOAM case, whose time folders hold only the files that have changed.

use std::fs;
use std::path::{Path, PathBuf};

const PARTS: [&str; 5] = ["points", "faces", "owner", "neighbour", "boundary"];

pub(super) struct PolyMesh {
    /// The folders in which a file is looked for, the latest first.
    folders: Vec<PathBuf>,
    pub notes: Vec<String>,
}

/// A `polyMesh` folder of a case.
struct Instance {
    time: f64,
    /// That of the folder which holds it.
    name: String,
    folder: PathBuf,
}

fn file_in(folder: &Path, part: &str) -> Option<PathBuf> {
    [folder.join(part), folder.join(format!("{part}.gz"))].into_iter().find(|file| file.is_file())
}

fn holds_a_part(folder: &Path) -> bool {
    PARTS.iter().any(|part| file_in(folder, part).is_some())
}

/// The latest first, and `constant` last.
fn instances(case: &Path) -> Vec<Instance> {
    let instance = |entry: fs::DirEntry| {
        let (name, folder) = (entry.file_name().into_string().ok()?, entry.path().join("polyMesh"));
        let time =
            if name == "constant" { f64::MIN } else { name.parse().ok().filter(|time: &f64| time.is_finite())? };
        holds_a_part(&folder).then_some(Instance { time, name, folder })
    };
    let entries = fs::read_dir(case.join(".")).into_iter().flatten().flatten();
    let mut found: Vec<Instance> = entries.filter_map(instance).collect();
    found.sort_by(|a, b| b.time.total_cmp(&a.time).then_with(|| a.name.cmp(&b.name)));
    found
}

impl PolyMesh {
    /// The mesh in a `polyMesh` folder or its parent, or the latest of a case or of the `.foam` file that stands for it.
    pub fn find(path: &Path) -> Option<Self> {
        let marker = path.is_file() && path.extension().is_some_and(|end| end == "foam" || end == "OpenFOAM");
        let path = if marker { path.parent()? } else { path };
        let named = [path.to_owned(), path.join("polyMesh")].into_iter().find(|folder| holds_a_part(folder));
        let with_cells = |mesh: &Self| mesh.folders.iter().any(|folder| file_in(folder, "owner").is_some());
        named.map(Self::named).filter(with_cells).or_else(|| Some(Self::latest(path)).filter(with_cells))
    }

    fn latest(case: &Path) -> Self {
        let mut mesh = Self::inheriting(&instances(case));
        if !instances(&case.join("processor0")).is_empty() {
            mesh.notes.push("the mesh in the `processor` folders is not read; if it is newer, reconstruct it".into());
        }
        mesh
    }

    fn named(folder: PathBuf) -> Self {
        let real = |folder: &Path| folder.canonicalize().ok();
        let case = real(&folder).and_then(|own| Some(own.parent()?.parent()?.to_owned()));
        let mut all = case.map(|case| instances(&case)).unwrap_or_default();
        let Some(at) = all.iter().position(|own| real(&own.folder) == real(&folder)) else {
            return Self { folders: vec![folder], notes: Vec::new() };
        };
        all[at].folder = folder;
        let mut mesh = Self::inheriting(&all[at..]);
        if at > 0 {
            let latest = &all[0].name;
            mesh.notes
                .push(format!("the case has a later mesh in `{latest}/polyMesh`; give the case's folder to take it"));
        }
        mesh
    }

    fn inheriting(instances: &[Instance]) -> Self {
        let mut notes = Vec::new();
        if let Some(latest) = instances.first().filter(|own| own.name != "constant") {
            let inherited = |part: &&str| {
                let source = instances.iter().find(|own| file_in(&own.folder, part).is_some())?;
                (source.name != latest.name).then(|| format!(", `{part}` from `{}`", source.name))
            };
            let others: String = PARTS.iter().filter_map(inherited).collect();
            notes.push(format!("the mesh is taken from `{}/polyMesh`{others}", latest.name));
        }
        Self { folders: instances.iter().map(|own| own.folder.clone()).collect(), notes }
    }

    /// That of the latest file of this name, or where it should be.
    pub fn path(&self, part: &str) -> PathBuf {
        self.folders.iter().find_map(|folder| file_in(folder, part)).unwrap_or_else(|| self.folders[0].join(part))
    }
}
