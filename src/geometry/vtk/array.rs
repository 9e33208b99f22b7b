//! One data array, as text, as base64 or as raw bytes, and perhaps compressed.

use base64::Engine;
use std::io::Read;
use vtkio::IOBuffer;
use vtkio::model::ByteOrder;
use vtkio::xml::{Compressor, Data, DataArray, DataArrayFormat, EncodingInfo, ScalarType};

const CUT_OFF: &str = "is cut off or damaged";

#[derive(Default)]
pub(crate) struct Array {
    /// The element that holds it, such as `Points` or `CellData`.
    pub(super) section: String,
    pub name: String,
    pub(super) kind: String,
    pub(super) components: usize,
    pub(super) line: usize,
    pub(super) storage: Storage,
    pub(super) content: Vec<u8>,
}

#[derive(Default, Clone, Copy, PartialEq)]
pub(super) enum Storage {
    #[default]
    Ascii,
    Base64,
    Raw,
    /// At this offset in the appended data, which have yet to be read.
    Appended(usize),
}

impl Array {
    pub fn is_text(&self) -> bool {
        self.kind == "String"
    }

    pub fn is_integer(&self) -> bool {
        self.kind.contains("Int")
    }

    pub(super) fn decode(&self, encoding: EncodingInfo) -> Result<IOBuffer, String> {
        let scalar_type = match self.kind.as_str() {
            "Int8" | "Char" => ScalarType::Int8,
            "UInt8" | "UnsignedChar" => ScalarType::UInt8,
            // As text, its bytes may have a sign or not.
            "String" if self.storage == Storage::Ascii => ScalarType::Int16,
            "String" => ScalarType::UInt8,
            "Int16" => ScalarType::Int16,
            "UInt16" => ScalarType::UInt16,
            "Int32" => ScalarType::Int32,
            "UInt32" => ScalarType::UInt32,
            "Int64" => ScalarType::Int64,
            "UInt64" => ScalarType::UInt64,
            "Float32" => ScalarType::Float32,
            "Float64" => ScalarType::Float64,
            other => return Err(format!("has the unknown type `{other}`")),
        };
        let bytes = match self.storage {
            Storage::Ascii => {
                let text = String::from_utf8_lossy(&self.content).into_owned();
                let (count, data) = (text.split_ascii_whitespace().count(), vec![Data::Data(text)]);
                let format = DataArrayFormat::Ascii;
                let array = DataArray { scalar_type, format, num_comp: 1, data, ..DataArray::default() };
                let decoded = array.into_io_buffer(count, None, encoding);
                return decoded.map_err(|_| format!("holds something that is not a number of type {}", self.kind));
            }
            Storage::Base64 => unpacked(&from_base64(&self.content)?, encoding)?,
            Storage::Raw => unpacked(&self.content, encoding)?,
            Storage::Appended(_) => return Err("is said to be appended, but the file has no `AppendedData`".into()),
        };
        if !bytes.len().is_multiple_of(scalar_type.size()) {
            return Err(CUT_OFF.into());
        }
        IOBuffer::from_bytes(&bytes, scalar_type.into(), encoding.byte_order).map_err(|_| CUT_OFF.into())
    }
}

/// The header and the data may be encoded apart, each with its own padding.
fn from_base64(text: &[u8]) -> Result<Vec<u8>, &'static str> {
    let letters: Vec<u8> = text.iter().copied().filter(|letter| !letter.is_ascii_whitespace()).collect();
    let ((groups, _), mut bytes) = (letters.as_chunks::<4>(), Vec::new());
    for run in groups.split_inclusive(|group| group[3] == b'=') {
        let decoded = base64::engine::general_purpose::STANDARD.decode(run.as_flattened());
        bytes.extend(decoded.map_err(|_| "is not valid base64")?);
    }
    Ok(bytes)
}

/// What follows the header. No size in the header is trusted before its bytes have been seen.
fn unpacked(mut bytes: &[u8], encoding: EncodingInfo) -> Result<Vec<u8>, &'static str> {
    let mut size = || {
        let word = bytes.split_off(..encoding.header_type.size()).ok_or(CUT_OFF)?;
        let append = |size: u64, byte: &u8| size << 8 | u64::from(*byte);
        let is_big = encoding.byte_order == ByteOrder::BigEndian;
        let size = if is_big { word.iter().fold(0, append) } else { word.iter().rev().fold(0, append) };
        usize::try_from(size).map_err(|_| CUT_OFF)
    };
    if encoding.compressor == Compressor::None {
        let length = size()?;
        return bytes.get(..length).map(<[u8]>::to_vec).ok_or(CUT_OFF);
    }
    let (blocks, full, last) = (size()?, size()?, size()?);
    let packed_sizes = (0..blocks).map(|_| size()).collect::<Result<Vec<_>, _>>()?;
    let mut data = Vec::new();
    for (block, packed_size) in packed_sizes.into_iter().enumerate() {
        let expected = if block + 1 == blocks && last > 0 { last } else { full };
        let packed = bytes.split_off(..packed_size).ok_or(CUT_OFF)?;
        // Asking for one byte more reaches the checksum.
        let mut decoder = flate2::bufread::ZlibDecoder::new(packed).take((expected as u64).saturating_add(1));
        if decoder.read_to_end(&mut data).ok() != Some(expected) {
            return Err(CUT_OFF);
        }
    }
    Ok(data)
}
