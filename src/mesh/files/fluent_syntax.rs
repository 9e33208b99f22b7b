//! The sections of a Fluent mesh or case file, as text or binary ("Mesh File Format" in the Fluent User's Guide).

use super::cursor::{Cursor, Parsed, Syntax};
use crate::geometry::Vec3;
use crate::mesh::Jagged;
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

/// The bytes in a raw whole number.
const INT: usize = 4;
pub(super) const HANGING_NODES: &str =
    "hanging nodes, which are not supported: in Fluent, convert the mesh to polyhedra";
pub(super) const NON_CONFORMAL: &str =
    "a non-conformal interface, which is not supported: share the topology of the bodies, and mesh them again";

pub(super) struct NodeZone {
    /// The number of its first node.
    pub first: u32,
    pub points: Vec<Vec3>,
}

pub(super) struct CellZone {
    pub id: u32,
    pub kind: u32,
    pub cells: RangeInclusive<u32>,
}

pub(super) struct FaceZone {
    pub id: u32,
    /// The number of its type of boundary condition.
    pub kind: u32,
    /// Its rows in `Content::faces`.
    pub faces: Range<usize>,
}

pub(super) struct ZoneName {
    pub kind: String,
    pub name: String,
}

/// Nodes and cells have the numbers that the file gives them, in which 0 stands for no cell.
#[derive(Default)]
pub(super) struct Content {
    pub node_zones: Vec<NodeZone>,
    pub cell_zones: Vec<CellZone>,
    pub face_zones: Vec<FaceZone>,
    pub faces: Jagged<u32>,
    /// The cells on the two sides of each face.
    pub sides: Vec<[u32; 2]>,
    pub names: HashMap<u32, ZoneName>,
    /// Each periodic zone, and its shadow.
    pub periodic: Vec<[u32; 2]>,
    /// By dimension. meshio writes the corners of its cells, and no faces.
    pub elements: [Jagged<u32>; 4],
}

/// What opens a section of nodes, cells or faces.
struct Header {
    zone: u32,
    items: RangeInclusive<u32>,
    kind: u32,
    /// The dimension of nodes, or the shape of cells or faces.
    shape: u32,
}

struct Reader {
    cursor: Cursor,
    dimensions: usize,
    from_meshio: bool,
    /// The bytes in a raw coordinate of the section that is being read, if that is binary.
    width: Option<usize>,
    content: Content,
}

pub(super) fn parse(mut cursor: Cursor) -> Parsed<Content> {
    cursor.syntax = Syntax::Scheme;
    let mut reader = Reader { cursor, dimensions: 3, from_meshio: false, width: None, content: Content::default() };
    // Some programs leave a bracket or words between the sections.
    while reader.cursor.skip_past(b"(") {
        reader.section()?;
    }
    Ok(reader.content)
}

impl Reader {
    fn section(&mut self) -> Parsed<()> {
        let index = self.cursor.integer(INT)?;
        self.width = match index / 1000 {
            2 => Some(4),
            3 => Some(8),
            _ => None,
        };
        match if self.width.is_some() { index % 1000 } else { index } {
            1 if self.cursor.looks_at(b"\"meshio") => self.from_meshio = true,
            2 => self.dimensions = self.cursor.integer(INT)? as usize,
            4 => self.cursor.big_endian = self.words()?.get(1).is_some_and(|order| order == "1"),
            10 => self.nodes()?,
            12 => self.cells()?,
            13 => self.faces()?,
            18 => {
                let Header { kind: zone, shape: shadow, .. } = self.header(&[0])?;
                self.content.periodic.push([zone, shadow]);
            }
            39 | 45 => self.name()?,
            58 | 59 => return Err(self.cursor.fault(format!("the mesh has {HANGING_NODES}"))),
            61..=63 => return Err(self.cursor.fault(format!("the mesh has {NON_CONFORMAL}"))),
            4010 | 4012 | 4013 => {
                return Err(self.cursor.fault(format!("section {index} is not supported: save as text")));
            }
            _ => {}
        }
        self.cursor.raw = false;
        if self.width.is_none() {
            // A comment may hold a Windows path.
            return self.cursor.leave_list(index > 1);
        }
        if self.cursor.looks_at(b")") || self.cursor.skip_past(b"End of Binary Section") {
            return Ok(());
        }
        Err(self.cursor.fault(format!("the file is cut off: its binary section {index} does not end")))
    }

    /// A list without lists in it.
    fn words(&mut self) -> Parsed<Vec<String>> {
        let mut words = Vec::new();
        self.cursor.expect("(")?;
        while !self.cursor.looks_at(b")") {
            words.push(self.cursor.word()?);
        }
        self.cursor.expect(")").map(|()| words)
    }

    /// `start` stands for the numbers that a kind of section leaves out at the start of its header.
    fn header(&mut self, start: &[u32]) -> Parsed<Header> {
        let mut numbers = start.to_vec();
        self.cursor.expect("(")?;
        while !self.cursor.looks_at(b")") {
            numbers.push(self.cursor.hexadecimal(INT)?);
        }
        self.cursor.expect(")")?;
        let [zone, first, last, ..] = numbers[..] else {
            return Err(self.cursor.fault("a section's header needs a zone, a first index and a last index"));
        };
        let optional = |place: usize| numbers.get(place).copied().unwrap_or(0);
        Ok(Header { zone, items: first..=last, kind: optional(3), shape: optional(4) })
    }

    /// Calls `item` for each item of the section's body. Zone 0 only declares a total, and has none.
    fn body(&mut self, header: &Header, item: &mut dyn FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        if header.items.is_empty() || (header.zone == 0 && !self.cursor.looks_at(b"(")) {
            return Ok(());
        }
        self.cursor.expect("(")?;
        if self.from_meshio {
            self.cursor.end_line();
        }
        if header.zone != 0 || !self.cursor.looks_at(b")") {
            let count = self.cursor.plausible(i64::from(header.items.end() - header.items.start()) + 1)?;
            self.cursor.raw = self.width.is_some();
            (0..count).try_for_each(|_| item(self))?;
        }
        if self.width.is_some() && self.cursor.looks_at(b"End of Binary") { Ok(()) } else { self.cursor.expect(")") }
    }

    fn nodes(&mut self) -> Parsed<()> {
        let (header, mut points) = (self.header(&[])?, Vec::new());
        let dimensions = if matches!(header.shape, 2 | 3) { header.shape as usize } else { self.dimensions };
        self.body(&header, &mut |own| {
            points.push(own.cursor.point_in(dimensions, own.width.unwrap_or(8))?);
            Ok(())
        })?;
        self.content.node_zones.extend((!points.is_empty()).then(|| NodeZone { first: *header.items.start(), points }));
        Ok(())
    }

    fn cells(&mut self) -> Parsed<()> {
        // The dimension and the corners of each shape, from 1 on.
        const SHAPES: [(usize, usize); 6] = [(2, 3), (3, 4), (2, 4), (3, 8), (3, 5), (3, 6)];
        let header = self.header(&[])?;
        if self.from_meshio
            && self.cursor.looks_at(b"(")
            && let Some(&(dimension, corners)) = SHAPES.get((header.shape as usize).wrapping_sub(1))
        {
            return self.body(&header, &mut |own| {
                let width = own.width.unwrap_or(INT);
                let nodes = (0..corners).map(|_| own.cursor.hexadecimal(width)).collect::<Parsed<Vec<_>>>()?;
                own.content.elements[dimension].push(nodes);
                Ok(())
            });
        }
        if header.zone != 0 {
            self.content.cell_zones.push(CellZone { id: header.zone, kind: header.kind, cells: header.items });
        }
        Ok(())
    }

    fn faces(&mut self) -> Parsed<()> {
        let (header, start) = (self.header(&[])?, self.content.sides.len());
        self.body(&header, &mut |Self { cursor, content, .. }| {
            // A face of a mixed or polygonal zone starts with its number of nodes.
            let corners = if matches!(header.shape, 2..=4) { header.shape } else { cursor.hexadecimal(INT)? };
            if corners < 2 {
                return Err(cursor.fault(format!("a face has {corners} nodes")));
            }
            for _ in 0..corners {
                content.faces.items.push(cursor.hexadecimal(INT)?);
            }
            content.faces.starts.push(content.faces.items.len() as u32);
            content.sides.push([cursor.hexadecimal(INT)?, cursor.hexadecimal(INT)?]);
            Ok(())
        })?;
        let faces = start..self.content.sides.len();
        self.content.face_zones.extend((!faces.is_empty()).then_some(FaceZone {
            id: header.zone,
            kind: header.kind,
            faces,
        }));
        Ok(())
    }

    fn name(&mut self) -> Parsed<()> {
        // Here alone, the zone's number is decimal.
        if let [id, kind, name, ..] = &self.words()?[..]
            && let Ok(id) = id.parse()
        {
            self.content.names.insert(id, ZoneName { kind: kind.clone(), name: name.clone() });
            return Ok(());
        }
        Err(self.cursor.fault("a zone needs a decimal number, a type and a name"))
    }
}
