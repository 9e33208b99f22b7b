use super::{assert_all_near, assert_refused, table};
use crate::input::table::Table;
use crate::input::{Schedule, SieveCurve};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// Style 1 is a date with a time, and style 2 a percentage.
const STYLES: &str =
    r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="9"/></cellXfs></styleSheet>"#;
const STRINGS: &str =
    "<sst><si><t>Time</t></si><si><t>Flow\n(m3/s)</t></si><si><t>Size (mm)</t></si><si><t>Passing (%)</t></si></sst>";
/// From 23:59 on 31 May 2024 to half a minute after midnight.
pub const LOG: &str = r#"<row r="3"><c r="B3" t="s"><v>0</v></c><c r="C3" t="s"><v>1</v></c></row>
    <row r="4"><c r="B4" s="1"><v>45443.999305555553</v></c><c r="C4"><v>1</v></c></row>
    <row r="5"><c r="B5" s="1"><v>45444.000347222223</v></c><c r="C5"><f>4*C4</f><v>4</v></c></row>"#;
pub const SIEVES: &str = r#"<row><c t="s"><v>2</v></c><c t="s"><v>3</v></c></row>
    <row><c><v>2</v></c><c s="2"><v>1</v></c></row><row><c><v>1.125</v></c><c s="2"><v>0.35</v></c></row>"#;
const NOTES: &str = r#"<row><c t="inlineStr"><is><t>Run</t></is></c><c><v>7</v></c></row>"#;

/// An .xlsx file with the rows of each sheet, which are called `Run 1`, `Run 2` and so on.
pub fn workbook(sheets: &[&[u8]]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &[u8]| {
        archive.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
        archive.write_all(content).unwrap();
    };
    let link = |id: usize, kind: &str, target: &str| {
        format!(
            r#"<Relationship Id="r{id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/>"#
        )
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (n, rows) in (1..).zip(sheets) {
        names += &format!(r#"<sheet name="Run {n}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &link(n, "worksheet", &format!("worksheets/sheet{n}.xml"));
        add(
            &format!("xl/worksheets/sheet{n}.xml"),
            &[&b"<worksheet><sheetData>"[..], rows, b"</sheetData></worksheet>"].concat(),
        );
    }
    add(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", link(1, "officeDocument", "xl/workbook.xml")).as_bytes(),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>").as_bytes());
    add("xl/workbook.xml", format!("<workbook><sheets>{names}</sheets></workbook>").as_bytes());
    add("xl/styles.xml", STYLES.as_bytes());
    add("xl/sharedStrings.xml", STRINGS.as_bytes());
    archive.finish().unwrap().into_inner()
}

#[test]
fn the_only_sheet_with_a_table_is_read_with_its_dates() {
    let table = table(workbook(&[NOTES.as_bytes(), b"", LOG.as_bytes()])).unwrap();
    let (schedule, reading) = Schedule::of(&table, 1.0).unwrap();
    assert_all_near(&[0.0, 30.0, 90.0].map(|time| schedule.at(time)), &[1.0, 2.0, 4.0], LOG);
    assert!(reading.notes[1].contains("2024-05-31 23:59:00"), "{reading:?}");
    assert_eq!(table.error(1, "slip").to_string(), "in#Run 3:5: slip");
}

#[test]
fn one_of_several_sheets_must_be_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lab #2.xlsx"), workbook(&[LOG.as_bytes(), SIEVES.as_bytes()])).unwrap();
    let read = |name: &str| Table::read(&folder.path().join(name));
    assert_refused(read("lab #2.xlsx"), "name one, as in `lab #2.xlsx#Run 1`", "");
    assert_refused(read("lab #2.xlsx#Run2"), "did you mean `Run 2`?", "");
    let finest = SieveCurve::of(&read("lab #2.xlsx#Run 2").unwrap()).unwrap().sieves[0];
    assert_eq!((finest.opening, finest.passing), (1.125e-3, 0.35));
}

#[test]
fn a_damaged_or_enormous_workbook_is_refused() {
    let sound = workbook(&[LOG.as_bytes()]);
    assert_refused(table(&sound[..sound.len() / 2]), "cannot be read as an .xlsx workbook", "half a file");
    let mut altered = sound.clone();
    altered[sound.windows(5).position(|own| own == b"45443").unwrap()] = b'3';
    assert_refused(table(altered), "cannot be read as an .xlsx workbook", "an altered digit");
    // The central directory gives the unpacked size 24 bytes into each entry.
    let (mut swollen, entry) = (sound.clone(), sound.windows(4).position(|own| own == b"PK\x01\x02").unwrap());
    swollen[entry + 24..entry + 28].copy_from_slice(&3_000_000_000_u32.to_le_bytes());
    assert_refused(table(swollen), "too large", "3 GB");
}
