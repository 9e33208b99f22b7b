use super::{assert_all_near, assert_refused, table};
use crate::input::table::Table;
use crate::input::{GrainList, InputError};
use std::path::Path;

pub const DUMP: &str = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp ff\n0 1\n0 1\n0 1\n\
    ITEM: ATOMS id type x y z radius\n1 1 0.9 0.9 0.9 0.001\n\
    ITEM: TIMESTEP\n1000\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp ff\n-0.1 0.3\n0 0.4\n0.1 0.9\n\
    ITEM: ATOMS id type xs ys zs vx vy vz omegax omegay omegaz radius \n1 1 0.5 0.5 0.25 4 5 6 7 8 9 0.002 \n";
pub const DATA_FILE: &str = "LAMMPS data file via write_data, timestep = 0, units = cgs\n\n2 atoms\n1 atom types\n\n0 100 xlo xhi\n\n\
    Atoms # sphere\n\n2 1 0.4 2.5 10 20 30 0 0 0\n1 1 0.4 2.5 50 50 50 0 0 0\n\nVelocities\n\n1 0 0 0 0 0 0\n2 400 500 600 7 8 9\n";
const GRAIN: [f64; 10] = [0.1, 0.2, 0.3, 0.004, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];

fn read(text: &str, units: Option<&str>) -> Result<GrainList, InputError> {
    GrainList::of(table(text)?, units)
}

/// The centre, diameter, velocity and spin of the first grain, as far as it has them.
#[track_caller]
fn first(text: &str, units: Option<&str>) -> Vec<f64> {
    let list = read(text, units).unwrap_or_else(|error| panic!("{error}, for:\n{text}"));
    let motion = [list.velocities, list.spins].into_iter().flatten().flat_map(|own| <[f64; 3]>::from(own[0]));
    list.centres[0].iter().copied().chain(list.diameters.map(|own| own[0])).chain(motion).collect()
}

#[test]
fn a_header_is_one_whatever_opens_it() {
    let marks = [
        "",
        "#",
        "# ",
        "## ",
        "% ",
        "! ",
        "// ",
        "; ",
        "* ",
        "-- ",
        "@ ",
        "# Columns: ",
        "VARIABLES = ",
        "# a packing\n# ",
    ];
    for (mark, below) in
        marks.into_iter().flat_map(|mark| ["", "# -----\n", "# made by a script\n"].map(|below| (mark, below)))
    {
        for (rest, known) in [
            ("x y z r\n{}0.1 0.2 0.3 0.002", 4),
            ("x y z r vx vy vz\n{}0.1 0.2 0.3 0.002 4 5 6", 7),
            ("x y z vx vy vz r\n{}0.1 0.2 0.3 4 5 6 0.002", 7),
            ("x,y,z,rad,a1,b1,c1\n{}0.1,0.2,0.3,0.002,1,1,1", 4),
            ("x, y, z, r\n{}0.1\t0.2\t0.3\t0.002", 4),
        ] {
            let text = format!("{mark}{}\n", rest.replace("{}", below));
            assert_all_near(&first(&text, None), &GRAIN[..known], &text);
        }
    }
}

#[test]
fn the_exports_of_other_programs_give_the_same_grain() {
    let sheared = "ITEM: TIMESTEP\n5\nITEM: BOX BOUNDS xy xz yz pp pp pp\n-0.4 0.4 -0.2\n0 0.4 0.2\n0 0.6 0\nITEM: ATOMS xs ys zs diameter\n0.75 0.5 0.5 0.004\n";
    for (text, units, known) in [
        ("#format x_y_z_r\n0.1\t0.2\t0.3\t0.002\n", None, 4),
        ("#format id_x_y_z_r_matId\n# a comment\n7\t100\t200\t300\t2\t0\n", Some("mm"), 4),
        ("#format x_y_z_r_attrs\n0.1\t0.2\t0.3\t0.002\t1\t1\t1\n", None, 4),
        ("Sample 1, run 2\n# x,y,z,r\n0.1,0.2,0.3,0.002\n", None, 4),
        ("##PERIODIC:: 1 1 1\n0.1 0.2 0.3 0.002\n", None, 4),
        ("# 1:x 2:y 3:z 4:r\n0.1 0.2 0.3 0.002\n", None, 4),
        ("# column 1: x\n# column 2: y\n# column 3: z\n# column 4: radius (mm)\n0.1 0.2 0.3 2\n", None, 4),
        (
            "\"radius\",\"v:0\",\"v:1\",\"v:2\",\"omega:0\",\"omega:1\",\"omega:2\",\"Points:0\",\"Points:1\",\"Points:2\"\n0.002,4,5,6,7,8,9,0.1,0.2,0.3\n",
            None,
            10,
        ),
        (
            "Point ID,Points_0,Points_1,Points_2,Points_Magnitude,d,U_0,U_1,U_2\n0,0.1,0.2,0.3,0.37,0.004,4,5,6\n",
            None,
            7,
        ),
        ("x,y,z,Particle Diameter,u,v,w\n0.1,0.2,0.3,0.004,4,5,6\n", None, 7),
        ("pos_x,pos_y,pos_z,d_p,vel_x,vel_y,vel_z\n0.1,0.2,0.3,0.004,4,5,6\n", None, 7),
        ("x y z size v[1] v[2] v[3]\n0.1 0.2 0.3 0.004 4 5 6\n", None, 7),
        ("x,y,z,dp,ux (mm),uy (mm),uz (mm)\n0.1,0.2,0.3,0.004,4,5,6\n", None, 4),
        (DUMP, None, 10),
        (sheared, None, 4),
        (
            "ITEM: UNITS\nmicro\nITEM: TIMESTEP\n0\nITEM: ATOMS xu yu zu radius vx vy vz\n1e5 2e5 3e5 2000 4 5 6\n",
            None,
            7,
        ),
        ("ITEM: TIMESTEP\n0\nITEM: ATOMS x y z radius vx vy vz\n10 20 30 0.2 400 500 600\n", Some("cgs"), 7),
        (DATA_FILE, None, 10),
        ("Beads\n\n1 atoms\n1 atom types\n\nAtoms\n\n1 1 0.004 2500 0.1 0.2 0.3\n", None, 4),
    ] {
        assert_all_near(&first(text, units), &GRAIN[..known], text);
    }
}

#[test]
fn what_is_in_doubt_is_refused() {
    for (text, units, cause) in [
        ("# x y z r\n1 0.1 0.2 0.3 0.002 0 0\n", None, "in:1: this looks like a header of 4 names"),
        ("# centres as x y z and then r\n0.1 0.2 0.3 0.002\n", None, "looks like a header"),
        ("# a b c e\n0.1 0.2 0.3 0.002\n", None, "no column `x`"),
        ("x,y,z,d\n#1,2,3,4\n", None, "in:2: `x`: `#1` is not a number"),
        (&DUMP[..DUMP.len() - 12], None, "`in#0` names the time step before"),
        (&DUMP.replace("ATOMS\n1\n", "ATOMS\n2\n"), None, "1 atoms follow, where there should be 2"),
        (&format!("ITEM: UNITS\nlj\n{DUMP}"), None, "set `file_units`"),
        (DATA_FILE, Some("si"), "differs from the units that the file states"),
        (DUMP, Some("kg"), "`file_units`: must be"),
        (&DATA_FILE.replace("# sphere", "# full"), None, "the atom style must be"),
        (&DATA_FILE.replace("\n2 400", "\n3 400"), None, "in:10: this atom has no row"),
    ] {
        assert_refused(read(text, units), cause, text);
    }
}

#[test]
fn a_dump_gives_the_step_that_is_named_and_says_what_it_leaves_out() {
    let step = |number| GrainList::of(Table::from_bytes(DUMP.into(), Path::new("in"), Some(number))?, None);
    assert_eq!(step("0").unwrap().diameters, Some(vec![0.002]));
    assert_refused(step("7"), "2 time steps, from 0 to 1000", DUMP);
    let notes = read(DUMP, None).unwrap().reading.notes;
    assert!(
        notes[0].starts_with("the last of its 2 time steps") && notes[1].ends_with("not used: `id`, `type`"),
        "{notes:?}"
    );
}

#[test]
fn a_row_is_kept_if_the_sign_belongs_to_its_name_and_noted_if_not() {
    let list = read("id,x,y,z\n1,1,0,0\n#2,2,0,0\n# 3,3,0,0\n# 4 is lost\n5,5,0,0\n", None).unwrap();
    assert_eq!(Vec::from_iter(list.centres.iter().map(|centre| centre.x)), [1.0, 2.0, 5.0]);
    assert_eq!(list.reading.notes[0], "rows that are commented out are left out: line 4");
}
