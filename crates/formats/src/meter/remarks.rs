//! What people type into a meter's dump, and the junk that a meter leaves in it.

use crate::intake::{Flaw, Intake};
use crate::text::Line;
use crate::value::plain;

/// A line with this many numbers is a damaged row, whatever words it has.
const NUMBERS_OF_A_ROW: usize = 5;

fn pieces(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(|c: char| c.is_whitespace() || c == ',' || c == ';').filter(|it| !it.is_empty())
}

fn has_many_numbers(text: &str) -> bool {
    pieces(text).filter(|piece| plain(piece).is_some()).nth(NUMBERS_OF_A_ROW - 1).is_some()
}

/// Passes over a line that could not be read if it is a remark or junk, and not a damaged row.
pub(super) fn forgive(read: Result<(), Flaw>, line: Line, intake: &mut Intake) -> Result<(), Flaw> {
    let Err(flaw) = read else { return Ok(()) };
    let text = line.text;
    let words = pieces(text).filter(|it| !it.contains(|c: char| c.is_ascii_digit())).count();
    // A row that was cut short starts with its station's name, which may be a word.
    let is_prose = words > 1 || words == 1 && (line.ended || pieces(text).count() == 1);
    let has_stamp = pieces(text).any(|it| it.matches([':', '/', '-']).count() == 2 && it.len() > 7);
    let is_remark = is_prose && !has_many_numbers(text) && (!has_stamp || words > 2);
    // An empty record of the meter's memory is dumped as numbers among commas, without a time.
    let is_junk = !text.contains(':') && text.matches(',').count() >= 10 && !has_stamp;
    if flaw.is_final || !is_remark && !is_junk {
        return Err(flaw);
    }
    let what = if is_remark { "a remark" } else { "a record without a time, which is no reading" };
    intake.note(line, "skipped-line", what);
    Ok(())
}

/// Takes a remark off the end of a row that should have `width` fields.
pub(super) fn trim(fields: &mut Vec<&str>, width: usize, line: Line, intake: &mut Intake) {
    let Some(&last) = fields.get(width - 1).filter(|_| fields.len() > width) else { return };
    let rest = fields[width..].join(" ");
    let is_field = last.contains(|c: char| c.is_ascii_digit());
    // More numbers are a field too many, or a second row that has lost its line end.
    if is_field
        && rest.contains(|c: char| !c.is_ascii_digit() && !" .,-/:".contains(c))
        && !has_many_numbers(&rest)
    {
        fields.truncate(width);
        intake.note(line, "remark", "a remark follows the row");
    }
}
