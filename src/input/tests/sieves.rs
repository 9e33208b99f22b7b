use super::{assert_all_near, assert_refused, table};
use crate::input::{InputError, SieveCurve};

pub const SHEET: &str = "Sieve analysis,,,,,\nProject:,Weir,,,,\nDate:,2024-05-31,,,,\nDry mass (g):,500,,,,\n,,,,,\n\
    Sieve No.,Opening (mm),Mass of sieve (g),Mass of sieve + soil (g),Mass retained (g),% retained\n\
    3/8\",9.5,400,400,0,0\n#4,4.75,410,460,50,10\n#10,2,420,520,100,20\n#40,0.425,380,680,300,60\nPan,,350,400,50,10\n\
    Total,,,,500,100\n\nD50 (mm),1.2,,,,\n";

fn read(text: &str) -> Result<SieveCurve, InputError> {
    SieveCurve::of(&table(text)?)
}

/// The openings are those that ASTM E11 gives for Nos. 40, 10 and 4.
#[test]
fn every_form_of_a_sheet_gives_the_same_curve() {
    for text in [
        SHEET,
        "US sieve,Size (mm),% passing\n3/8 in,9.5,100\n#4,4.75,90\n#10,2,70\n#40,0.425,10\n",
        "US sieve,Size (mm),% passing\n3/8 in,9.5,100\n# 4,4.75,90\n# 10,2,70\n# 40,0.425,10\n",
        "Sieve,Opening (mm),% passing\n2,9.5,100\n4,4.75,90\n10,2,70\n40,0.425,10\n",
        "Sieve size (mm),Percent passing,remark\nmm,%,\n0.425,10,fines\n2,70,\n4.75,90,\n9.5,100,top\n",
        "size (mm),passing (%)\n9.5,100\n4.75,90\n2,70\n0.425,10\nPan,0\n",
        "size (mm),passing (%)\n9.5,1\n4.75,0.9\n2,0.7\n0.425,0.1\nPan,\nD50,1.2\n",
        "Sieve,Passing\n9.5 mm,100%\nNo. 4,90%\nNo.10,70%\n425 µm,10%\n",
        "Sieve,% finer\n3/8 in (9.5 mm),100\nNo. 4 (4.75 mm),90\n2 mm (No. 10),70\n40 mesh,10\n",
        "Sieve No.;Retained (g)\n9,5 mm;0\n4;25,0\n10;50,0\n40;150,0\nPan;25,0\nTotal;250,0\n",
        "Sieve (mm),Retained on each (g)\n9.5,-\n4.75,25\n2,50\n0.425,150\nTotal,250\n",
        "Sieve (mm),Retained\n9.5,0\n4.75,25\n2,50\n0.425,150\n<0.425,25\n",
        "Sieve (mm),Retained (%)\n9.5,0\n4.75,10\n2,20\n0.425,60\nPan,10\n",
        "Sieve (mm),Retained (%)\n9.5,0\n4.75,10\n2,30\n0.425,90\nPan,100\n",
        "Sieve (mm),Cumulative % retained\n9.5,0\n4.75,10\n2,30\n0.425,90\n",
        "Sieve (mm),Cum. weight retained (g)\n9.5,0\n4.75,20\n2,60\n0.425,180\nPan,200\n",
        "Sieve (mm),Mass passing (g)\n9.5,200\n4.75,180\n2,140\n0.425,20\n",
        "Sieve,Mass,Cumulative,Percent\nsize,retained,retained,passing\n(mm),(g),(g),(%)\n9.5,0,0,100\n4.75,1,1,90\n2,2,3,70\n0.425,6,9,10\n",
        "% passing,Size (µm),Spec min (% passing)\n100,9500,90\n90,4750,50\n70,2000,20\n10,425,0\n",
        "Sieve   Size (mm)  Passing (%)\n3/8 in  9.5  100\nNo. 4   4.75  90\nNo. 10  2  70\nNo. 40  0.425  10\n",
        "Size (mm),Retained (g)\n9.5,\n4.75,25\n2,50\n0.425,150\nPan,20\nTotal mass (g),250\n",
        "0.0095 1\n0.00475 0.9\n0.002 0.7\n0.000425 0.1\n0 0\n",
    ] {
        let sieves = read(text).unwrap_or_else(|error| panic!("{error}, for:\n{text}")).sieves;
        let curve = sieves.iter().flat_map(|own| [own.opening, own.passing / sieves[sieves.len() - 1].passing]);
        assert_all_near(&Vec::from_iter(curve), &[0.425e-3, 0.1, 2e-3, 0.7, 4.75e-3, 0.9, 9.5e-3, 1.0], text);
    }
}

#[test]
fn inches_sieve_numbers_and_phi_are_sizes() {
    for (text, millimetres) in [
        (
            "Sieve,% passing\n\"1 1/2\"\"\",100\n1 in.,80\n¾\",60\n3/8,40\n#200,0\n",
            &[0.075, 9.525, 19.05, 25.4, 38.1][..],
        ),
        ("Sieve,% passing\n4,100\n10,70\n200,5\n0,0\n", &[0.075, 2.0, 4.75]),
        ("phi,% finer\n-1,100\n0,50\n2,0\n", &[0.25, 1.0, 2.0]),
    ] {
        assert_all_near(
            &Vec::from_iter(read(text).unwrap().sieves.iter().map(|own| 1e3 * own.opening)),
            millimetres,
            text,
        );
    }
}

#[test]
fn a_sheet_that_could_be_read_in_two_ways_is_refused() {
    for (text, cause) in [
        ("Sieve,Retained (g)\n4,0\n8,30\n16,20\nPan,5\n", "sizes or sieve numbers"),
        ("Sieve No.,% passing\n4,100\n9,50\n", "in:3: `Sieve No.`: ASTM E11 has no sieve No. 9"),
        ("Tyler mesh,% passing\n4,100\n10,50\n", "add a column `opening (mm)`"),
        ("size (mm),retained (g)\n4,0\n2,10\n1,20\nPan,30\n", "may or may not be cumulative"),
        ("size (mm),retained (%)\n4,0\n2,40\n1,20\nPan,10\n", "adds up to 70.0 %"),
        ("size (mm),A passing,B passing\n4,100,100\n2,50,20\n", "different curves"),
        ("size (mm),passing\n4,95\n2,50\n", "in:2: the share that passes the coarsest"),
        ("size (mm),cumulative\n4,0\n2,50\n1,100\n", "less passes this sieve"),
        ("size (mm),passing\n4,100\n2,50\nO.5,10\n", "in:4"),
        ("size (mm),passing\n4,100\n2,\n1,10\n", "in:3: `passing`: no value"),
    ] {
        assert_refused(read(text), cause, text);
    }
}
