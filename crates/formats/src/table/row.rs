//! The typed cells of a row.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use microgal_survey::settings::{DateOrder, TimeFormat};
use microgal_survey::{Maybe, Position, Settings, StationId, Zone};

use super::bare_time::Numbers;
use super::fields::Field;
use super::habits::{self, Habits};
use super::header::{Column, Unit, hemisphere, squash};
use super::layout::TableLayout;
use super::records::Split;
use super::sample::Sample;
use super::when::{self, Above};
use super::{aligned, vet};
use crate::intake::{Flaw, Intake};
use crate::repairs::Repairs;
use crate::text::{Line, Text};
use crate::value::{
    FULL_GRAVITY_MGAL, Number, Quantity, before_comment, is_any, is_missing, plain, quoted, scaled,
    sexagesimal,
};

/// A table that is being read.
pub(super) struct Table<'a> {
    pub(super) layout: TableLayout<'a>,
    pub(super) settings: &'a Settings,
    pub(super) split: Split,
    pub(super) repairs: &'a Repairs<'a>,
    pub(super) text: &'a Text<'a>,
    /// The bare numbers in the column of times, and what they are if that is known.
    pub(super) bare_times: Option<Numbers>,
    pub(super) time_format: Option<TimeFormat>,
    pub(super) habits: OnceLock<Habits>,
    pub(super) order_in_header: Option<DateOrder>,
    pub(super) zone_in_header: Option<Zone>,
    /// Whether a date such as 21/04/03 was read with its day first, unasked.
    pub(super) year_may_be_first: AtomicBool,
    /// Whether any cell can have a comma. If none can, every point is a decimal mark.
    has_commas: bool,
}

impl<'a> Table<'a> {
    /// Fails, or warns, if the columns call for it.
    pub(super) fn new(
        mut layout: TableLayout<'a>,
        text: &'a Text<'a>,
        intake: &mut Intake<'a>,
    ) -> Result<Self, Flaw> {
        let (settings, repairs) = (intake.input.settings, intake.input.repairs);
        let split = aligned::split(&layout, text.sheet.is_some());
        if matches!(split, Split::Words(_)) {
            layout.columns.close_up(&layout.names);
            layout.names.retain(|name| !name.is_empty());
        }
        let sample = Sample::of(&layout.body, &split);
        vet::columns(&mut layout, &sample, intake)?;
        let time = layout.columns.get(Field::Time).map(|column| column.index);
        let bare_times = time.and_then(|index| Numbers::of(&sample, index));
        let time_format = bare_times.as_ref().zip(time).and_then(|(numbers, index)| {
            settings.time_format.or_else(|| numbers.format(&layout.names[index]))
        });
        let body = layout.body.rest();
        let has_commas = body.contains(if layout.separator == Some(b',') { '"' } else { ',' });
        let columns =
            [Field::Time, Field::Date, Field::Hour].map(|field| layout.columns.get(field));
        let headers = || columns.iter().flatten().map(|column| layout.names[column.index].as_str());
        let order_in_header = headers().find_map(habits::order_in);
        let zone_in_header = headers().find_map(when::zone_in);
        Ok(Self {
            layout,
            settings,
            split,
            repairs,
            text,
            bare_times,
            time_format,
            habits: OnceLock::new(),
            order_in_header,
            zone_in_header,
            year_may_be_first: AtomicBool::new(false),
            has_commas,
        })
    }
}

/// One row of a table.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) line: Line<'a>,
    pub(super) cells: &'a [Cow<'a, str>],
    /// When the row above was read, for a date that is written only where it changes.
    pub(super) above: &'a Cell<Above>,
    /// Whether an empty row, a title or a header stands between it and that row.
    pub(super) after_gap: bool,
}

impl<'a> Row<'a> {
    #[inline]
    pub(super) fn has(&self, field: Field) -> bool {
        self.table.layout.columns.has(field)
    }

    /// The cell of `field`; empty if there is no such column.
    #[inline]
    pub(super) fn text(&self, field: Field) -> &'a str {
        let column = self.table.layout.columns.get(field);
        column.and_then(|column| self.cells.get(column.index)).map_or("", |cell| cell)
    }

    /// The same for a name, which a workbook may show through a number format, as P007 for 7.
    #[inline]
    pub(super) fn name(&self, field: Field) -> &'a str {
        let shown = &self.table.text.shown;
        let column = self.table.layout.columns.get(field).filter(|_| !shown.is_empty());
        let shown = column.and_then(|column| shown.get(&(self.line.number, column.index)));
        shown.map_or_else(|| self.text(field), String::as_str)
    }

    /// The station that the cell of `field` names.
    #[inline]
    pub(super) fn station(&self, field: Field, intake: &mut Intake) -> Result<StationId, Flaw> {
        intake.station_on(self.label(Field::SurveyLine), self.name(field))
    }

    /// The cell of a label that a row need not have.
    #[inline]
    pub(super) fn label(&self, field: Field) -> &'a str {
        Some(self.name(field)).filter(|text| !matches!(*text, "-" | "NA" | "#N/A")).unwrap_or("")
    }

    /// Says which column a flaw is in.
    #[cold]
    pub(super) fn blame(&self, field: Field, mut flaw: Flaw) -> Flaw {
        if let Some(column) = self.table.layout.columns.get(field) {
            let header = quoted(&self.table.layout.names[column.index]);
            flaw.message = format!("column {header}: {}", flaw.message);
        }
        flaw
    }

    /// The number of `field` in our unit, if the row has one.
    #[inline]
    pub(super) fn number(&self, field: Field) -> Result<Maybe, Flaw> {
        match (self.table.layout.columns.get(field), field.quantity(), self.text(field)) {
            (Some(column), Some(quantity), text) if !text.is_empty() => {
                self.parse(field, column, quantity, text).map_err(|flaw| self.blame(field, flaw))
            }
            _ => Ok(Maybe::NONE),
        }
    }

    /// The number of `field` in our unit.
    #[inline]
    pub(super) fn needed(&self, field: Field) -> Result<f64, Flaw> {
        self.number(field)?.get().ok_or_else(|| {
            let flaw = field.quantity().map(|quantity| quantity.unreadable(self.text(field)));
            self.blame(field, flaw.unwrap_or_else(|| "expected a number".into()))
        })
    }

    fn parse(
        &self,
        field: Field,
        column: &Column,
        quantity: &Quantity,
        text: &str,
    ) -> Result<Maybe, Flaw> {
        let certain = plain(text).filter(|_| !self.table.has_commas || text.len() > 8);
        let (value, mut factor) = match certain {
            Some(value) => (value, column.factor),
            None if is_missing(text) => return Ok(Maybe::NONE),
            None => self.spelled(field, column, quantity, text)?,
        };
        if field == Field::Gravity
            && column.unit == Unit::Unnamed
            && FULL_GRAVITY_MGAL.contains(&(value / 1e3))
        {
            factor = 1e-3;
        }
        // A header that names the south or the west holds whether or not its numbers have a sign.
        let value = if factor < 0.0 { value.abs() } else { value };
        let checked = quantity.check(scaled(value, factor), text).map_err(|mut flaw| {
            if field == Field::Height {
                flaw.message +=
                    "; if the column has elevations, map `elevation_m` to it in `columns`";
            }
            flaw
        });
        Ok(checked?.into())
    }

    /// A number in any notation, with the factor of its unit.
    fn spelled(
        &self,
        field: Field,
        column: &Column,
        quantity: &Quantity,
        text: &str,
    ) -> Result<(f64, f64), Flaw> {
        // A CG-3 marks a reading that is corrected for tilt with a star.
        let text = before_comment(text).trim_end_matches(|c| c == '*' && field == Field::Reading);
        if let Some(number) = Number::parse(text) {
            return Ok((self.table.settle_number(field, number, text)?, column.factor));
        }
        let angle = if matches!(field, Field::Latitude | Field::GpsLatitude) {
            sexagesimal(text, ['N', 'S'])
        } else if matches!(field, Field::Longitude | Field::GpsLongitude) {
            sexagesimal(text, ['E', 'W'])
        } else {
            None
        };
        if let Some(degrees) = angle {
            return Ok((degrees, column.factor));
        }
        let (digits, side) = text.split_at(text.find(char::is_alphabetic).unwrap_or(0));
        if let Some(sign) = hemisphere(field, &squash(side)) {
            let degrees = sexagesimal(digits.trim_end(), ['+', '+'])
                .ok_or_else(|| quantity.unreadable(text))?;
            return Ok((degrees, sign));
        }
        let (digits, unit) =
            text.split_at(text.find(|c: char| c.is_alphabetic() || "°℃".contains(c)).unwrap_or(0));
        match (Number::parse(digits.trim_end()), quantity.factor(&squash(unit))) {
            (Some(number), Some(factor)) => {
                Ok((self.table.settle_number(field, number, text)?, factor))
            }
            _ if field == Field::Longitude && text.ends_with(['O', 'o']) => {
                Err(format!("{} may be Ost or Oeste; write E or W for its O", quoted(text)).into())
            }
            _ => Err(quantity.unreadable(text)),
        }
    }

    pub(super) fn position(
        &self,
        latitude: Field,
        longitude: Field,
    ) -> Result<Option<Position>, Flaw> {
        match (self.number(latitude)?.get(), self.number(longitude)?.get()) {
            (None, None) => Ok(None),
            _ => Ok(Some(Position {
                lat_deg: self.angle(latitude)?,
                lon_deg: self.angle(longitude)?,
            })),
        }
    }

    /// An angle, with the sign of the hemisphere in the column beside it.
    pub(super) fn angle(&self, field: Field) -> Result<f64, Flaw> {
        let degrees = self.needed(field)?;
        let side = if field == Field::Latitude { Field::NorthSouth } else { Field::EastWest };
        match self.text(side) {
            text if text.is_empty() || !matches!(field, Field::Latitude | Field::Longitude) => {
                Ok(degrees)
            }
            text => match hemisphere(field, &squash(text)) {
                Some(sign) => Ok(sign * degrees.abs()),
                None => Err(self
                    .blame(side, format!("expected N, S, E or W, found {}", quoted(text)).into())),
            },
        }
    }

    /// A cell of yes or no, if it is filled.
    #[inline]
    pub(super) fn flag(&self, field: Field) -> Result<Option<bool>, Flaw> {
        const YES: &[&str] = &[
            "true",
            "1",
            "yes",
            "y",
            "t",
            "1.0",
            "1,0",
            "on",
            "wahr",
            "ja",
            "vrai",
            "истина",
            "да",
            "是",
        ];
        const NO: &[&str] = &[
            "false", "0", "no", "n", "f", "0.0", "0,0", "off", "falsch", "nein", "faux", "ложь",
            "нет", "否",
        ];
        match self.text(field) {
            "" => Ok(None),
            "true" | "1" => Ok(Some(true)),
            text if is_any(text, YES) || field == Field::Stable && is_any(text, &["x"]) => {
                Ok(Some(true))
            }
            text if is_any(text, NO) => Ok(Some(false)),
            text => match plain(text) {
                Some(digit) if digit == 0.0 || digit == 1.0 => Ok(Some(digit == 1.0)),
                _ if is_missing(text) && field == Field::Stable => Ok(None),
                _ => Err(self.blame(
                    field,
                    format!("expected true or false, found {}", quoted(text)).into(),
                )),
            },
        }
    }

    /// Whether the file switches the row off.
    #[inline]
    pub(super) fn is_disabled(&self) -> Result<bool, Flaw> {
        Ok(self.flag(Field::Use)? == Some(false))
    }
}
