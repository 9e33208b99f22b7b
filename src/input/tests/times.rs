use super::{assert_all_near, assert_refused, table};
use crate::input::table::Reading;
use crate::input::{InputError, Schedule};

pub const CAMPBELL: &str = "\"TOA5\",\"Flume\",\"CR1000\",\"1234\",\"CR1000.Std.32\",\"CPU:flume.CR1\",\"987\",\"Fast\"\n\
    \"TIMESTAMP\",\"RECORD\",\"T\",\"Flow_Avg\"\n\"TS\",\"RN\",\"Deg C\",\"L/s\"\n\"\",\"\",\"Smp\",\"Avg\"\n\
    \"2024-02-29 23:59:30\",0,12.5,1000\n\"2024-03-01 00:01:00\",1,\"NAN\",4000\n";
pub const HOBO: &str = "\"Plot Title: Flume\"\n\
    \"#\",\"Date Time, GMT-05:00\",\"Velocity, m/s (LGR S/N: 1, SEN S/N: 1)\",\"Stopped (LGR S/N: 1)\"\n\
    1,05/31/24 11:59:30 PM,1.0,\n2,06/01/24 12:00:10 AM,,Logged\n3,06/01/24 12:01:00 AM,4.0,\n";

fn read(text: &str) -> Result<(Schedule, Reading), InputError> {
    Schedule::of(&table(text)?, 1.0)
}

/// Each rises from 1 to 4 in 90 s.
#[test]
fn every_clock_gives_the_same_inflow() {
    for text in [
        CAMPBELL,
        HOBO,
        "time (min),Q (m3/s)\n0,1\n1.5,4\n",
        "Elapsed (s),Meter 2 (L/s)\n0,1000\n90,4000\n",
        "time,flow\n2023-12-31T23:59:00Z,1\n2024-01-01T00:00:30Z,4\n",
        "time,flow\n2024-10-27T02:59:00+02:00,1\n2024-10-27 02:00:30 CET,4\n",
        "Date;Time;Flow\n31.05.2024;23:59:00,5;1\n01.06.2024;00:00:30,5;4\n",
        "Date,Time,Flow\n31/05/2024,11:59 PM,1\n1/6/2024,12:00:30 a.m.,4\n",
        "Date,Time,Flow\n03/04/2024,11:59:00 AM,1\n03/04/2024,12:00:30 PM,4\n",
        "Date (dd/mm/yyyy),Time,Flow\n03/04/2024,23:59:00,1\n04/04/2024,00:00:30,4\n",
        "Date (mm/dd/yyyy),Time,Flow\n04/03/2024,23:59:00,1\n04/04/2024,00:00:30,4\n",
        "timestamp,flow\n24/05/01 23:59:00,1\n24/05/02 00:00:30,4\n",
        "date time flow\n2024-05-31 10:00:00 1\n2024-05-31 10:01:30 4\n",
        "when\tflow\n31-May-2024 10:00:00\t1\nMay 31, 2024 10:01:30\t4\n",
        "time,flow\n23:59:00,1\n00:00:30,4\n",
        "time (mm:ss),flow\n00:00,1\n01:30,4\n",
        "Date,Time,AM/PM,Flow\n5/31/2024,12:59:00,PM,1\n5/31/2024,1:00:30,PM,4\n",
        "site\tdatetime\ttz_cd\tflow\n15s\t20d\t6s\t14n\nA\t2024-11-03 01:59\tEDT\t1\nA\t2024-11-03 01:00:30\tEST\t4\n",
        "timestamp,flow\n1717149600,1\n1717149690,4\n",
        "Date,flow\n45443.5,1\n45443.5010416667,4\n",
        "# time zero: 2024-05-31 10:00\ntime,flow\n2024-05-31 09:59:30,0\n2024-05-31 10:01:30,4\n",
    ] {
        let (schedule, _) = read(text).unwrap_or_else(|error| panic!("{error}, for:\n{text}"));
        assert_all_near(&[0.0, 30.0, 90.0].map(|time| schedule.at(time)), &[1.0, 2.0, 4.0], text);
    }
}

#[test]
fn seconds_are_not_taken_for_unix_time_unless_the_header_says_so() {
    let (schedule, _) = read("time,flow\n1717149600,1\n1717149690,4\n").unwrap();
    assert_eq!([schedule.at(90.0), schedule.at(1_717_149_690.0)], [1.0, 4.0]);
}

#[test]
fn a_logger_says_its_time_zero_and_its_unused_columns() {
    let Reading { columns, notes } = read(CAMPBELL).unwrap().1;
    assert_eq!(columns[1], "flow rate from `Flow_Avg (L/s)`, in L/s");
    assert!(notes[0].starts_with("time zero is the earliest instant, 2024-02-29 23:59:30"), "{notes:?}");
    assert!(notes[1].ends_with("not used: `RECORD`, `T (Deg C)`"), "{notes:?}");
}

#[test]
fn a_time_that_could_be_read_in_two_ways_is_refused() {
    for (text, cause) in [
        ("date,flow\n01/02/2024,1\n02/02/2024,2\n", "in:3: `02/02/2024` could have its day or its month first"),
        ("date,flow\n13/02/2024,1\n02/14/2024,2\n", "in:3: `02/14/2024` is no date"),
        ("date,flow\n2023-02-28,1\n2023-02-29,2\n", "in:3: `2023-02-29` is no date"),
        ("time,flow\n10:30,1\n10:45,2\n", "hours or minutes"),
        ("time,flow\n2024-05-31 10:00Z,1\n2024-05-31 11:00,2\n", "in:3: other rows have a time zone"),
        ("time,flow\n2024-10-27 02:59,1\n2024-10-27 02:00,2\n", "in:3: the time is earlier"),
        ("time,flow\n45443.5,1\n45443.6,2\n", "seconds or a spreadsheet's dates"),
        ("time,flow\n0,1\n1,-9999\n", "missing reading"),
        ("time,A (L/s),B (L/s)\n0,1,2\n", "each of `A (L/s)`, `B (L/s)`"),
    ] {
        assert_refused(read(text), cause, text);
    }
}
