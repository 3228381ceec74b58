//! Settles 1,234 and 03/04/2021 by what the rest of a table shows.

use std::sync::atomic::Ordering;

use microgal_survey::settings::{DateOrder, Decimal};

use super::fields::Field;
use super::header::{Column, squash};
use super::records::Records;
use super::row::Table;
use crate::intake::Flaw;
use crate::repairs::Key;
use crate::value::{Date, Marks, Moment, Number, Quantity, before_comment, quoted};

/// How a table writes its numbers and dates.
pub(super) struct Habits {
    by_field: [Marks; Field::ALL.len()],
    overall: Marks,
    /// The first date that can only have its day first, and the first that can only have its month.
    proofs: [Option<String>; 2],
}

const ORDERS: [DateOrder; 2] = [DateOrder::Dmy, DateOrder::Mdy];

impl Habits {
    /// Takes a pass over the table, so it is called only when a cell leaves a doubt.
    pub(super) fn of(table: &Table) -> Self {
        let by_field = [Marks::default(); Field::ALL.len()];
        let mut habits = Self { by_field, overall: Marks::default(), proofs: [None, None] };
        let columns: Vec<(Field, Column)> = table.layout.columns.all().collect();
        let mut records = Records::new(table.layout.body.clone(), table.split.clone());
        while let Some(Ok(_)) = records.next_row() {
            for (field, column) in &columns {
                let Some(cell) = records.cells().get(column.index) else { continue };
                match field.quantity() {
                    Some(quantity) => habits.see_number(*field, quantity, column.factor, cell),
                    None if matches!(field, Field::Time | Field::Date) => habits.see_date(cell),
                    None => {}
                }
            }
        }
        habits
    }

    fn see_number(&mut self, field: Field, quantity: &Quantity, factor: f64, cell: &str) {
        let Some(number) = Number::parse(before_comment(cell)) else { return };
        let mut marks = number.marks;
        if let Some(mark) = number.open {
            let fits =
                [number.value, number.grouped()].map(|value| quantity.allows(value * factor));
            marks.decimal[mark] = fits == [true, false];
            marks.grouping[mark] = fits == [false, true];
        }
        self.by_field[field as usize] |= marks;
        self.overall |= marks;
    }

    fn see_date(&mut self, cell: &str) {
        let Some(date) = Moment::parse(cell).and_then(|moment| moment.date) else { return };
        let fits = ORDERS.map(|order| date.resolve(order).is_some());
        if fits[0] != fits[1] {
            self.proofs[usize::from(fits[1])].get_or_insert_with(|| quoted(cell));
        }
    }
}

impl Table<'_> {
    fn habits(&self) -> &Habits {
        self.habits.get_or_init(|| Habits::of(self))
    }

    /// The value of `number`, written as `text` in the column of `field`.
    pub(super) fn settle_number(
        &self,
        field: Field,
        number: Number,
        text: &str,
    ) -> Result<f64, Flaw> {
        let Some(mark) = number.open else { return Ok(number.value) };
        let (other, habits) = (1 - mark, self.habits());
        let (column, overall) = (habits.by_field[field as usize], habits.overall);
        let proved = |marks: Marks| {
            (marks.decimal[mark] != marks.grouping[mark]).then_some(marks.decimal[mark])
        };
        let is_contested = overall.decimal[other] || overall.grouping[mark];
        let is_usual = mark == Marks::POINT && (!is_contested || self.text.sheet.is_some());
        let declared = self.settings.decimal.and_then(|set| match set {
            Decimal::Point => Some(mark == Marks::POINT),
            Decimal::Comma => Some(mark != Marks::POINT),
            // Another mark settles nothing about these two.
            _ => None,
        });
        let is_decimal = proved(column)
            .or(proved(overall).filter(|&decimal| !decimal || !column.decimal[other]))
            .or(is_usual.then_some(true))
            .or_else(|| declared.inspect(|_| self.repairs.obey(Key::Decimal)))
            // Semicolons part the cells where the comma is the decimal mark.
            .or((self.layout.separator == Some(b';') && !is_contested).then_some(true));
        match is_decimal {
            Some(true) => Ok(number.value),
            Some(false) => Ok(number.grouped()),
            None => {
                let [own, others] =
                    if mark == Marks::POINT { ["point", "comma"] } else { ["comma", "point"] };
                Err(Flaw::last(format!(
                    "{} is ambiguous: it is {} with decimal = \"{own}\" and {} with decimal = \
                     \"{others}\"; set `decimal`",
                    quoted(text),
                    number.value,
                    number.grouped(),
                )))
            }
        }
    }

    /// Days from 1970-01-01 of `date`, written as `text`.
    pub(super) fn settle_date(&self, date: Date, text: &str) -> Result<Option<i64>, Flaw> {
        let (parts, dotted) = match date {
            Date::Known(days) => return Ok(Some(days)),
            Date::Open { parts, dotted } => (parts, dotted),
        };
        let declared = self.order_in_header.or(self.settings.date_order);
        self.repairs.obey(Key::DateOrder);
        let order = match (&self.habits().proofs, declared) {
            (_, Some(DateOrder::Ymd)) if parts[2] < 100 => DateOrder::Ymd,
            ([Some(_), None], _) => DateOrder::Dmy,
            ([None, Some(_)], _) => DateOrder::Mdy,
            (_, Some(order @ (DateOrder::Dmy | DateOrder::Mdy))) => order,
            ([Some(day_first), Some(month_first)], _) => {
                return Err(Flaw::last(format!(
                    "the date {day_first} has its day first and {month_first} its month; set \
                     `date_order` to \"dmy\" or \"mdy\" to see the lines that differ"
                )));
            }
            _ if dotted || parts[0] == parts[1] || date.resolve(DateOrder::Dmy).is_none() => {
                DateOrder::Dmy
            }
            _ => {
                return Err(Flaw::last(format!(
                    "the date {} is ambiguous: its day or its month may come first; set \
                     `date_order` to \"dmy\" or \"mdy\"",
                    quoted(text)
                )));
            }
        };
        if declared.is_none() && !dotted && order == DateOrder::Dmy && parts[2] < 32 {
            self.year_may_be_first.store(true, Ordering::Relaxed);
        }
        Ok(date.resolve(order))
    }
}

/// The order that a header such as `Date (dd/mm/yyyy)` spells out.
pub(super) fn order_in(header: &str) -> Option<DateOrder> {
    let patterns =
        [("ddmmyy", DateOrder::Dmy), ("mmddyy", DateOrder::Mdy), ("yymmdd", DateOrder::Ymd)];
    let header = squash(header);
    patterns.into_iter().find(|(pattern, _)| header.contains(pattern)).map(|(_, order)| order)
}
