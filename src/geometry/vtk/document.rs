//! The elements of a VTK XML file: how it is encoded, and the arrays of each piece.

use super::array::{Array, Storage};
use super::piece::Piece;
use crate::input::InputError;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::io::Read;
use std::path::Path;
use vtkio::model::ByteOrder;
use vtkio::xml::{Compressor, EncodingInfo, ScalarType};

/// Whether the name is that of one of VTK's files, perhaps gzipped.
pub(crate) fn is_vtk(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    [".vtu", ".vtp", ".pvtu", ".pvtp", ".vtm", ".vtk"].iter().any(|end| name.trim_end_matches(".gz").ends_with(end))
}

pub(crate) struct VtkFile<'a> {
    path: &'a Path,
    /// The type of data set that is wanted.
    kind: &'a str,
    encoding: Option<EncodingInfo>,
    pieces: Vec<Piece>,
    /// The names of the elements that are open.
    open: Vec<String>,
}

impl<'a> VtkFile<'a> {
    /// The pieces of a file that must hold a data set of this `kind`.
    pub fn read(path: &'a Path, kind: &'a str) -> Result<Vec<Piece>, InputError> {
        let failed = |error| InputError::in_file(path, None, format!("cannot be read: {error}"));
        let mut bytes = std::fs::read(path).map_err(failed)?;
        if bytes.starts_with(&[0x1f, 0x8b]) {
            let packed = std::mem::take(&mut bytes);
            flate2::read::MultiGzDecoder::new(&packed[..]).read_to_end(&mut bytes).map_err(failed)?;
        }
        let (mut file, mut line) = (Self { path, kind, encoding: None, pieces: Vec::new(), open: Vec::new() }, 1);
        let parsed = file.parse(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes), &mut line);
        parsed.map(|()| file.pieces).map_err(|message| InputError::in_file(path, Some(line), message))
    }

    fn parse(&mut self, bytes: &[u8], line: &mut usize) -> Result<(), String> {
        if !bytes.trim_ascii_start().starts_with(b"<") {
            return Err(format!("is not a VTK XML file; {}", self.remedy()));
        }
        let (mut reader, mut passed) = (Reader::from_reader(bytes), 0);
        reader.config_mut().expand_empty_elements = true;
        loop {
            let event = reader.read_event().map_err(|error| format!("is cut off or damaged: {error}"))?;
            let position = (reader.buffer_position() as usize).clamp(passed, bytes.len());
            *line += bytes[passed..position].iter().filter(|&&byte| byte == b'\n').count();
            passed = position;
            match event {
                // Raw bytes are not XML, so the parser must stop before them.
                Event::Start(tag) if tag.name().as_ref() == b"AppendedData" => {
                    return self.attach(&bytes[position..], attribute(&tag, "encoding") == "raw");
                }
                Event::Start(tag) => self.enter(&tag, *line)?,
                Event::Text(text) if self.is_in_array() => {
                    if let Some(array) = self.pieces.last_mut().and_then(|piece| piece.arrays.last_mut()) {
                        array.content.extend_from_slice(&text);
                    }
                }
                Event::End(_) if self.open.len() == 1 => return Ok(()),
                Event::End(_) => _ = self.open.pop(),
                Event::Eof => return Err("is cut off: it ends without `</VTKFile>`".into()),
                _ => {}
            }
        }
    }

    fn remedy(&self) -> &str {
        match self.kind {
            "PolyData" => "in ParaView, apply Extract Surface and save the result as .vtp",
            _ => "in ParaView, apply Merge Blocks or Clean to Grid and save the result as .vtu",
        }
    }

    fn is_in_array(&self) -> bool {
        matches!(&self.open[..], [_, _, piece, _, array] if piece == "Piece" && array.ends_with("Array"))
    }

    fn enter(&mut self, tag: &BytesStart, line: usize) -> Result<(), String> {
        self.open.push(String::from_utf8_lossy(tag.name().as_ref()).into_owned());
        let number = |name: &str, default: usize| match attribute(tag, name).trim() {
            "" => Ok(default),
            text => text.parse().map_err(|_| format!("`{name}` must be a whole number, and is `{text}`")),
        };
        let Some(encoding) = self.encoding else {
            let kind = attribute(tag, "type");
            if kind != self.kind {
                return Err(format!("holds data of type `{kind}`, and not `{}`; {}", self.kind, self.remedy()));
            }
            self.encoding = Some(encoding(tag)?);
            return Ok(());
        };
        if matches!(&self.open[..], [_, _, name] if name == "Piece") {
            let mut piece = Piece { path: self.path.to_owned(), encoding, counts: Vec::new(), arrays: Vec::new() };
            for section in ["Points", "Cells", "Polys", "Strips"] {
                piece.counts.push((section, number(&format!("NumberOf{section}"), 0)?));
            }
            self.pieces.push(piece);
        } else if self.is_in_array()
            && let Some(piece) = self.pieces.last_mut()
        {
            let storage = match attribute(tag, "format").as_str() {
                "ascii" | "" => Storage::Ascii,
                "binary" => Storage::Base64,
                "appended" => Storage::Appended(number("offset", 0)?),
                other => return Err(format!("an array has the unknown format `{other}`")),
            };
            piece.arrays.push(Array {
                section: self.open[3].clone(),
                name: attribute(tag, "Name"),
                kind: attribute(tag, "type"),
                components: number("NumberOfComponents", 1)?,
                line,
                storage,
                content: Vec::new(),
            });
        }
        Ok(())
    }

    /// Gives each appended array its bytes, which reach to the next one's offset.
    fn attach(&mut self, rest: &[u8], is_raw: bool) -> Result<(), String> {
        const END: &[u8] = b"</AppendedData>";
        let end = rest.windows(END.len()).rposition(|window| window == END);
        let data = end.and_then(|end| rest[..end].trim_ascii_start().strip_prefix(b"_"));
        let mut data = data.ok_or("is cut off or damaged in its appended data")?;
        let mut appended = Vec::new();
        for array in self.pieces.iter_mut().flat_map(|piece| &mut piece.arrays) {
            if let Storage::Appended(offset) = array.storage {
                appended.push((offset, array));
            }
        }
        appended.sort_by_key(|(offset, _)| *offset);
        for (offset, array) in appended.into_iter().rev() {
            array.content = data.split_off(offset..).ok_or("has an array that starts beyond its end")?.to_vec();
            array.storage = if is_raw { Storage::Raw } else { Storage::Base64 };
        }
        Ok(())
    }
}

/// Empty if there is none.
fn attribute(tag: &BytesStart, name: &str) -> String {
    let value = tag.try_get_attribute(name).ok().flatten();
    value.map(|own| String::from_utf8_lossy(&own.value).into_owned()).unwrap_or_default()
}

fn encoding(root: &BytesStart) -> Result<EncodingInfo, String> {
    let unknown = |name: &str| format!("has an unknown `{name}`: `{}`", attribute(root, name));
    Ok(EncodingInfo {
        byte_order: match attribute(root, "byte_order").as_str() {
            "LittleEndian" | "" => ByteOrder::LittleEndian,
            "BigEndian" => ByteOrder::BigEndian,
            _ => return Err(unknown("byte_order")),
        },
        header_type: match attribute(root, "header_type").as_str() {
            "UInt32" | "" => ScalarType::UInt32,
            "UInt64" => ScalarType::UInt64,
            _ => return Err(unknown("header_type")),
        },
        compressor: match attribute(root, "compressor").as_str() {
            "" => Compressor::None,
            "vtkZLibDataCompressor" => Compressor::ZLib,
            other => return Err(format!("is compressed by `{other}`; save it with ZLib, or without compression")),
        },
        compression_level: 0,
    })
}
