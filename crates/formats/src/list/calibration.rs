//! LaCoste & Romberg calibration tables, as gSolve, GRAVS2 and the Chinese `table.dat` keep them.

use microgal_survey::settings::DateOrder;
use microgal_survey::{CalibrationRow, CalibrationTable, Clock, Time};

use crate::Role;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::meter::day;
use crate::table::{is_decoration, squash};
use crate::text::{Line, Text};
use crate::value::{MS_PER_DAY, Number, READING, clean_name, quoted};

const ROLES: &[Role] = &[Role::CalibrationTable];
pub(crate) const FORMAT: Fixed = Fixed { name: "lcr-table", roles: ROLES, detect, read };
pub(crate) const CHINESE: Fixed = Fixed {
    name: "cea-table",
    roles: ROLES,
    detect: |head, role| head.contains(&END_OF_TABLE) && detect(head, role),
    read,
};

const END_OF_TABLE: &str = "88888";
/// The places of the counter reading, the value and the factor, unless a title gives others.
const USUAL_ORDER: [usize; 3] = [0, 1, 2];

fn fields(line: &str) -> Vec<&str> {
    let line = line.trim();
    let is_spaced = line.contains(' ')
        && !line.contains(", ")
        && line.starts_with(|c: char| c.is_ascii_digit());
    let separator = [';', '\t'].into_iter().find(|&separator| line.contains(separator));
    let mut fields: Vec<&str> =
        match separator.or((line.contains(',') && !is_spaced).then_some(',')) {
            Some('\t') if line.contains("\t\t") => line.split_whitespace().collect(),
            Some(separator) => {
                line.split(separator).map(|field| field.trim().trim_matches('"')).collect()
            }
            None => line.split_whitespace().collect(),
        };
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

fn number(field: &str) -> Option<f64> {
    Number::parse(field).map(|number| number.value)
}

fn is_title(fields: &[&str]) -> bool {
    let numbers = fields.iter().filter(|field| number(field).is_some()).count();
    numbers * 2 <= fields.len()
        && !fields.first().is_some_and(|field| field.starts_with(|c: char| c.is_ascii_digit()))
}

/// The order of the columns, if `fields` are their titles.
fn titled_order(fields: &[&str]) -> Option<[usize; 3]> {
    let place = |word| fields.iter().position(|title| squash(title).contains(word));
    let (counter, factor) = (place("counter")?, place("factor")?);
    let value = place("value").or((0..3).find(|at| ![counter, factor].contains(at)))?;
    Some([counter, value, factor])
}

/// A table gives itself away by rows that each follow from the one before.
fn detect(head: &[&str], role: Role) -> bool {
    let rows: Vec<Vec<&str>> = head.iter().take(20).map(|line| fields(line)).collect();
    let titled = rows.iter().find_map(|row| titled_order(row));
    let order = titled.unwrap_or(USUAL_ORDER);
    let numbers = |row: &Vec<&str>| order.map(|at| row.get(at).copied().and_then(number));
    let follows = |pair: &[Vec<&str>]| match [numbers(&pair[0]), numbers(&pair[1])] {
        [[Some(counter), Some(value), Some(factor)], [Some(next_counter), Some(next_value), _]] => {
            let rise = (next_counter - counter) * factor;
            next_counter > counter && (next_value - value - rise).abs() < 1e-3 * rise
        }
        _ => false,
    };
    let has_row = || rows.iter().any(|row| numbers(row).iter().all(Option::is_some));
    let is_narrow = titled.is_some() || rows.iter().all(|row| row.len() <= 3 || is_title(row));
    let is_pair = |pair: &&[Vec<&str>]| pair.iter().all(|row| numbers(row)[1].is_some());
    let pairs = rows.windows(2).filter(is_pair).count();
    let is_table = is_narrow && rows.windows(2).filter(|pair| follows(pair)).count() * 2 > pairs;
    is_table || role == Role::CalibrationTable && has_row()
}

struct Reader {
    table: CalibrationTable,
    order: [usize; 3],
}

fn read(text: &Text, intake: &mut Intake) {
    let mut reader = Reader { table: CalibrationTable::default(), order: USUAL_ORDER };
    let lines =
        text.lines().filled().take_while(|line| !matches!(line.text.trim(), "99999" | "66666"));
    intake.each_line(lines, |intake, line| reader.line(line, intake));
    reader.end_table(intake);
}

impl Reader {
    fn end_table(&mut self, intake: &mut Intake) {
        if !self.table.rows.is_empty() {
            intake.survey.calibration_tables.push(std::mem::take(&mut self.table));
        }
    }

    fn line(&mut self, line: Line, intake: &mut Intake) -> Result<(), Flaw> {
        let content = line.text.trim().trim_start_matches('"');
        let is_comment = content.starts_with('#');
        let fields = fields(content.trim_start_matches('#'));
        let date = |text| {
            Ok::<_, Flaw>(Some(Time::new(day(text, DateOrder::Dmy)? * MS_PER_DAY, Clock::Utc)))
        };
        let key = fields.first().map(|key| squash(key)).unwrap_or_default();
        match (key.as_str(), &fields[..]) {
            (_, []) => {}
            (END_OF_TABLE, [_]) => self.end_table(intake),
            ("meterid" | "meter", [_, name]) => self.start_table(line, name, intake)?,
            ("startime" | "starttime", [_, text]) => self.table.valid_from = date(text)?,
            ("endtime", [_, text]) => self.table.valid_until = date(text)?,
            (_, [name])
                if name.contains(|c: char| c.is_ascii_digit())
                    && (is_comment || number(name).is_none()) =>
            {
                self.start_table(line, name, intake)?;
            }
            _ if is_comment || is_decoration(content) => {}
            _ if self.table.rows.is_empty() && is_title(&fields) => {
                self.order = titled_order(&fields).unwrap_or(self.order);
            }
            _ => self.row(line, &fields, intake)?,
        }
        Ok(())
    }

    fn start_table(&mut self, line: Line, meter: &str, intake: &mut Intake) -> Result<(), Flaw> {
        self.end_table(intake);
        self.table.origin = intake.origin(line);
        self.table.meter = Some((&*clean_name(meter)?).into());
        Ok(())
    }

    fn row(&mut self, line: Line, fields: &[&str], intake: &mut Intake) -> Result<(), Flaw> {
        let [counter, value, factor] = self.order.map(|at| fields.get(at).copied().unwrap_or(""));
        let row = CalibrationRow {
            line: line.number,
            counter: READING.read(counter)?,
            value_mgal: READING.read(value)?,
            factor: READING.read_optional(factor, 1.0)?,
        };
        match self.table.rows.last() {
            Some(last) if last.counter >= row.counter => {
                return Err(format!(
                    "the counter reading {} is not above the one before",
                    quoted(counter)
                )
                .into());
            }
            Some(last) if !last.factor.is_some() => {
                return Err(Flaw::last(format!(
                    "line {} has no factor, which only a table's last row may lack",
                    last.line
                )));
            }
            None if self.table.meter.is_none() => self.table.origin = intake.origin(line),
            _ => {}
        }
        self.table.rows.push(row);
        Ok(())
    }
}
