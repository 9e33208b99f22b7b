use super::header::Unit;
use super::*;
use crate::input::units::Dimension;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn parse(text: &str) -> Result<Table, InputError> {
    Table::parse(text, Path::new("bed.csv"), None)
}

fn profile(text: &str) -> Result<[Vec<f64>; 2], InputError> {
    let table = parse(text)?;
    let column = |names: &[&str], position: usize| {
        let column = table.locate(names, position)?.ok_or_else(|| table.missing(names[0], position))?;
        table.values(column, Some(Dimension::LENGTH))
    };
    Ok([column(&["x"], 0)?, column(&["z", "bed level"], 1)?])
}

#[test]
fn every_way_of_saving_a_profile_gives_the_same_values() {
    for text in [
        "x,z\n0.5,-0.025\n1.25,0.009\n",
        "0.5, -0.025\n1.25, 0.009",
        "0,5; -0,025\n1,25; 0,009\n",
        "0,5, -0,025\n1,25, 0,009\n",
        "0,5 -0,025\n1,25 0,009\n",
        "  5.0D-01   −2.5e-2\n  1.25\t9E-3  # last\n",
        "0.5\t\t-0.025\n1.25\t0.009\n",
        "X (MM)\tZ [Mm]\n500\t-25\n1250\t9\n",
        "sep=;\nx_mm;Bed_Level_cm;\n500;-2,5;\n;;\n1.250,0;0,9;\n",
        "Flume 2, run 7\nDischarge:,12.5\n\nZ (mm),note,x/mm\n-25,\"a, \"\"b\"\"\nc\",500\n\n9,,1250\nEnd of data\n",
        "x,z\nmm,(mm)\n500,-25\n1250,9\n",
        "# measured by laser\n# x_mm z_mm\n500 -25\n# gap\n1250 9\n",
        "# two words\n0.5 -0.025\n1.25 0.009\n",
        "Profile after 30 s\nx (mm)  Bed level (mm)\n500 -25\n1250 9\n",
        "x in mm,z in mm\n500,-25\n1250,9\n",
        "\"\",\"x\",\"z\"\n\"1\",\"0,5\",\"-0,025\"\n\"2\",\"1,25\",\"0,009\"\n",
        ",,0.5,-0.025\n,,1.25,0.009\n",
        "x,z\n500 mm,-25mm\n1.25 m,9 mm\n",
    ] {
        assert_eq!(
            profile(text).map_err(|error| error.to_string()),
            Ok([vec![0.5, 1.25], vec![-0.025, 0.009]]),
            "{text}"
        );
    }
}

#[test]
fn faults_and_doubts_are_named_with_their_line() {
    for (text, line, cause) in [
        ("", None, "is empty"),
        ("x,z\n", None, "no rows of numbers"),
        ("x,z\n0,5,1,5\n", Some(2), "decimal commas"),
        ("x\tz\n1,250\t2,500\n", Some(2), "decimals or thousands"),
        ("x;z\n0,5;1\n1.250;2\n", Some(3), "decimals or thousands"),
        ("x,z\nO.5,1\n2,3\n4,5\n", Some(2), "`O.5` is not a number"),
        ("O.5,1\n2,3\n4,5\n", Some(1), "`O.5` is not a number"),
        ("x,z\n1,2\n#N/A,3\n", Some(3), "`#N/A` is not a number"),
        ("x,z\n1,2\n\n3,nan\n", Some(4), "`nan` is not a number"),
        ("x,z\n1,2\n3", Some(3), "no value"),
        ("x,z\n0.5,\n1.5,\n", Some(2), "no value"),
        ("0.5;\n1.5;\n", None, "there are only 1"),
        ("x,z\n1,2\nSecond run\n3,4\n", Some(3), "interrupts"),
        ("x,z\n1 mm,2\n3,4\n", Some(3), "has no unit"),
        ("x (kg),z\n1,2\n", None, "a mass, but it must be a length"),
        ("x (cubits),z\n1,2\n", None, "unknown unit `cubits`"),
        ("x_m,x_mm,z\n1,2,3\n", None, "could be `x`"),
        ("x,y\n1,2\n", None, "no column `z`; its columns are `x`, `y`"),
    ] {
        let error = profile(text).unwrap_err();
        assert!(error.message.contains(cause) && error.line == line, "{text}: {error}");
    }
}

#[test]
fn subscripts_and_ratios_are_not_taken_for_units() {
    for (heading, name, factor) in [
        ("y_bed_m", "y_bed", Some(1.0)),
        ("t_s", "t", Some(1.0)),
        ("Time_min", "Time", Some(60.0)),
        ("rise_velocity_m_s", "rise_velocity", Some(1.0)),
        ("U_m_s", "U", Some(1.0)),
        ("rho_s_kg_m3", "rho_s", Some(1.0)),
        ("Q l/s", "Q", Some(1e-3)),
        ("a_inch", "a", Some(0.0254)),
        ("PRESSURE_KPA", "PRESSURE", Some(1e3)),
        ("z_min", "z_min", None),
        ("y_over_h", "y_over_h", None),
        ("x/L", "x/L", None),
        ("gap_over_d", "gap_over_d", None),
        ("u_over_U_Re100", "u_over_U_Re100", None),
        ("T_t_sqrt_2g_over_L", "T_t_sqrt_2g_over_L", None),
    ] {
        let header = Header::new(heading);
        let found = if let Unit::Known(factor, _) = header.unit { Some(factor) } else { None };
        assert_eq!((header.name.as_str(), found), (name, factor));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn numbers_come_back_to_the_bit_with_their_lines(
        rows in prop::collection::vec((-1e3..1e3f64, -1e-4..1e-4f64), 1..12),
        (separator, decimal) in prop::sample::select(vec![(",", "."), (";", ","), ("\t", ","), ("  ", "."), (" ", ",")]),
        title in prop::sample::select(vec!["", "Bed of run 12, left half\n\n", "% 1 2\n"]),
        header in any::<bool>(),
    ) {
        let mut text = if header { format!("{title}X{separator}Z\n") } else { title.to_owned() };
        let first_line = text.lines().count() + 1;
        text.extend(rows.iter().map(|(x, z)| format!("{x}{separator}{z:e}\n").replace('.', decimal)));
        prop_assume!(header || separator != "," || !title.starts_with("Bed"));
        let (x, z): (Vec<f64>, Vec<f64>) = rows.into_iter().unzip();
        prop_assert_eq!(profile(&text).unwrap(), [x, z]);
        prop_assert_eq!(parse(&text).unwrap().line(0), first_line);
    }
}
