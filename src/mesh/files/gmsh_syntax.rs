//! The sections of a Gmsh file, in versions 2.2 and 4.1 ("MSH file format" in the Gmsh reference manual).

use super::cursor::{Cursor, Parsed};
use super::gmsh_content::{Content, Entity, Link};
use std::collections::HashMap;

/// The bytes in a raw `int` and `double`.
const INT: usize = 4;
const DOUBLE: usize = 8;

#[derive(Clone, Copy)]
struct Kind {
    dimension: usize,
    corners: usize,
    nodes: usize,
}

struct Reader {
    cursor: Cursor,
    binary: bool,
    /// The bytes in a raw count or tag.
    size: usize,
    /// The tag of each point, rising.
    tags: Vec<i64>,
    /// The physical groups of each entity.
    groups: HashMap<Entity, Vec<u64>>,
    content: Content,
}

pub(super) fn parse(cursor: Cursor) -> Parsed<Content> {
    let mut reader = Reader {
        cursor,
        binary: false,
        size: INT,
        tags: Vec::new(),
        groups: HashMap::new(),
        content: Content::default(),
    };
    let old = reader.format()?;
    while reader.cursor.peek().is_some() {
        let word = reader.cursor.word()?;
        let Some(section) = word.strip_prefix('$') else { continue };
        let end = format!("$End{section}");
        reader.cursor.end_line();
        reader.cursor.raw = reader.binary && !old && section != "PhysicalNames";
        match (section, old) {
            ("PhysicalNames", _) => reader.names()?,
            ("Entities", false) => reader.entities()?,
            ("Nodes", _) => reader.nodes(old)?,
            ("Elements", true) => reader.element_list()?,
            ("Elements", false) => reader.element_blocks()?,
            ("Periodic", _) => reader.links(old)?,
            ("PartitionedEntities", _) => return Err(reader.cursor.fault("the mesh is partitioned: save it whole")),
            ("ParametricNodes", _) => return Err(reader.cursor.fault("save the mesh without Mesh.SaveParametric")),
            _ if reader.cursor.skip_past(end.as_bytes()) => continue,
            _ => return Err(reader.cursor.fault("the file is cut off: its last section does not end")),
        }
        reader.cursor.expect(&end)?;
    }
    Ok(reader.content)
}

impl Reader {
    /// Reads the header. Returns whether the version is 2.
    fn format(&mut self) -> Parsed<bool> {
        let cursor = &mut self.cursor;
        if !cursor.skip_past(b"$MeshFormat") {
            let message = "is not a Gmsh mesh, as it has no `$MeshFormat`: give a .msh file of Gmsh or Fluent, a \
                           .vtu file, or an OpenFOAM case";
            return Err(crate::mesh::unplaced(message.into()));
        }
        let version = cursor.real(DOUBLE)?;
        let old = (2.0..3.0).contains(&version);
        if !old && version != 4.1 {
            return Err(cursor.fault(format!("Gmsh format {version} is not supported: save it as 4.1 or 2.2")));
        }
        self.binary = cursor.integer(INT)? != 0;
        let size = cursor.integer(INT)?;
        if self.binary {
            if size != 8 && (old || size != 4) {
                return Err(cursor.fault(format!("a data size of {size} bytes is not supported")));
            }
            self.size = if old { INT } else { size as usize };
            cursor.end_line();
            cursor.raw = true;
            cursor.big_endian = cursor.integer(INT)? != 1;
        }
        cursor.expect("$EndMeshFormat")?;
        Ok(old)
    }

    fn dimension(&mut self) -> Parsed<usize> {
        match self.cursor.integer(INT)? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(self.cursor.fault(format!("expected a dimension from 0 to 3, but found {other}"))),
        }
    }

    fn skip_reals(&mut self, count: usize) -> Parsed<()> {
        (0..count).try_for_each(|_| self.cursor.real(DOUBLE).map(drop))
    }

    /// A count and as many tags. Their signs give only an orientation.
    fn tag_list(&mut self) -> Parsed<Vec<u64>> {
        (0..self.cursor.count(self.size)?).map(|_| self.cursor.integer(INT).map(i64::unsigned_abs)).collect()
    }

    fn names(&mut self) -> Parsed<()> {
        for _ in 0..self.cursor.count(INT)? {
            let group = (self.dimension()?, self.cursor.integer(INT)?.unsigned_abs());
            self.content.names.insert(group, self.cursor.word()?);
        }
        Ok(())
    }

    fn entities(&mut self) -> Parsed<()> {
        let counts = (0..4).map(|_| self.cursor.count(self.size)).collect::<Parsed<Vec<_>>>()?;
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let tag = self.cursor.integer(INT)?;
                self.skip_reals(if dimension == 0 { 3 } else { 6 })?;
                let groups = self.tag_list()?;
                self.groups.insert((dimension, tag), groups);
                if dimension > 0 {
                    let borders = self.tag_list()?;
                    self.content.borders.insert((dimension, tag), borders);
                }
            }
        }
        Ok(())
    }

    /// The header of a section of version 4.1. Returns the number of blocks.
    fn block_count(&mut self) -> Parsed<usize> {
        let (blocks, _items) = (self.cursor.count(self.size)?, self.cursor.count(self.size)?);
        let _tag_range = (self.cursor.integer(self.size)?, self.cursor.integer(self.size)?);
        Ok(blocks)
    }

    /// The header of a section of version 2.2, which is text even in a binary file.
    fn item_count(&mut self) -> Parsed<usize> {
        let count = self.cursor.count(INT)?;
        self.cursor.end_line();
        self.cursor.raw = self.binary;
        Ok(count)
    }

    fn nodes(&mut self, old: bool) -> Parsed<()> {
        if !self.tags.is_empty() {
            return Err(self.cursor.fault("there is a second `$Nodes` section: merge the meshes in Gmsh"));
        }
        let (mut nodes, mut blocks) = (Vec::new(), Vec::new());
        if old {
            for _ in 0..self.item_count()? {
                nodes.push((self.cursor.integer(INT)?, self.cursor.point(DOUBLE)?));
            }
        } else {
            for _ in 0..self.block_count()? {
                let (dimension, entity) = (self.dimension()?, self.cursor.integer(INT)?);
                let parameters = if self.cursor.integer(INT)? == 0 { 0 } else { dimension };
                let count = self.cursor.count(self.size)?;
                let tags = (0..count).map(|_| self.cursor.integer(self.size)).collect::<Parsed<Vec<_>>>()?;
                for &tag in &tags {
                    nodes.push((tag, self.cursor.point(DOUBLE)?));
                    self.skip_reals(parameters)?;
                }
                blocks.extend((dimension < 3).then_some(((dimension, entity), tags)));
            }
        }
        nodes.sort_by_key(|node| node.0);
        if let Some(pair) = nodes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(self.cursor.fault(format!("two nodes have the number {}", pair[0].0)));
        }
        (self.tags, self.content.points) = nodes.into_iter().unzip();
        for (entity, tags) in blocks {
            let points: Vec<u32> = tags.into_iter().filter_map(|tag| self.point_of(tag)).collect();
            self.content.points_on.entry(entity).or_default().extend(points);
        }
        Ok(())
    }

    fn point_of(&self, tag: i64) -> Option<u32> {
        // Tags nearly always run from 1 without gaps.
        let guess = tag.wrapping_sub(1) as usize;
        let index = if self.tags.get(guess) == Some(&tag) { guess } else { self.tags.binary_search(&tag).ok()? };
        Some(index as u32)
    }

    fn kind(&mut self) -> Parsed<Kind> {
        // For each shape: its dimension, its corners, and its types with their numbers of nodes.
        type Shape = (usize, usize, &'static [(i64, usize)]);
        const SHAPES: [Shape; 8] = [
            (0, 1, &[(15, 1)]),
            (1, 2, &[(1, 2), (8, 3)]),
            (2, 3, &[(2, 3), (9, 6)]),
            (2, 4, &[(3, 4), (16, 8), (10, 9)]),
            (3, 4, &[(4, 4), (11, 10)]),
            (3, 5, &[(7, 5), (19, 13), (14, 14)]),
            (3, 6, &[(6, 6), (18, 15), (13, 18)]),
            (3, 8, &[(5, 8), (17, 20), (12, 27)]),
        ];
        let number = self.cursor.integer(INT)?;
        let known = SHAPES.iter().find_map(|&(dimension, corners, types)| {
            types.iter().find(|known| known.0 == number).map(|&(_, nodes)| Kind { dimension, corners, nodes })
        });
        known.ok_or_else(|| {
            self.cursor.fault(format!("elements of type {number} are not supported: mesh with an order of 1 or 2"))
        })
    }

    fn element(&mut self, kind: Kind, entity: i64, groups: &[u64]) -> Parsed<()> {
        let mut corners = [0; 8];
        for corner in &mut corners[..kind.corners] {
            let tag = self.cursor.integer(self.size)?;
            let missing = || self.cursor.fault(format!("an element uses node {tag}, which is not in `$Nodes`"));
            *corner = self.point_of(tag).ok_or_else(missing)?;
        }
        (kind.corners..kind.nodes).try_for_each(|_| self.cursor.integer(self.size).map(drop))?;
        self.content.has_higher_order |= kind.nodes > kind.corners;
        let (elements, corners) = (&mut self.content.elements[kind.dimension], &corners[..kind.corners]);
        // Version 2.2 repeats an element for each further group that it is in, reversed if the group says so.
        let last = elements.rows().checked_sub(1).map_or(&[][..], |last| elements.row(last));
        if last.len() != corners.len() || !last.iter().all(|corner| corners.contains(corner)) {
            elements.push(corners.iter().copied());
        }
        if let Some(members) = self.content.members.get_mut(kind.dimension) {
            members.extend(groups.iter().map(|&group| (elements.rows() - 1, group)));
            self.content.points_on.entry((kind.dimension, entity)).or_default().extend(corners);
        }
        Ok(())
    }

    fn element_blocks(&mut self) -> Parsed<()> {
        for _ in 0..self.block_count()? {
            let entity = (self.dimension()?, self.cursor.integer(INT)?);
            let (kind, groups) = (self.kind()?, self.groups.get(&entity).cloned().unwrap_or_default());
            for _ in 0..self.cursor.count(self.size)? {
                self.cursor.integer(self.size)?;
                self.element(kind, entity.1, &groups)?;
            }
        }
        Ok(())
    }

    fn element_list(&mut self) -> Parsed<()> {
        let (mut left, mut has_groups) = (self.item_count()?, false);
        while left > 0 {
            // A binary file states the type once for a run of elements, and a text file after each one's number.
            if !self.binary {
                self.cursor.integer(INT)?;
            }
            let kind = self.kind()?;
            let run = if self.binary { self.cursor.count(INT)? } else { 1 };
            let tags = self.cursor.count(INT)?;
            for _ in 0..run {
                if self.binary {
                    self.cursor.integer(INT)?;
                }
                let group = if tags > 0 { self.cursor.integer(INT)?.unsigned_abs() } else { 0 };
                let entity = if tags > 1 { self.cursor.integer(INT)? } else { 0 };
                (2..tags).try_for_each(|_| self.cursor.integer(INT).map(drop))?;
                self.element(kind, entity, &[group])?;
                has_groups |= group != 0;
            }
            left = left.saturating_sub(run);
        }
        // This version writes 0 for no group too, and for every group under Mesh.SaveAll.
        for (dimension, members) in self.content.members.iter_mut().enumerate() {
            if !(has_groups && self.content.names.contains_key(&(dimension, 0))) {
                members.retain(|&(_, group)| group != 0);
            }
        }
        Ok(())
    }

    fn links(&mut self, old: bool) -> Parsed<()> {
        for _ in 0..self.cursor.count(self.size)? {
            let dimension = self.dimension()?;
            let (_copy, entity) = (self.cursor.integer(INT)?, self.cursor.integer(INT)?);
            let entries = match old {
                false => self.cursor.count(self.size)?,
                true if self.cursor.peek() == Some(b'A') => self.cursor.expect("Affine").map(|()| 16)?,
                true => 0,
            };
            let affine = (0..entries).map(|_| self.cursor.real(DOUBLE)).collect::<Parsed<Vec<_>>>()?.try_into().ok();
            let mut pairs = Vec::new();
            for _ in 0..self.cursor.count(self.size)? {
                let (copy, original) = (self.cursor.integer(self.size)?, self.cursor.integer(self.size)?);
                pairs.extend(self.point_of(original).zip(self.point_of(copy)).map(<[u32; 2]>::from));
            }
            self.content.links.push(Link { original: (dimension, entity), affine, pairs });
        }
        Ok(())
    }
}
