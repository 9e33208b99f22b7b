//! What VTK's XML formats share: arrays, as raw appended data.

use crate::geometry::Vec3;
use bytemuck::{Pod, bytes_of};
use std::fs::File;
use std::io::{self, BufWriter, Write};

pub(super) type Out = BufWriter<File>;
type Stream<'a> = Box<dyn FnOnce(&mut Out) -> io::Result<()> + 'a>;

/// Its values are drawn only as they are written, so that a frame takes little memory.
pub(super) struct Array<'a> {
    name: &'static str,
    kind: &'static str,
    components: usize,
    bytes: usize,
    stream: Stream<'a>,
}

impl<'a> Array<'a> {
    pub fn new<T: Pod>(
        name: &'static str,
        kind: &'static str,
        mut values: impl ExactSizeIterator<Item = T> + 'a,
    ) -> Self {
        let bytes = values.len() * size_of::<T>();
        let stream = Box::new(move |out: &mut Out| values.try_for_each(|value| out.write_all(bytes_of(&value))));
        Self { name, kind, components: 1, bytes, stream }
    }

    /// `count` items of so many `components`, which `stream` writes in the precision that is named.
    pub fn streamed(name: &'static str, is_double: bool, [count, components]: [usize; 2], stream: Stream<'a>) -> Self {
        let (kind, width) = if is_double { ("Float64", 8) } else { ("Float32", 4) };
        Self { name, kind, components, bytes: count * components * width, stream }
    }

    fn attributes(&self) -> String {
        format!(r#"type="{}" Name="{}" NumberOfComponents="{}""#, self.kind, self.name, self.components)
    }

    pub fn scalars(name: &'static str, values: impl ExactSizeIterator<Item = f64> + 'a) -> Self {
        Self::new(name, "Float64", values)
    }

    pub fn vectors(name: &'static str, values: impl ExactSizeIterator<Item = Vec3> + 'a) -> Self {
        Self { components: 3, ..Self::new(name, "Float64", values.map(<[f64; 3]>::from)) }
    }

    pub fn integers(name: &'static str, values: impl ExactSizeIterator<Item = i64> + 'a) -> Self {
        Self::new(name, "Int64", values)
    }
}

/// The content of one file: a whole frame, or a rank's part of it.
pub(super) struct Piece<'a> {
    pub format: &'static str,
    /// Of the data set, and of the piece.
    pub attributes: [String; 2],
    pub sections: Vec<(&'static str, Vec<Array<'a>>)>,
}

fn opening(format: &str) -> String {
    let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{format}\" version=\"1.0\" byte_order=\"{order}\" header_type=\"UInt64\">"
    )
}

impl Piece<'_> {
    pub fn write(self, out: &mut Out) -> io::Result<()> {
        let Self { format, attributes, sections } = self;
        writeln!(out, "{}\n<{format}{}>\n<Piece{}>", opening(format), attributes[0], attributes[1])?;
        let mut offset = 0;
        for (section, arrays) in &sections {
            writeln!(out, "<{section}>")?;
            for array in arrays {
                writeln!(out, r#"<DataArray {} format="appended" offset="{offset}"/>"#, array.attributes())?;
                offset += size_of::<u64>() + array.bytes;
            }
            writeln!(out, "</{section}>")?;
        }
        write!(out, "</Piece>\n</{format}>\n<AppendedData encoding=\"raw\">\n_")?;
        for array in sections.into_iter().flat_map(|(_, arrays)| arrays) {
            out.write_all(&(array.bytes as u64).to_ne_bytes())?;
            (array.stream)(out)?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")
    }

    /// The file that joins pieces like this one, given the attributes of the `whole` and of each.
    pub fn index(&self, whole: &str, pieces: impl Iterator<Item = String>) -> String {
        let format = format!("P{}", self.format);
        let mut lines = vec![opening(&format), format!(r#"<{format}{whole} GhostLevel="0">"#)];
        for (section, arrays) in self.sections.iter().filter(|own| own.0 != "Cells") {
            let arrays: String = arrays.iter().map(|array| format!("<PDataArray {}/>\n", array.attributes())).collect();
            lines.push(format!("<P{section}>\n{arrays}</P{section}>"));
        }
        lines.extend(pieces.map(|attributes| format!("<Piece{attributes}/>")));
        lines.join("\n") + &format!("\n</{format}>\n</VTKFile>\n")
    }
}
