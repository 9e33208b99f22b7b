//! STL files, ASCII and binary, and where a case puts them.

use super::vtk::{is_vtk, read_vtp};
use super::{Evidence, Imprecision, Triangle, Vec3};
use crate::input::units::{Angle, Length, Number, Quantity, vector};
use crate::input::{InputError, require};
use crate::phase;
use nalgebra::{Rotation3, Unit};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::Read;
use std::path::Path;

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RotationSettings {
    /// The direction of the axis of rotation.
    pub axis: [Number; 3],
    /// The angle of rotation, by the right-hand rule.
    pub angle: Angle,
    /// A point on the axis of rotation, in the coordinates after scaling.
    #[serde(default)]
    pub centre: [Length; 3],
}

/// A surface is scaled, then rotated, then translated.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Placement {
    /// The length of the file's unit.
    pub scale: Option<Length>,
    pub rotation: Option<RotationSettings>,
    pub translation: Option<[Length; 3]>,
}

/// The triangles of an STL or `.vtp` file, in their place. The key of an error is relative to the table that holds `stl`.
pub(crate) fn read_stl(path: &Path, placement: &Placement) -> Result<Vec<Triangle>, InputError> {
    let _phase = phase::reading(path);
    let scale = placement.scale.map_or(1.0, |scale| scale.0);
    require(scale > 0.0, "scale", "must be positive")?;
    let (mut turn, mut centre) = (Rotation3::identity(), Vec3::zeros());
    if let Some(rotation) = &placement.rotation {
        let axis = Unit::try_new(vector(&rotation.axis), 0.0);
        let axis = axis.ok_or_else(|| InputError::at_key("rotation.axis", "must not be zero"))?;
        (turn, centre) = (Rotation3::from_axis_angle(&axis, rotation.angle.0), vector(&rotation.centre));
    }
    let translation = vector(&placement.translation.unwrap_or_default());

    let fault = |(line, message): Fault| InputError::in_file(path, line, message).under("stl");
    let mut triangles = if is_vtk(path) {
        read_vtp(path).map_err(|error| error.under("stl"))?
    } else {
        let bytes = std::fs::read(path).map_err(|error| fault((None, format!("cannot be read: {error}"))))?;
        parse(&bytes).map_err(fault)?
    };
    for corner in triangles.iter_mut().flatten() {
        *corner = turn * (*corner * scale - centre) + centre + translation;
    }
    if triangles.iter().flatten().any(|corner| corner.amax() > 1e12) {
        return Err(fault((None, "has a corner absurdly far away; check the file and its `scale`".to_owned())));
    }
    Ok(triangles)
}

/// What to tell of a file that holds its corners too coarsely. `unit` is the length of its unit.
pub(crate) fn imprecision_of_surface(path: &Path, unit: f64) -> Option<String> {
    let triangles = read_stl(path, &Placement { scale: Some(Quantity(unit)), ..Placement::default() }).ok()?;
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(1 << 14).read_to_end(&mut start)).ok()?;
    let evidence = if has_fixed_precision(&start, is_vtk(path)) { Evidence::Format } else { Evidence::None };
    let corners = |triangle: usize| triangles[triangle].to_vec();
    let found = Imprecision::of_faces(triangles.as_flattened(), triangles.len(), &corners, unit, evidence)?;
    Some(format!(
        "{found} triangles; export it about a nearby origin and place it with `translation`, or as ASCII STL with {} \
         significant digits",
        found.digits_needed()
    ))
}

/// Whether a file that starts so is in single precision, or gives all its numbers the same digits, as in 5.000002e+06.
fn has_fixed_precision(start: &[u8], is_vtk: bool) -> bool {
    let text = String::from_utf8_lossy(start).to_ascii_lowercase();
    if is_vtk {
        let points = text.split_once("<points").and_then(|(_, rest)| rest.split('>').nth(1));
        return points.is_some_and(|array| array.contains("float32"));
    }
    let words: Vec<&str> = text.split_whitespace().collect();
    let numbers = words.windows(5).filter(|own| own[0] == "vertex").flat_map(|own| &own[1..4]);
    let digits: Vec<_> = numbers.map(|own| own.trim_start_matches(['-', '+']).find('e')).collect();
    start.contains(&0) || digits.iter().all(|own| own.is_some() && *own == digits[0])
}

/// The line, and what is wrong.
type Fault = (Option<usize>, String);

fn parse(bytes: &[u8]) -> Result<Vec<Triangle>, Fault> {
    // The header of a binary file may start with `solid` too, but text holds no zero byte, and a count always does.
    let is_text = !bytes.iter().take(HEADER_BYTES + 4 * TRIANGLE_BYTES).any(|&byte| byte == 0);
    let triangles = if is_text {
        parse_ascii(&String::from_utf8_lossy(bytes))?
    } else {
        // UTF-16 text holds zero bytes too, but is never a whole binary file.
        parse_binary(bytes).or_else(|fault| match encoding_rs::Encoding::for_bom(bytes) {
            Some((encoding, _)) if encoding != encoding_rs::UTF_8 => parse_ascii(&encoding.decode(bytes).0),
            _ => Err(fault),
        })?
    };
    if triangles.is_empty() { Err((None, "holds no triangles".to_owned())) } else { Ok(triangles) }
}

fn parse_binary(bytes: &[u8]) -> Result<Vec<Triangle>, Fault> {
    let Some((&[.., a, b, c, d], body)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
        return Err((None, format!("is cut off: it has {} bytes, less than a binary STL's header", bytes.len())));
    };
    let (claimed, records) = (u32::from_le_bytes([a, b, c, d]) as usize, body.as_chunks::<TRIANGLE_BYTES>().0);
    let held = records.len();
    if claimed > held {
        let counts = format!("its header promises {claimed} triangles, but it holds {held}");
        return Err((None, format!("is cut off, or is not an STL file: {counts}")));
    }
    // Some programs leave the count at zero, and some pad the file.
    let padded = body[claimed * TRIANGLE_BYTES..].iter().all(|&byte| byte == 0);
    if 0 < claimed && claimed < held && !padded {
        return Err((None, format!("is damaged: its header promises {claimed} triangles, but it holds {held}")));
    }
    let records = if padded { &records[..claimed] } else { records };
    let read = |(index, record): (usize, &[u8; TRIANGLE_BYTES])| {
        let numbers = record.as_chunks::<4>().0;
        let triangle = [3, 6, 9].map(|first| Vec3::from_fn(|k, _| f32::from_le_bytes(numbers[first + k]).into()));
        let finite = triangle.iter().flatten().all(|part| part.is_finite());
        finite.then_some(triangle).ok_or_else(|| (None, format!("a corner of triangle {} is not a number", index + 1)))
    };
    records.iter().enumerate().map(read).collect()
}

fn parse_ascii(text: &str) -> Result<Vec<Triangle>, Fault> {
    let (mut triangles, mut corners, mut open, mut last) = (Vec::new(), Vec::new(), false, None);
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    for (line, number) in text.trim_start_matches('\u{feff}').split(ending).zip(1..) {
        let fault = |message: &str| Err((Some(number), message.to_owned()));
        let line = line.to_ascii_lowercase();
        let mut words = line.split(|letter: char| letter.is_whitespace() || letter == '\x1a').filter(|w| !w.is_empty());
        while let Some(word) = words.next() {
            last = Some(number);
            match word {
                "vertex" if open => {
                    let mut part = || words.next()?.replace(',', ".").parse().ok().filter(|x: &f64| x.is_finite());
                    let (Some(x), Some(y), Some(z)) = (part(), part(), part()) else {
                        return fault("a vertex needs three finite numbers; the file may be cut off");
                    };
                    corners.push(Vec3::new(x, y, z));
                }
                "endfacet" if open => match std::mem::take(&mut corners)[..] {
                    [a, b, c] => triangles.push([a, b, c]),
                    _ => return fault("a facet needs exactly three vertices"),
                },
                // Normals are often wrong or not numbers, and the corners say all.
                "normal" if open => _ = words.nth(2),
                "facet" | "outer" | "loop" | "endloop" if open => {}
                "endsolid" | "end" if corners.is_empty() => {
                    open = false;
                    break;
                }
                _ if word.starts_with("solid") && corners.is_empty() => {
                    open = true;
                    break;
                }
                "color" if open => break,
                _ if open => return fault("expected `facet`, `vertex` or the end of one; the file may be cut off"),
                _ => return fault("is not an STL file: expected `solid`"),
            }
        }
    }
    if open { Err((last, "is cut off: it ends without `endsolid`".to_owned())) } else { Ok(triangles) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::box_sides;

    fn cube() -> Vec<Triangle> {
        box_sides(&Vec3::new(0.0, -1.5, 2.0), &Vec3::new(1.0, 0.25, 8.0)).concat()
    }

    fn ascii(triangles: &[Triangle]) -> String {
        let facet = |triangle: &Triangle| {
            let corners = triangle.map(|p| format!("  vertex {:e} {:e} {:e}\n", p.x, p.y, p.z)).concat();
            format!("facet normal 0 0 0\n outer loop\n{corners} endloop\nendfacet\n")
        };
        format!("solid a vertex part\n{}endsolid", triangles.iter().map(facet).collect::<String>())
    }

    fn binary(header: &str, triangles: &[Triangle]) -> Vec<u8> {
        let mut bytes = [format!("{header:80}").as_bytes(), &(triangles.len() as u32).to_le_bytes()].concat();
        for triangle in triangles {
            bytes.extend([0; 12]);
            bytes.extend(triangle.iter().flatten().flat_map(|&part| (part as f32).to_le_bytes()));
            bytes.extend([0; 2]);
        }
        bytes
    }

    #[test]
    fn ascii_binary_and_misleading_copies_load_alike() {
        let (cube, text) = (cube(), ascii(&cube()));
        let copies = [
            text.clone().into_bytes(),
            format!("\u{feff}{}\r\n\x1a", text.to_uppercase().replace('\n', "\r\n")).into_bytes(),
            text.replace('\n', "\r").replace("normal 0 0 0", "normal -1.#IND nan 0").into_bytes(),
            text.replace('.', ",").replace(" a vertex part", "").into_bytes(),
            format!("{}\n{}\n", ascii(&cube[..5]), ascii(&cube[5..])).into_bytes(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            binary("made by a CAD program", &cube),
            binary("solid part\nfacet normal", &cube),
            [binary("solid", &cube), vec![0; 128]].concat(),
        ];
        for (index, copy) in copies.iter().enumerate() {
            assert_eq!(parse(copy).as_ref(), Ok(&cube), "copy {index}");
        }
    }

    #[test]
    fn a_file_cut_off_anywhere_is_refused() {
        for file in [ascii(&cube()).into_bytes(), binary("solid part", &cube())] {
            // `end` closes a solid too, since some programs write `end solid`.
            for length in (0..file.len()).filter(|&length| !file[..length].ends_with(b"endfacet\nend")) {
                assert!(parse(&file[..length]).is_err(), "{length} bytes");
            }
            assert!(parse(&file[..file.len() / 2]).unwrap_err().1.contains("cut off"));
        }
    }

    #[test]
    fn a_surface_is_scaled_then_rotated_then_translated() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("part.stl");
        std::fs::write(&path, ascii(&[[Vec3::x() * 1000.0, Vec3::y(), Vec3::z()]])).unwrap();
        let rotation = toml::from_str("axis = [0, 0, 2]\nangle = '90 deg'\ncentre = [0.5, 0, 0]").ok();
        let quantity = crate::input::units::Quantity;
        let placement =
            Placement { scale: Some(quantity(1e-3)), rotation, translation: Some([0.0, 0.0, 3.0].map(quantity)) };
        assert!((read_stl(&path, &placement).unwrap()[0][0] - Vec3::new(0.5, 0.5, 3.0)).norm() < 1e-15);
    }

    #[test]
    fn fuzzed_files_give_an_error_or_finite_corners() {
        let text = ascii(&cube()[..3]);
        let wide = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
        crate::input::fuzz::fuzz(&[text.as_bytes(), &wide, &binary("solid", &cube())], 3000, &|bytes| {
            assert!(parse(bytes).unwrap_or_default().iter().flatten().flatten().all(|part| part.is_finite()));
        });
    }
}
