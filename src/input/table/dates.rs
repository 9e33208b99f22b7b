//! Dates and times of day, as loggers and spreadsheets write them.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Hours east of Greenwich. `CST` and `IST` each stand for several zones, and are not here.
const ZONES: [(&str, i8); 17] = [
    ("", 0),
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("bst", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("est", -5),
    ("edt", -4),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
    ("aest", 10),
    ("aedt", 11),
];

/// What a cell tells of an instant.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stamp {
    pub date: Option<Date>,
    pub clock: Option<Clock>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Order {
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Date {
    /// As they are written.
    numbers: [u16; 3],
    /// Where the cell itself shows it.
    order: Option<Order>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    /// Since midnight. Two bare numbers count as hours and minutes.
    pub seconds: f64,
    /// Whether it is like `10:30`, which could also be minutes and seconds.
    pub is_short: bool,
    /// Seconds east of Greenwich.
    pub zone: Option<f64>,
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        if !(4..=48).contains(&cell.len()) || !cell.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let Some(colon) = cell.find(':') else { return Some(Self { date: Some(Date::parse(cell)?), clock: None }) };
        let (date, clock) = cell.split_at(cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let date = if date.is_empty() { None } else { Some(Date::parse(date.trim_end_matches(['T', ' ', ',', '_']))?) };
        Some(Self { date, clock: Some(Clock::parse(clock)?) })
    }
}

impl Date {
    fn parse(text: &str) -> Option<Self> {
        let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
        let (parts, rest) = ([parts.next()?, parts.next()?, parts.next()?], parts.next());
        let month =
            |part: &str| MONTHS.iter().position(|name| part.len() > 2 && name.starts_with(&part.to_lowercase()));
        let number = |part: &str| {
            let is_plain = [1, 2, 4].contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit());
            if is_plain { part.parse().ok() } else { month(part).map(|index| index as u16 + 1) }
        };
        let numbers = [number(parts[0])?, number(parts[1])?, number(parts[2])?];
        // Three numbers between spaces or commas are three cells, and `1.5,2` is two.
        let is_joined =
            ['-', '/', '.'].iter().any(|&sign| text.matches(sign).count() == 2) && !text.contains([' ', ',']);
        let order = match parts.map(|part| month(part).is_some()) {
            [true, false, false] => Some(Order::MonthDayYear),
            [false, true, false] if numbers[0] > 999 => Some(Order::YearMonthDay),
            [false, true, false] => Some(Order::DayMonthYear),
            [false, false, false] if is_joined && numbers[0] > 999 => Some(Order::YearMonthDay),
            [false, false, false] if is_joined && parts[2].len() > 1 => {
                text.contains('.').then_some(Order::DayMonthYear)
            }
            _ => return None,
        };
        (rest.is_none() && text.starts_with(char::is_alphanumeric)).then_some(Self { numbers, order })
    }

    /// The days since a distant epoch, if it is a date when read in this `order`.
    pub fn days(self, order: Order) -> Option<i64> {
        let [first, second, third] = self.numbers.map(i64::from);
        let (year, month, day) = match self.order.unwrap_or(order) {
            Order::DayMonthYear => (third, second, first),
            Order::MonthDayYear => (third, first, second),
            Order::YearMonthDay => (first, second, third),
        };
        let year = year + [0, 1900, 2000][usize::from(year < 100) + usize::from(year < 69)];
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let lengths = [31, 28 + i64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        let month = usize::try_from(month - 1).ok()?;
        let in_year = lengths.iter().take(month).sum::<i64>() + day;
        let past = year - 1;
        (1..=*lengths.get(month)?).contains(&day).then_some(365 * past + past / 4 - past / 100 + past / 400 + in_year)
    }
}

impl Clock {
    fn parse(text: &str) -> Option<Self> {
        let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
        let (digits, rest) = (text[..end].replace(',', "."), text[end..].to_lowercase().replace('.', ""));
        let rest = rest.trim();
        let half = ["am", "pm"].iter().position(|half| rest.starts_with(half));
        let zone = rest[2 * usize::from(half.is_some())..].trim();
        let whole = |part: &str| part.parse::<u32>().ok().map(f64::from);
        let (hours, minutes, seconds, is_short) = match Vec::from_iter(digits.split(':'))[..] {
            [hours, minutes, seconds] => (whole(hours)?, whole(minutes)?, seconds.parse().ok()?, false),
            [minutes, seconds] if seconds.contains('.') => (0.0, whole(minutes)?, seconds.parse().ok()?, false),
            [hours, minutes] if minutes.len() == 2 => (whole(hours)?, whole(minutes)?, 0.0, rest.is_empty()),
            _ => return None,
        };
        if minutes >= 60.0 || seconds >= 61.0 || half.is_some() && hours > 12.0 {
            return None;
        }
        let hours = half.map_or(hours, |half| hours % 12.0 + 12.0 * half as f64);
        let zone = if zone.is_empty() { None } else { Some(offset(zone)?) };
        Some(Self { seconds: 3600.0 * hours + 60.0 * minutes + seconds, is_short, zone })
    }
}

/// The seconds that a zone such as `z`, `cest`, `+02:00` or `gmt-5` is ahead of Greenwich.
fn offset(zone: &str) -> Option<f64> {
    let (name, shift) = zone.split_at(zone.find(['+', '-']).unwrap_or(zone.len()));
    let named = 3600.0 * f64::from(ZONES.iter().find(|known| known.0 == name.trim())?.1);
    let Some(digits) = shift.get(1..).map(|digits| digits.replace(':', "")) else { return Some(named) };
    let number: u16 = digits.parse().ok()?;
    let (hours, minutes) = if digits.len() > 2 { (number / 100, number % 100) } else { (number, 0) };
    let sign = if shift.starts_with('-') { -1.0 } else { 1.0 };
    (hours <= 14 && minutes < 60).then(|| named + sign * 60.0 * f64::from(60 * hours + minutes))
}
