//! Reads back the frames that thalweg has written, an array at a time.

use crate::geometry::Vec3;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

const LONGEST_HEADER: u64 = 1 << 16;

fn attribute<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    line.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

/// The times and files in the text of a .pvd.
pub(in crate::output) fn listed(text: &[u8]) -> Vec<(f64, String)> {
    let entry = |rest: &str| {
        let element = rest.split('>').next()?;
        Some((attribute(element, "timestep")?.parse().ok()?, attribute(element, "file")?.to_owned()))
    };
    String::from_utf8_lossy(text).split("<DataSet").skip(1).filter_map(entry).collect()
}

/// The files of a frame: itself, or those that it joins.
pub(in crate::output) fn pieces(frame: &Path) -> io::Result<Vec<PathBuf>> {
    if frame.extension().is_none_or(|end| end != "pvtu" && end != "pvti") {
        return Ok(vec![frame.to_owned()]);
    }
    let text = fs::read_to_string(frame)?;
    Ok(text.lines().filter_map(|line| Some(frame.with_file_name(attribute(line, "Source")?))).collect())
}

pub(in crate::output) struct Piece {
    path: PathBuf,
    header: String,
    file: BufReader<File>,
}

/// The cells of an unstructured grid, by their corners.
pub(in crate::output) struct Cells {
    pub points: Vec<Vec3>,
    corners: Vec<u32>,
    ends: Vec<u32>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn corners(&self, cell: usize) -> impl Iterator<Item = &Vec3> + Clone {
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
        let corners = self.corners.get(start as usize..self.ends[cell] as usize).unwrap_or_default();
        corners.iter().filter_map(|&corner| self.points.get(corner as usize))
    }
}

/// The cells of image data.
pub(in crate::output) struct Boxes {
    pub low: Vec3,
    pub spacing: Vec3,
    pub counts: [usize; 3],
}

impl Piece {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut piece = Self { path: path.to_owned(), header: String::new(), file: BufReader::new(File::open(path)?) };
        let mut start = (&mut piece.file).take(LONGEST_HEADER);
        while !piece.header.ends_with("<AppendedData encoding=\"raw\">\n") {
            if start.read_line(&mut piece.header).unwrap_or(0) == 0 {
                return Err(piece.damaged());
            }
        }
        Ok(piece)
    }

    fn damaged(&self) -> io::Error {
        io::Error::other(format!("{} is not a frame as thalweg writes it", self.path.display()))
    }

    fn entry(&self, name: &str) -> Option<&str> {
        self.header.lines().find(|line| attribute(line, "Name") == Some(name))
    }

    pub fn has(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    /// The components of the items with the `chosen` numbers, which rise, or else of all.
    fn read<T>(&mut self, name: &str, chosen: Option<&[usize]>, convert: fn(f64) -> T) -> io::Result<Vec<T>> {
        let mut read = || {
            let entry = self.entry(name)?.to_owned();
            let (kind, offset) = (attribute(&entry, "type")?, attribute(&entry, "offset")?.parse::<u64>().ok()?);
            let components: usize = attribute(&entry, "NumberOfComponents")?.parse::<u8>().ok()?.into();
            let (mut bytes, width) = ([0; 8], if kind == "Float32" { 4 } else { 8 });
            self.file.seek(SeekFrom::Start(offset.checked_add(self.header.len() as u64 + 1)?)).ok()?;
            self.file.read_exact(&mut bytes).ok()?;
            let count = (u64::from_ne_bytes(bytes) as usize).checked_div(width * components)?;
            let (mut values, mut next) = (Vec::new(), 0);
            for n in 0..chosen.map_or(count, <[usize]>::len) {
                let item = Some(chosen.map_or(n, |chosen| chosen[n])).filter(|&item| item < count)?;
                self.file.seek_relative(((item - next) * width * components) as i64).ok()?;
                for _ in 0..components {
                    self.file.read_exact(&mut bytes[..width]).ok()?;
                    values.push(convert(match kind {
                        "Float32" => f32::from_ne_bytes(*bytes.first_chunk()?).into(),
                        "Int64" => i64::from_ne_bytes(bytes) as f64,
                        _ => f64::from_ne_bytes(bytes),
                    }));
                }
                next = item + 1;
            }
            Some(values)
        };
        read().ok_or_else(|| self.damaged())
    }

    pub fn scalars(&mut self, name: &str, chosen: Option<&[usize]>) -> io::Result<Vec<f64>> {
        self.read(name, chosen, |value| value)
    }

    pub fn vectors(&mut self, name: &str, chosen: Option<&[usize]>) -> io::Result<Vec<Vec3>> {
        Ok(self.scalars(name, chosen)?.chunks_exact(3).map(Vec3::from_column_slice).collect())
    }

    pub fn cells(&mut self) -> io::Result<Cells> {
        let points = self.vectors("points", None)?;
        let [corners, ends] = ["connectivity", "offsets"].map(|name| self.read(name, None, |value| value as u32));
        Ok(Cells { points, corners: corners?, ends: ends? })
    }

    /// None for an unstructured grid.
    pub fn boxes(&self) -> Option<Boxes> {
        let numbers = |name: &str| -> Option<Vec<f64>> {
            attribute(&self.header, name)?.split(' ').map(|word| word.parse().ok()).collect()
        };
        let [origin, spacing] =
            ["Origin", "Spacing"].map(|name| <[f64; 3]>::try_from(numbers(name)?).ok().map(Vec3::from));
        let (spacing, extent) = (spacing?, <[f64; 6]>::try_from(numbers("Extent")?).ok()?);
        let low = origin? + Vec3::from_fn(|axis, _| extent[2 * axis] * spacing[axis]);
        let counts = [0, 1, 2].map(|axis| (extent[2 * axis + 1] - extent[2 * axis]) as usize);
        let is_possible = counts.iter().map(|&count| count.max(1) as f64).product::<f64>()
            < self.file.get_ref().metadata().ok()?.len() as f64;
        is_possible.then_some(Boxes { low, spacing, counts })
    }
}

#[test]
fn fuzzed_frames_give_an_error_or_cells() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("frame.vtu");
    let settings = toml::from_str("min = [0, 0, 0]\nmax = [1, 1, 1]\ncells = [2, 1, 1]").unwrap();
    let mesh = crate::mesh::Mesh::build(&settings, folder.path()).unwrap();
    let mut out = io::BufWriter::new(File::create(&path).unwrap());
    super::grid::Grid::of_mesh(&mesh).piece().write(&mut out).unwrap();
    drop(out);
    assert_eq!(Piece::open(&path).unwrap().cells().unwrap().corners(1).count(), 8);
    let grid = fs::read(&path).unwrap();
    let image = [br#"<Piece Extent="0 2 0 1 0 1" Origin="0 0 0" Spacing="0.5 1 1">"#, &grid[..]].concat();
    crate::input::fuzz::fuzz(&[&grid, &image], 2000, &|bytes| {
        fs::write(&path, bytes).unwrap();
        let Ok(mut piece) = Piece::open(&path) else { return };
        assert!(piece.boxes().is_none_or(|own| own.counts.iter().all(|&count| count < bytes.len())));
        assert!(piece.vectors("points", Some(&[1, 5])).ok().is_none_or(|points| points.len() < bytes.len()));
        if let Ok(cells) = piece.cells() {
            assert!((0..cells.len()).all(|cell| cells.corners(cell).count() < bytes.len()));
        }
    });
}
