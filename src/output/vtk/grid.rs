//! VTK's XML format for unstructured grids (.vtu), with raw appended data.

use crate::geometry::Vec3;
use crate::mesh::{CellShape, Mesh};
use std::borrow::Cow;
use std::io::{self, Write};

/// VTK's numbers for the shapes of cells.
#[derive(Clone, Copy)]
pub(super) enum CellType {
    Vertex = 1,
    Line = 3,
    Triangle = 5,
    Tetrahedron = 10,
    Hexahedron = 12,
    Wedge = 13,
    Pyramid = 14,
    Polyhedron = 42,
}

pub(super) struct Array<'a> {
    name: &'static str,
    kind: &'static str,
    components: usize,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Array<'a> {
    pub fn borrowed(name: &'static str, values: &'a [f64]) -> Self {
        Self { name, kind: "Float64", components: 1, bytes: Cow::Borrowed(bytemuck::cast_slice(values)) }
    }

    pub fn scalars(name: &'static str, values: impl Iterator<Item = f64>) -> Self {
        Self { name, kind: "Float64", components: 1, bytes: values.flat_map(f64::to_ne_bytes).collect() }
    }

    pub fn vectors(name: &'static str, values: impl Iterator<Item = Vec3>) -> Self {
        Self { components: 3, ..Self::scalars(name, values.flat_map(<[f64; 3]>::from)) }
    }

    pub fn integers(name: &'static str, values: impl IntoIterator<Item = i64>) -> Self {
        Self { name, kind: "Int64", components: 1, bytes: values.into_iter().flat_map(i64::to_ne_bytes).collect() }
    }

    fn types(bytes: Vec<u8>) -> Self {
        Self { name: "types", kind: "UInt8", components: 1, bytes: bytes.into() }
    }
}

pub(super) struct Grid<'a> {
    point_count: usize,
    cell_count: usize,
    points: Array<'a>,
    cells: Vec<Array<'a>>,
    pub point_data: Vec<Array<'a>>,
    pub cell_data: Vec<Array<'a>>,
}

impl Grid<'_> {
    /// Cells of one type that share no points: each takes the next `corners` of `points`.
    pub fn separate(kind: CellType, corners: usize, points: impl Iterator<Item = Vec3>) -> Self {
        let points = Array::vectors("points", points);
        let point_count = points.bytes.len() / size_of::<[f64; 3]>();
        let cell_count = point_count / corners;
        let cells = vec![
            Array::integers("connectivity", 0..point_count as i64),
            Array::integers("offsets", (1..=cell_count).map(|cell| (cell * corners) as i64)),
            Array::types(vec![kind as u8; cell_count]),
        ];
        Self { point_count, cell_count, points, cells, point_data: Vec::new(), cell_data: Vec::new() }
    }

    pub fn of_mesh(mesh: &Mesh) -> Self {
        let (mut connectivity, mut offsets, mut types) = (Vec::<u32>::new(), Vec::new(), Vec::new());
        let (mut faces, mut face_offsets) = (Vec::new(), Vec::new());
        for cell in 0..mesh.cells() {
            let mut add = |kind: CellType, corners: &[u32]| {
                connectivity.extend(corners);
                offsets.push(connectivity.len() as i64);
                types.push(kind as u8);
            };
            let mut end_of_faces = -1;
            match mesh.cell_shape(cell) {
                CellShape::Tetrahedron(corners) => add(CellType::Tetrahedron, &corners),
                CellShape::Pyramid(corners) => add(CellType::Pyramid, &corners),
                CellShape::Prism(corners) => add(CellType::Wedge, &corners),
                CellShape::Hexahedron(corners) => add(CellType::Hexahedron, &corners),
                CellShape::Polyhedron(rings) => {
                    let mut corners = rings.concat();
                    corners.sort_unstable();
                    corners.dedup();
                    add(CellType::Polyhedron, &corners);
                    faces.push(rings.len() as i64);
                    for ring in rings {
                        faces.push(ring.len() as i64);
                        faces.extend(ring.into_iter().map(i64::from));
                    }
                    end_of_faces = faces.len() as i64;
                }
            }
            face_offsets.push(end_of_faces);
        }
        let mut cells = vec![
            Array::integers("connectivity", connectivity.into_iter().map(i64::from)),
            Array::integers("offsets", offsets),
            Array::types(types),
        ];
        if !faces.is_empty() {
            cells.extend([Array::integers("faces", faces), Array::integers("faceoffsets", face_offsets)]);
        }
        let points = Array::vectors("points", mesh.points.iter().copied());
        let (point_count, cell_count) = (mesh.points.len(), mesh.cells());
        Self { point_count, cell_count, points, cells, point_data: Vec::new(), cell_data: Vec::new() }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
        writeln!(out, r#"<?xml version="1.0"?>"#)?;
        writeln!(out, r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{order}" header_type="UInt64">"#)?;
        writeln!(out, "<UnstructuredGrid>")?;
        writeln!(out, r#"<Piece NumberOfPoints="{}" NumberOfCells="{}">"#, self.point_count, self.cell_count)?;
        let sections = [
            ("PointData", &self.point_data[..]),
            ("CellData", &self.cell_data),
            ("Points", std::slice::from_ref(&self.points)),
            ("Cells", &self.cells),
        ];
        let mut offset = 0;
        for (section, arrays) in sections {
            writeln!(out, "<{section}>")?;
            for Array { name, kind, components, bytes } in arrays {
                write!(out, r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" "#)?;
                writeln!(out, r#"format="appended" offset="{offset}"/>"#)?;
                offset += size_of::<u64>() + bytes.len();
            }
            writeln!(out, "</{section}>")?;
        }
        write!(out, "</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_")?;
        for array in sections.into_iter().flat_map(|(_, arrays)| arrays) {
            out.write_all(&(array.bytes.len() as u64).to_ne_bytes())?;
            out.write_all(&array.bytes)?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")
    }
}
