//! VTK's XML format for unstructured grids (.vtu).

use super::array::{Array, Piece};
use crate::geometry::Vec3;
use crate::mesh::{CellShape, Mesh};

/// Stands in `faceoffsets` for a cell that is no polyhedron.
const NO_FACES: i64 = -1;

/// VTK's numbers for the shapes of cells.
#[derive(Clone, Copy)]
pub(super) enum CellType {
    Vertex = 1,
    Line = 3,
    PolyLine = 4,
    Triangle = 5,
    Polygon = 7,
    Quadrilateral = 9,
    Tetrahedron = 10,
    Hexahedron = 12,
    Pyramid = 14,
    Polyhedron = 42,
}

pub(super) struct Grid<'a> {
    point_count: usize,
    cell_count: usize,
    points: Array<'a>,
    cells: Vec<Array<'a>>,
    pub point_data: Vec<Array<'a>>,
    pub cell_data: Vec<Array<'a>>,
}

impl<'a> Grid<'a> {
    /// Cells of one type that share no points: each takes the next `corners` of `points`.
    pub fn separate(kind: CellType, corners: usize, points: impl ExactSizeIterator<Item = Vec3> + 'a) -> Self {
        let (point_count, cell_count) = (points.len(), points.len() / corners);
        let cells = vec![
            Array::integers("connectivity", (0..point_count).map(|point| point as i64)),
            Array::integers("offsets", (0..cell_count).map(move |cell| ((cell + 1) * corners) as i64)),
            Array::new("types", "UInt8", std::iter::repeat_n(kind as u8, cell_count)),
        ];
        let points = Array::vectors("points", points);
        Self { point_count, cell_count, points, cells, point_data: Vec::new(), cell_data: Vec::new() }
    }

    /// The same, where each cell has its own type and number of corners.
    pub fn uneven(shapes: Vec<(CellType, usize)>, points: Vec<Vec3>) -> Self {
        let mut end = 0;
        let mut next_end = |corners: usize| {
            end += corners as i64;
            end
        };
        let (types, ends): (Vec<u8>, Vec<i64>) =
            shapes.iter().map(|&(kind, count)| (kind as u8, next_end(count))).unzip();
        let mut grid = Self { cell_count: shapes.len(), ..Self::separate(CellType::Vertex, 1, points.into_iter()) };
        grid.cells.truncate(1);
        grid.cells
            .extend([Array::integers("offsets", ends.into_iter()), Array::new("types", "UInt8", types.into_iter())]);
        grid
    }

    pub fn of_mesh(mesh: &'a Mesh) -> Self {
        let (mut connectivity, mut counts, mut types) = (Vec::<u32>::new(), Vec::new(), Vec::new());
        let (mut faces, mut face_offsets) = (Vec::new(), Vec::new());
        for cell in 0..mesh.owned() {
            let mut add = |kind: CellType, corners: &[u32]| {
                connectivity.extend(corners);
                counts.push(corners.len() as u32);
                types.push(kind as u8);
            };
            match mesh.cell_shape(cell) {
                CellShape::Tetrahedron(corners) => add(CellType::Tetrahedron, &corners),
                CellShape::Pyramid(corners) => add(CellType::Pyramid, &corners),
                CellShape::Hexahedron(corners) => add(CellType::Hexahedron, &corners),
                // A wedge that is right in VTK 9.5 is inside out in 9.7. A polyhedron is right in both.
                shape @ (CellShape::Prism(_) | CellShape::Polyhedron(_)) => {
                    let rings = if let CellShape::Polyhedron(rings) = shape { rings } else { mesh.outward_faces(cell) };
                    let mut corners = rings.concat();
                    corners.sort_unstable();
                    corners.dedup();
                    add(CellType::Polyhedron, &corners);
                    faces.push(rings.len() as u32);
                    for ring in rings {
                        faces.push(ring.len() as u32);
                        faces.extend(ring);
                    }
                    face_offsets.resize(cell, NO_FACES);
                    face_offsets.push(faces.len() as i64);
                }
            }
        }
        // The points that only a halo has come last.
        let point_count =
            mesh.numbering().and(connectivity.iter().max()).map_or(mesh.points.len(), |&last| last as usize + 1);
        let mut end = 0;
        let ends = counts.into_iter().map(move |count| {
            end += i64::from(count);
            end
        });
        let mut cells = vec![
            Array::integers("connectivity", connectivity.into_iter().map(i64::from)),
            Array::integers("offsets", ends),
            Array::new("types", "UInt8", types.into_iter()),
        ];
        if !faces.is_empty() {
            face_offsets.resize(mesh.owned(), NO_FACES);
            cells.push(Array::integers("faces", faces.into_iter().map(i64::from)));
            cells.push(Array::integers("faceoffsets", face_offsets.into_iter()));
        }
        let points = Array::vectors("points", mesh.points[..point_count].iter().copied());
        let cell_count = mesh.owned();
        Self { point_count, cell_count, points, cells, point_data: Vec::new(), cell_data: Vec::new() }
    }

    pub fn piece(self) -> Piece<'a> {
        let counts = format!(r#" NumberOfPoints="{}" NumberOfCells="{}""#, self.point_count, self.cell_count);
        let sections = vec![
            ("PointData", self.point_data),
            ("CellData", self.cell_data),
            ("Points", vec![self.points]),
            ("Cells", self.cells),
        ];
        Piece { format: "UnstructuredGrid", attributes: [String::new(), counts], sections }
    }
}
